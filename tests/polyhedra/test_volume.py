from random import Random

import numpy as np
import pytest
from scipy.spatial import ConvexHull

from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.volume import volume_and_moment
from tests.instances import random_rows, seeds


def test_volumes_agree_with_qhull_and_moments_add_up():
    for rng in map(Random, seeds(30)):
        size = rng.randint(2, 5)
        polytope = Polyhedron.box([-1] * size, [2] * size).cut(random_rows(rng, size, 3))
        volume, moment = volume_and_moment(polytope)
        if polytope.dimension == size:
            assert float(volume) == pytest.approx(ConvexHull(np.array(polytope.vertices, dtype=float)).volume)
        row = (*(rng.randint(1, 3) for _ in range(size)), -1)
        below, above = (volume_and_moment(polytope.cut([tuple(s * entry for entry in row)])) for s in (1, -1))
        assert below[0] + above[0] == volume and tuple(a + b for a, b in zip(below[1], above[1])) == moment
    assert volume_and_moment(Polyhedron.box([0, 1], [2, 4])) == (6, (6, 15))


def test_triangulations_and_pyramids_give_the_same_volume_and_moment(monkeypatch):
    rng = Random(0)
    cuts = [Polyhedron.box([-1] * size, [2] * size).cut(random_rows(rng, size, 3)) for size in (1, 2, 3, 3) * 20]
    by_simplices = list(map(volume_and_moment, cuts))
    monkeypatch.setattr("geometry.polyhedra.volume._FEW_VERTICES", 0)
    assert list(map(volume_and_moment, cuts)) == by_simplices and sum(1 for volume, _ in by_simplices if volume) > 20
