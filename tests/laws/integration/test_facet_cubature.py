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


@pytest.mark.parametrize(("low", "width"), [(0, 10**40), (0, F(1, 10**40)), (10**6, 1), (10**30, 1)])
def test_the_unit_of_a_coordinate_does_not_matter(low, width):
    rows = [(1, 2, -1, -1), (-3, 1, 1, 0)]
    expected = build_law(product(box([0], [1]), RAY, standard_gaussian(1))).integrate(cell(*rows))
    moved = cell(*((F(a) / width, b, c, d - F(a * low) / width) for a, b, c, d in rows))
    found = build_law(product(box([low], [low + width]), RAY, standard_gaussian(1))).integrate(moved)
    assert [found.mass, *found.moment[1:]] == close([expected.mass, *expected.moment[1:]], 1e-12)
