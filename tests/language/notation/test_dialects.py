"""A text as a book or another language lays it out is the problem that the plain text is."""

import pytest

from geometry.language.notation.checking import check_text
from tests.language.lowering.test_forms import printed_again
from tests.language.notation.helpers import built, outcomes

FIRST = "stage 1\nvariables x >= 0\nminimize 2x\n"
LAW = "d ~ {1: 1/4, 3: 3/4}\n"
REST = "variables y, z >= 0\nminimize 5y + z\nx + y >= d\nz >= 1\n"
PLAIN = f"{FIRST}stage 2\n{LAW}{REST}"
LAYOUTS = [
    "Stage 1:\n Variables:\n  x >= 0\n Objective: min 2x\nStage 2 - later\n Random:\n  d = 1 w.p. 1/4\n  3 w.p. 3/4\n"
    " Decision variables: y, z >= 0\n Minimize\n  5y\n  + z.\n Constraints:\n  (1) x + y >=  d,\n  (2) z >= 1",
    "stage 1: vars: x >= 0; min 2x\nstage 2: d ~ {1 w.p. 1/4, 3 w.p. 3/4}; var y >= 0; var z >= 0; "
    "min 5y + z s.t. x + y >= d; z >= 1",
    f"--- Stage 1 ---\nvariables x >= 0\ncost: 2x\n## Stage 2\n{LAW}variables y, z >= 0\nminimize 5y +\nz\nst\n"
    "1. x + y >= d\n2. z >= 1",
    f"{FIRST}stage 2\n{LAW}variables y, z \\geq 0\n\\min 5 \\cdot y + z \\\\\n"
    "\\text{s.t.}\nx + y \\ge d \\\\\nz >= 1",
    "A model\nFirst stage:\nchoose x >= 0\nobj: min (2) x\nstages 2 to 2\nvariables:\n  - y, z >= 0\n"
    "min 5y + z\nst x + y >= d\n- z >= 1\nwhere P(d = 1) = 1/4, P(d = 3) = 3/4",
]
LAWS = [
    "random: d = 1 with probability 1/4, 3 with probability 3/4",
    "d is 1 or 3 with prob 1/4, 3/4",
    "d ∈ {1, 3} with probabilities 0.25, 0.75",
    "random d in {1,3} probs {.25,.75}",
    "observe: d takes the values 1 and 3 with probabilities 25% and 75%",
    "P(d = 1) = 1/4\nP(d = 3) = 3/4",
    "d = 1 prob 1/4\nd = 3 prob 3/4",
    "With probability 25%, d = 1.\nWith probability 75%: d = 3",
    "Scenarios:\nscenario prob d\nlow 1/4 1\nhigh 75% 3",
    "outcomes:\nlow (prob 1/4): d = 1\nvery high, 75%: d = 3",
    "scenario low 0.25: d = 1\nscenario 2 3/4: d = 3",
    "d probability\n1 0.25\n3 0.75",
]
TEXTS = [*LAYOUTS, *(f"{FIRST}stage 2\n{law}\n{REST}" for law in LAWS)]


@pytest.mark.parametrize("text", TEXTS)
def test_it_is_the_plain_problem(text):
    assert outcomes(printed_again(text)) == outcomes(built(PLAIN))


def test_several_names_and_equal_chances():
    text = FIRST + "stage 2\n{}\nvariables y >= a - b*x"
    plain = outcomes(built(text.format("a, b ~ {(1, 2), (-3, 4)}")))
    for law in (
        "(a,b)=(1,2) or (-3,4) equally likely",
        "[a, b] = [1, 2] prob 0.5\n[a, b] = [-3, 4] prob 0.5",
        "with probability 1/2, a = 1 and b = 2\nwith probability 1/2, a = -3, b = 4",
        "prob a b\n0.5 1 2\n0.5 -3 4",
    ):
        assert outcomes(printed_again(text.format(law))) == plain


def test_a_number_in_brackets_is_a_factor_unless_the_lines_count_in_another_dialect():
    factors, released = (built(PLAIN + f"({first}) z >= 1\ny >= 1  (2)") for first in (5, 1))
    assert outcomes(factors) == outcomes(built(PLAIN + "5z >= 1\ny >= 2")) and len(factors.warnings) == 2
    assert outcomes(released) == outcomes(built(PLAIN + "z >= 1\ny >= 2")) and "factor" in released.warnings[0]
    numbered = built(PLAIN + "Constraints:\n(1) z >= 1\ny >= 1  (2)")
    assert outcomes(numbered) == outcomes(built(PLAIN + "z >= 1\ny >= 1")) and "numbering" in numbered.warnings[0]


def test_a_declared_word_is_only_a_name():
    text = "{0} = 2\n{1} = 3\n{2} = 4\nstage 1\nvariables y\n0 <= 3 {0} y <= 9\n{1} {2}(y + 1) >= 1"
    assert outcomes(built(text.format("and", "is", "normal"))) == outcomes(built(text.format(*"abc")))


@pytest.mark.parametrize(
    "lines",
    [
        "e = 0,5 or 1,5 equally likely",
        "e is 1, 2 or 3 with probability 0.5, 0.5",
        "y >= i and z >= 2 for i in 1..2",
        "y >= 2 with probability 0.9",
        "e prob",
        "Objective: 3y",
    ],
)
def test_what_is_unclear_stays_a_mistake(lines):
    assert check_text(PLAIN + lines).errors


def test_a_sentence_is_one_mistake():
    (error,) = check_text(PLAIN + "Let make, store and sell be nonnegative\nmake + store >= sell").errors
    assert "in words" in error.cause and error.line == 10
