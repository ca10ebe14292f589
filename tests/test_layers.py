import ast
from pathlib import Path

ROOT = Path(__file__).parent.parent
LAYERS = [
    "errors",
    "limits",
    "resources",
    "text",
    "polyhedra",
    "laws",
    "model",
    "engine",
    "formats",
    "drawing",
    "api",
    "cli",
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield node.module.split(".")


def test_imports_point_one_way_and_only_the_app_knows_streamlit():
    for level, layer in enumerate(LAYERS):
        for path in [*(ROOT / "geometry").glob(f"{layer}.py"), *(ROOT / "geometry" / layer).rglob("*.py")]:
            for top, *rest in imports(path):
                assert top not in ("streamlit", "pages", "tests", "benchmarks"), path
                assert top != "geometry" or LAYERS.index(rest[0]) <= level, path


def test_nothing_evaluates_text():
    for path in [ROOT / "app.py", *(ROOT / "geometry").rglob("*.py"), *(ROOT / "pages").rglob("*.py")]:
        calls = (
            node.func for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(node, ast.Call)
        )
        names = {getattr(call, "id", None) or getattr(call, "attr", None) for call in calls}
        assert not names & {"eval", "exec", "sympify", "parse_expr"}, path
