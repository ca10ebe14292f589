"""The Gaussian law against scipy and known orthant probabilities."""

import numpy as np
import pytest
from scipy import stats

from geometry.laws.registry import build_law
from tests.laws.examples import (
    cell,
    close,
    gaussian,
    quad,
    standard_gaussian,
)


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
