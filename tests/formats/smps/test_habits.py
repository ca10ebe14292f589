"""The ways in which published files depart from the format, or leave a reader a choice."""

from fractions import Fraction as F

import pytest

from geometry.errors import InputError, LimitError
from geometry.formats.load import load_instance, read_document
from geometry.language.document.write_toml_json import to_toml
from tests.formats.helpers import FAULTS, optimum, uploaded
from tests.formats.smps.examples import KIOSK, VALUE, kiosk, three_stages

CORE_END = "3.0\nENDATA"
TREE = "SCENARIOS DISCRETE\n SC A ROOT .25 LATER\n RHS DEMAND 2\n SC B ROOT .75 LATER\n RHS DEMAND 4"
BLOCK = "BLOCKS DISCRETE\n BL B LATER .25\n RHS DEMAND 2\n BL B LATER .75\n RHS DEMAND 4"


def check(instance, value, words):
    """The value is right, and there is one warning with these words, or none."""
    assert optimum(instance) == value
    assert [words in warning for warning in instance.warnings] == [True] * bool(words), instance.warnings


def core_with(lines):
    return {CORE_END: f"3.0\n{lines}\nENDATA"}


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("indented-headers", -6, ""),
        ("repeated-rhs", -6, "given twice"),
        ("bound-names", F(-11, 2), "both apply"),
        ("silent-rescale", -7, "the probabilities sum to 0.999, so they were rescaled"),
        ("inherit", F(51, 10), "COIN-OR's SMI"),
    ],
)
def test_a_file_gives_its_value_and_its_warning_also_once_it_is_text(name, value, words):
    path = FAULTS / f"{name}.cor"
    check(load_instance(path), value, words)
    check(uploaded({"a.toml": to_toml(read_document(path))}), value, words)


@pytest.mark.parametrize(
    "changes",
    [
        {"\n": "\n  "},
        {"\n ": "\n", "   ": "\t"},
        {"1.0\n": "1.0 $a comment\n", "0.25": "0.25   $ another", "NOW": "NOW * a third", "ROWS": "$ROWS\nROWS $here"},
        {"COST": "$COST", "SELL": "$SELL"},
        {"ENDATA": "ENDDATA"},
        {"10.0": "1.0+01", "-3.0": "-.3D1"},
        {"RHS       ROOM": "ROOM"},
        {"RHS       DEMAND": "right DEMAND"},
        {"PERIODS       IMPLICIT\n": ""},
        {"NOW": "", "LATER": ""},
        {"BUY       ROOM  ": "BUY       COST  "},
        core_with("RANGES\n R ROOM 1e30\nBOUNDS\n UP B SELL 1e30\n PL BUY 0\n LO B BUY 0\n LO B BUY 0"),
        {"stoch": TREE.replace("LATER", "LATER -100")},
        {"stoch": TREE.replace("LATER", "").replace("ROOT", '"ROOT"')},
        {"stoch": BLOCK.replace("LATER", "")},
        {"stoch": "INDEP DISCRETE\n UP SELL 2 .25\n UP SELL 4 .75\n RHS DEMAND 9 1"},
    ],
)
def test_a_habit_with_one_meaning_needs_no_warning(changes):
    check(kiosk(**changes), VALUE, "")


