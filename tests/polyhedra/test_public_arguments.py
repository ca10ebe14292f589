"""Every public call gives for arrays, floats and other libraries' numbers what it gives for Fractions."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest

from geometry import Complex, InputError, Polyhedron, normal_fan
from tests.forms import matrix_form, number_form, vector_form
from tests.instances import seeds

SQUARE, CUBE = Polyhedron.box([0, 0], [1, 1]), Polyhedron.box([0] * 3, [1] * 3)


def numbers(rng, count):
    """Each range fills some integer type, so that products overflow it."""
    largest, below = rng.choice([3, 127, 30_000, 2 * 10**9, 9 * 10**18]), rng.choice([1, 1, 1, 10, 3])
    least = rng.choice([0, -largest, -largest])
    return [Fraction(rng.randint(least, largest), below) for _ in range(count)]


def matrix(rng, height, width):
    entries = numbers(rng, height * width)
    return [entries[start : start + width] for start in range(0, len(entries), width)]


def test_every_constructor_takes_every_form():
    for rng in map(Random, seeds(120)):
        size, count = rng.randint(1, 3), rng.randint(1, 4)
        A, b, lower, upper = matrix(rng, count, size), numbers(rng, count), numbers(rng, size), numbers(rng, size)
        rows, expected = [[*a, -bound] for a, bound in zip(A, b)], Polyhedron.from_inequalities(A, b)
        assert Polyhedron.from_inequalities(matrix_form(rng, A), vector_form(rng, b)) == expected
        assert Polyhedron(number_form(rng, size), matrix_form(rng, rows)) == expected
        assert Polyhedron.box(vector_form(rng, lower), vector_form(rng, upper)) == Polyhedron.box(lower, upper)
        parts = [A, matrix(rng, rng.randint(0, 2), size), matrix(rng, rng.randint(0, 1), size)]
        assert Polyhedron.from_generators(*(matrix_form(rng, p) for p in parts)) == Polyhedron.from_generators(*parts)


def test_every_method_takes_every_form():
    for rng in map(Random, seeds(80)):
        size = rng.randint(1, 3)
        points = matrix(rng, size + 2, size)
        polytope, M, offset = Polyhedron.from_generators(points), matrix(rng, 2, size), numbers(rng, 2)
        fan, axes = normal_fan(polytope), rng.sample(range(size), rng.randint(1, size))
        assert all(vector_form(rng, point) in polytope for point in points)
        for point in (numbers(rng, size), M[0]):
            assert (vector_form(rng, point) in polytope) == (point in polytope)
            assert fan.locate(vector_form(rng, point)) == fan.locate(point)
        assert polytope.image(matrix_form(rng, M), vector_form(rng, offset)) == polytope.image(M, offset)
        assert polytope.project(vector_form(rng, axes)) == polytope.project(axes)
        assert polytope.faces(number_form(rng, 1)) == polytope.faces(1)
        assert fan.cells(number_form(rng, 1)) == fan.cells(1)
        assert Complex(np.array(fan.maximal)).maximal == Complex(iter(fan.maximal)).maximal == fan.maximal


def test_int64_does_not_overflow_into_an_empty_set():
    A, b = [[3000001, 7000003], [-5000011, 1000003], [1000033, -9000011]], [4000037, 2000003, 6000011]
    triangle = Polyhedron.box([-9, -9], [9, 9]) & Polyhedron.from_inequalities(np.array(A), np.array(b))
    assert len(triangle.vertices) == 3 and triangle == Polyhedron.from_inequalities(A, b)


def test_floats_truth_values_columns_and_empty_arrays():
    quadrant = Polyhedron.from_generators([[1, 1]], [[-1, 0], [0, -1]])
    assert Polyhedron.from_inequalities(np.eye(2), np.ones(2)) == quadrant
    assert Polyhedron.from_inequalities(np.eye(2, dtype=bool), [[1], [1]]) == quadrant
    assert [0.5, 0.5] in SQUARE and [0.1, 0.2] in Polyhedron.from_inequalities([[1, 1]], [0.3])
    assert (
        Polyhedron.from_inequalities(np.zeros((0, 2)), []) == Polyhedron.from_inequalities([], [], 2) == Polyhedron(2)
    )
    assert CUBE.project({2, 0}) == SQUARE


WRONG = {
    "long point": lambda: (0, 0, 1, 7, 7) in SQUARE,
    "short point": lambda: [0] in SQUARE,
    "NaN": lambda: [np.nan, 0] in SQUARE,
    "axis": lambda: SQUARE.project([2]),
    "negative axis": lambda: SQUARE.project([-1]),
    "mask as axes": lambda: SQUARE.project(np.array([True, False])),
    "wide matrix": lambda: SQUARE.image([[1, 1, 5]]),
    "wide matrix, empty set": lambda: Polyhedron.box([1], [0]).image([[1, 1]]),
    "short offset": lambda: SQUARE.image(np.eye(2), [1]),
    "two spaces": lambda: Polyhedron.box([0] * 4, [1] * 4) & Polyhedron.box([0] * 5, [1] * 5),
    "includes": lambda: CUBE.includes(SQUARE),
    "includes a point": lambda: SQUARE.includes([0, 0]),
    "long b": lambda: Polyhedron.from_inequalities([[1]], [1, 2]),
    "no rows": lambda: Polyhedron.from_inequalities([], []),
    "ambient": lambda: Polyhedron.from_inequalities([[1]], [1], 2),
    "infinite bound": lambda: Polyhedron.box([0], [np.inf]),
    "uneven bounds": lambda: Polyhedron.box([0], [1, 1]),
    "no vertex": lambda: Polyhedron.from_generators([], [[1]]),
    "long ray": lambda: Polyhedron.from_generators([[0]], [[1, 1]]),
    "short row": lambda: Polyhedron(2, [(1, 1)]),
    "negative ambient": lambda: Polyhedron(-1),
    "half a dimension": lambda: SQUARE.faces(0.5),
    "point of the empty set": lambda: Polyhedron.box([1], [0]).interior_point,
    "fan of a list": lambda: normal_fan([[0, 0]]),
    "one cell": lambda: Complex(SQUARE),
    "cells of two spaces": lambda: Complex([SQUARE, CUBE]),
    "fans of two spaces": lambda: normal_fan(SQUARE) & normal_fan(CUBE),
    "fan and polyhedron": lambda: normal_fan(SQUARE) & SQUARE,
    "long point in a fan": lambda: normal_fan(SQUARE).locate([1, 1, 1]),
    "overlapping cells": lambda: Complex([SQUARE, Polyhedron.box([0, 0], [2, 2])]).locate([0.5, 0.5]),
}


@pytest.mark.parametrize("call", WRONG.values(), ids=WRONG)
def test_a_wrong_argument_is_an_input_error(call):
    with pytest.raises(InputError):
        call()


def test_changing_an_answer_or_an_argument_changes_no_later_answer():
    rows = [[1, 0, -1], [0, 1, -1]]
    quadrant, fan = Polyhedron(2, rows), normal_fan(SQUARE)
    rows[0][0] = -1
    for answer in (fan.cells(), fan.cells(1), quadrant.faces(), *quadrant.inequalities()):
        answer.clear()
    assert (len(fan.cells()), len(fan.cells(1)), len(quadrant.faces())) == (9, 4, 4)
    assert quadrant.inequalities() == ([(0, 1), (1, 0)], [1, 1])


def test_faces_come_in_an_order_that_depends_on_the_set_alone():
    assert Polyhedron.from_generators(CUBE.vertices[::-1]).faces() == CUBE.faces()
