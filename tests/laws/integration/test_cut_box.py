"""The sum over the vertices of a cut cube, against the pyramids."""

import random

import pytest

from geometry.laws.integration.cut_box import cut_cube_integral
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.volume import volume_and_moment


@pytest.mark.parametrize("largest", [1, 3, 10**20])
@pytest.mark.parametrize("size", [1, 2, 3, 4, 5])
def test_same_as_the_pyramids(size, largest):
    """Small entries give repeated, opposite and empty rows, and walls through corners."""
    generator, cube = random.Random(size), Polyhedron.box([0] * size, [1] * size)
    for _ in range(40):
        rows = [
            tuple(generator.randint(-largest, largest) for _ in range(size + 1)) for _ in range(generator.randint(1, 4))
        ]
        rows = [row for row in rows if any(row[:-1])]
        assert cut_cube_integral(size, rows)[:2] == volume_and_moment(cube.cut(rows)), rows
