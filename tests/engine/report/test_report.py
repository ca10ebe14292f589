"""Reports under continuous laws, against closed forms; and the cases in which a number is missing."""

from fractions import Fraction as F
from math import inf
from statistics import NormalDist

import pytest

from geometry import InputError, Problem, load
from geometry.engine.report import moves, wait_and_see
from geometry.resources import ASSETS

VENDOR = """
stage 1
  variables order
  maximize -2*{unit}*order
  order >= 0
stage 2
  demand ~ {law}
  variables sold
  maximize 5*{unit}*sold
  sold <= demand
  sold <= order
"""
STOCK = """
stage 1
  variables level
  0 <= level <= 4
  minimize level
stages 2..4
  d ~ {1: 0.3, 3: 0.7}
  variables level, bought
  minimize 2 bought + level/4
  level = prev(level) + bought - d
  level, bought >= 0
"""


def holds(amount, value):
    return amount.bounds[0] <= value <= amount.bounds[1]


@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_a_normal_newsvendor_in_any_units(unit):
    law, report = NormalDist(100, 10), Problem.from_text(VENDOR.format(law="normal(100, 10)", unit=unit)).report()
    best = law.inv_cdf(3 / 5)
    expected = {"ev": 300, "ws": 300, "eev": 300 - 500 * law.pdf(100), "evpi": 500 * law.pdf(best)}
    assert {key: getattr(report, key).value / unit for key in expected} == pytest.approx(expected, rel=1e-8)
    for name, price in {"sold <= demand": 3, "sold <= order": 2, "order >= 0": 0}.items():
        assert report.prices[name].value / unit == pytest.approx(price, abs=1e-6) and report.prices[name].left is None
    assert report.prices["sold <= demand"].binds == pytest.approx(3 / 5, abs=1e-4)
    assert holds(report.total.quantile(0.25), unit * (5 * law.inv_cdf(0.25) - 2 * best))
    assert holds(report.mean_plan_total.quantile(0.75), unit * 300) and report.total.quantile(0.25).radius < 2 * unit
    with pytest.raises(InputError):
        report.total.quantile(95)


def test_a_kink_of_a_curved_optimum_has_two_sides():
    text = VENDOR.format(law="uniform(0, 100)", unit=1).replace("order >= 0", "order <= 30\n 2 order <= 60")
    price = Problem.from_text(text).report().prices["order <= 30"]
    assert (price.left, price.right, price.value) == pytest.approx((5 * 0.7 - 2, 0, 0), abs=1e-6)


def test_a_random_cost_is_integrated_exactly_behind_the_draws():
    # With foresight she buys 5 at 1 whenever the price is above that, and E(price − 1)⁺ = 25/12.
    text = "stage 1\nvariables x\nmaximize -x\nx >= 0\nstage 2\nprice ~ uniform(0, 6)\nvariables y\nmaximize price*y\n"
    report = Problem.from_text(text + "0 <= y <= min(x, 5)").report()
    assert (report.ws.value, report.evpi.value, report.vss.value) == (F(125, 12), F(5, 12), 0)
    assert holds(report.total.quantile(0.5), 10)
    unbounded = Problem.from_text(text.replace("-x", "-4x") + "0 <= y <= x").report()
    assert unbounded.optimum.value == 0 and unbounded.evpi.value == inf and "unbounded" in unbounded.ws.reason


@pytest.mark.parametrize("name", ["09-buy-then-sell", "15-wet-and-dry"])
def test_the_sampled_wait_and_see_holds_the_exact_one(name, monkeypatch):
    problem = load(ASSETS / "gallery" / f"{name}.slp")
    exact = problem.report().ws
    monkeypatch.setattr(wait_and_see, "_MOST_WORK", 0)
    monkeypatch.setattr(wait_and_see, "_BATCH_SIZES", (32, 32, 32))
    sampled = problem.report().ws
    assert (exact.certainty, sampled.certainty) == ("exact", "estimate")
    assert holds(sampled, exact.value) and sampled.radius < 0.15 * abs(exact.value)


def test_sampling_does_not_miss_a_rare_and_costly_outcome(monkeypatch):
    monkeypatch.setattr(wait_and_see, "_MOST_WORK", 0)
    text = "stage 1\nvariables x\n0 <= x <= 5\nminimize x\nstage 2\nd ~ {}\nvariables y\n"
    text += "minimize 1e8 y\ny >= max(d - x, 0)"
    assert holds(Problem.from_text(text.format("{1: 0.999999, 6: 1e-6}")).report().ws, 0.999999 + 1e-6 * (5 + 1e8))
    tail = NormalDist().pdf(5) - 5 * NormalDist().cdf(-5)
    assert holds(Problem.from_text(text.format("normal(0, 1)")).report().ws, NormalDist().pdf(0) + (1e8 - 1) * tail)


