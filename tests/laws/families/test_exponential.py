"""The exponential law against the paper's Table 1 and scipy."""

from fractions import Fraction as F

import numpy as np
from scipy import stats

from geometry.laws.registry import build_law
from tests.laws.examples import (
    cell,
    close,
    exponential,
    numbers,
)


def test_simplicial_cone_of_table_1():
    # The rays (1, 0) and (1, 1) have determinant 1, and θ·ray = −2 and −5. The whole quadrant weighs 1/6.
    found = build_law(exponential([[1, 0], [0, 1]], [-2, -3])).integrate(cell((-1, 1, 0)))
    assert found.is_exact
    assert (found.mass, found.moment) == (F(3, 5), (F(3, 5) * (F(1, 2) + F(1, 5)), F(3, 5) * F(1, 5)))


def test_exponential_cut_by_a_level_set_is_a_gamma_law():
    found = build_law(exponential(np.eye(3, dtype=int).tolist(), [-1] * 3)).integrate(cell((1, 1, 1, -2)))
    assert numbers(found) == close([stats.gamma(3).cdf(2), *[stats.gamma(4).cdf(2)] * 3], 1e-15)
