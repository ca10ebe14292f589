"""The Laplace law."""

from fractions import Fraction as F

from geometry.laws.registry import build_law
from tests.laws.examples import (
    cell,
    laplace,
)


def test_laplace_on_a_cone_is_exact():
    found = build_law(laplace(2)).integrate(cell((-1, 1, 0), (-1, -1, 0)))
    assert found.is_exact and (found.mass, found.moment) == (F(1, 4), (F(3, 8), 0))
