"""Tolerances, time limits, and the bounds that long exact work shows."""

from itertools import count
from math import inf

import pytest

from geometry import LimitError, Problem
from geometry.engine import Engine, stage_problem
from geometry.engine.solvers import search
from tests.engine.solvers.steps import ANY, DISCRETE
from tests.instances import grid as points
from tests.instances import random_engine, seeds


def test_any_tolerance_gives_the_exact_status_and_bounds_around_the_exact_value():
    for seed in seeds(30):
        engine = random_engine(seed, 2 + seed % 2, largest=2, kinds=[DISCRETE, ANY, ("gaussian", "box")][seed % 3])
        exact, found = engine.solve(), Engine(engine.instance).solve(1e-3)
        assert found.status == exact.status
        if found.status == "optimal":
            low, high = found.bounds
            assert low - 1e-11 <= exact.value <= high + 1e-11 and high - low <= 1e-3 * max(1, abs(found.value))
        function = engine.cost_to_go()
        for x in points(len(function.states))[1::9]:
            at = Engine(engine.instance).evaluate(function, x, 1e-3)
            low, high = at.bounds or (at.value, at.value)
            assert low - 1e-11 <= function(x) <= high + 1e-11 and (at.subgradient is None) == (abs(at.value) == inf)


STORAGE = """
stage 1
  variables level
  maximize -2 level
  0 <= level <= 4
stages 2..9
  price ~ uniform(0, 5)
  inflow ~ {0, 1}
  variables level, sold
  maximize price*sold
  0 <= level <= 4
  0 <= sold <= 2
  level + sold <= prev(level) + inflow
"""


@pytest.fixture(scope="module")
def exact():
    return Problem.from_text(STORAGE)


@pytest.fixture
def slow_clock(monkeypatch):
    """Each look at the clock takes a hundredth of a second, whatever the machine."""
    ticks = count()
    monkeypatch.setattr(search, "monotonic", lambda: next(ticks) / 100)


def holds(solution, value):
    return solution.bounds[0] <= value <= solution.bounds[1]


def test_long_exact_work_shows_bounds_and_still_ends_exactly(exact, slow_clock):
    for ask, value in [
        (Problem.solve, exact.solve().value),
        (lambda p: p.cost_to_go().evaluate(1), exact.cost_to_go()(1)),
    ]:
        news = []
        assert ask(Problem.from_text(STORAGE, progress=news.append)).value == value
        shown = [each.best for each in news if hasattr(each, "best")]
        assert all(len(each) == 3 for each in news) and all(holds(best, value) for best in shown)
        assert min(best.bounds[1] - best.bounds[0] for best in shown) < 1e-4


def test_the_time_limit_ends_with_the_best_decision_so_far(exact, slow_clock):
    problem = Problem.from_text(STORAGE)
    found = problem.solve(seconds=3)
    assert found.status == "stopped" and holds(found, exact.solve().value)
    assert exact.cost_to_go()(found.x) - 2 * found.x[0] >= found.bounds[0]
    assert problem.solve(seconds=0).bounds == (-inf, inf)
    assert problem.solve(seconds=10**6) == exact.solve()


def test_a_limit_on_digits_and_an_interrupt_end_with_bounds(exact, slow_clock, monkeypatch):
    def interrupt(progress):
        news.append(progress)
        if progress.stage == 3 and progress.digits:
            raise KeyboardInterrupt

    value, news = exact.solve().value, []
    with pytest.raises(KeyboardInterrupt):
        Problem.from_text(STORAGE, progress=interrupt).solve()
    assert holds(news[-1].best, value) and news[-1].best.x
    monkeypatch.setattr(stage_problem, "MAX_DIGITS", 5)
    with pytest.raises(LimitError):
        Problem.from_text(STORAGE, progress=news.append).solve()
    assert holds(news[-1].best, value) and news[-1].best.x


def test_decide_and_simulate_work_from_the_bounds(exact):
    problem, later = Problem.from_text(STORAGE), exact.cost_to_go(4)
    for price in (1, 2.5, 4):
        level, sold = problem.cost_to_go(3).decide(3, values={"price": price}, scenario=1, tolerance=1e-6)
        best_level, best_sold = exact.cost_to_go(3).decide(3, [0, price], scenario=1)
        assert price * sold + later(level) == pytest.approx(price * best_sold + later(best_level), rel=1e-6)
    found = problem.simulate(300, seed=1, tolerance=1e-4)
    assert abs(found.mean - exact.solve().value) < 2 * found.half_width and found.value == pytest.approx(
        exact.solve().value, 1e-4
    )
    at = problem.cost_to_go().evaluate("3/2", tolerance=1e-8)
    assert at.subgradient[0] == pytest.approx(exact.cost_to_go().evaluate("3/2").subgradient[0], abs=1e-6)


def test_the_simulated_policy_under_a_continuous_demand():
    problem = Problem.from_text(
        STORAGE.replace("price ~ uniform(0, 5)", "price ~ {1, 4}")
        .replace("{0, 1}", "uniform(0, 1)")
        .replace("2..9", "2..5")
    )
    found = problem.simulate(100, seed=2, tolerance=1e-3)
    assert abs(found.mean - problem.solve(1e-3).value) < 2 * found.half_width
    assert all(0 < inflow < 1 for path in found.paths for (inflow,) in path.quantities[1:])
