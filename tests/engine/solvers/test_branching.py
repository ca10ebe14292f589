"""Whole first decisions, against HiGHS on the exported tree, and against trying every whole number."""

from dataclasses import replace
from fractions import Fraction as F
from itertools import product
from random import Random

import highspy
import pytest

from geometry import Problem
from geometry.engine import Engine, simulate
from geometry.engine.methods.chooser import Solver
from geometry.engine.solvers import branching
from geometry.errors import LimitError
from geometry.formats.export import export
from geometry.model.integers import relaxed
from tests.engine.solvers import test_conformance
from tests.engine.solvers.test_conformance import SUITED, alone
from tests.instances import seeds


def whole(problem, *integers):
    return Engine(replace(problem._engine.instance, integers=integers))


def random_engine(seed):
    """Three first variables, of which two or three are whole. Rows are often tight, and some variables are free."""
    rng = Random(seed)

    def row(names):
        return " + ".join(f"({rng.randint(-4, 4)}) {name}" for name in names)

    bounds = [line for name in "abc" for line in (f"{name} >= -3.5", f"{name} <= 4.5") if rng.random() < 0.8]
    thin = [f"0.2 <= {row('abc')} <= {rng.choice([0.8, 2.5])}"] if rng.random() < 0.4 else []
    first = {"variables": list("abc"), "constraints": [*bounds, *thin], "cost": [rng.randint(-3, 3) for _ in "abc"]}
    rows = [f"{row('abcyz')} <= d + {rng.randint(-2, 5)}/2" for _ in range(3)]
    second = {"variables": ["y", "z"], "random": {"d": [0, 1, 3]}, "constraints": [*rows, "0 <= y <= 4", "z >= 0"]}
    second["cost"] = [rng.randint(-3, 3), rng.randint(-1, 6)]
    return whole(Problem([first, second], sense="min"), *([0, 1, 2] if seed % 2 else [0, 2]))


def by_highs(instance, path):
    path.write_bytes(export(instance, "mps")["problem.mps"])
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0)
    solver.readModel(str(path))
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        return "optimal", solver.getInfo().objective_function_value
    count = solver.getNumCol()
    solver.changeColsCost(count, range(count), [0] * count)
    solver.run()
    return "unbounded" if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal else "infeasible", None


def test_status_and_optimum_are_those_of_highs(tmp_path, monkeypatch):
    monkeypatch.setattr(branching, "_MOST_FAR_BRANCHES", 20)
    seen, endless = set(), 0
    for seed in seeds(60):
        engine = random_engine(seed)
        try:
            solution = engine.solve()
        except LimitError:
            endless += 1
            continue
        status, value = by_highs(engine.instance, tmp_path / "a.mps")
        assert solution.status == status, seed
        if status == "optimal":
            assert solution.certainty == "exact" and solution.value == pytest.approx(value, abs=1e-5), seed
            assert all(solution.x[index].denominator == 1 for index in engine.instance.integers)
        loose = Engine(replace(engine.instance, integers=())).solve()
        seen.add((status, loose.value == solution.value))
    assert endless <= len(seeds(60)) / 30
    assert seen >= {("optimal", False), ("unbounded", True), ("infeasible", False), ("infeasible", True)}


def stores(seed, kind, count, horizon):
    """Each store opens with whole pallets of 1.7 units, in a unit of cost that is far from 1."""
    rng, every = Random(seed), f"for i in 1..{count}"
    unit = rng.choice(["1e-9", "1", "1e9"])
    price = {"price": "price ~ uniform(1, 5)", "prices": f"price[i] ~ uniform(1, 5) {every}"}.get(kind, "price ~ {3}")
    demand = f"demand[i] ~ {'uniform(0, 6)' if kind.startswith('demand') else f'{{1, {rng.randint(3, 6)}}}'} {every}"
    text = f"""
        stage 1
          variables pallets[1..{count}], level[1..{count}]
          minimize {unit}*sum((2.5 + i/7)*pallets[i] {every})
          0 <= pallets <= 3
          level[i] = 1.7*pallets[i] {every}
        stages 2..{horizon}
          {price}
          {demand}
          variables level[1..{count}], buy[1..{count}], short[1..{count}]
          minimize {unit}*sum({"price[i]" if kind == "prices" else "price"}*buy[i] + 7*short[i] + level[i] {every})
          level, buy, short >= 0
          sum(buy) <= 2
          level, short <= 12
          level[i] = prev(level[i]) + buy[i] + short[i] - demand[i] {every}
    """
    return whole(Problem.from_text(text), *range(count))


