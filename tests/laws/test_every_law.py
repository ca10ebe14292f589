"""What must hold of every law, on random polyhedra."""

import pickle
from functools import cache
from itertools import product

import numpy as np
import pytest

from geometry.laws.law import HalfSpace
from geometry.laws.registry import build_law
from geometry.polyhedra.integer_algebra import dot, negated
from tests.laws.examples import EXAMPLES, cell, close, numbers

DRAWS = 60_000
pytestmark = pytest.mark.parametrize("name", EXAMPLES)


@cache
def law_of(name):
    return EXAMPLES[name].law


def random_rows(random, dimension, count):
    """Small integers, so that walls often pass through the origin, the atoms and the corners."""
    rows = np.column_stack([random.integers(-3, 4, (count, dimension)), random.integers(-3, 1, count)])
    rows[~rows[:, :-1].any(axis=1), 0] = 1
    return [tuple(row) for row in rows.tolist()]


def assert_agrees(law, draws, rows):
    generators = np.column_stack([np.ones(len(draws)), draws])
    terms = generators * (np.roll(generators, -1, axis=1) @ np.transpose(rows) <= 1e-9).all(axis=1)[:, None]
    found = law.integrate(cell(*rows))
    allowed = 5 * terms.std(axis=0) / len(draws) ** 0.5 + found.error + 20 / len(draws)
    assert (abs(numbers(found) - terms.mean(axis=0)) <= allowed).all()


def test_agrees_with_independent_sampling(name):
    law, random = law_of(name), np.random.default_rng(1)
    draws = EXAMPLES[name].draw(random, DRAWS)
    for count in (1, 2, 3, 4):
        assert_agrees(law, draws, random_rows(random, law.dimension, count))


def test_own_draws_follow_the_law(name):
    law, random = law_of(name), np.random.default_rng(2)
    assert_agrees(law, np.array(law.sample(random, 2000), dtype=float), random_rows(random, law.dimension, 2))


def test_a_partition_adds_up(name):
    law, accuracy = law_of(name), EXAMPLES[name].accuracy
    rows = random_rows(np.random.default_rng(3), law.dimension, 3 if law.dimension < 5 else 2)
    sides = [(HalfSpace(row), HalfSpace(negated(row), strict=True)) for row in rows]
    shares, whole = [law.integrate(choice) for choice in product(*sides)], law.integrate(())
    assert whole.mass == 1
    assert min(share.mass for share in shares) >= 0
    if accuracy == 0:
        assert law.is_rational and all(share.is_exact for share in shares)
        assert sum(share.mass for share in shares) == 1
        assert tuple(map(sum, zip(*(share.moment for share in shares)))) == law.mean
    else:
        allowed = accuracy or sum(share.error for share in (*shares, whole))
        assert abs(sum(map(numbers, shares)) - numbers(whole)).max() <= allowed
        assert not accuracy or max(share.error for share in shares) < 1e-10


def test_survives_pickling_and_being_written_back(name):
    law = law_of(name)
    rows = cell((1,) * law.dimension + (-1,))
    expected = law.integrate(rows)
    assert pickle.loads(pickle.dumps(law)).integrate(rows) == expected
    assert build_law(law.table).integrate(rows) == expected


def test_exceeds_exactly_where_there_is_mass(name):
    law = law_of(name)
    for row in random_rows(np.random.default_rng(4), law.dimension, 4):
        assert law.exceeds(row) == (law.integrate([HalfSpace(negated(row), strict=True)]).mass > 0)


def test_sobol_points_follow_the_law(name):
    law = law_of(name)
    points, weights = law.sobol(2**12, seed=5)
    rows = random_rows(np.random.default_rng(5), law.dimension, 2)
    inside = (np.column_stack([points, np.ones(len(points))]) @ np.transpose(rows) <= 1e-9).all(axis=1)
    found = law.integrate(cell(*rows))
    assert weights.sum() == pytest.approx(1)
    assert [weights @ inside, *(weights * inside) @ points] == close(numbers(found), 0.04 + found.error)


def test_no_mass_lies_beyond_the_farthest_point_and_some_lies_near_it(name):
    for measure in (part.measure for part in law_of(name).parts if 0 < part.measure.dimension < 5):
        for *normal, _ in random_rows(np.random.default_rng(6), measure.dimension, 1):
            generator, _ = measure.farthest((*normal, 0))
            height, scale = dot(normal, generator), generator[-1]
            if scale:
                assert not measure.exceeds((*(scale * entry for entry in normal), -height))
            assert measure.exceeds((*(100 * (scale or 1) * entry for entry in normal), scale - 100 * height))
