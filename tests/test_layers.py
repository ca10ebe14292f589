import ast
import re
from pathlib import Path

from geometry import engine

ROOT = Path(__file__).parent.parent
LAYERS = [
    "caching",
    "errors",
    "limits",
    "resources",
    "picture_names",
    "text",
    "arguments",
    "polyhedra",
    "laws",
    "model",
    "engine",
    "language",
    "formats",
    "drawing",
    "api",
    "cli",
]
ENGINE_PRIVATE = {
    name
    for path in ("engine.py", "value_function.py")
    for name in re.findall(r"self\.(_\w+)", (ROOT / "geometry" / "engine" / path).read_text(encoding="utf-8"))
}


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


def outside_the_engine():
    folders = [
        ROOT / "pages",
        ROOT / "benchmarks",
        *(ROOT / "geometry" / name for name in LAYERS[LAYERS.index("engine") + 1 :]),
    ]
    return [path for folder in folders for path in folder.rglob("*.py")]


def test_the_engine_is_used_only_through_its_front_door():
    for path in outside_the_engine():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("geometry.engine"):
                assert node.module == "geometry.engine", path
                assert {alias.name for alias in node.names} <= set(engine.__all__), path
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) not in ("self", "cls"):
                assert node.attr not in ENGINE_PRIVATE, f"{path}:{node.lineno}"


def test_no_path_is_chosen_by_what_is_cached_and_the_recursion_limit_is_left_alone():
    for path in (ROOT / "geometry").rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        assert "setrecursionlimit" not in text and not re.search(r"\bin vars\(", text), path


def test_every_widget_asks_for_a_run_of_the_page():
    widgets = re.compile("(menu_)?button|pills|radio|toggle|checkbox|segmented_control|.*(select|slider|_input).*")
    for path in (ROOT / "pages").rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        assert "st.fragment" not in text or path.name == "reruns.py", path
        for call in (node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Call)):
            if getattr(getattr(call.func, "value", None), "id", "") == "st" and widgets.fullmatch(call.func.attr):
                assert {word.arg for word in call.keywords} & {"on_click", "on_change", None}, f"{path}:{call.lineno}"


def test_every_page_enters_the_shell_since_a_deep_link_to_a_cold_server_runs_its_file():
    for path in (ROOT / "pages").glob("[a-z]*.py"):
        assert path.read_text(encoding="utf-8").endswith('if __name__ == "__main__":\n    shell.run()\n'), path
