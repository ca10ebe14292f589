"""The manual's examples run, and its links lead somewhere."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import geometry
from geometry.cli import main

ROOT = Path(__file__).parent.parent
PAGES = pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.stem
)


@PAGES
def test_examples(page, tmp_path, monkeypatch, capsys):
    """A page works in a scratch folder that sees assets/. A `# name.toml` comment names an instance file."""
    (tmp_path / "assets").symlink_to(ROOT / "assets")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M):
        if language == "toml" and (start := re.match(r"(?:# (\S+)\n)?format = 1", block)):
            path = Path(start[1] or "example.toml")
            path.write_text(block, encoding="utf-8")
            assert geometry.load(path).solve().status == "optimal"
        elif language == "slp" and re.search(r"(?m)^stages? 1", block):
            path = Path(start[1] if (start := re.match(r"# (\S+\.slp)\n", block)) else "example.slp")
            path.write_text(block, encoding="utf-8")
            assert geometry.load(path).solve().status == "optimal"
        elif language == "python":
            exec(block, names)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False).failed
            names = test.globs
        elif language == "console":
            for command, shown in re.findall(r"^\$ chambers (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
                capsys.readouterr()
                main(shlex.split(command))
                assert doctest.OutputChecker().check_output(shown, "".join(capsys.readouterr()), doctest.ELLIPSIS), (
                    command
                )


@PAGES
def test_links(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose) + re.findall(r'src="([^"]+)"', prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
