"""Continuous laws in the constraints."""

from fractions import Fraction
from itertools import product
from math import inf, isinf
from random import Random

import pytest
from scipy.stats import norm

from geometry import InputError, Problem
from geometry.engine import Engine
from geometry.polyhedra.integer_algebra import dot
from tests.instances import extensive_value, grid, on_points, random_engine, seeds, with_random_rows


def curved(seed, size, horizon=2, kinds=("constant", "constant", "atoms", "box"), **more):
    law = {"law": "uniform", "lower": [Fraction(0)] * size, "upper": [Fraction(1)] * size}
    return Engine(with_random_rows(random_engine(seed, horizon, 2, kinds=kinds).instance, Random(seed), law, **more))


def squeezing(engine, size, steps):
    """By convexity in the quantities, midpoints of a grid on the unit box are optimistic, and its nodes pessimistic."""
    middles = [(Fraction(2 * k + 1, 2 * steps), Fraction(1, steps)) for k in range(steps)]
    nodes = [(Fraction(k, steps), Fraction(1, steps * (1 + (k in (0, steps))))) for k in range(steps + 1)]
    for axis in (middles, nodes):
        points = [
            (point, Fraction(1) * weights[0] * (weights[1] if size > 1 else 1))
            for choice in product(axis, repeat=size)
            for point, weights in [zip(*choice)]
        ]
        yield Engine(on_points(engine.instance, points))


@pytest.mark.parametrize(("size", "count", "steps"), [(1, 40, 8), (2, 12, 3)])
def test_v_lies_between_finite_models_with_true_subgradients_and_cuts(size, count, steps):
    kinds = set()
    for seed in seeds(count):
        engine = curved(seed, size)
        function = engine.cost_to_go()
        low, high = (each.cost_to_go() for each in squeezing(engine, size, steps))
        if low.states != function.states or high.states != function.states:
            continue
        found = {x: function.evaluate(x) for x in grid(len(function.states))[::2]}
        for x, at in found.items():
            sign = function.sign
            assert sign * low(x) <= sign * at.value <= sign * high(x) and (sign * at.value == inf) == (
                sign * high(x) == inf
            )
            assert (at.cut is None) == (x in function.domain)
            kinds.add(sign * at.value if isinf(at.value) else 0)
            for y, other in found.items():
                if at.cut and not other.cut:
                    assert dot(at.cut.a, y) <= at.cut.b < dot(at.cut.a, x)
                if at.subgradient is not None:
                    assert sign * (other.value - at.value - dot(at.subgradient, [b - a for a, b in zip(x, y)])) >= 0
    assert kinds >= {0, inf}


def test_discretizing_converges_to_the_value():
    curved_somewhere = 0
    for seed in seeds(25):
        engine = curved(seed, 1, kinds=["constant"])
        solution = engine.solve()
        coarse, fine = (next(squeezing(engine, 1, steps)) for steps in (4, 256))
        assert solution.status == list(squeezing(engine, 1, 1))[1].solve().status or solution.status == "unbounded"
        if solution.status == "optimal":
            low, high = solution.bounds
            assert solution.certainty in ("exact", "bounds") and high - low <= 1e-9 * max(1, abs(high))
            errors = [abs(extensive_value(each.instance) - solution.value) for each in (coarse, fine)]
            assert errors[1] <= errors[0] / 8 + 1e-7
            curved_somewhere += errors[0] > 1e-4
    assert curved_somewhere > 2


def test_the_partition_gives_a_finite_model_that_touches_v_from_one_side():
    for seed in seeds(20):
        function = curved(seed, 1 + seed % 2).cost_to_go()
        points = grid(len(function.states))
        for x in points[1::5]:
            if cells := function.quantize(x):
                assert sum(cell.probability for cell in cells) == 1
                assert sum(cell.probability * dot(cell.cost, cell.recourse) for cell in cells) == function(x)
                assert all(tuple(cell.quantities.values()) in cell.quantity_region for cell in cells)
                assert sum(cell.probability * cell.quantities["u"] for cell in cells) == Fraction(1, 2)
                finite = function.finite_model(x)
                if finite.states == function.states:
                    assert all(function.sign * finite(y) <= function.sign * function(y) for y in points[::3])


def test_with_more_stages_the_bounds_lie_between_finite_models():
    statuses = set()
    for seed in seeds(24):
        engine = curved(seed, 1, 3, kinds=["constant"], in_B=seed % 2)
        solution, sign = engine.solve(), engine.instance.sign
        low, high = (extensive_value(each.instance) for each in squeezing(engine, 1, 6))
        statuses.add(solution.status)
        if solution.status == "optimal":
            ends = sorted(sign * end for end in solution.bounds)
            assert ends[0] <= sign * high + 1e-7 and sign * low <= ends[1] + 1e-7
            assert ends[1] - ends[0] <= 1e-4 * max(1, abs(ends[0])) * 1.001
        else:
            assert solution.value == high
    assert statuses == {"optimal", "infeasible", "unbounded"}


def test_what_needs_a_polyhedral_v_says_why_there_is_none():
    engine = curved(0, 1)
    function = engine.cost_to_go()
    for ask in (lambda: function.pieces, lambda: function.complex, function.quantize, engine.tree, engine.quantized):
        with pytest.raises(InputError, match=r"V is curved.*Use `value`"):
            ask()


def test_variables_that_no_row_ties_are_integrated_apart():
    """Twelve loads would have 4,096 regions together. Each sheds σ·(φ(z) − z·(1 − Φ(z))) on average."""
    function = Problem.from_text("""
        stage 1
          variables capacity
        stage 2
          load[i] ~ normal(100, 10) for i in 1..12
          variables shed[1..12]
          minimize sum(shed)
          shed[i] >= max(0, load[i] - capacity) for i in 1..12
    """).cost_to_go()
    found = function.evaluate(110)
    assert found.value == pytest.approx(12 * 10 * (norm.pdf(1) - norm.sf(1)), rel=1e-12)
    assert found.subgradient[0] == pytest.approx(-12 * norm.sf(1), rel=1e-12)


@pytest.mark.parametrize("unit", ["1e-12", "1", "1e12"])
@pytest.mark.parametrize(
    "lines",
    [
        "price ~ normal(1/u, 0.25/u)\nmaximize price*y\n0 <= y <= x",
        "demand ~ normal(u, u/4)\nmaximize y/u\ny <= min(x, demand)",
    ],
)
def test_the_error_of_an_integral_is_small_in_any_units(unit, lines):
    problem = Problem.from_text(f"u = {unit}\nstage 1\nvariables x\nstage 2\nvariables y\n{lines}")
    found = problem.cost_to_go().evaluate(unit)
    assert 0 < found.error < 1e-13 and 0.5 < found.value < 1.5
