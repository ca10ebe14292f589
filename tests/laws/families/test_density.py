"""Typed densities against known laws."""

import math
from fractions import Fraction as F

import numpy as np
import pytest
from scipy import stats

from geometry.errors import LimitError
from geometry.laws.registry import build_law
from tests.laws.examples import (
    cell,
    density,
)


def test_polynomial_density_is_a_beta_law():
    law = build_law(density("c1**2 * (1 - c1)**3", [0], [1]))
    assert law.mean == (F(3, 7),)
    assert law.integrate(cell((2, -1))).mass == F(21, 32)


@pytest.mark.parametrize(
    ("text", "cdf"),
    [
        ("1 / sqrt(c1)", math.sqrt),
        ("-log(c1)", lambda x: x - x * math.log(x)),
        ("max(0, 0.25 - c1**2)", lambda x: 12 * (min(x, 0.5) / 4 - min(x, 0.5) ** 3 / 3)),
        ("exp(-500000 * (c1 - 0.3)**2)", stats.norm(0.3, 0.001).cdf),
        ("0.5 + exp(-500000 * (c1 - 0.3)**2) * 500 / sqrt(2*pi)", lambda x: (x + stats.norm(0.3, 0.001).cdf(x)) / 2),
    ],
)
@pytest.mark.parametrize("size", [1, 2])
def test_the_error_of_a_rough_density_is_honest(text, cdf, size):
    law = build_law(density(text, [0] * size, [1] * size))
    for end in (F(1, 10), F(301, 1000), F(502, 1000), F(9, 10)):
        found = law.integrate(cell((1, *[0] * (size - 1), -end)))
        assert abs(found.mass - cdf(float(end))) <= found.error + 1e-14 < 1e-4


@pytest.mark.parametrize("text", ["max(0, 1 - abs(c1) - abs(c2))", "max(0, 1 - c1**2 - c2**2)"])
def test_a_density_does_not_exceed_where_it_vanishes(text):
    law = build_law(density(text, [-2, -2], [2, 2]))
    assert law.exceeds((10, 0, -9)) and not law.exceeds((1, 0, -1))


def test_a_polynomial_too_small_for_floats_is_integrated_but_not_sampled():
    law = build_law(density("c1 * 1e-200 * 1e-200", [0], [1]))
    assert law.mean == (F(2, 3),)
    with pytest.raises(LimitError):
        law.sample(np.random.default_rng(0), 1)
