from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from geometry import Problem
from geometry.engine import Engine
from geometry.engine.accuracy import EXACT
from geometry.engine.solvers import grid, sweeps, trajectories
from geometry.laws.law import Law, discrete_law
from tests.engine.solvers.steps import DISCRETE, check, first_stage, one_price
from tests.instances import random_engine, seeds, with_random_rows

DEMANDS = [
    {"law": "uniform", "lower": [Fraction(0)], "upper": [Fraction(1)]},
    {"law": "exponential", "mean": Fraction(1, 2)},
    {"law": "gaussian", "mean": [Fraction(1)], "covariance": [[Fraction(1, 16)]]},
]


def test_sweeps_close_the_gap_where_there_is_an_optimum():
    for seed in seeds(40):
        engine = random_engine(seed, 3 + seed % 2, largest=3 - seed % 2, kinds=DISCRETE)
        status = check(engine, sweeps.bounds(first_stage(engine), EXACT, 1e-7))
        assert status or engine.solve().status != "optimal", seed


def test_sweeps_follow_one_random_price():
    for seed in seeds(25):
        engine = one_price(seed, 3 + seed % 2, one_state=False)
        status = check(engine, sweeps.bounds(first_stage(engine), EXACT, 1e-7))
        assert status or engine.solve().status != "optimal", seed


def test_three_solvers_agree_on_a_continuous_demand():
    solved = 0
    for seed in seeds(30):
        plain = one_price(seed, 3, one_state=seed % 2).instance
        stages = [replace(s, scenarios=tuple(at_mean_cost(one) for one in s.scenarios)) for s in plain.stages]
        law = DEMANDS[seed // 2 % 3]
        engine = Engine(with_random_rows(replace(plain, stages=tuple(stages)), Random(seed), law, in_B=False))
        found = [
            next((each for each in solver.bounds(first_stage(engine), EXACT, 1e-3) if each.meets(1e-3)), None)
            for solver in (trajectories, sweeps, *[grid] * (seed % 2))
        ]
        if found[0].solution:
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
        next(each for each in solver.bounds(first_stage(engine), EXACT, tolerance) if each.meets(tolerance))
        for solver, tolerance in [(trajectories, 1e-2), (sweeps, 1e-5), (grid, 1e-3)]
    ]
    assert max(each.lower for each in found) <= min(each.upper for each in found)


def in_other_units(instance, rng):
    """Each variable gets a unit of its own. The optimum stays as it is."""
    stages, before = [], []
    for stage in instance.stages:
        units = [Fraction(10) ** rng.choice([-4, -2, 0, 2, 5]) for _ in stage.variables]

        def divided(rows, by):
            return tuple(tuple(entry / unit for entry, unit in zip(row, by)) for row in rows)

        def cost(law, units=units):
            parts = (
                replace(
                    part,
                    offset=divided([part.offset], units)[0],
                    matrix=tuple(tuple(e / u for e in row) for row, u in zip(part.matrix, units)),
                )
                for part in law.parts
            )
            return Law(tuple(parts))

        scenarios = (
            replace(one.with_cost(cost(one.cost)), A=divided(one.A, units), B=divided(one.B, before))
            for one in stage.scenarios
        )
        stages.append(replace(stage, scenarios=tuple(scenarios)))
        before = units
    return replace(instance, stages=tuple(stages))


@pytest.mark.parametrize("seed", [145, 353, 357, 1, 2, 3])
def test_the_bounds_hold_in_any_units(seed):
    engine = one_price(seed, 3, one_state=False)
    scaled = Engine(in_other_units(engine.instance, Random(seed)))
    assert check(engine, sweeps.bounds(first_stage(scaled), EXACT, 1e-6), 1e-6) or engine.solve().status != "optimal"
