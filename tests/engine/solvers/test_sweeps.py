from dataclasses import replace
from fractions import Fraction
from random import Random

from geometry import Problem
from geometry.engine import Engine
from geometry.engine.methods.chooser import Solver
from geometry.engine.solvers.sweeps.cut_policy import CutPolicy
from geometry.laws.law import discrete_law
from tests.engine.solvers.steps import DISCRETE, check, first_within, one_price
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
