"""The laws on scipy.stats and truncation, from a problem's text to its answer and its exports."""

from fractions import Fraction as F

import pytest
from scipy import stats

import geometry
from geometry.engine.methods.chooser import Solver
from geometry.engine.solvers.table import bounds_by
from geometry.errors import InputError
from tests.engine.solvers.steps import task_of

VENDOR = """
stage 1
  variables order
  minimize order
  order >= 0
stage 2
  demand ~ LAW
  variables short
  minimize 8 short
  short >= 0
  short >= demand - order
"""
MARKET = """
stage 1
  variables x
  x = 1
stage 2
  price ~ LAW
  variables sold
  maximize price*sold + 3 (x - sold)
  0 <= sold <= x
"""
LAWS = {
    "gamma(shape = 1/2, rate = 1/8)": stats.gamma(0.5, scale=8),
    "pareto(shape = 3, scale = 2)": stats.pareto(3, scale=2),
    "normal(2, 3, lower = 0)": stats.truncnorm(-2 / 3, float("inf"), 2, 3),
    "poisson(4)": stats.poisson(4),
    "binomial(10, 0.3)": stats.binom(10, 0.3),
    "scipy_gumbel_r(loc = 3, scale = 2)": stats.gumbel_r(3, 2),
}


def problem(text, law):
    return geometry.Problem.from_text(text.replace("LAW", law))


def excess(frozen, level):
    return frozen.expect(lambda value: value - level, lb=level)


@pytest.mark.parametrize("law", LAWS)
def test_a_vendor_orders_the_critical_fractile(law):
    solution, order = problem(VENDOR, law).solve(1e-9), LAWS[law].ppf(7 / 8)
    assert solution.value == pytest.approx(order + 8 * excess(LAWS[law], order), rel=1e-7)
    assert isinstance(solution.value, F) == law.startswith("binomial")


@pytest.mark.parametrize("law", LAWS)
def test_a_price_is_taken_when_it_is_the_better_one(law):
    value = problem(MARKET, law).solve().value
    assert value == pytest.approx(3 + excess(LAWS[law], 3), rel=1e-7)
    assert isinstance(value, F) == law.startswith("binomial")


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("suffix", ["slp", "toml", "json"])
def test_it_is_written_and_read_back(law, suffix, tmp_path):
    for text in (VENDOR, MARKET):
        given = problem(text, law)
        assert geometry.load(given.export(tmp_path / f"a.{suffix}"))._engine.instance == given._engine.instance


@pytest.mark.parametrize("suffix", ["cor", "sof.json"])
@pytest.mark.parametrize("law", ["gamma(shape = 2, scale = 3)", "normal(2, 3, lower = 0)"])
def test_a_format_that_lacks_the_law_says_so_and_takes_its_quantization(law, suffix, tmp_path):
    for text in (VENDOR, MARKET):
        with pytest.raises(InputError):
            problem(text, law).export(tmp_path / f"a.{suffix}")
    given = problem(MARKET, law)
    files = given.quantized().export(tmp_path / f"a.{suffix}", warn=lambda _: None)
    assert abs(geometry.load(files).solve().value) == pytest.approx(given.solve().value)


@pytest.mark.parametrize("frozen", [stats.weibull_min(2, scale=4), stats.poisson(3)])
def test_a_frozen_law_is_a_cost_and_marks_the_answer(frozen):
    stages = [{"variables": ["x"], "constraints": ["x = 1"]}, {"variables": ["y"], "constraints": ["y = x"]}]
    value = geometry.Problem([stages[0], stages[1] | {"cost": frozen}]).solve().value
    assert isinstance(value, float) and value == pytest.approx(frozen.mean())


def test_a_normal_demand_that_goes_below_zero_is_told_how_to_cut_it():
    text = VENDOR.replace("short >= demand - order", "short <= demand")
    assert "lower = 0" in problem(text, "normal(45, 10)").solve().reason
    assert problem(text, "normal(45, 10, lower = 0)").solve().status == "optimal"


BACKLOG = """
stage 1
  variables stock
  minimize stock
stages 2..3
  demand ~ LAW
  variables stock, bought
  minimize 2 bought
  stock = prev(stock) + bought - demand
  0 <= bought <= 1
stage 4
  variables rush
  minimize 5 rush
  rush >= 0
  prev(stock) + rush >= 0
"""


@pytest.mark.parametrize("law", ["poisson(1)", "mixture(components = [0, geometric(0.9)])"])
def test_the_cut_of_an_endless_count_never_makes_a_problem_feasible(law):
    assert problem(BACKLOG, law).warnings == ()
    for text in (VENDOR.replace("short >= 0", "short = 0"), BACKLOG.replace("rush >= 0", "0 <= rush <= 1000", 1)):
        with pytest.raises(InputError, match="“demand” has no largest value"):
            problem(text, law)
    assert problem(VENDOR.replace("short >= 0", "short = 0"), "poisson(1, upper = 90)").solve().value == 90
    (warning,) = problem(VENDOR + "demand*order <= 900", law).warnings
    assert "only as far as" in warning


def test_a_sample_allows_for_the_mean_that_a_heavy_tail_hides():
    text = MARKET.replace("price ~ LAW", "price[i] ~ LAW for i in 1..4").replace("price*", "sum(price)*")
    engine = problem(text, "pareto(shape = 1.1, scale = 1)")._engine
    found = next(bounds_by(Solver.SAMPLING, task_of(engine), 1e-2))
    assert found.lower <= -44 <= found.upper


def test_a_heavy_demand_is_solved_over_three_stages():
    text = VENDOR.replace("order >= 0", "0 <= order <= 1e7").replace("variables short", "variables short, order")
    text = text.replace("- order", "- prev(order)") + "  order = 0\nstage 3\n  variables rest\n  rest = order"
    low, high = problem(text, "pareto(shape = 1.2, scale = 1)").solve(1e-5).bounds
    assert low <= 6 * 8 ** (1 / 1.2) <= high < low * (1 + 2e-5)
