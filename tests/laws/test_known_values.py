"""Values known by other means: the paper's Table 1, scipy, and elementary geometry."""

import math
from fractions import Fraction as F

import numpy as np
import pytest
from scipy import integrate, special, stats

from geometry.laws.integration.sobol import sampled_integral
from geometry.laws.law import HalfSpace
from geometry.laws.registry import build_law
from tests.laws.examples import (
    affine,
    ball,
    box,
    cell,
    density,
    exponential,
    gaussian,
    laplace,
    numbers,
    product,
    sphere,
    standard_gaussian,
)


def close(expected, tolerance=1e-13):
    return pytest.approx(expected, rel=0, abs=tolerance)


def relatively(expected, tolerance=1e-9):
    return pytest.approx(expected, rel=tolerance, abs=0)


def quad(function, low, high, **options):
    return integrate.quad(function, low, high, epsabs=1e-13, epsrel=1e-13, **options)[0]


def test_simplex_of_table_1():
    found = build_law(box([0, 0], [2, 3])).integrate(cell((1, 1, -2)))
    assert (found.mass, found.moment) == (F(1, 3), (F(2, 9), F(2, 9)))


def test_simplicial_cone_of_table_1():
    # The rays (1, 0) and (1, 1) have determinant 1, and θ·ray = −2 and −5. The whole quadrant weighs 1/6.
    found = build_law(exponential([[1, 0], [0, 1]], [-2, -3])).integrate(cell((-1, 1, 0)))
    assert found.is_exact
    assert (found.mass, found.moment) == (F(3, 5), (F(3, 5) * (F(1, 2) + F(1, 5)), F(3, 5) * F(1, 5)))


def test_exponential_cut_by_a_level_set_is_a_gamma_law():
    found = build_law(exponential(np.eye(3, dtype=int).tolist(), [-1] * 3)).integrate(cell((1, 1, 1, -2)))
    assert numbers(found) == close([stats.gamma(3).cdf(2), *[stats.gamma(4).cdf(2)] * 3], 1e-15)


def test_laplace_on_a_cone_is_exact():
    found = build_law(laplace(2)).integrate(cell((-1, 1, 0), (-1, -1, 0)))
    assert found.is_exact and (found.mass, found.moment) == (F(1, 4), (F(3, 8), 0))


def test_gaussian_quadrant_against_scipy():
    covariance, mean = [[2, -1], [-1, 3]], [1, 0]
    found = build_law(gaussian(covariance, mean)).integrate(cell((1, 0, -2), (0, 2, 1)))
    first = stats.norm(1, 2**0.5)

    def slice_mass(x):
        return first.pdf(x) * stats.norm(-(x - 1) / 2, 2.5**0.5).cdf(-0.5)

    assert found.mass == close(stats.multivariate_normal(mean, covariance).cdf([2, -0.5]), 1e-5)
    assert [found.mass, found.moment[0]] == close([quad(slice_mass, -15, 2), quad(lambda x: x * slice_mass(x), -15, 2)])


@pytest.mark.parametrize("size", [2, 3, 4, 5])
def test_orthant_of_exchangeable_gaussians(size):
    # With correlation 1/2, the orthant is the event that one of size + 1 independent variables is the largest.
    law = build_law(gaussian((np.eye(size, dtype=int) + 1).tolist()))
    assert law.integrate(cell(*np.eye(size, size + 1, dtype=int).tolist())).mass == close(1 / (size + 1))


def test_independent_gaussians_are_integrated_apart():
    rows = [(*row, -1) for row in np.eye(12, dtype=int).tolist()]
    assert build_law(standard_gaussian(12)).integrate(cell(*rows)).mass == close(stats.norm.cdf(1) ** 12)


@pytest.mark.parametrize("size", range(2, 9))
@pytest.mark.parametrize("hollow", [False, True])
def test_caps(size, hollow):
    found = build_law((sphere if hollow else ball)(size)).integrate(cell((-3, -4, *[0] * (size - 2), 2)))
    power = (size - 1) / 2 + (not hollow)
    along = (1 - 0.4**2) ** power / (2 * power * special.beta(0.5, power))
    assert found.mass == close(special.betainc(power, 0.5, 1 - 0.4**2) / 2)
    assert found.moment == close([0.6 * along, 0.8 * along, *[0] * (size - 2)])


@pytest.mark.parametrize("size", [2, 3, 4])
def test_orthant_of_a_ball(size):
    found = build_law(ball(size)).integrate(cell(*np.eye(size, size + 1, dtype=int).tolist()))
    mean = 2 / ((size + 1) * special.beta(0.5, (size + 1) / 2))
    assert numbers(found) * 2**size == close([1, *[-mean] * size])


