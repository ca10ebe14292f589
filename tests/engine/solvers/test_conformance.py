"""What every solver in the table must do, against exact answers."""

from fractions import Fraction
from itertools import product
from math import inf

import numpy as np
import pytest

from geometry.engine.methods import chooser
from geometry.engine.methods.chooser import Route, Solver
from geometry.engine.policy import Policy
from geometry.engine.solvers import sampling
from geometry.engine.solvers.search import Search
from geometry.engine.solvers.sweeps import stages
from geometry.engine.solvers.table import SOLVERS
from geometry.polyhedra.integer_algebra import dot
from tests.engine.solvers.hard_problems import store
from tests.engine.solvers.steps import task_of
from tests.instances import seeds

# The problems that each solver is for: what is continuous, the number of stores, the horizon, and a tolerance.
FINITE, LONG = ("nothing", 2, 3, 1e-6), ("nothing", 1, 4, 1e-5)
PRICE, DEMAND = ("price", 1, 3, 1e-5), ("demand", 1, 3, 1e-3)
SUITED = {
    Solver.CUTTING_PLANES: [FINITE, ("price", 1, 2, 1e-6), ("demand", 1, 2, 1e-6), ("demands", 2, 2, 1e-3)],
    Solver.EXTENSIVE_FORM: [FINITE, LONG],
    Solver.GRID: [LONG, LONG, PRICE, DEMAND],
    Solver.SAMPLING: [("prices", 2, 2, 1e-2), ("demands", 2, 2, 1e-2)],
    Solver.SWEEPS: [DEMAND, LONG, PRICE, FINITE],
    Solver.TRAJECTORIES: [DEMAND, LONG, PRICE, FINITE],
}


def alone(solver, engine, tolerance):
    """The solver's own verdict, with no other to hand over to, and the stage problems that it is about."""
    task = task_of(engine)
    return Search(task, Route(tolerance, True, (solver,), (), {}), None).run(), task.graph


def problem_for(solver, seed, flaw=""):
    *shape, tolerance = SUITED[solver][seed % len(SUITED[solver])]
    return store(seed, *shape, flaw), tolerance


def true_cost(engine, x):
    first, future = engine.instance.stages[0].scenarios[0], engine.cost_to_go()
    assert all(dot(a, x) <= b for a, b in zip(first.A, first.b))
    return dot(first.cost.mean, x) + future([x[index] for index in future.state_indices])


def outcomes(law, random):
    """Every atom, however rare, and a few draws of a continuous law."""
    if law.is_discrete:
        return [(part.weight, part.offset) for part in law.parts]
    return [(Fraction(1, 3), draw) for draw in law.sample(random, 3)]


def regret(engine, policy, stage, previous, random):
    """What the policy loses from this stage on, against exactly optimal decisions."""
    if stage > engine.horizon:
        return 0
    function, found = engine.cost_to_go(stage), []
    x = tuple(previous[index] for index in function.state_indices)

    def cost_from_here(cost, y):
        later = engine.cost_to_go(stage + 1).pieces if stage < engine.horizon else []
        return dot(cost, y) + max((piece([y[j] for j in function.next_states]) for piece in later), default=0)

    for index, scenario in enumerate(function.scenarios):
        draws = outcomes(scenario.random_rows.law, random) if scenario.random_rows else [(1, ())]
        for (chance, cost), (share, values) in product(outcomes(scenario.cost, random), draws):
            (y,), rows = policy.decisions(stage, index, [(x, cost, values)]), scenario.realised(values)
            for a, B, b in zip(rows.A, rows.B, rows.b):
                terms = [*(p * q for p, q in zip((*a, *B), (*y, *previous))), -b]
                assert sum(terms) <= 1e-8 * dot(map(abs, a), sizes(engine, y))
            # Rounding may leave the state a hair outside the domain, where nothing is optimal.
            best = function.rational_decision(x, cost, index, values) or y
            own = cost_from_here(cost, y) + regret(engine, policy, stage + 1, y, random)
            found.append((scenario.probability * chance * share, own, cost_from_here(cost, best)))
    chances, *costs = zip(*found)
    own, best = (dot(function.risk.weights(chances, each), each) for each in costs)
    return own - best


def sizes(engine, y):
    units = engine.instance.parameters
    names = engine.instance.stages[1].variables
    return [max(abs(entry), units["B" if name.startswith("buy") else "S"]) for name, entry in zip(names, y)]


