from dataclasses import replace
from fractions import Fraction
from itertools import islice
from math import erfc, exp, pi, sqrt
from random import Random

import pytest

from geometry import Problem
from geometry.engine import Engine
from geometry.engine.methods.chooser import Solver
from geometry.engine.solvers.sweeps.cut_policy import CutPolicy
from geometry.laws.law import discrete_law
from tests.engine.solvers.steps import DISCRETE, check, first_within, one_price, steps_of
from tests.instances import random_engine, seeds, with_random_rows

DEMANDS = [
    {"law": "uniform", "lower": [Fraction(0)], "upper": [Fraction(1)]},
    {"law": "exponential", "mean": Fraction(1, 2)},
    {"law": "gaussian", "mean": [Fraction(1)], "covariance": [[Fraction(1, 16)]]},
]


def test_sweeps_close_the_gap_where_there_is_an_optimum():
    for seed in seeds(40):
        engine = random_engine(seed, 3 + seed % 2, largest=3 - seed % 2, kinds=DISCRETE)
        status = check(engine, Solver.SWEEPS)
        assert status or engine.solve().status != "optimal", seed


def test_sweeps_follow_one_random_price():
    for seed in seeds(25):
        engine = one_price(seed, 3 + seed % 2, one_state=False)
        status = check(engine, Solver.SWEEPS)
        assert status or engine.solve().status != "optimal", seed


def test_three_solvers_agree_on_a_continuous_demand():
    solved = 0
    for seed in seeds(30):
        plain = one_price(seed, 3, one_state=seed % 2).instance
        stages = [replace(s, scenarios=tuple(at_mean_cost(one) for one in s.scenarios)) for s in plain.stages]
        law = DEMANDS[seed // 2 % 3]
        engine = Engine(with_random_rows(replace(plain, stages=tuple(stages)), Random(seed), law, in_B=False))
        found = [
            first_within(1e-3, solver, engine)
            for solver in (Solver.TRAJECTORIES, Solver.SWEEPS, *[Solver.GRID] * (seed % 2))
        ]
        if found[0].is_final:
            assert not any(found[1:])
        else:
            assert max(each.lower for each in found) <= min(each.upper for each in found)
            solved += 1
    assert solved > 5


def at_mean_cost(scenario):
    return scenario.with_cost(discrete_law([tuple(map(Fraction, scenario.cost.mean))], [Fraction(1)]))


def test_three_solvers_agree_on_a_backlog_under_normal_demand():
    engine = Problem.from_text("""
        stage 1
          variables stock
          stock = 0
        stages 2..4
          demand ~ normal(10, 3)
          variables stock, order, penalty
          minimize order + penalty
          0 <= order <= 14
          stock = prev(stock) + order - demand
          penalty >= max(stock/2, -4 stock)
    """)._engine
    found = [
        first_within(tolerance, solver, engine)
        for solver, tolerance in [(Solver.TRAJECTORIES, 1e-2), (Solver.SWEEPS, 1e-5), (Solver.GRID, 1e-3)]
    ]
    assert max(each.lower for each in found) <= min(each.upper for each in found)


def test_many_states_get_bounds_and_a_policy_that_earns_them():
    """An order at stage t is sold if its delay, from 1 to 5, brings it by stage 8: 10·(5 + 5 + 4 + 3 + 2 + 1)/5."""
    problem = Problem.from_text("""
        stage 1
          variables pipe[1..5]
          pipe = 0
        stages 2..8
          delay ~ {1..5}
          variables pipe[1..5], 0 <= buy <= 10
          maximize prev(pipe[1])
          pipe[i] = prev(pipe[i + 1]) + max(0, 1 - abs(delay - i))*buy for i in 1..4
          pipe[5] = max(0, 1 - abs(delay - 5))*buy
    """)
    bounds = first_within(3e-2, Solver.SWEEPS, problem._engine)
    assert isinstance(bounds.rule.args[0], CutPolicy) and bounds.lower <= -40 <= bounds.upper
    found = problem.simulate(200, tolerance=3e-2)
    assert abs(found.mean - 40) < 2 * found.half_width


def test_returns_that_multiply_the_state_are_sampled():
    """All goes into the asset with the better mean, 1.1, and stays there."""
    problem = Problem.from_text("""
        stage 1
          variables held[1..2] >= 0
          sum(held) = 100
        stages 2..5
          r1, r2 ~ uniform(vertices = [[0.9, 1], [1.1, 1.1], [1.3, 1.05]])
          variables held[1..2] >= 0
          maximize sum(held) if t == 5
          sum(held) = r1*prev(held[1]) + r2*prev(held[2])
    """)
    bounds = first_within(2e-2, Solver.SWEEPS, problem._engine)
    assert bounds.lower <= -100 * 1.1**4 <= bounds.upper and bounds.decision == (100, 0)


@pytest.mark.parametrize(("level", "penalty"), [(4, 10), (11, 1e9)])
def test_three_tied_demands_are_sampled_and_a_tail_that_no_draw_meets_still_counts(level, penalty):
    """Their sum is normal with deviation 2, so each stage has a closed form. The second level is 5.5 deviations out."""
    engine = Problem.from_text(f"""
        stage 1
          variables stock = 0
        stages 2..3
          a, b, c ~ gaussian(covariance = [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]])
          variables stock >= 1, short >= 0
          minimize 5 stock + {penalty}*short
          short >= a + b + c - {level} + 0.001 prev(stock) - 0.001*min(t - 2, 1)
    """)._engine
    z = level / 2
    true = 2 * (5 + penalty * 2 * (exp(-z * z / 2) / sqrt(2 * pi) - z * erfc(z / sqrt(2)) / 2))
    steps = [each for each in islice(steps_of(Solver.SWEEPS, engine, 1e-2), 6) if each.decision]
    assert steps and all(each.lower <= true <= each.upper for each in steps)
    assert steps[-1].gap < true / 10 or penalty > 10
