"""Sampled integrals."""

import numpy as np

from geometry.laws.integration.sobol import sampled_integral
from geometry.laws.registry import build_law
from tests.laws.examples import (
    numbers,
    standard_gaussian,
)


def test_the_error_of_sampling_is_honest():
    measure, random = build_law(standard_gaussian(4)).parts[0].measure, np.random.default_rng(0)
    for _ in range(8):
        region = measure.support.cut(map(tuple, random.integers(-4, 5, (4, 5)).tolist()))
        sampled = sampled_integral(measure, region)
        assert abs(numbers(sampled) - numbers(measure.integrate(region))).max() <= sampled.error < 2e-3
