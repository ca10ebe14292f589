from itertools import product
from random import Random

import numpy as np

from geometry.polyhedra.chambers import chamber_complex
from geometry.polyhedra.complex import Complex, normal_fan
from geometry.polyhedra.integer_algebra import dot
from geometry.polyhedra.polyhedron import Polyhedron
from tests.instances import grid, seeds
from tests.polyhedra.samples import cases, inner_point, random_coupling


def test_a_normal_cone_holds_the_objectives_that_its_vertex_maximises():
    for polyhedron in cases(40, largest=3):
        for vertex, cone in zip(polyhedron.vertices, normal_fan(polyhedron).maximal, strict=True):
            for c in product((-2, 0, 1), repeat=polyhedron.ambient):
                finite = all(dot(c, r) <= 0 for r in polyhedron.rays) and not any(dot(c, v) for v in polyhedron.lines)
                assert (c in cone) == (finite and dot(c, vertex) == max(dot(c, v) for v in polyhedron.vertices))


def test_the_fan_of_a_minkowski_sum_is_the_common_refinement():
    for rng in map(Random, seeds(15)):
        first, second = ([[rng.randint(-2, 2) for _ in range(3)] for _ in range(4)] for _ in range(2))
        total = Polyhedron.from_generators([np.add(a, b).tolist() for a in first for b in second])
        refined = normal_fan(Polyhedron.from_generators(first)) & normal_fan(Polyhedron.from_generators(second))
        assert set(refined.maximal) == set(normal_fan(total).maximal)


def test_complexes_that_only_touch_meet_in_a_face():
    left, right = (Complex([Polyhedron.box([start, 0], [start + 1, 1])]) for start in (0, 1))
    assert (left & right).maximal == (Polyhedron.box([1, 0], [1, 1]),)


def test_a_point_is_located_in_the_relative_interior_of_its_cell():
    for rng in map(Random, seeds(30)):
        found = chamber_complex([random_coupling(rng)])
        assert all(found.locate(inner_point(rng, cell)) == cell for cell in found.cells())
        assert all((found.locate(x) is None) == (x not in found.domain) for x in grid(found.domain.ambient))