@pytest.fixture(autouse=True)
def small_samples(monkeypatch):
    """Sampling then gives up sooner on a tail that it cannot reach."""
    monkeypatch.setattr(sampling, "_MAX_ENTRIES", 50_000)


def test_every_solver_is_tried():
    assert set(SUITED) == set(SOLVERS) == set(Solver)


def conforms(solver, seed, shape=None):
    """Whether the solver reached the optimum. If it did not, what it says must still be true."""
    engine, tolerance = (store(seed, *shape[:-1]), shape[-1]) if shape else problem_for(solver, seed)
    # A curved problem has no exact optimum, but much closer bounds, and V is exact at each state.
    exact = engine.solve(tolerance / 100 if engine.is_curved else None)
    found, graph = alone(solver, engine, tolerance)
    solution, bounds = found
    if exact.status == "infeasible" or bounds.decision is None:
        assert solution.status in (exact.status, "stopped") and bounds.upper == inf
        return False
    (low, high), (least, most) = solution.bounds, exact.bounds
    noise = 0 if exact.certainty == "exact" else 1e-12 * abs(most)
    assert low <= most + noise and least - noise <= high and low <= solution.value <= high
    cost = true_cost(engine, bounds.decision)
    assert cost <= high + noise
    if solution.x_bounds and not bounds.is_final:
        for (first, last), x, (left, right) in zip(solution.x_bounds, exact.x, exact.x_bounds or zip(exact.x, exact.x)):
            assert first <= right and left <= last, x
    if solution.status == "stopped":
        return False
    # A typical cost, which is a power of 2, is some units of stock at some C each.
    allowed = tolerance * max(abs(solution.value), min(1, 16 * engine.instance.parameters["C"]))
    assert high - low <= 1.001 * allowed
    policy = Policy(graph, found, engine.instance.first_stage)
    # Three draws stand for a continuous law, and may each lose more than the mean does.
    is_finite = all(one.cost.is_discrete and not one.random_rows for one in engine.instance.stages[1].scenarios)
    lost = regret(engine, policy, 2, policy.first_decision, np.random.default_rng(seed))
    assert cost + lost <= high + noise + (1e-3 if is_finite else 10) * allowed
    return True


@pytest.mark.parametrize("solver", list(Solver))
def test_bounds_status_decision_and_policy_are_true(solver):
    solved = [conforms(solver, seed) for seed in seeds(12)]
    assert sum(solved) >= 0.6 * len(solved)


def test_so_are_those_of_sweeps_that_price_their_policy_on_paths(monkeypatch):
    monkeypatch.setattr(chooser, "HULL_DIMENSIONS", 0)
    shapes = [("nothing", 2, 3, 3e-2), ("price", 1, 3, 3e-2), ("demand", 1, 3, 3e-2), ("demand and price", 1, 2, 3e-2)]
    solved = [conforms(Solver.SWEEPS, seed, shapes[seed % 4]) for seed in seeds(12)]
    assert sum(solved) >= 0.6 * len(solved)


def test_so_are_those_of_sweeps_on_samples(monkeypatch):
    monkeypatch.setattr(chooser, "SWEPT_NUMBERS", 0)
    monkeypatch.setattr(stages, "_MAX_DRAWS", 128)
    shapes = [("price", 1, 3, 3e-2), ("demand", 1, 3, 3e-2), ("price", 1, 3, 3e-2)]
    solved = [conforms(Solver.SWEEPS, seed, shapes[seed % 3]) for seed in seeds(6)]
    assert sum(solved) >= 0.5 * len(solved)


@pytest.mark.parametrize("solver", [Solver.EXTENSIVE_FORM, Solver.SWEEPS, Solver.TRAJECTORIES])
def test_so_are_those_under_a_risk_measure(solver):
    risks = ["0.5 mean + 0.5 cvar(tail = 0.3)", "worst", "cvar(tail = 1e-5)"]
    solved = [conforms(solver, seed, ("nothing", 1 + seed % 2, 3, "", risks[seed % 3], 1e-5)) for seed in seeds(6)]
    assert sum(solved) >= 0.6 * len(solved)


@pytest.mark.parametrize("flaw", ["infeasible", "unbounded"])
@pytest.mark.parametrize("solver", list(Solver))
def test_a_flaw_of_one_part_in_1e12_is_never_called_optimal(solver, flaw):
    for seed in seeds(3):
        engine, tolerance = problem_for(solver, seed, flaw)
        assert alone(solver, engine, tolerance)[0].solution.status in (flaw, "stopped")
        assert engine.solve(tolerance).status == flaw
