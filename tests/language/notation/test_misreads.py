"""Texts that a reader could take for another problem than the one that is solved."""

import re
from pathlib import Path

import pytest

import geometry
from geometry.cli import main
from geometry.errors import InputError

FOLDER = Path(__file__).parent / "misreads"
ROOT = Path(geometry.__file__).parents[1]


def text_of(name):
    return (FOLDER / f"{name}.slp").read_text()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (text_of("hidden-draw"), "both a list and a family"),
        (text_of("thousands"), "thousands separator"),
        ("stage 1\nvariables x\nx <= max(10,000, 5)", "thousands separator"),
    ],
)
def test_it_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        geometry.Problem.from_text(text)


def test_the_word_integer_is_no_variable():
    problem = geometry.load(FOLDER / "integer-word.slp")
    assert problem.variables[0] == ("x",) and problem.solve().value == 9


def test_an_index_in_round_brackets_is_no_product():
    assert geometry.load(FOLDER / "round-brackets.slp").solve().value == 4


def test_lines_under_a_scenario_hold_in_all_and_a_warning_says_so():
    problem = geometry.load(FOLDER / "under-a-scenario.slp")
    assert problem.solve().value == 1
    assert [warning[:7] for warning in problem.warnings if "every scenario" in warning] == ["line 9:", "line 11"]


def test_a_parameter_that_an_earlier_stage_drew_is_warned_of():
    text = "d = 1\nstage 1\nvariables x\nstage 2\nd ~ {2, 4}\nvariables y\ny = d\nstage 3\nvariables z\nmin z\nz >= d"
    problem = geometry.Problem.from_text(text)
    (warning,) = problem.warnings
    assert problem.solve().value == 1 and warning.startswith("stage 3: “d” is the parameter")


def test_the_command_gives_each_mistake_a_line(capsys):
    assert main(["solve", str(FOLDER / "two-mistakes.slp")]) == 2
    assert re.findall(r"(?m)^error: stage 1 \(line (\d)", capsys.readouterr().err) == ["3", "4"]


def test_a_comment_is_no_part_of_a_title():
    assert geometry.load(FOLDER / "title-comment.slp").title == "A newsvendor"


def test_no_pattern_has_a_possessive_group_which_python_3_11_2_gets_wrong():
    for path in [*(ROOT / "geometry").rglob("*.py"), *(ROOT / "pages").rglob("*.py")]:
        assert not re.search(r"(?<!\\)\)(?:[*+?]|\{+[\d,]+\}+)\+", path.read_text(encoding="utf-8")), path
