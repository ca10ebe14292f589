"""Gaussian cells in floats, against the series in 110 bits or more."""

import random
from fractions import Fraction as F

import pytest

from geometry.laws.families.gaussian import Gaussian
from geometry.laws.integration.gaussian_dilation import dilation_integral
from geometry.laws.registry import build_law
from tests.laws.examples import cell, close, gaussian, numbers


@pytest.mark.parametrize(("size", "cells"), [(2, 60), (3, 12), (4, 2)])
def test_the_error_is_small_and_honest(size, cells):
    generator, measure = random.Random(size), Gaussian((F(1), F(3), F(3, 2), F(2))[:size])
    while cells:
        reach = generator.choice([0, 1, 12])
        rows = [(*(generator.randint(-2, 2) for _ in range(size)), generator.randint(-reach, reach)) for _ in range(4)]
        region = measure.support.cut(rows[: generator.randint(1, 4)])
        if region.dimension == size and region.facets:
            found, expected = dilation_integral(region, measure.variances, 100), measure._integrate_by_series(region)
            assert abs(numbers(found) - numbers(expected)).max() <= found.error + expected.error < 1e-12, rows
            cells -= 1


def test_an_orthant_in_eight_dimensions():
    """With every correlation 1/2, it is the chance that one of nine exchangeable numbers is the largest."""
    law = build_law(gaussian([[1 + (i == j) for j in range(8)] for i in range(8)]))
    found = law.integrate(cell(*([*(int(i == j) for j in range(8)), 0] for i in range(8))))
    assert found.mass == close(1 / 9, found.error) and found.error < 1e-11
