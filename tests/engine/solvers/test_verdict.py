"""What is said about bounds: the status, the digits, and what they leave out."""

import json
import pickle
from dataclasses import replace
from fractions import Fraction
from itertools import count
from math import log
from random import Random

import pytest
from scipy.stats import norm

from geometry import Problem
from geometry.cli import main
from geometry.engine.methods.chooser import Route, Solver
from geometry.engine.solvers import search, table
from geometry.engine.solvers.bounds import Bounds
from geometry.engine.solvers.search import Search
from geometry.engine.solvers.sweeps import stages
from geometry.text.numbers import Enclosed, format_number
from tests.engine.solvers.steps import task_of
from tests.instances import seeds

RESERVOIRS = """
stage 1
  variables level[1..2]
  level = 5
stages 2..4
  inflow ~ {0: 0.2, 1: 0.3, 2: 0.5}
  variables level[1..2], thermal, hydro[1..2]
  minimize 50 thermal
  level, hydro, thermal >= 0
  level[i] <= prev(level[i]) + inflow - hydro[i] for i in 1..2
  sum(hydro) + thermal = 5
"""


def vendors(deviations, unit="1", budget=""):
    count = len(deviations)
    return Problem.from_text(f"""
        u = {unit}
        sd = {deviations}
        stage 1
          variables x[1..{count}]
          maximize -13 sum(x)/u
          {budget}
        stage 2
          d[i] ~ normal(100u, sd[i]*u) for i in 1..{count}
          variables sold[1..{count}]
          maximize 28 sum(sold)/u
          sold[i] <= min(x[i], d[i]) for i in 1..{count}
    """)


def shown_digits_are_right(number, truth):
    text = format_number(number).removeprefix("≈ ")
    digits = len(text.split("e")[0].replace(".", "").lstrip("-0"))
    return digits if float(text) == float(f"{truth:.{digits}g}") else 0


@pytest.mark.parametrize("unit", ["1e-12", "1", "1e12"])
def test_a_curved_optimum_is_polished_to_its_quantile(unit):
    found = vendors([10, 20, 35], unit).solve()
    for x, (low, high), deviation in zip(found.x, found.x_bounds, (10, 20, 35)):
        quantile = norm.ppf(15 / 28, 100, deviation) * float(unit)
        assert low <= quantile <= high < low * (1 + 1e-9) and shown_digits_are_right(x, quantile) >= 6


def test_polishing_follows_a_binding_constraint():
    """Equal marginal gains put every order the same number of deviations from its mean."""
    found = vendors([10, 20, 30], budget="sum(x) <= 288").solve()
    assert found.x == pytest.approx([98, 96, 94], rel=1e-10)


def test_polishing_follows_a_kink_and_breaks_a_tie():
    """Beyond a + b + c = 180 a fine applies, so the optimum is on that kink. b and c are the same product."""
    found = Problem.from_text("""
        stage 1
          variables a, b, c
          maximize -13 (a + b + c)
          a, b, c >= 0
        stage 2
          d ~ normal(100, 10)
          e ~ normal(100, 20)
          variables s, t, fine
          maximize 28 (s + t) - 50 fine
          s <= min(a, d)
          t <= min(b + c, e)
          fine >= max(0, a + b + c - 180)
    """).solve()
    assert (found.x[0], sum(found.x[1:])) == pytest.approx((100 - 20 / 3, 100 - 40 / 3), rel=1e-9)
    assert all(high - low < 1e-6 for low, high in found.x_bounds)


def test_a_coarse_decision_shows_only_its_right_digits():
    found = vendors([10, 20, 30, 40]).solve(1e-2)
    for x, (low, high), deviation in zip(found.x, found.x_bounds, (10, 20, 30, 40)):
        assert low <= norm.ppf(15 / 28, 100, deviation) <= high and " to " in format_number(x)


