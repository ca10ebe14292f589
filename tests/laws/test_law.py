"""Integrals on hard cells: tiny, distant, on a wall, or with very long numbers."""

import math
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction as F
from itertools import count

import gmpy2
import numpy as np
import pytest
from scipy import stats

from geometry.laws.integration import sobol
from geometry.laws.law import HalfSpace
from geometry.laws.registry import build_law
from tests.laws.examples import (
    affine,
    ball,
    box,
    cell,
    close,
    density,
    gaussian,
    laplace,
    numbers,
    product,
    relatively,
    sphere,
    standard_gaussian,
    triangular,
)


def test_atoms_and_flat_laws_on_a_wall_count_once():
    law = build_law({"law": "mixture", "components": [[1, 1], affine([0, 0], [[1], [1]], standard_gaussian(1))]})
    assert law.integrate([HalfSpace((1, -1, 0))]).mass == 1
    assert law.integrate([HalfSpace((-1, 1, 0), strict=True)]).mass == 0


HARD = [
    standard_gaussian(1),
    standard_gaussian(2),
    gaussian([[4, 2, 0], [2, 2, 1], [0, 1, 5]]),
    ball(2),
    ball(3),
    laplace(2),
    product(box([-1], [1]), standard_gaussian(1)),
    density("exp(c1 * c2)", [-1, -1], [1, 1]),
]


@pytest.mark.parametrize("table", HARD)
def test_a_tiny_cell_has_its_own_centroid(table):
    law = build_law(table)
    size, width = law.dimension, F(1, 10**12)
    corner = [F(1, 3), F(-1, 5), F(1, 7)][:size]
    rows = [(*(-row), low) for row, low in zip(np.eye(size, dtype=object), corner)]
    found = law.integrate(cell(*rows, (*[1] * size, -sum(corner) - width)))
    assert found.mass > 0
    assert [entry / found.mass for entry in found.moment] == close(list(map(float, corner)), 1e-10)


@pytest.mark.parametrize("table", [*HARD, sphere(2), sphere(3)])
def test_rows_with_hundreds_of_digits(table):
    law = build_law(table)
    small = [(*[2, -1, 3][: law.dimension], -1), (*[-1, -2, 1][: law.dimension], 0)]
    huge = [tuple(entry * 10**400 + 7**index for index, entry in enumerate(row)) for row in small]
    assert numbers(law.integrate(cell(*huge))) == close(numbers(law.integrate(cell(*small))), 1e-12)


@pytest.mark.parametrize("table", [*HARD, sphere(2)])
@pytest.mark.parametrize("distance", [10**6, 10**400])
def test_a_distant_wall(table, distance):
    law = build_law(table)
    row = (*[1] * law.dimension, -distance)
    assert not numbers(law.integrate([HalfSpace(tuple(-entry for entry in row))])).any()
    assert numbers(law.integrate([HalfSpace(row)])) == close([1, *map(float, law.mean)], 1e-12)


def test_tails_keep_their_digits():
    found = build_law(standard_gaussian(2)).integrate(cell((-1, 0, 9), (0, -1, 7)))
    assert found.mass == relatively(stats.norm.sf(9) * stats.norm.sf(7))
    assert found.moment[0] / found.mass == relatively(stats.norm.pdf(9) / stats.norm.sf(9))
    assert build_law(laplace(1)).integrate(cell((-1, 300))).mass == relatively(math.exp(-300) / 2)


MIXED = product(triangular(-1, 0, 1), laplace(1), standard_gaussian(2))
# Each ties other coordinates together, and the last is thin enough to need more bits.
QUESTIONS = [
    cell((1, 1, 0, 0, 0), (0, 0, 1, 2, -1)),
    cell((1, 0, -1, 0, 0), (0, 1, 0, 0, 1)),
    cell((0, 0, 1, 1, -F(1, 10**9)), (0, 0, -1, -1, 0), (0, 0, 1, 0, 0)),
]


def test_answers_do_not_depend_on_threads_or_on_the_callers_precision():
    expected, law = list(map(build_law(MIXED).integrate, QUESTIONS)), build_law(MIXED)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(law.integrate, QUESTIONS[::-1] * 4)) == expected[::-1] * 4
    with gmpy2.context(precision=5):
        assert list(map(build_law(MIXED).integrate, QUESTIONS)) == expected


@pytest.mark.parametrize("calls", [5, 50, 300, 1000, 2000])
def test_an_interrupt_leaves_no_trace(calls):
    expected, law, counter = list(map(build_law(MIXED).integrate, QUESTIONS)), build_law(MIXED), count()

    def interrupt(frame, event, argument):
        if next(counter) >= calls and "laws" in frame.f_code.co_filename and frame.f_code.co_name[0] != "<":
            raise KeyboardInterrupt

    before = sys.gettrace()
    with pytest.raises(KeyboardInterrupt):
        sys.settrace(interrupt)
        try:
            list(map(law.integrate, QUESTIONS))
        finally:
            sys.settrace(before)
    assert list(map(law.integrate, QUESTIONS)) == expected


def test_a_sampled_answer_does_not_depend_on_an_equal_law_that_came_first():
    corners, rows = [[0, 0], [3, 0], [2, 2], [0, 1]], cell((1, 1, 1, 1, -2))

    def answer(vertices):
        return build_law(product({"law": "uniform", "vertices": vertices}, ball(2))).integrate(rows)

    alone = answer(corners)
    sobol._cloud.cache_clear()
    answer(corners[::-1])
    assert answer(corners) == alone