@pytest.mark.parametrize("solver", list(Solver))
def test_every_solver_finds_the_best_whole_decision(solver):
    for seed, (kind, count, horizon, tolerance) in enumerate(SUITED[solver][1:3]):
        engine = stores(seed, kind, count, horizon)
        solution, bounds = alone(solver, engine, tolerance)[0]
        fixed = {x: relaxed(engine.instance, dict(enumerate(zip(x, x)))) for x in product(range(4), repeat=count)}
        costs = {
            x: Engine(instance).solve(tolerance / 100 if engine.is_curved else None) for x, instance in fixed.items()
        }
        (low, high), slack = solution.bounds, 1e-12 * abs(solution.value)
        assert solution.status == "optimal" and high - low <= 1.001 * tolerance * abs(solution.value)
        assert low - slack <= min(each.bounds[1] for each in costs.values())
        assert costs[bounds.decision[:count]].bounds[0] <= high + slack


@pytest.mark.parametrize("tolerance", [None, 1e-6])
def test_the_policy_starts_from_the_whole_decision_and_earns_its_value(tolerance):
    engine = stores(0, "nothing", 1, 3)
    found, solution = simulate(engine, 400, 0, tolerance), engine.solve(tolerance)
    assert solution.value > Engine(replace(engine.instance, integers=())).solve().value * (1 + 1e-4)
    assert abs(found.mean - solution.value) < 2 * found.half_width
    assert engine.policy(tolerance).first_decision[0].denominator == 1


def one_stage(constraints, cost, *integers):
    return whole(Problem([{"variables": ["a", "b", "c"], "constraints": constraints, "cost": cost}]), *integers)


def test_an_unbounded_relaxation_may_have_no_whole_point():
    assert one_stage(["0.2 <= a + b <= 0.8", "0 <= b <= 0.1"], [0, 0, 1], 0).solve().status == "infeasible"
    assert one_stage(["0.2 <= a + b <= 0.8", "0 <= b <= 0.3"], [0, 0, 1], 0).solve().status == "unbounded"


def test_free_whole_variables_are_settled_by_their_rows_or_refused(monkeypatch):
    odd = one_stage(["2 a - 2 b = 1"], [0, 0, 0], 0, 1).solve()
    assert odd.status == "infeasible" and "whole numbers" in odd.reason
    assert one_stage(["2 a - 2 b >= 1"], [1, -1, 0], 0, 1).solve().value == F(1)
    monkeypatch.setattr(branching, "_MOST_FAR_BRANCHES", 20)
    with pytest.raises(LimitError, match="Give the whole variables bounds"):
        one_stage(["2 a - 2 b = c", "c = 1"], [0, 0, 0], 0, 1).solve()


@pytest.mark.parametrize("solver", [solver for solver in Solver if solver != Solver.SAMPLING])
def test_the_conformance_checks_hold_with_a_whole_stock(solver, monkeypatch):
    def problem_for(*arguments):
        engine, tolerance = continuous(*arguments)
        return Engine(replace(engine.instance, integers=(0,))), tolerance

    continuous = test_conformance.problem_for
    monkeypatch.setattr(test_conformance, "problem_for", problem_for)
    assert sum(test_conformance.conforms(solver, 4 * seed + 1) for seed in seeds(2))
