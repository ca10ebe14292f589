"""Risk measures, against Rockafellar and Uryasev's linear program, the definition, and closed forms."""

from dataclasses import replace
from fractions import Fraction as F
from math import exp, inf, log
from random import Random

import numpy as np
import pytest
from scipy import stats

from geometry import Problem
from geometry.engine.engine import Engine
from geometry.errors import InputError, LimitError
from geometry.language.lowering.build import build_instance
from geometry.model.risk import MEAN, Risk, Tail
from tests.instances import grid, linear_optimum, random_document, seeds, with_random_rows, with_regimes

FINITE = ("atoms", "atoms", "constant")


def random_risk(rng, sizes=(F(1), F(1, 2), F(1, 3), F(1, 10), F(0))):
    chosen = rng.sample(sizes, rng.randint(1, 2))
    return Risk.of(map(Tail, chosen, [F(1)] if len(chosen) == 1 else [F(1, 4), F(3, 4)]))


def with_risks(instance, risks):
    later = (replace(stage, risk=risk) for stage, risk in zip(instance.stages[1:], risks))
    return replace(instance, stages=(instance.stages[0], *later))


def finite_instance(seed, horizon):
    rng = Random(seed)
    instance = build_instance(random_document(seed, horizon, 2, kinds=FINITE))
    instance = with_regimes(instance, rng) if horizon > 2 and seed % 2 else instance
    stages = [
        replace(stage, scenarios=tuple(replace(one, constant=F(rng.randint(-2, 2))) for one in stage.scenarios))
        for stage in instance.stages
    ]
    return with_risks(replace(instance, stages=tuple(stages)), [random_risk(rng) for _ in stages])


def rockafellar_uryasev(instance, state=None):
    """The optimum by HiGHS, or V₂ at a state. Each node has a variable above its own cost plus its children's risk."""
    sign, rows, count = instance.sign, [], 0

    def new(size=1):
        nonlocal count
        count += size
        return count - size

    def node(stage, scenario, cost, parent):
        start, value = new(len(cost)), new()
        total = [(value, -1)]
        if stage or state is None:
            for a, B, b in zip(scenario.A, scenario.B, scenario.b):
                rows.append(([*enumerate(a, start), *enumerate(B, parent)], b))
            total += [(j, sign * c) for j, c in (*enumerate(cost, start), *enumerate(scenario.previous_cost, parent))]
        for later in instance.stages[stage + 1 : stage + 2]:
            children = [
                (chance * part.weight, node(stage + 1, later.scenarios[index], part.offset, start))
                for chance, index in later.successors(scenario.regime)
                for part in later.scenarios[index].cost.parts
            ]
            for size, weight in later.risk.tails:
                level = new()
                total.append((level, weight))
                for chance, child in children:
                    excess = new()
                    rows.extend([([(child, 1), (level, -1), (excess, -bool(size))], 0), ([(excess, -1)], 0)])
                    total += [(excess, weight * chance / size)] if size else []
        rows.append((total, -sign * scenario.constant * bool(stage or state is None)))
        return value

    first = instance.stages[0].scenarios[0]
    root = node(0, first, first.cost.parts[0].offset, 0)
    matrix = np.zeros((len(rows), count))
    for index, (terms, _) in enumerate(rows):
        for column, entry in terms:
            matrix[index, column] += entry
    limits = [(float(state[j]),) * 2 if state and j in state else (None, None) for j in range(count)]
    return sign * linear_optimum(np.eye(count)[root], matrix, [float(b) for _, b in rows], limits)


def test_weights_follow_the_definition():
    chances, costs = [F(1, 2), F(1, 4), F(1, 8), F(1, 8)], [1, 5, 9, 5]
    assert MEAN.weights(chances, costs) == chances
    assert Risk.of_size(F(0)).weights(chances, costs) == [0, 0, 1, 0]
    # The worst quarter is the 9, and a third of each 5.
    assert Risk.of_size(F(1, 4)).weights(chances, costs) == [0, F(1, 3), F(1, 2), F(1, 6)]
    assert Risk.of([Tail(F(1), F(1, 2)), Tail(F(1, 2), F(0)), Tail(F(1), F(1, 2))]) == MEAN


