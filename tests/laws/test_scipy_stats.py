"""Frozen scipy.stats laws."""

from fractions import Fraction as F

import numpy as np
import pytest
from scipy import stats

from geometry.errors import InputError
from geometry.laws.registry import build_law, table_from_scipy
from tests.laws.examples import cell


@pytest.mark.parametrize(
    "frozen",
    [
        stats.uniform(0.1, 2),
        stats.uniform(loc=[0, -1], scale=2),
        stats.norm(),
        stats.norm([1, 2], scale=np.array([0.5, 3], dtype=np.float32)),
        stats.expon(scale=0.3),
        stats.triang(0.25, 0, 4),
        stats.triang([0, 1], loc=-1, scale=3),
        stats.rv_discrete(values=([0, 1, 5], [0.2, 0.3, 0.5])),
        stats.rv_discrete(values=([0.5, 1.5, 5], [1 / 3] * 3))(loc=-1),
        stats.expon([-1, 0.5], [2, 1]),
    ],
)
def test_same_distribution_function(frozen):
    law = build_law(table_from_scipy(frozen))
    rows = [(*row, -1) for row in np.eye(law.dimension, dtype=int).tolist()]
    assert float(law.integrate(cell(*rows)).mass) == pytest.approx(np.prod(frozen.cdf(1.0)))
    assert list(map(float, law.mean)) == pytest.approx(np.atleast_1d(frozen.mean()))


def test_floats_are_the_decimals_that_they_print_as():
    table = table_from_scipy(stats.multivariate_normal([0.1, 2], [[1, 0.3], [0.3, 2]]))
    assert table == {"law": "gaussian", "mean": [F(1, 10), 2], "covariance": [[1, F(3, 10)], [F(3, 10), 2]]}


def test_other_objects_are_passed_over():
    assert [table_from_scipy(other) for other in ([1], np.ones(2), {"law": "ball"})] == [None] * 3


@pytest.mark.parametrize(
    ("frozen", "words"),
    [
        (type("own", (stats.rv_continuous,), {})(name="gamma")(), "gamma is not supported"),
        (stats.dirichlet([1, 1]), "not supported"),
        (stats.norm, "not frozen"),
        (stats.norm(np.nan), "not a finite number"),
        (stats.norm(0, -1), "negative"),
        (stats.norm(np.zeros((2, 2))), "flat array"),
    ],
)
def test_refusals(frozen, words):
    with pytest.raises(InputError, match=words):
        table_from_scipy(frozen)
