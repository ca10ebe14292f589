"""The triangular law, which is also the sum of two uniform laws."""

import pytest

from geometry.laws.registry import build_law
from tests.laws.examples import affine, box, cell, product, triangular


@pytest.mark.parametrize("others", [0, 1, 4])
def test_products_are_exactly_those_of_sums_of_uniform_laws(others):
    rest = [box([0] * others, [1] * others)] if others else []
    law = build_law(product(triangular([0, 0], [1, 1], [2, 2]), *rest))
    sums = affine([0, 0], [[1, 1, 0, 0], [0, 0, 1, 1]], box([0] * 4, [1] * 4))
    rows = cell((2, -1, *[1] * others, -2), (-1, -3, *range(others), 1))
    assert law.is_rational and law.integrate(rows) == build_law(product(sums, *rest)).integrate(rows)
