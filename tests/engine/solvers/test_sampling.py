from fractions import Fraction
from itertools import islice

from geometry import Problem
from geometry.engine.accuracy import EXACT
from geometry.engine.solvers import sampling
from geometry.laws.law import Law
from tests.engine.solvers.steps import first_stage
from tests.instances import random_engine, seeds


def test_the_estimates_cover_the_exact_value_as_often_as_they_claim(monkeypatch):
    """Each run gets scrambles of its own. At 99.9%, a second miss among eighty has a chance of 0.3%."""
    sobol, intervals, misses, wide = Law.sobol, 0, 0, 0
    for seed in seeds(60):
        engine = random_engine(seed, kinds=("box", "box", "flat", "mixture", "gaussian"))
        monkeypatch.setattr(Law, "sobol", lambda law, count, own, seed=seed: sobol(law, count, 1000 * seed + own))
        optimum = engine.instance.sign * engine.solve().value
        for bounds in islice(sampling.bounds(first_stage(engine), EXACT, 1e-3), 2):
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
