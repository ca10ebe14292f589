from fractions import Fraction
from itertools import combinations, product
from random import Random

import numpy as np
import pytest
import sympy
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

from geometry.polyhedra.complex import Complex, normal_fan
from geometry.polyhedra.integer_algebra import determinant, dot, kernel
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.triangulation import triangulate
from geometry.polyhedra.volume import volume_and_moment
from tests.instances import random_polyhedron, random_rows, seeds


def cases(count, largest=4):
    return [random_polyhedron(rng, rng.randint(1, largest)) for rng in map(Random, seeds(count))]


def test_the_random_sets_include_every_kind_of_degeneracy():
    sets = cases(150)
    assert any(p.is_empty for p in sets) and any(p.lines for p in sets) and any(p.rays for p in sets)
    assert any(0 < p.dimension < p.ambient for p in sets) and any(p.is_bounded and p.dimension > 1 for p in sets)


def test_cutting_row_by_row_agrees_with_cddlib():
    for polyhedron in cases(150):
        cut = Polyhedron.space(polyhedron.ambient).cut(polyhedron.rows)
        assert (cut, cut.facets, cut.equalities) == (polyhedron, polyhedron.facets, polyhedron.equalities)


def test_both_representations_describe_the_same_set():
    for polyhedron in cases(150):
        minimal = Polyhedron(polyhedron.ambient, polyhedron.minimal_rows)
        assert minimal == polyhedron
        if not polyhedron.is_empty:
            assert Polyhedron.from_generators(polyhedron.vertices, polyhedron.rays, polyhedron.lines) == polyhedron
            assert polyhedron.interior_point in polyhedron
        for index in range(len(polyhedron.facets)):
            assert Polyhedron(polyhedron.ambient, minimal.rows[:index] + minimal.rows[index + 1 :]) != polyhedron


def test_faces_are_the_sets_on_which_some_rows_are_tight():
    for polyhedron in cases(40, largest=3):
        rows = polyhedron.facets
        tight = (combo for count in range(polyhedron.ambient + 1) for combo in combinations(rows, count))
        faces = {polyhedron.cut(tuple(-entry for entry in row) for row in combo) for combo in tight}
        assert sorted(polyhedron.faces(), key=hash) == sorted((face for face in faces if not face.is_empty), key=hash)
        assert all(face.dimension == 1 for face in polyhedron.faces(1))


def test_a_point_is_in_the_projection_when_highs_can_lift_it():
    for polyhedron in cases(40):
        if polyhedron.ambient > 1 and polyhedron.rows:
            shadow, rows = polyhedron.project([0]), np.array(polyhedron.rows)
            for x in (-2, 0, Fraction(1, 2)):
                bounds = [(float(x), float(x))] + [(None, None)] * (polyhedron.ambient - 1)
                lifts = linprog(np.zeros(polyhedron.ambient), rows[:, :-1], -rows[:, -1], bounds=bounds).status == 0
                assert ([x] in shadow) == lifts == (not polyhedron.slice({0: x}).is_empty)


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


def test_simplices_tile_unbounded_sets_too():
    for polyhedron in cases(50, largest=3):
        size = polyhedron.ambient
        window = Polyhedron.box([-4] * size, [5] * size)
        simplices = triangulate(polyhedron)
        assert all(len(simplex) == polyhedron.dimension + 1 for simplex in simplices)
        hulls = [Polyhedron.hull(size, simplex) for simplex in simplices]
        assert all(polyhedron.includes(hull) and hull.dimension == polyhedron.dimension for hull in hulls)
        assert sum(volume_and_moment(hull & window)[0] for hull in hulls) == volume_and_moment(polyhedron & window)[0]


def test_determinants_and_kernels_agree_with_sympy():
    for rng in map(Random, seeds(40)):
        size = rng.randint(1, 5)
        rows = random_rows(rng, size - 1, size)
        basis = kernel(rows, size)
        assert determinant(rows) == sympy.Matrix(rows).det()
        assert len(basis) == size - sympy.Matrix(rows).rank() and not any(dot(r, v) for r in rows for v in basis)


def test_the_space_of_no_dimensions_is_one_point():
    assert Polyhedron(0).vertices == ((),) and Polyhedron(0, [(1,)]).is_empty
    assert repr(Polyhedron.from_inequalities([[-1, 0]], [0])).endswith("with 1 vertex, 1 ray, 1 line")
