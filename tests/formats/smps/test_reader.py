from fractions import Fraction as F

import pytest

from geometry.engine import Engine
from geometry.errors import InputError
from geometry.laws.registry import marginal_classes, marginals
from tests.formats.helpers import optimum
from tests.formats.smps.examples import VALUE, kiosk, three_stages, tree


@pytest.mark.parametrize(
    "stoch",
    [
        "INDEP DISCRETE\n RHS DEMAND 2 .25\n RHS DEMAND 0.4D1 .75",
        "INDEP DISCRETE ADD\n RHS DEMAND -1 LATER .25\n RHS DEMAND 1 LATER .75",
        "INDEP DISCRETE MULTIPLY\n RHS DEMAND 2/3 LATER .25\n RHS DEMAND 4/3 LATER .75",
        "INDEP DISCRETE\n SELL DEMAND 1.5 LATER .25\n SELL DEMAND .75 LATER .75",
        "INDEP DISCRETE\n UP BND SELL 2 LATER .25\n UP BND SELL 5 LATER .75\n RHS DEMAND 4 LATER 1",
        "BLOCKS DISCRETE\n BL B LATER .75\n RHS DEMAND 4 STOCK 0\n BL B LATER .25\n RHS DEMAND 2",
        "BLOCKS DISCRETE\n BL B LATER .5\n RHS DEMAND 4\n BL B LATER .25\n RHS DEMAND 2\n BL B LATER .25",
        "SCENARIOS\n SC A 'ROOT' .5 NOW\n RHS DEMAND 4\n SC B A .25 LATER\n SC C A .25 LATER\n RHS DEMAND 2",
    ],
)
def test_every_spelling_of_one_demand(stoch):
    assert optimum(kiosk(stoch)) == VALUE


@pytest.mark.parametrize(
    ("stoch", "table", "value"),
    [
        ("INDEP UNIFORM\n SELL COST -6 LATER 2", {"law": "uniform", "lower": [-6], "upper": [2]}, 3 - 3 * F(9, 4)),
        (
            "INDEP NORMAL MULTIPLY\n SELL COST 0 LATER 4",
            {"law": "gaussian", "mean": [0], "covariance": [[36]]},
            3 - 3 * 6 / (2 * 3.141592653589793) ** 0.5,
        ),
        (
            "INDEP DISCRETE\n SELL COST -8 LATER .5\n SELL COST 2 LATER .5",
            {"law": "discrete", "points": [[-8], [2]], "probabilities": [F(1, 2)] * 2},
            3 - 3 * 4,
        ),
    ],
)
def test_random_costs_are_cost_laws(stoch, table, value):
    instance = kiosk(stoch)
    assert instance.stages[1].scenarios[0].cost.table == table
    assert optimum(instance) == pytest.approx(value)


def test_a_variable_is_carried_forward_and_an_independent_tree_is_taken_apart():
    independent = "INDEP DISCRETE\n RHS D2 1 T2 .5\n RHS D2 6 T2 .5\n RHS D3 2 T3 .5\n RHS D3 4 T3 .5"
    for instance in (three_stages(independent), three_stages(tree(4))):
        assert instance.stages[1].variables == ("U", "X")
        assert [len(stage.scenarios) for stage in instance.stages] == [1, 2, 2]
        assert optimum(instance) == 4 + F(6 - 4, 2)


def test_a_right_hand_side_known_early_is_carried_as_a_state():
    instance = three_stages("BLOCKS DISCRETE\n BL B T2 .5\n RHS D2 1 D3 2\n BL B T2 .5\n RHS D2 6 D3 4")
    assert [len(stage.scenarios) for stage in instance.stages] == [1, 2, 1]
    assert optimum(instance) == 5


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"COLUMNS\n": "COLUMNS\n    M   'MARKER'   'INTORG'\n"}, "integer"),
        ({"3.0\nENDATA": "3.0\nBOUNDS\n BV BND SELL\nENDATA"}, "integer"),
        ({"3.0\nENDATA": "3.0\nQUADOBJ\n SELL SELL 1\nENDATA"}, "quadratic"),
        ({"SELL      DEMAND": "SELL      ROOM  "}, "later period"),
        ({"0.75": "0.5"}, r"kiosk.sto \(line 3\).*sum to"),
        ({"stoch": "INDEP DISCRETE\n SEL DEMAND 1 LATER 1"}, "Did you mean “SELL”"),
        ({"stoch": "INDEP GAMMA\n SELL COST 1 LATER 1"}, "GAMMA"),
        ({"stoch": "INDEP DISCRETE\n RHS ROOM 1 .5\n RHS ROOM 2 .5"}, "deterministic"),
    ],
)
def test_refusals_name_their_cause(changes, words):
    with pytest.raises(InputError, match=words):
        kiosk(**changes)


def test_a_cost_that_is_revealed_early_is_remembered():
    # The demand of 2 is left to V, whose mean cost is less than X's.
    stoch = "INDEP DISCRETE\n V C .5 T2 .5\n V C 1 T2 .5\n RHS D3 2 T3 1"
    instance = three_stages(stoch)
    assert instance.stages[2].is_dependent
    assert optimum(instance) == 2 * F(3, 4)


def test_continuous_right_hand_sides_load_as_they_are():
    # With a demand that is uniform on [0, 6], the newsvendor buys its quantile 2/3, and sells 4 − 16/12 on average.
    assert optimum(kiosk("INDEP UNIFORM\n RHS DEMAND 0 LATER 6")) == pytest.approx(4 - 3 * F(8, 3), abs=1e-8)
    (scenario,) = kiosk("INDEP NORMAL ADD\n RHS DEMAND 1 LATER 4").stages[1].scenarios
    assert marginals(scenario.random_rows.law.table, 1) == [marginal_classes()["NORMAL"](4, 4)]


MARKED = {"COLUMNS\n": "COLUMNS\n M 'MARKER' 'INTORG'\n", "    SELL      COST": " M 'MARKER' 'INTEND'\n SELL COST"}


@pytest.mark.parametrize(
    ("changes", "bounds", "bought", "is_warned"),
    [
        (MARKED, "", 1, True),
        (MARKED, "BOUNDS\n UP B BUY 2.5\n", 2, False),
        ({}, "BOUNDS\n UI B BUY 2.5\n", 2, False),
        ({}, "BOUNDS\n LI B BUY 8.5\n", 9, False),
        ({}, "BOUNDS\n BV B BUY\n", 1, False),
    ],
)
def test_integers_of_the_first_period_are_read(changes, bounds, bought, is_warned):
    instance = kiosk(**changes, **{"3.0\nENDATA": f"3.0\n{bounds}ENDATA"})
    assert (instance.integers, Engine(instance).solve().x, bool(instance.warnings)) == ((0,), (bought,), is_warned)
