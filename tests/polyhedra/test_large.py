"""The ways that only large polyhedra take, against cddlib."""

from random import Random

import pytest

from geometry.polyhedra import double_description, polyhedron, primal_dual
from geometry.polyhedra.cddlib import dual_description
from geometry.polyhedra.complex import normal_fan
from geometry.polyhedra.double_description import Cone
from geometry.polyhedra.integer_algebra import dot, homogeneous, negated
from geometry.polyhedra.polyhedron import Polyhedron


def points(seed, count, size, reach):
    random = Random(seed)
    return [[random.randint(-reach, reach) for _ in range(size)] for _ in range(count)]


def by_cddlib(ambient, rows):
    rows = [(*(0,) * ambient, -1), *rows]
    return Polyhedron.from_cone(ambient, Cone.described(rows, *dual_description(rows, ambient + 1)))


@pytest.mark.parametrize("seed", range(12))
def test_indexed_cuts_find_the_same_hull_on_degenerate_points(seed, monkeypatch):
    monkeypatch.setattr(double_description, "_FEW_PAIRS", -(10**9))
    vertices, rays, lines = points(seed, 12, 4, 1), points(seed + 50, seed % 3, 4, 1), points(seed, seed % 2, 4, 2)
    hull = Polyhedron.from_generators(vertices, rays, lines)
    given = [*map(homogeneous, vertices), *((*ray, 0) for ray in (*rays, *lines, *map(negated, lines)))]
    facets, equalities = dual_description(given, 5)
    expected = by_cddlib(4, [*facets, *equalities, *map(negated, equalities)])
    assert (hull, hull.minimal_rows) == (expected, expected.minimal_rows)
    matrix = [[1, 2, 0, 0], [0, -1, 0, 3], [0, 0, 2, 0], [1, 0, 0, 1]]
    for each in (hull.image(matrix, [1, 0, 0, 2]), *hull.faces(), *normal_fan(hull).maximal):
        again = by_cddlib(4, each.rows)
        assert (each, each.minimal_rows) == (again, again.minimal_rows)


def test_many_inequalities_give_cddlibs_vertices():
    given = Polyhedron.from_inequalities(points(0, 30, 5, 2), [3] * 30)
    assert given == by_cddlib(5, given.rows)


def test_a_hull_is_never_converted_back(monkeypatch):
    monkeypatch.setattr(polyhedron, "dual_description", None)
    monkeypatch.setattr(Cone, "carve", None)
    hull = Polyhedron.from_generators(points(0, 20, 6, 100))
    A, b = hull.inequalities()
    assert all(sum(dot(row, vertex) == bound for vertex in hull.vertices) == 6 for row, bound in zip(A, b))
    fan = normal_fan(hull).maximal
    assert sum(len(cone.rays) for cone in fan) == 6 * len(A) and len(hull.faces(5)) == len(A) > 300
    assert sum(len(cone.facets) for cone in fan) == 2 * len(hull.faces(1))


@pytest.mark.parametrize("seed", range(6))
def test_few_vertices_are_found_from_many_rows(seed, monkeypatch):
    monkeypatch.setattr(primal_dual, "_ROWS_PER_VERTEX", 0)
    flat = [[*point[:4], 1] if seed == 5 else point for point in points(seed, 12, 5, 2)]
    hull = Polyhedron.from_generators(flat, points(seed + 50, seed % 3, 5, 1), points(seed, seed == 4, 5, 2))
    found = Polyhedron.from_cone(5, primal_dual.cone_of_many_rows(5, hull.minimal_rows))
    assert (found, found.minimal_rows) == (hull, hull.minimal_rows)
    assert primal_dual.cone_of_many_rows(5, [*hull.rows, (0, 0, 0, 0, 0, 1)]) is None
