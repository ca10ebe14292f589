from fractions import Fraction as F

import pytest
from scipy import stats

from geometry.errors import InputError
from geometry.language.lowering.build import build_instance
from geometry.language.lowering.discretization import discretized
from tests.formats.helpers import second, two_stage


def test_a_continuous_constraint_can_be_discretised():
    document = two_stage(constraints=["y1 <= d"], random={"d": {"law": "uniform", "lower": 0, "upper": 1}})
    instance = build_instance(discretized(document, 2))
    assert [scenario.b for scenario in instance.stages[1].scenarios] == [(F(1, 4),), (F(3, 4),)]
    assert instance.approximate
    assert instance.warnings
    with pytest.raises(InputError, match="cost key"):
        second(cost=["d", 0], random=document["stage"][1]["random"])


@pytest.mark.parametrize(
    ("table", "law"),
    [
        ({"law": "Normal", "mean": 1, "variance": 2}, stats.norm(1, 2**0.5)),
        ({"law": "exponential", "rate": 4}, stats.expon(0, 0.25)),
        ({"law": "laplace", "rate": 2}, stats.laplace(0, 0.5)),
        (stats.expon(1, 2), stats.expon(1, 2)),
    ],
)
def test_discretised_values_are_conditional_means(table, law):
    instance = build_instance(discretized(two_stage(constraints=["y1 <= d"], random={"d": table}), 3))
    means = [law.expect(lb=law.ppf(k / 3), ub=law.ppf((k + 1) / 3), conditional=True) for k in range(3)]
    assert [float(scenario.b[0]) for scenario in instance.stages[1].scenarios] == pytest.approx(means, abs=1e-7)