@pytest.mark.parametrize(
    ("changes", "value", "words"),
    [
        ({CORE_END: "3.0"}, VALUE, "does not end with ENDATA"),
        ({"LATER\nENDATA\n": "LATER"}, VALUE, "does not end with ENDATA"),
        ({"0.75\nENDATA": "0.75"}, VALUE, "does not end with ENDATA"),
        ({CORE_END: f"{CORE_END}\nBOUNDS\n UP B BUY 1"}, VALUE, "after ENDATA"),
        ({"STOCK     -1.0": "STOCK -1 STOCK -1"}, VALUE, "counts once"),
        ({" L  ROOM": " L  ROOM\n L  ROOM"}, VALUE, "declared twice"),
        ({" L  ROOM": " N  SPARE\n L  ROOM"}, VALUE, "is the objective"),
        (core_with(" RHS2 STOCK 1"), VALUE - 1, "both apply"),
        (core_with(" RHS COST 1"), VALUE - 1, "minus its constant"),
        (core_with("BOUNDS\n UP B BUY 9\n UP B BUY 1"), -2, "the last counts"),
        (core_with("BOUNDS\n LO LOW BUY 5\n UP HIGH BUY 7"), VALUE + 1, "both apply"),
        (core_with("BOUNDS\n UP B SELL -1"), 3, "no lower bound"),
        ({"KIOSK": "KIOSK (MAX)"}, 10, "maximised"),
        ({"NAME": "*SENSE:Maximize\nNAME"}, 10, "maximised"),
        ({"SELL      STOCK ": "sell      STOCK "}, VALUE, "taken for the column “SELL”"),
        ({"SELL      STOCK ": "STOCK     SELL  "}, VALUE, "the other way round"),
        ({"RHS       ROOM": "ROOM", "RHS       DEMAND": "B DEMAND"}, VALUE, "taken for the right-hand side"),
        ({"LATER     0": "STAGE2    0"}, VALUE, "no period “STAGE2”"),
        ({"stoch": BLOCK.replace("LATER", "2")}, VALUE, "no period “2”"),
        ({"stoch": TREE.replace("LATER", "T2")}, VALUE, "no period “T2”"),
        ({"LATER     0": "NOW       0"}, VALUE, "nothing is random in the first period"),
        ({"stoch": "INDEP DISCRETE\n BUY COST 0 LATER .5\n BUY COST 4 LATER .5"}, -3, "its mean"),
        ({"stoch": TREE + "\n BUY COST 2"}, VALUE + 3, "its mean"),
        ({"stoch": BLOCK + "\n BL B LATER 0"}, VALUE, "as SCIP does"),
        ({"stoch": BLOCK.replace(".25", ".24975").replace(".75", ".74925")}, VALUE, "rescaled"),
        ({"0.25": ".24975", "0.75": ".74925"}, VALUE, "rescaled"),
        ({"stoch": "INDEP DISCRETE\n SELL COST -2 .4995\n SELL COST -4 .4995"}, -6, "rescaled"),
        ({"stoch": "INDEP DISCRETE\n RHS DEMAND 3 .999"}, -6, "rescaled"),
    ],
)
def test_a_repair_or_a_choice_warns(changes, value, words):
    check(kiosk(**changes), value, words)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (core_with(" RHS ROOM 11"), "different values"),
        (core_with(" RHS2 ROOM 11"), "“RHS” and “RHS2” differ"),
        (core_with("BOUNDS\n UP A BUY 1\n UP B BUY 2"), "“A” and “B” differ"),
        ({CORE_END: f"{CORE_END}\nNAME\nQUADOBJ\n SELL SELL 1\nENDATA"}, "quadratic"),
        ({"stoch": TREE.replace("LATER", "LATER soon")}, "not a number"),
    ],
)
def test_a_conflict_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        kiosk(**changes)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("kiosk.cor", KIOSK["kiosk.cor"].partition("RHS")[0]),
        ("kiosk.cor", KIOSK["kiosk.cor"].partition("    RHS")[0]),
        ("kiosk.cor", KIOSK["kiosk.cor"].rpartition("3.0")[0]),
        ("kiosk.tim", KIOSK["kiosk.tim"].partition("SELL")[0]),
        ("kiosk.sto", KIOSK["kiosk.sto"].rpartition("RHS")[0]),
        ("kiosk.sto", KIOSK["kiosk.sto"].partition("RHS")[0]),
        ("kiosk.sto", TREE.rpartition("RHS")[0]),
        ("kiosk.sto", BLOCK.replace("DEMAND 2", "DEMAND 2\n RHS STOCK 1")),
    ],
)
def test_a_file_that_is_cut_short_is_refused(name, text):
    with pytest.raises(InputError, match="cut short"):
        uploaded(KIOSK | {name: text})


def test_a_tree_of_nodes_with_conditional_probabilities():
    nodes = [
        f" SC {name} ROOT .5 T2\n RHS D2 {demand}\n"
        f" SC {name}1 {name} .5 T3\n RHS D3 2\n SC {name}2 {name} .5 T3\n RHS D3 4"
        for name, demand in (("A", 1), ("B", 6))
    ]
    check(three_stages("\n".join(["SCENARIOS", *nodes])), 5, "conditional on its parent")


def test_counts_are_true_and_are_checked_before_numbers_are_read():
    columns = "".join(f" X{index} COST unread\n" for index in range(3000))
    with pytest.raises(LimitError, match="3,001 columns in one period"):
        kiosk(**{"RHS\n": f"{columns}RHS\n"})
    with pytest.raises(LimitError, match="100,001 scenarios"):
        kiosk("SCENARIOS\n" + " SC A ROOT unread LATER\n" * 100_001)
    numbers = ["RHS DEMAND", "RHS STOCK", "SELL DEMAND", "SELL STOCK"]
    with pytest.raises(LimitError, match="100,000,000 scenarios"):
        kiosk("INDEP DISCRETE\n" + "".join(f" {number} {value} .01\n" for number in numbers for value in range(100)))