@pytest.mark.parametrize("horizon", [2, 3, 4])
def test_finite_laws_agree_with_the_linear_program(horizon):
    solved = 0
    for seed in seeds({2: 30, 3: 14, 4: 5}[horizon]):
        instance = finite_instance(seed, horizon)
        solution, expected = Engine(instance, method="atoms").solve(), rockafellar_uryasev(instance)
        assert float(solution.value) == pytest.approx(expected, abs=1e-7), seed
        assert solution.certainty == "exact"
        if solution.status == "optimal":
            solved += 1
            low, high = Engine(instance).solve(1e-3).bounds
            assert low <= solution.value <= high, seed
    assert solved >= {2: 12, 3: 5, 4: 1}[horizon]


@pytest.mark.parametrize("method", [None, "cuts", "fiber", "chambers"])
def test_pieces_and_values_agree_with_the_linear_program(method):
    finite = 0
    for seed in seeds(4):
        instance = finite_instance(seed, 3)
        function = Engine(instance, method=method).cost_to_go()
        for x in grid(len(function.states))[:: 1 + len(function.states)]:
            value = function(x)
            expected = rockafellar_uryasev(instance, dict(zip(function.state_indices, x)) or {-1: 0})
            assert float(value) == pytest.approx(expected, abs=1e-7), seed
            if abs(value) < inf:
                finite += 1
                assert value == instance.sign * max(instance.sign * piece(x) for piece in function.pieces)
    assert finite >= 4


def continuous_instance(seed, in_rows):
    rng = Random(seed)
    instance = build_instance(random_document(seed, 2, 2, kinds=FINITE if in_rows else ("box", "flat", "mixture")))
    if in_rows:
        instance = with_random_rows(instance, rng, {"law": "uniform", "lower": [0], "upper": [1]})
    return with_risks(instance, [random_risk(rng, (F(1), F(1, 2), F(1, 3), F(1, 10)))])