def test_the_digits_of_an_enclosed_number_hold_all_over_its_bounds():
    for rng in map(Random, seeds(300)):
        low = rng.uniform(-1, 1) * 10.0 ** rng.randint(-12, 12)
        high = low + abs(low) * 10 ** rng.uniform(-12, 0)
        number = pickle.loads(pickle.dumps(Enclosed(rng.uniform(low, high), (low, high))))
        if "(" in (text := format_number(number)):
            left, right = map(float, text.split("(")[1].rstrip(")").split(" to "))
            assert left <= low and high <= right
        else:
            assert shown_digits_are_right(number, low) and shown_digits_are_right(number, high)


@pytest.mark.parametrize("factor", [0.999, 1.001])
def test_floats_that_are_off_fail_their_check_and_hand_over(monkeypatch, factor):
    def wrong_outcomes(*arguments, **keywords):
        found = original(*arguments, **keywords)
        for outcomes in found:
            outcomes.costs = factor * outcomes.costs
        return found

    def solved_by(*solvers):
        return Search(task_of(problem._engine), Route(1e-4, True, solvers, (), {}), None).run().solution

    problem, original = Problem.from_text(RESERVOIRS), stages.outcomes_of
    monkeypatch.setattr(stages, "outcomes_of", wrong_outcomes)
    alone, helped = solved_by(Solver.SWEEPS), solved_by(Solver.SWEEPS, Solver.TRAJECTORIES)
    assert (alone.status, helped.status) == ("stopped", "optimal")
    assert all(each.bounds[0] <= problem.solve().value <= each.bounds[1] for each in (alone, helped))


def test_a_later_estimate_replaces_an_earlier_narrower_one(monkeypatch):
    first = Bounds(1.0, 1.1, (Fraction(1),), is_proved=False)
    entry = table.Entry(lambda task, tolerance: iter([first, replace(first, lower=2.0, upper=3.0)]), is_scaled=False)
    monkeypatch.setitem(table.SOLVERS, Solver.SAMPLING, lambda: entry)
    found = Search(task_of(vendors([10])._engine), Route(1e-3, True, (Solver.SAMPLING,), (), {}), None).run().solution
    assert (found.status, found.bounds) == ("stopped", (-3, -2))


def test_a_tolerance_gives_exact_work_its_turn(monkeypatch):
    """Wealth that can grow by 1.6 a stage defeats the floats, and has one piece a stage."""
    ticks = count()
    monkeypatch.setattr(search, "thread_time", lambda: next(ticks) / 5000)
    text = """
        stage 1
          variables w
          w = 1
        stages 2..100
          r ~ {0.5, 1.6}
          variables w, c
          maximize c
          w, c >= 0
          c <= 0.1 prev(w)
          w + c = r*prev(w)
    """
    assert Problem.from_text(text).solve(1e-4) == Problem.from_text(text).solve()
    assert next(ticks) < 10_000


def test_the_policy_does_not_get_stuck_where_the_cuts_are_silent():
    found = Problem.from_text("""
        stage 1
          variables a, b
        stage 2
          variables a, b, w, v
          maximize -10 w
          w >= 0
          a + w >= k
          scenario low with probability 2/5: k = -3
          scenario high with probability 3/5: k = -1
        stage 3
          variables a, b
          a >= 0
          2a - 0.9 prev(a) - prev(b) = -3
          -a - prev(a) >= -1
    """).simulate(50, tolerance=1e-4)
    assert found.mean == 0


@pytest.mark.parametrize("verb", [["solve"], ["value", "--at=0"], ["simulate"]])
def test_no_error_leaves_out_discretization_in_silence(verb, tmp_path, capsys):
    path = tmp_path / "coarse.slp"
    lines = "d ~ uniform(0, 1, discretize = 2)\nvariables y\nmaximize y + x\n(0.1 + d)*y <= 1"
    path.write_text(f"stage 1\nvariables x\nx = 0\nstage 2\n{lines}")
    assert abs(Problem.from_text(path.read_text()).solve().value - log(11)) > 0.3
    main([verb[0], str(path), *verb[1:], "--json"])
    caveat = json.loads(capsys.readouterr().out)["caveat"]
    main([verb[0], str(path), *verb[1:]])
    assert "d discretized" in caveat and caveat in capsys.readouterr().out
