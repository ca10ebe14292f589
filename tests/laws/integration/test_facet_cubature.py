"""Products of unlike smooth laws, against one-dimensional quadrature of formulas known in closed form."""

from fractions import Fraction as F

import numpy as np
import pytest
from scipy import stats

from geometry.laws.registry import build_law
from tests.laws.examples import box, cell, close, numbers, product, quad, standard_gaussian, triangular

RAY = {"law": "exponential", "mean": 1}


@pytest.mark.parametrize("steepness", [F(1, 1000), 1, 1000])
def test_a_steep_wall(steepness):
    law = build_law(product(triangular(-1, 0, 3), standard_gaussian(1)))
    found, pdf, slope = law.integrate(cell((-steepness, 1, 0))), stats.triang(0.25, -1, 4).pdf, float(steepness)
    shares = (
        lambda u: stats.norm.cdf(slope * u),
        lambda u: u * stats.norm.cdf(slope * u),
        lambda u: -stats.norm.pdf(slope * u),
    )
    expected = [quad(lambda u, f=f: f(u) * pdf(u), -1, 3, points=[-0.01, 0, 0.01]) for f in shares]
    assert numbers(found) == close(expected, found.error) and found.error < 1e-11


def test_four_dimensions():
    """The sum of two uniform laws is triangular, and the sum of two Gaussians is Gaussian."""
    found = build_law(product(box([0, 0], [1, 1]), standard_gaussian(2))).integrate(
        cell((1, 1, 1, 1, -2), (0, 0, 1, -1, 0))
    )
    expected = quad(lambda s: (1 - abs(s - 1)) * stats.norm.cdf((2 - s) / np.sqrt(2)), 0, 2, points=[1]) / 2
    assert found.mass == close(expected, found.error) and found.error < 1e-11


def test_a_thin_slab_keeps_its_centroid():
    width = F(1, 10**10)
    found = build_law(product(triangular(0, 1, 1), RAY)).integrate(cell((1, -1, 0), (-1, 1, -width)))
    mass, moment = (quad(lambda u, k=k: 2 * u**k * np.exp(-u), 0, 1) for k in (1, 2))
    assert found.mass / width == close(mass, 1e-9)
    assert [entry / found.mass for entry in found.moment] == close([moment / mass] * 2, 1e-9)
