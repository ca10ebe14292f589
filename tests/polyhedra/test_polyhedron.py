from fractions import Fraction
from itertools import combinations

import numpy as np
from scipy.optimize import linprog

from geometry.polyhedra.polyhedron import Polyhedron
from tests.polyhedra.samples import cases


def test_the_random_sets_include_every_kind_of_degeneracy():
    sets = cases(150)
    assert any(p.is_empty for p in sets) and any(p.lines for p in sets) and any(p.rays for p in sets)
    assert any(0 < p.dimension < p.ambient for p in sets) and any(p.is_bounded and p.dimension > 1 for p in sets)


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


def test_the_space_of_no_dimensions_is_one_point():
    assert Polyhedron(0).vertices == ((),) and Polyhedron(0, [(1,)]).is_empty
    assert repr(Polyhedron.from_inequalities([[-1, 0]], [0])).endswith("with 1 vertex, 1 ray, 1 line")
