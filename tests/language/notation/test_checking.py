import pytest

from geometry.errors import LimitError
from geometry.language.notation.checking import check_text
from tests.formats.helpers import CASES
from tests.language.notation.helpers import HEAD


def marked(text):
    return [text[error.span.start : error.span.end] for error in check_text(text).errors]


@pytest.mark.parametrize(
    ("lines", "stretch", "words"),
    [
        ("minimize z + y", "z + y", "a list or a family"),
        ("y[4] <= 1", "y[4]", "no member"),
        ("y[i] <= cap[i + 1] for i in 1..n", "cap[i + 1]", "the index is 4"),
        ("y[1/2] <= 1", "1/2", "whole number"),
        ("y <= rate", "y <= rate", "same indices"),
        ("z ≤ ½·y₁ − qq²", "qq", "unknown name"),
        ("z <= (y1 +  # so far\n   qq)", "qq", "unknown name"),
        ("z = prev(z)", "z", "previous stage has no variable"),
        ("z <= sum(y[i])", "sum(y[i])", "no range"),
        ("\x1b[31mz <= 1", "\x1b[31mz <= 1", "colour codes"),
        ("z <= 1,5", "1,5", "decimal comma"),
        ("minimize z = y1", "z = y1", "has no ="),
        ("maximize |z|", "|z|", "concave"),
        ("min z\nstage 3\nvariables u\nmaximise u", "maximise", "line 8 says min"),
        ("min z\nmin y1", "min y1", "twice"),
        ("p ~ unifrom(0, 1)\nmin p*z", "unifrom", "Did you mean “uniform”"),
        ("p ~ exponential(2)", "exponential(2)", "mean or the rate"),
        ("p ~ normal(0, -1)", "-1", "negative"),
        ("p ~ mixture(components = [normal(0, 1), uniform(2, k)])", "k", "unknown name"),
        ("p ~ uniform(0, 1)\np*z <= 1", "p ~ uniform(0, 1)", "discretize"),
        ("p ~ uniform(0, 1)\nq ~ uniform(0, 1)\nmin p*q*z", "p*q*z", "not affine"),
        ("d[1..3] ~ uniform(0, 1)", "d[1..3] ~ uniform(0, 1)", "for j in"),
        ("d ~ {1: 1/2, 2: 2/3}\nz <= d", "{1: 1/2, 2: 2/3}", "sum to 7/6"),
        ("d ~ {1: 0,5, 2: 0.5}\nz <= d", "5", "no probability"),
        ("d ~ {0, 1}\nz <= 1/d", "1/d", "in the scenario “d = 0”"),
        ("d ~ {0, 1}\ne ~ {d, 2}\nz <= e", "d", "cannot depend on another"),
        ("z ~ {0, 1}", "z ~ {0, 1}", "both a variable"),
        ("scenario a at 1: d = 1\nz <= d", "a at 1", "with probability"),
        ("scenario: d = 1\nscenario\nz <= d", "z <= d", "no value in scenario 2"),
        ("matrix A = [[1, 0, 0, 0],\n [0, 1]]\nmatrix b = [1, 2]", "[0, 1]", "2 numbers"),
        ("variables w, z", "z", "twice"),
        ("stage 4\nvariables u\nstage 5\nvariables u", "stage 4", "stage 3 should come here"),
        ("stages 3-5\nvariables u", "3-5", "two dots"),
    ],
)
def test_a_mistake_is_marked_once_where_it_is(lines, stretch, words):
    (error,) = check_text(HEAD + lines).errors
    assert marked(HEAD + lines) == [stretch]
    assert words in str(error) and error.remedy and not error.is_unfinished
    assert (HEAD + lines).split("\n")[error.line - 1][error.column - 1 :].startswith(stretch)


def test_probabilities_that_fall_short_may_just_be_unfinished():
    (error,) = check_text(HEAD + "d ~ {1: 1/2, 2: 1/3}\nz <= d").errors
    assert "sum to 5/6" in error.cause and error.is_unfinished


def test_all_mistakes_come_at_once_after_dask_has_changed_how_errors_are_pickled():
    pytest.importorskip("tblib.pickling_support").install()
    assert marked("stage 1\nvariables x\nx <= a\nx <= b") == ["a", "b"]


def test_all_mistakes_come_at_once_but_not_what_follows_from_them():
    text = "a = 1/0\nb = a\nstage 1\nvariables x\nx <= b + c\n"
    text += "stages 2..9\np ~ uniform(0\nvariables y\nmin p*y + u + v*t\ny < 1"
    assert marked(text) == ["a = 1/0", "c", "p ~ uniform(0", "u", "v", "<"]
    assert [error.unknown_name for error in check_text(text).errors] == ["", "c", "", "u", "v", ""]


@pytest.mark.parametrize("name", ["typed-vendor", "typed-seasons", "typed-indices"])
def test_a_line_that_is_being_typed_is_unfinished_or_lacks_a_name(name):
    text = (CASES / "algebra" / f"{name}.slp").read_text()
    for end in range(0, len(text), 3):
        for error in check_text(text[:end]).errors:
            assert error.is_unfinished or error.unknown_name, (text[:end], str(error))


@pytest.mark.parametrize(
    ("lines", "count"),
    [
        ("z <= sum(i for i in 1..10^9)", "1,000,000,001"),
        ("z <= sum(sum(i*j for i in 1..10^4) for j in 1..10^4)", "200,000,001"),
        ("z >= i for i in 1..100000", "100,000"),
        ("variables w[1..10^6, 1..10^6]", "1,000,000,000,000"),
        ("d[j] ~ {1, 2} for j in 1..20", "1,048,576"),
        ("d[j] ~ {1, 2} for j in 1..10^9", "1,000,000,000"),
        ("d ~ {1..10^12}", "1,000,000,000,000"),
        ("stages 3..10^7\nvariables u", "10,000,000"),
        ("stages 3..902\nvariables u\nu <= sum(t for i in 1..9999)", "9,000,000"),
    ],
)
def test_ranges_are_counted_before_they_are_written_out(lines, count):
    (error,) = check_text(HEAD + lines).errors
    assert isinstance(error, LimitError) and f"there are {count} " in error.cause and error.line >= 6