def test_simulated_parts_hold_the_listed_ones(monkeypatch):
    listed = Problem.from_text(STOCK).report()
    stages, prices = listed.stages, listed.prices
    monkeypatch.setattr(moves, "_MOST_MOVES", 0)
    simulated = Problem.from_text(STOCK).report()
    assert simulated.is_simulated and all(holds(mine, own.value) for mine, own in zip(simulated.stages, stages))
    for name, price in simulated.prices.items():
        assert price.value == prices[name].value and price.binds == pytest.approx(prices[name].binds, abs=0.05)
    assert [move.probability for move in simulated.next_moves] == [F(3, 10), F(7, 10)]


def test_simulated_stages_allow_for_an_outcome_that_no_path_drew(monkeypatch):
    text = "stage 1\nvariables x = 0\nstages 2..3\nd ~ {1: 1 - 1e-7, 1e9: 1e-7}\nvariables y >= 0\nminimize y\ny >= d"
    monkeypatch.setattr(moves, "_MOST_MOVES", 0)
    _, *later = Problem.from_text(text).report().stages
    assert all(holds(stage, 101) and "rare outcome" in stage.reason for stage in later)


def test_a_tolerance_gives_bounds_that_hold():
    exact, loose = (Problem.from_text(STOCK).report(tolerance) for tolerance in (None, 1e-6))
    assert all(holds(getattr(loose, key), getattr(exact, key).value) for key in ("ev", "eev", "ws", "vss", "evpi"))
    assert all(holds(price, exact.prices[name].value) for name, price in loose.prices.items())


def test_what_is_out_of_reach_says_why():
    infeasible = Problem.from_text(STOCK + "bought <= 1/2").report()
    assert infeasible.prices == {} and infeasible.total is None
    assert (infeasible.vss.value, infeasible.vss.reason) == (None, "The problem is infeasible.")
    late = load(ASSETS / "gallery" / "11-hydro.slp").report(seconds=0)
    assert late.ws.value is None and "time was up" in late.ws.reason
    rows = [{"A": [[1]] * count, "B": [[-1]] * count, "b": [0] * count, "probability": "1/2"} for count in (1, 2)]
    stages = [{"variables": ["x"], "constraints": ["x <= 1"]}, {"variables": ["y"], "cost": [-1], "scenario": rows}]
    unlike = Problem(stages).report()
    assert unlike.ev.value is unlike.vss.value is None and "no mean" in unlike.vss.reason and unlike.evpi.value == 0


def test_one_stage_has_only_prices():
    report = Problem.from_text("stage 1\nvariables x, y\nmaximize 3x + 2y\nx + y <= 4\nx <= 1\ny >= 0").report()
    assert {name: price.value for name, price in report.prices.items()} == {"x + y <= 4": 2, "x <= 1": 1, "y >= 0": 0}
    assert (report.vss.value, report.evpi.value, report.total.values, report.next_moves) == (0, 0, (9,), ())


def test_the_mean_problem_has_the_names_at_their_means_and_not_the_coefficients():
    text = """
    stage 1
      variables x = 1
    stages 2..3
      scenario dry with probability 1/2, 1 after dry, 1/2 after wet: p = 4, q = 1
      scenario wet with probability 1/2, 0 after dry, 1/2 after wet: p = 0, q = 5
      variables y
      minimize p*q*y
      y >= 1/q
    """
    # Stage 3 is dry with probability 3/4, so the means of p are 2 and then 3.
    assert Problem.from_text(text).report().ev.value == 2 + 3


def test_added_stages_and_variables_stay_out_of_sight():
    text = """
    initial stock = 1
    stages 1..3
      d[t] ~ {1, 3}
      variables stock[t], 0 <= q[t] <= 2
      minimize q[t] + 3 max(-stock[t], 0)
      balance: stock[t] = stock[t-1] + q[t] - d[t]
    """
    report = Problem.from_text(text).report()
    assert (report.ev.value, report.vss.value) == (5, 0)
    assert list(report.prices) == ["initial stock = 1", "0 <= q[t]", "q[t] <= 2", "balance"]
    assert {len(move.decision) for move in report.next_moves} == {2}
    more = Problem.from_text(text.replace("stock = 1", "stock = 1.001")).solve().value
    assert report.prices["initial stock = 1"].value == (more - report.optimum.value) * 1000


def test_whole_decisions_stay_whole_behind_the_draws_and_have_no_prices():
    text = "stage 1\nvariables n >= 0 integer\nmaximize -2 n\nstage 2\nd ~ {}\nmaximize 5 min(n, d)"
    finite, continuous = (Problem.from_text(text.format(law)).report() for law in ("{0.2, 2.6}", "uniform(0, 7)"))
    assert finite.ws.value == F(0 + 13 - 6, 2) and finite.ev.x == (1,)
    # A demand k + f earns 3k, and 5f − 2 more if that is worth one more unit.
    assert holds(continuous.ws, 9 + 0.9) and continuous.ws.radius < 0.1
    assert finite.prices["n >= 0"].value is None and "whole first decisions" in finite.prices["n >= 0"].reason
