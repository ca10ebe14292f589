"""The report, the simulation and the sweep keep a risk-adjusted value apart from a mean."""

import json
from fractions import Fraction as F
from math import sqrt

import pytest
from scipy import stats

import geometry
from geometry.cli import main

PORTFOLIO = "assets/gallery/17-portfolio-with-risk.slp"
TWO_DAYS = """
stage 1
  variables q >= 0
  minimize q
stages 2..3
  risk (1 - w) mean + w cvar(tail = 0.5)
  d ~ {0, 10}
  minimize 1.5 max(d - q/2, 0)
"""


def portfolio_law(stocks):
    bonds = 100 - stocks
    return 1.12 * stocks + 1.03 * bonds, sqrt(0.0225 * stocks**2 - 0.003 * stocks * bonds + 0.0025 * bonds**2)


def test_the_tail_of_a_normal_total_has_its_closed_form():
    report = geometry.load(PORTFOLIO).report()
    (mean, spread), (tail,) = portfolio_law(report.solution.x[0]), report.tails
    cvar = mean - spread * stats.norm.pdf(stats.norm.isf(0.1)) / 0.1
    assert report.mean.value == report.total.mean.value == pytest.approx(mean, rel=1e-10)
    assert tail.value_at_risk.value == pytest.approx(mean + spread * stats.norm.ppf(0.1), rel=1e-10)
    assert tail.cvar.value == pytest.approx(cvar, rel=1e-10)
    assert report.optimum.value == pytest.approx((mean + cvar) / 2, rel=1e-10)
    assert sum(stage.value for stage in report.stages) == pytest.approx(mean)
    assert report.ws.value is None and "risk-adjusted" in report.evpi.reason
    assert report.mean_plan_total.mean.value == 112 > report.optimum.value > report.eev.value
    sampled = report.tail(F(1, 4)).cvar
    assert sampled.bounds[0] < mean - spread * stats.norm.pdf(stats.norm.isf(0.25)) / 0.25 < sampled.bounds[1]


def test_nested_measures_are_not_the_tail_of_the_total():
    problem = geometry.Problem.from_text("w = 0.2\n" + TWO_DAYS)
    report = problem.report()
    # Nothing is ordered, so the totals are 0, 15, 15 and 30. Each stage gives its bad day the weight 0.6.
    assert (report.solution.x, report.optimum.value, report.mean.value) == ((0,), 18, 15)
    assert [(tail.value_at_risk.value, tail.cvar.value) for tail in report.tails] == [(15, F(45, 2))]
    run = problem.simulate(400)
    assert run.value == 18 and run.risk and abs(run.mean - 15) < 2 * run.half_width


def test_a_sweep_over_the_weight_gives_the_frontier():
    points = geometry.load(PORTFOLIO).sweep("caution", [0, 0.4, 0.7, 1])
    means, tails = [point.mean.value for point in points], [point.tail.cvar.value for point in points]
    assert means == sorted(means, reverse=True) and tails == sorted(tails)
    assert points[0].tail.cvar.bounds[0] < 112 - 15 * 1.754983 < points[0].tail.cvar.bounds[1]
    assert points[-1].solution.value == pytest.approx(tails[-1])
    assert geometry.load("assets/gallery/13-textbook-newsvendor.slp").sweep("price", [3, 4])[0].tail is None


def test_the_command_line_names_the_measure(capsys):
    assert main(["simulate", PORTFOLIO, "--paths", "20"]) == 0
    assert "risk-adjusted value" in capsys.readouterr().out
    assert main(["report", PORTFOLIO, "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert data["risk"] == "0.5 mean + 0.5 CVaR of the worst 10%"
    assert data["tails"][0]["cvar"]["value"] < data["value"] < data["mean"]["value"]
