"""Balls and spheres against elementary geometry."""

import math
from fractions import Fraction as F

import numpy as np
import pytest
from scipy import special

from geometry.laws.registry import build_law
from tests.laws.examples import (
    ball,
    cell,
    close,
    numbers,
    sphere,
)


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
