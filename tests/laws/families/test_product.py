"""Products of unlike laws."""

import math

import pytest
from scipy import special, stats

from geometry.laws.registry import build_law
from tests.laws.examples import (
    ball,
    box,
    cell,
    close,
    density,
    laplace,
    product,
    quad,
    sphere,
    standard_gaussian,
)


@pytest.mark.parametrize(
    ("other", "pdf", "low", "high"),
    [
        (box([-1], [2]), lambda x: 1 / 3, -1, 2),
        (laplace(1), stats.laplace.pdf, -40, 40),
        (ball(2), lambda x: 2 / math.pi * math.sqrt(1 - x * x), -1, 1),
        (density("exp(c1)", [-1], [1]), lambda x: math.exp(x) / (2 * math.sinh(1)), -1, 1),
    ],
)
def test_products_with_a_gaussian_against_quadrature(other, pdf, low, high):
    law = build_law(product(other, standard_gaussian(1)))
    found = law.integrate(cell((5, *[0] * (law.dimension - 2), 2, -1)))
    expected = [
        quad(lambda x, term=term: pdf(x) * term(x, (1 - 5 * x) / 2), low, high, points=[0], limit=200)
        for term in (lambda x, y: special.ndtr(y), lambda x, y: x * special.ndtr(y), lambda x, y: -stats.norm.pdf(y))
    ]
    assert [found.mass, found.moment[0], found.moment[-1]] == close(expected, 1e-12)


def test_exceeds_is_exact_at_a_tangent():
    disc, two_discs = build_law(ball(2)), build_law(product(ball(2), sphere(2), box([0], [1])))
    assert not disc.exceeds((3, 4, -5)) and disc.exceeds((3 * 10**30, 4 * 10**30, 1 - 5 * 10**30))
    scale = 10**40
    reach = math.isqrt(18 * scale**2) + scale
    assert two_discs.exceeds((scale, scale, 2 * scale, 2 * scale, scale, -reach))
    assert not two_discs.exceeds((scale, scale, 2 * scale, 2 * scale, scale, -reach - 1))