def sampled_risk(function, x, count=256):
    """The definition, on Sobol points that are each solved alone."""
    chances, costs = [], []
    for index, one in enumerate(function.scenarios):
        rows = one.random_rows
        parts = one.cost.parts if rows else [None]
        for part in parts:
            for draw in (rows.law if rows else one.cost).sobol(count // 4 if rows else count)[0].round(9).tolist():
                point = tuple(map(F, draw))
                cost = part.offset if rows else point
                y = function.rational_decision(x, cost, index, point if rows else ())
                costs.append(function.sign * float(np.dot(cost, y)) if y is not None else -inf)
                chances.append(one.probability * (part.weight * 4 if rows else 1) / count)
    weights = function.risk.weights(chances, costs)
    return function.sign * sum(float(weight) * cost for weight, cost in zip(weights, costs) if weight)


@pytest.mark.parametrize("in_rows", [False, True])
def test_continuous_values_agree_with_the_definition_and_cuts_lie_below(in_rows):
    finite = 0
    for seed in seeds(8):
        function = Engine(continuous_instance(seed, in_rows)).cost_to_go()
        points = grid(len(function.states))[:: max(1, len(function.states))]
        found = {x: each for x in points if abs((each := function.evaluate(x)).value) < inf}
        for x, each in found.items():
            assert each.certainty in ("exact", "bounds")
            assert each.bounds[1] - each.bounds[0] <= 1e-11
            for other, there in found.items():
                tangent = each.value + np.dot(each.subgradient, np.subtract(other, x))
                assert function.sign * (there.value - tangent) >= -1e-10, seed
        for x in list(found)[len(found) // 2 :][:1]:
            finite += 1
            assert float(found[x].value) == pytest.approx(sampled_risk(function, x), abs=0.1), seed
            cells = function.quantize(x)
            if not function.risk.is_mean:
                total = sum(cell.weight * np.dot(cell.cost, cell.recourse) for cell in cells)
                assert float(total) == pytest.approx(float(found[x].value), abs=1e-10), seed
    assert finite >= 4


@pytest.mark.parametrize("in_rows", [False, True])
def test_continuous_optima_close_and_no_grid_point_is_better(in_rows):
    solved = 0
    for seed in seeds(8):
        instance = continuous_instance(seed, in_rows)
        engine = Engine(instance)
        solution, first = engine.solve(), instance.stages[0].scenarios[0]
        assert solution.status != "stopped"
        if solution.status != "optimal":
            continue
        solved += 1
        assert solution.bounds[1] - solution.bounds[0] <= 1e-9 * max(1, abs(solution.value))
        function = engine.cost_to_go()
        for x in [solution.x, *grid(len(solution.x))[::3]]:
            x = tuple(map(F, x))
            value = function([x[index] for index in function.state_indices])
            if all(np.dot(a, x) <= b for a, b in zip(first.A, first.b)):
                total = np.dot(first.cost.parts[0].offset, x) + value
                assert instance.sign * (total - solution.value) >= -1e-9, seed
    assert solved >= 3


def test_what_needs_the_mean_says_so():
    finite = next(one for seed in range(9) if not (one := finite_instance(seed, 2)).stages[1].risk.is_mean)
    with pytest.raises(InputError, match="chambers no longer make it affine"):
        Engine(finite).cost_to_go().complex  # noqa: B018
    box = build_instance(random_document(0, 2, 2, kinds=["box"]))
    function = Engine(with_risks(box, [Risk.of_size(F(1, 2))])).cost_to_go()
    for ask in (function.quantize, lambda: function.pieces, lambda: function.complex):
        with pytest.raises(InputError, match="no one finite law serves at every x"):
            ask()
    with pytest.raises(InputError, match="discretize"):
        Engine(with_risks(build_instance(random_document(0, 3, 2, kinds=["box"])), [MEAN, Risk.of_size(F(1, 2))]))


def shortfall(law, risk, cost=1, extra=""):
    """Under cvar(tail = a), the optimum is the mean of the worst a/4 of the demands, and the order is their least."""
    first = f"stage 1\nvariables q >= 0\nminimize {cost}*q"
    return Problem.from_text(f"{first}\nstage 2\nrisk {risk}\nd ~ {law}\nminimize {4 * cost}*max(d - q, 0){extra}")


def normal_tail(size):
    return stats.norm.pdf(stats.norm.isf(size)) / size


@pytest.mark.parametrize("size", [0.1, 1e-6])
@pytest.mark.parametrize(("cost", "unit"), [(1, 1), (1e-9, 1e9), (1e12, 1e-9)])
def test_a_normal_tail_has_its_closed_form_in_any_units(size, cost, unit):
    found = shortfall(f"normal({100 * unit}, {10 * unit})", f"cvar(tail = {size})", cost).solve()
    low, high = found.bounds
    assert found.status == "optimal" and high - low <= 1e-9 * high
    assert low <= cost * unit * (100 + 10 * normal_tail(size / 4)) <= high
    assert found.x[0] == pytest.approx(unit * (100 + 10 * stats.norm.isf(size / 4)), rel=1e-9)


@pytest.mark.parametrize(
    ("law", "risk", "optimum"),
    [
        ("uniform(0, 100)", "cvar(tail = 0.2)", F(195, 2)),
        ("uniform(0, 100)", "worst", F(100)),
        ("uniform(0, 100)", "cvar(tail = 1)", F(175, 2)),
        ("{0: 1 - 1e-6, 1e9: 1e-6}", "cvar(level = 0.99)", F(400_000)),
        ("exponential(mean = 10)", "cvar(tail = 0.2)", 10 * (1 + log(20))),
        ("pareto(shape = 1.5, scale = 1)", "cvar(tail = 0.2)", 3 * 20 ** (2 / 3)),
        ("lognormal(mu = 0, sigma = 1)", "cvar(tail = 0.2)", 20 * exp(0.5) * stats.norm.cdf(1 - stats.norm.isf(0.05))),
    ],
)
def test_other_tails_have_theirs(law, risk, optimum):
    value = shortfall(law, risk).solve().value
    assert value == (optimum if isinstance(optimum, F) else pytest.approx(optimum, rel=1e-11))


def test_discretizing_converges_to_the_continuous_value():
    def value(more):
        return shortfall(f"triangular(0, 30, 100{more})", "0.5 mean + 0.5 cvar(tail = 0.3)", extra=" - d/3").solve()

    true = value("")
    errors = [true.value - value(f", discretize = {count}").value for count in (4, 16, 64)]
    assert true.certainty == "bounds" and errors[0] > errors[1] > errors[2] > 0 and errors[2] < 1e-3 * true.value


def test_infinite_outcomes_count_only_in_the_tail():
    def solved(mean, tail):
        second = f"risk cvar(tail = {tail})\nc ~ normal({mean}, 1)\nvariables y >= 1\nminimize c*y"
        return Problem.from_text(f"stage 1\nvariables 0 <= q <= 1\nstage 2\n{second}").solve()

    assert solved(1, 0.1).value == pytest.approx(1 + normal_tail(0.1))
    assert solved(0, 0.9).status == "unbounded"
    with pytest.raises(LimitError, match="may or may not be finite"):
        solved(0, 0.5)
    worst = shortfall("normal(0, 1)", "worst").solve()
    assert worst.status == "infeasible" and "worst outcome has no bound" in worst.reason