def test_a_cube_inside_the_ball_has_its_volume():
    rows = [(*(sign * row), -F(1, 2)) for row in np.eye(3, dtype=object) for sign in (-1, 1)]
    assert build_law(ball(3)).integrate(cell(*rows)).mass == close(3 / (4 * math.pi))
    assert build_law(sphere(3)).integrate(cell(*rows)).mass == 0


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


def test_a_box_in_ten_dimensions():
    law = build_law(box([0] * 10, [1] * 10))
    assert law.mean == (F(1, 2),) * 10
    assert law.integrate(cell((*[1] * 7, 0, 0, 0, -2))).mass == F(2**7 - 7, math.factorial(7))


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


def test_the_error_of_sampling_is_honest():
    measure, random = build_law(standard_gaussian(4)).parts[0].measure, np.random.default_rng(0)
    for _ in range(8):
        region = measure.support.cut(map(tuple, random.integers(-4, 5, (4, 5)).tolist()))
        sampled = sampled_integral(measure, region)
        assert abs(numbers(sampled) - numbers(measure.integrate(region))).max() <= sampled.error < 2e-3


def test_atoms_and_flat_laws_on_a_wall_count_once():
    law = build_law({"law": "mixture", "components": [[1, 1], affine([0, 0], [[1], [1]], standard_gaussian(1))]})
    assert law.integrate([HalfSpace((1, -1, 0))]).mass == 1
    assert law.integrate([HalfSpace((-1, 1, 0), strict=True)]).mass == 0


HARD = [
    standard_gaussian(1),
    standard_gaussian(2),
    gaussian([[4, 2, 0], [2, 2, 1], [0, 1, 5]]),
    ball(2),
    ball(3),
    laplace(2),
    product(box([-1], [1]), standard_gaussian(1)),
    density("exp(c1 * c2)", [-1, -1], [1, 1]),
]


@pytest.mark.parametrize("table", HARD)
def test_a_tiny_cell_has_its_own_centroid(table):
    law = build_law(table)
    size, width = law.dimension, F(1, 10**12)
    corner = [F(1, 3), F(-1, 5), F(1, 7)][:size]
    rows = [(*(-row), low) for row, low in zip(np.eye(size, dtype=object), corner)]
    found = law.integrate(cell(*rows, (*[1] * size, -sum(corner) - width)))
    assert found.mass > 0
    assert [entry / found.mass for entry in found.moment] == close(list(map(float, corner)), 1e-10)


@pytest.mark.parametrize("table", [*HARD, sphere(2), sphere(3)])
def test_rows_with_hundreds_of_digits(table):
    law = build_law(table)
    small = [(*[2, -1, 3][: law.dimension], -1), (*[-1, -2, 1][: law.dimension], 0)]
    huge = [tuple(entry * 10**400 + 7**index for index, entry in enumerate(row)) for row in small]
    assert numbers(law.integrate(cell(*huge))) == close(numbers(law.integrate(cell(*small))), 1e-12)


@pytest.mark.parametrize("table", [*HARD, sphere(2)])
@pytest.mark.parametrize("distance", [10**6, 10**400])
def test_a_distant_wall(table, distance):
    law = build_law(table)
    row = (*[1] * law.dimension, -distance)
    assert not numbers(law.integrate([HalfSpace(tuple(-entry for entry in row))])).any()
    assert numbers(law.integrate([HalfSpace(row)])) == close([1, *map(float, law.mean)], 1e-12)


def test_tails_keep_their_digits():
    found = build_law(standard_gaussian(2)).integrate(cell((-1, 0, 9), (0, -1, 7)))
    assert found.mass == relatively(stats.norm.sf(9) * stats.norm.sf(7))
    assert found.moment[0] / found.mass == relatively(stats.norm.pdf(9) / stats.norm.sf(9))
    assert build_law(laplace(1)).integrate(cell((-1, 300))).mass == relatively(math.exp(-300) / 2)


def test_exceeds_is_exact_at_a_tangent():
    disc, two_discs = build_law(ball(2)), build_law(product(ball(2), sphere(2), box([0], [1])))
    assert not disc.exceeds((3, 4, -5)) and disc.exceeds((3 * 10**30, 4 * 10**30, 1 - 5 * 10**30))
    scale = 10**40
    reach = math.isqrt(18 * scale**2) + scale
    assert two_discs.exceeds((scale, scale, 2 * scale, 2 * scale, scale, -reach))
    assert not two_discs.exceeds((scale, scale, 2 * scale, 2 * scale, scale, -reach - 1))


@pytest.mark.parametrize("text", ["max(0, 1 - abs(c1) - abs(c2))", "max(0, 1 - c1**2 - c2**2)"])
def test_a_density_does_not_exceed_where_it_vanishes(text):
    law = build_law(density(text, [-2, -2], [2, 2]))
    assert law.exceeds((10, 0, -9)) and not law.exceeds((1, 0, -1))
