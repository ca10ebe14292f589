from fractions import Fraction as F
from itertools import product

import pytest

from geometry.errors import InputError
from geometry.language.lowering.build import build_instance
from tests.formats.helpers import second, two_stage


def test_scenarios_and_random_names_multiply_and_share_their_rows():
    stage = second(
        A=[[1, 0], ["a", 1]],
        b=["d", 1],
        constraints=["y2 >= 0"],
        random={"d": {"values": [1, 2, 9], "probabilities": ["1/4", "3/4", 0]}},
        scenario=[
            {"probability": "1/3", "values": {"a": 5}},
            {"probability": "2/3", "values": {"a": 6}, "cost": ["d", 0]},
        ],
    )
    assert [(s.probability, s.A[1][0], s.b[0], s.cost.mean[0]) for s in stage.scenarios] == [
        (F(1, 12), 5, 1, 0),
        (F(1, 4), 5, 2, 0),
        (F(1, 6), 6, 1, 1),
        (F(1, 2), 6, 2, 2),
    ]
    first, other = stage.scenarios[:2]
    assert first.labels == ("y1 <= 1", "5*y1 + y2 <= 1", "y2 >= 0")
    assert first.A is other.A
    assert first.cost is other.cost


@pytest.mark.parametrize("text", ["y1 - 2d <= prev(x) + d_2/3", "d <= y1, y2 <= d2", "d*y1 = d2", "y1 <= min(d, 2)"])
def test_a_random_name_gives_the_rows_that_a_parameter_would(text):
    values = {"d": [1, 2, 3], "d2": [5, 7]}
    for scenario, (d, d2) in zip(
        second(constraints=[text], random=values).scenarios, product(*values.values()), strict=True
    ):
        (fixed,) = (
            build_instance(two_stage(constraints=[text]) | {"parameters": {"d": d, "d2": d2}}).stages[1].scenarios
        )
        assert (scenario.A, scenario.B, scenario.b) == (fixed.A, fixed.B, fixed.b)


def test_a_value_that_one_scenario_lacks_is_named():
    with pytest.raises(InputError, match="“d” has no value in scenario 2"):
        second(constraints=["y1 <= d"], scenario=[{"values": {"d": 1}}, {}])


def test_nearly_whole_probabilities_are_rescaled_with_a_warning():
    instance = build_instance(
        two_stage(constraints=["y1 <= d"], random={"d": {"values": [1, 2, 3], "probabilities": [0.333] * 3}})
    )
    assert [scenario.probability for scenario in instance.stages[1].scenarios] == [F(1, 3)] * 3
    assert "stage 2, random, d" in instance.warnings[0]
