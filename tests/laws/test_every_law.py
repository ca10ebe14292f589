"""What must hold of every law, on random polyhedra."""

import pickle
from functools import cache
from itertools import product

import numpy as np
import pytest

from geometry.laws.law import HalfSpace
from geometry.laws.registry import build_law
from geometry.polyhedra.integer_algebra import negated
from tests.laws.examples import EXAMPLES, cell, numbers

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
