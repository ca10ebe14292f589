"""Closed forms against known values, and against the numerical integrals."""

import numpy as np
import pytest
from sympy import Rational, pi, sqrt

from geometry.laws.closed_form import closed_form
from geometry.laws.registry import build_law
from tests.laws.examples import affine, ball, box, cell, gaussian, laplace, numbers, sphere, standard_gaussian

WEDGE = cell((-1, 1, 0), (0, -1, 0))
OCTANT = cell((-1, 0, 0, 0), (0, -1, 0, 0), (0, 0, -1, 0))


@pytest.mark.parametrize(
    ("table", "rows", "mass", "moment"),
    [
        (standard_gaussian(1), cell((1, 0)), Rational(1, 2), [-1 / sqrt(2 * pi)]),
        (standard_gaussian(2), WEDGE, Rational(1, 8), [1 / (4 * sqrt(pi)), (sqrt(2) - 1) / (4 * sqrt(pi))]),
        (ball(2), WEDGE, Rational(1, 8), [sqrt(2) / (6 * pi), (2 - sqrt(2)) / (6 * pi)]),
        (ball(3), OCTANT, Rational(1, 8), [Rational(3, 64)] * 3),
        (sphere(3), OCTANT, Rational(1, 8), [Rational(1, 16)] * 3),
        (box([-1, -1], [1, 1]), WEDGE, Rational(1, 8), [Rational(1, 12), Rational(1, 24)]),
        (laplace(2), WEDGE, Rational(1, 8), [Rational(3, 16), Rational(1, 16)]),
        (ball(2), cell((1, 0, 0), (-1, 0, 0)), 0, [0, 0]),
    ],
)
def test_worked_cells(table, rows, mass, moment):
    found, entries = closed_form(build_law(table), rows)
    assert found == mass
    assert [(entry - expected).expand() for entry, expected in zip(entries, moment)] == [0] * len(moment)


@pytest.mark.parametrize(
    "table",
    [
        gaussian([[2, -1], [-1, 3]]),
        gaussian([[4, 2, 0], [2, 2, 1], [0, 1, 5]]),
        gaussian([[1, 1, 0], [1, 2, 1], [0, 1, 1]]),
        sphere(2, 3),
        ball(3, 2),
        affine([0, 0], [[2, 1, 0, 1], [0, 1, 1, 0]], ball(4)),
        {"law": "mixture", "components": [[1, 1], ball(2), box([-1, 0], [1, 2]), standard_gaussian(2)]},
    ],
)
def test_random_cones_agree_with_numbers(table):
    law, random = build_law(table), np.random.default_rng(0)
    for count in (1, 2, 3, 5):
        rows = cell(*([*row, -1, 0] for row in random.integers(-3, 4, (count, law.dimension - 1)).tolist()))
        mass, moment = closed_form(law, rows)
        assert [float(entry) for entry in (mass, *moment)] == pytest.approx(numbers(law.integrate(rows)), abs=1e-12)


@pytest.mark.parametrize("table", [gaussian([[1, 0], [0, 1]], [1, 0]), {**ball(2, 2), "center": [1, 0]}])
def test_none_away_from_the_centre(table):
    assert closed_form(build_law(table), WEDGE) is None
