"""Intervals of the measures on the line, exactly and in floats."""

from fractions import Fraction as F
from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy import stats

from geometry.laws.registry import build_law
from tests.laws.examples import box, close, density, exponential, gaussian, laplace, quad, relatively, triangular

LINES = [
    (box([-1], [2]), stats.uniform(-1, 3).pdf),
    (triangular(0, F(1, 4), 1), stats.triang(0.25).pdf),
    (triangular(0, 0, 1), stats.triang(0).pdf),
    (triangular(0, 1, 1), stats.triang(1).pdf),
    (gaussian([[3]]), lambda u: np.exp(-u * u / 6) / np.sqrt(6 * np.pi)),
    (exponential([[-1]], [2]), lambda u: 2 * np.exp(2 * u) * (u < 0)),
    (laplace(1), lambda u: np.exp(-abs(u)) / 2),
    (density("1 + c1", [-1], [1]), lambda u: (1 + u) / 2 * (abs(u) < 1)),
]
ENDS = [-np.inf, -1, 0, 0.25, 0.75, 1, 2, np.inf]


@pytest.mark.parametrize(("table", "pdf"), LINES)
def test_intervals_agree_with_quadrature(table, pdf):
    measure = build_law(table).parts[0].measure
    steps = [[quad(lambda u, k=k: u**k * pdf(u), a, b) for k in (0, 1)] for a, b in pairwise(ENDS)]
    pairs = list(combinations(range(len(ENDS)), 2))
    expected = np.array([np.sum(steps[i:j], axis=0) for i, j in pairs])
    low, high = np.array(ENDS)[np.transpose(pairs)]
    assert np.transpose(measure.intervals(low, high)) == close(expected, 1e-12)
    for a, b, row in zip(low, high, expected):
        mass, (moment,), _ = measure.interval(*(F(end) if np.isfinite(end) else None for end in (a, b)))
        assert [mass, moment] == close(row, 1e-12)
    assert measure.interval(None, None).is_exact
    assert measure.interval(F(3, 4), F(1, 4)).mass == measure.interval(F(1, 2), F(1, 2)).mass == 0


@pytest.mark.parametrize("width", [1e-9, 0.004, 0.006, 0.04, 0.06, 1])
@pytest.mark.parametrize("start", [-10, -0.5, 0, 1])
def test_a_narrow_gaussian_interval_keeps_its_digits(start, width):
    mass, (moment,), _ = build_law(gaussian([[1]])).parts[0].measure.interval(F(start), F(start) + F(width))
    nodes, weights = np.polynomial.legendre.leggauss(30)
    points = start + width * (nodes + 1) / 2
    masses = stats.norm.pdf(points) * weights * width / 2
    assert mass == relatively(masses.sum(), 1e-12)
    assert moment / mass == close(masses @ points / masses.sum(), 1e-11)
