"""Far tails, level directions, large coefficients and long horizons."""

import inspect
import sys
from fractions import Fraction
from math import inf

import pytest
from scipy import stats

from geometry import Problem
from geometry.engine.engine import Engine
from geometry.language.lowering.build import build_instance
from tests.instances import extensive_value


def stage(names, constraints=(), cost=None, **more):
    names = names.split()
    return {"variables": names, "constraints": list(constraints), "cost": cost or [0] * len(names), **more}


def shortfall(mean):
    """E[min(c, 0)] for a normal cost of variance 1."""
    return mean * stats.norm.sf(mean) - stats.norm.pdf(mean)


FIRST = stage("x", ["0 <= x <= 1"])


@pytest.mark.parametrize("law", [stats.norm(10, 1), stats.norm(100, 1), {"law": "laplace", "rate": 1, "center": [999]}])
def test_a_far_tail_keeps_the_quantized_problem_unbounded(law):
    problem = Problem([FIRST, stage("y", ["y >= x"], law)])
    assert problem.solve().status == problem.quantized().solve().status == "unbounded"
    assert problem.quantized().cost_to_go()(1) == -inf


@pytest.mark.parametrize(("mean", "bound"), [(6, 10**9), (9, 10**15)])
def test_a_light_cell_counts_when_its_vertex_is_far(mean, bound):
    problem = Problem([stage("u"), FIRST, stage("y", [f"x <= y <= {bound}"], stats.norm(mean, 1))])
    assert problem.solve().value == pytest.approx(bound * shortfall(mean), rel=1e-9)


def test_a_large_term_does_not_merge_other_pieces():
    law = {"law": "product", "components": [stats.norm(0, 1), [1]]}
    for penalty in ("w >= 1e15", "w >= 1e15*(x - 2)"):
        function = Problem([FIRST, stage("y w", ["0 <= y <= x", "y <= 1", "w >= 0", penalty], law)]).cost_to_go()
        assert [piece.slope[0] for piece in function.pieces[:2]] == pytest.approx([shortfall(0), 0])


@pytest.mark.parametrize("width", range(3, 20, 2))
def test_a_level_direction_stays_bounded(width):
    law = {"law": "product", "components": [stats.uniform(-1, width), stats.norm(1, 1)]}
    later = [stage("y", ["y >= 0"], [f"1/{2 * width}"]), stage("z w", ["0 <= z <= y", "0 <= w <= 1"], law)]
    for problem in (Problem([FIRST, *later]), Problem(later), Problem(later).quantized()):
        assert problem.solve().value == pytest.approx(shortfall(1), abs=1e-12)
    assert len(Problem([FIRST, stage("y", ["y >= x"], later[0]["cost"]), later[1]]).cost_to_go().pieces) == 1


def test_solve_ends_on_a_steep_ray_between_two_rounded_pieces():
    law = {"law": "gaussian", "mean": [-3], "covariance": [[1]]}
    problem = Problem([stage("a b"), stage("y", ["y <= 2a + b", "y <= a + 3b", "y >= 0"], law)])
    solution = problem.solve()
    assert solution.status == "unbounded" and len(solution.steps) < 10


def test_many_states_over_a_long_horizon():
    keep = ["a >= prev(a)", "b >= prev(b)", "c >= prev(c)", "d >= prev(d)"]
    problem = Problem([stage("a b c d", ["a, b, c, d >= 1"]), stage("a b c d", keep, [1, 2, 3, 4], repeat=150)])
    limit = sys.getrecursionlimit()
    assert problem.solve().value == 1500 and sys.getrecursionlimit() == limit < 12 * 150


def test_the_level_method_gives_way_when_highs_refuses_a_row():
    names = [f"x{index}" for index in range(13)]
    first = stage(" ".join(names), [f"1e100 <= {', '.join(names)} <= 2e100"], [1] * 13)
    problem = Problem([first, stage("y", [f"y >= {' + '.join(names)}"], [1])])
    assert problem.solve().value == 26 * 10**100


def test_a_portfolio_is_solved_without_its_many_pieces():
    returns = [(1.25, 1.14, 1.02), (1.06, 1.12, 1.2), (0.98, 1.05, 1.11)]
    scenarios = [{"values": dict(zip("pqr", row))} for row in returns]
    wealth = "p*prev(a) + q*prev(b) + r*prev(c)"
    stages = [
        stage("a b c", ["a, b, c >= 0", "a + b + c = 55"]),
        stage("a b c", ["a, b, c >= 0", f"a + b + c = {wealth}"], scenario=scenarios, repeat=3),
        stage("over under", ["over, under >= 0", f"{wealth} - over + under = 82"], [-1, 4], scenario=scenarios),
    ]
    news = []
    engine = Engine(build_instance({"format": 1, "stage": stages}), progress=news.append)
    assert float(engine.solve().value) == pytest.approx(extensive_value(engine.instance))
    assert {each.stage for each in news} == {1}


def knapsack(size, law, method=None):
    names = [f"y{index}" for index in range(size)]
    rows = [f"0 <= {', '.join(names)} <= 1", f"{' + '.join(names)} <= x"]
    return Problem([stage("x", ["x >= 0"], [2]), stage(" ".join(names), rows, law)], method=method)


def test_one_random_price_among_forty_needs_few_of_the_vertices():
    prices = [-index for index in range(1, 40)]
    function = knapsack(40, {"law": "uniform", "lower": [-40, *prices], "upper": [-36, *prices]}).cost_to_go()
    # The random good is bought, unless it is worse than the second best: E[max(-c, 38)] = 38.5.
    assert function(2) == Fraction(-155, 2) and len(function.quantize(at=2)) == 2
    function = knapsack(9, {"law": "uniform", "lower": [-9, *prices[:8]], "upper": [-5, *prices[:8]]}).cost_to_go()
    assert max(piece([2]) for piece in function.pieces) == function(2) == Fraction(-31, 2)


@pytest.mark.parametrize("x", [0, 1, "3/2", 2, 7])
def test_the_walk_over_likely_vertices_misses_none(x):
    tied = {"law": "uniform", "vertices": [[-1, -1, -1, 0, 1], [1, 1, -2, 0, -3], [-2, -2, 0, 0, 1]]}
    law = {"law": "mixture", "components": [tied, [0, 0, -1, -1, 2], stats.expon([1, -1, 0, -2, 0], [1, 2, 0, 0, 0])]}
    walked = knapsack(5, law).cost_to_go()
    found = walked.evaluate(x), walked.quantize(at=x)
    listed = knapsack(5, law, "fiber").cost_to_go()
    assert found == (listed.evaluate(x), listed.quantize(at=x))


def test_a_vertex_with_many_active_rows_is_split_without_recursion():
    rows = ["0 <= y <= x", *(f"y <= {k + 5} + 3x" for k in range(150))]
    problem = Problem([stage("x", cost=[1]), stage("y", rows, {"law": "uniform", "lower": [-1], "upper": [1]})])
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(len(inspect.stack(0)) + 100)
    try:
        assert problem.solve().value == 0
    finally:
        sys.setrecursionlimit(limit)
