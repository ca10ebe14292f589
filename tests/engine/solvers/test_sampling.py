from fractions import Fraction
from itertools import islice
from math import isfinite
from random import Random

from geometry import Problem
from geometry.engine import Engine
from geometry.engine.methods.chooser import Solver
from geometry.laws.law import Law
from tests.engine.solvers.steps import steps_of
from tests.instances import random_engine, seeds, with_random_rows

QUANTITIES = [
    {"law": "uniform", "lower": [Fraction(0)] * 2, "upper": [Fraction(1)] * 2},
    {"law": "gaussian", "mean": [Fraction(0)], "covariance": [[Fraction(1, 4)]]},
]


def test_the_estimates_cover_the_exact_value_as_often_as_they_claim(monkeypatch):
    """Each run gets scrambles of its own. At 99.9%, a second miss among eighty has a chance of 0.3%."""
    sobol, intervals, misses, wide = Law.sobol, 0, 0, 0
    for seed in seeds(60):
        engine = random_engine(seed, kinds=("box", "box", "flat", "mixture", "gaussian"))
        monkeypatch.setattr(Law, "sobol", lambda law, count, own, seed=seed: sobol(law, count, 1000 * seed + own))
        optimum = engine.instance.sign * engine.solve().value
        for bounds in islice(steps_of(Solver.SAMPLING, engine, 1e-3), 2):
            assert not bounds.is_proved and engine.solve().status == "optimal"
            intervals, wide = intervals + 1, wide + (bounds.gap > 1e-4)
            misses += not bounds.lower <= optimum <= bounds.upper
    assert wide > 30 and misses <= 1 + intervals // 200


def test_the_decision_is_feasible_and_an_estimate_says_that_it_is_one():
    problem = Problem.from_text("""
        stage 1
          variables x
          minimize x/5
          x >= 0
        stage 2
          c[i] ~ uniform(-1, 1) for i in 1..5
          variables y[1..5]
          minimize sum(c[i]*y[i] for i in 1..5)
          0 <= y <= 1
          sum(y[i] for i in 1..5) <= x
          y1 + y2 >= 1/3
    """)
    found, exact = problem.solve(2e-3), problem.solve()
    assert (found.certainty, exact.certainty) == ("estimate", "exact") and "estimated" in found.interval_text()
    assert found.bounds[0] <= exact.value <= Fraction(found.x[0]) / 5 + problem.cost_to_go()(found.x) <= found.bounds[1]


def test_the_estimates_cover_the_value_under_continuous_quantities(monkeypatch):
    sobol, intervals, misses, wide = Law.sobol, 0, 0, 0
    for seed in seeds(60):
        law = QUANTITIES[seed % 2]
        engine = Engine(with_random_rows(random_engine(seed, kinds=("constant", "atoms")).instance, Random(seed), law))
        monkeypatch.setattr(Law, "sobol", lambda law, count, own, seed=seed: sobol(law, count, 1000 * seed + own))
        for bounds in islice(steps_of(Solver.SAMPLING, engine, 1e-3), 1):
            solution, function = engine.solve(1e-6), engine.cost_to_go()
            low, high = sorted(engine.instance.sign * end for end in solution.bounds)
            assert solution.status == "optimal"
            assert isfinite(function([bounds.decision[index] for index in function.state_indices]))
            intervals, wide = intervals + 1, wide + (bounds.gap > 1e-4)
            misses += not (bounds.lower <= high and low <= bounds.upper)
    assert wide > 8 and misses <= 1 + intervals // 200


def test_six_vendors_each_order_their_own_quantile():
    """A demand that is uniform on [0, m], sold at 5 and bought at 2, gives at best 9m/10, for an order of 3m/5."""
    problem = Problem.from_text("""
        stage 1
          variables x[1..6]
          maximize -2 sum(x)
        stage 2
          d[i] ~ uniform(0, 10 i) for i in 1..6
          variables sold[1..6]
          maximize 5 sum(sold)
          0 <= sold[i] <= min(x[i], d[i]) for i in 1..6
    """)
    found = problem.solve(5e-3)
    assert found.certainty == "estimate" and found.bounds[0] <= 189 <= found.bounds[1]
