"""The uniform law against the paper's Table 1 and elementary geometry."""

import math
from fractions import Fraction as F

from geometry.laws.registry import build_law
from tests.laws.examples import (
    box,
    cell,
)


def test_simplex_of_table_1():
    found = build_law(box([0, 0], [2, 3])).integrate(cell((1, 1, -2)))
    assert (found.mass, found.moment) == (F(1, 3), (F(2, 9), F(2, 9)))


def test_a_box_in_ten_dimensions():
    law = build_law(box([0] * 10, [1] * 10))
    assert law.mean == (F(1, 2),) * 10
    assert law.integrate(cell((*[1] * 7, 0, 0, 0, -2))).mass == F(2**7 - 7, math.factorial(7))
