"""Lags and earlier stages are compared with the recurrence that they spell, run on every path."""

from fractions import Fraction as F
from itertools import product
from random import Random

import pytest

import geometry
from tests.instances import seeds


@pytest.mark.parametrize("seed", seeds(12))
def test_a_recurrence_with_lags_has_the_mean_of_its_paths(seed):
    random = Random(seed)
    own, drawn, paid = (random.randint(1, 3) for _ in range(3))
    first, draws = random.choice([0, 1]), random.choice([(1, 3), (2,)])
    has_plant, last = random.random() < 0.5, first + 3
    text = f"initial x = 5, x[{first - 2}] = 7, d = 4\n" + f"stage {first}\nvariables k = 3\n" * has_plant
    spelling = random.choice(["{}[t-{}]", "prev({}, {})", "{}(t - {})"]).format
    text += (
        f"stages {first + has_plant}..{last}\nd ~ {list(draws)}\nvariables x\nminimize x + {spelling('x', paid)}\n"
        f"x = d*{spelling('x', own)} + 10 {spelling('d', drawn)}{' + k' * has_plant}"
    )
    numbers, totals = range(first + has_plant, last + 1), []
    for path in product(draws, repeat=len(numbers)):
        d, x = dict(zip(numbers, path)), {first - 2: 7}
        for t in numbers:
            x[t] = d[t] * x.get(t - own, 5) + 10 * d.get(t - drawn, 4) + 3 * has_plant
        totals.append(sum(x[t] + x.get(t - paid, 5) for t in numbers))
    assert geometry.Problem.from_text(text).solve().value == F(sum(totals), len(totals))


def test_a_family_and_a_continuous_draw_are_carried_too():
    text = """initial s = [1, 2], e = 0
    stages 1..3
      e ~ uniform(0, 2)
      variables s[1..2, t]
      s[i, t] = s[i, t-2] + i*e[t-1] for i in 1..2
      minimize sum(s)"""
    assert geometry.Problem.from_text(text).solve(1e-6).value == pytest.approx(3 + 6 + 6, abs=1e-4)


def test_a_first_stage_that_is_not_random_needs_none_before_it():
    problem = geometry.Problem.from_text("initial x = 1\nstages 1..3\nvariables x\nx = prev(x) + prev(x, 2)\nmax x")
    assert (problem.horizon, problem.solve().value, problem.solve().x) == (3, 2 + 3 + 5, (2,))


def test_a_stage_needs_no_variables_and_no_state():
    problem = geometry.Problem.from_text("stage 1\np ~ uniform(1, 3)\nvariables y <= 2\nmax p*y\nstage 2\nmax y + 1")
    assert problem.solve().value == 4 + 2 + 1
