from random import Random

import sympy

from geometry.polyhedra.integer_algebra import determinant, dot, kernel
from tests.instances import random_rows, seeds


def test_determinants_and_kernels_agree_with_sympy():
    for rng in map(Random, seeds(40)):
        size = rng.randint(1, 5)
        rows = random_rows(rng, size - 1, size)
        basis = kernel(rows, size)
        assert determinant(rows) == sympy.Matrix(rows).det()
        assert len(basis) == size - sympy.Matrix(rows).rank() and not any(dot(r, v) for r in rows for v in basis)
