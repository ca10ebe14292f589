"""A stage's linear programs in floating point, at many states and under many outcomes at once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.batch_simplex import NEGATIVE, Memory, Solved
from geometry.engine.solvers.brackets import fixed_until
from geometry.engine.solvers.highs import data_floats
from geometry.engine.solvers.sweeps.draws import Draws
from geometry.engine.solvers.sweeps.model import Model, distinct
from geometry.engine.solvers.sweeps.parametric import Interval, intervals
from geometry.engine.solvers.sweeps.programs import FloatScenarios, Programs, Recourse
from geometry.engine.solvers.tails import bulk_ends
from geometry.engine.stage_problem import StageProblem
from geometry.laws.law import Law, Part, atom
from geometry.laws.measure import ATOM, Measure
from geometry.polyhedra.integer_algebra import Point, affine

# Up to this many fixed costs in a stage, each has a batch of its own.
_FEW_COSTS = 8


class Moves(NamedTuple):
    """The policy of the cuts, and what it proves.

    Each *move* belongs to one program, and has a probability within it, a share of its cost, and a next state. Each
    program has a cut, affine in the state: a plane below its value, unless rounding made it infeasible or boxed. Those
    arrays have a row a state and a column an outcome, and `programs` gives the number of each.
    """

    programs: np.ndarray
    cuts: np.ndarray
    is_infeasible: np.ndarray
    is_boxed: np.ndarray
    owners: np.ndarray
    chances: np.ndarray
    paid: np.ndarray
    next_states: np.ndarray


class _Tally:
    """What the bases of some programs add up to: for each program a dual solution, and its decisions."""

    def __init__(self, programs: Programs) -> None:
        self.programs, count = programs, len(programs.sides)
        # The multipliers of the stage's own rows, and the value of all that does not depend on the state.
        self.duals, self.constants = np.zeros((count, programs.own)), np.zeros(count)
        self.is_infeasible, self.is_boxed = np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)
        self.decisions = [(np.empty(0, dtype=int), np.empty(0), np.empty(0), np.empty((0, programs.costs.shape[1])))]

    def add_duals(self, numbers: np.ndarray, rows: np.ndarray, means: np.ndarray, times_u: np.ndarray) -> None:
        """For the programs with these numbers: E[μ] and E[u·μ] of the multipliers of these rows."""
        (count, own), programs = self.duals.shape, self.programs
        is_own = rows < own
        places = (numbers[:, None] * own + rows)[is_own]
        self.duals += np.bincount(places, means[is_own], count * own).reshape(count, own)
        fixed = np.where(is_own, times_u * programs.side_rates[rows], means * programs.sides[0, rows])
        self.constants -= np.bincount(numbers, fixed.sum(axis=1), count)

    def add_solved(self, solved: Solved, which: np.ndarray, u: float = 0) -> None:
        (numbers,) = which.nonzero()
        self.add_duals(numbers, solved.rows[numbers], solved.multipliers[numbers], u * solved.multipliers[numbers])
        self.is_infeasible[numbers], self.is_boxed[numbers] = solved.is_infeasible[numbers], solved.is_boxed[numbers]

    def add_decisions(self, numbers: np.ndarray, chances: np.ndarray, moments: np.ndarray, points: np.ndarray) -> None:
        """Each point is chosen with some chance, on values of u that have this first moment."""
        y, programs = points[:, :-1], self.programs
        costs = programs.costs[numbers] if len(programs.costs) > 1 else programs.costs
        paid = chances * (y * costs[:, :-1]).sum(axis=1) + moments * (y @ programs.cost_rates[:-1])
        self.decisions.append((numbers, chances, paid, points))


class _Members(NamedTuple):
    """Outcomes of one scenario, a row each. The sides are functions of (x, 1). They and the costs hold where u is 0.

    Only a risk measure needs each outcome's own `fixed_costs`, which are functions of (x, 1) too.
    """

    weights: np.ndarray
    sides: np.ndarray
    costs: np.ndarray
    fixed_costs: np.ndarray = np.empty((0, 0))


class _Shared(NamedTuple):
    """What outcomes must have in common to be solved together. u follows `measure`, and moves the sides or the cost."""

    recourse: Recourse
    future: StageProblem | None
    measure: Measure
    side_rates: tuple[float, ...]
    cost_rates: tuple[float, ...]
    # Programs with one cost can start from each other's bases. It is empty where the costs are too many for that.
    cost: Point


class Outcomes:
    """Outcomes of a stage with the same A. They may share one random number, in the cost or else in b."""

    def __init__(self, shared: _Shared, members: list[_Members]) -> None:
        self.recourse, self.future, self.measure = shared.recourse, shared.future, shared.measure
        self.weights, self.sides, costs, self.fixed_costs = map(np.concatenate, zip(*members))
        self.costs = costs[:1] if (costs == costs[0]).all() else costs
        self.rates, self.memory = (np.array(shared.side_rates), np.array(shared.cost_rates)), Memory()

    def moves(self, x: np.ndarray, future: Model) -> Moves:
        shape, own = (len(x), len(self.weights)), len(self.recourse.A)
        sides = (x @ self.sides[..., :-1].reshape(shape[1] * own, x.shape[1]).T).reshape(*shape, own)
        sides, costs = (sides + self.sides[..., -1]).reshape(shape[0] * shape[1], own), self.costs
        if len(costs) > 1:
            costs = np.tile(costs, (len(x), 1))
        firsts, numbers = distinct(np.hstack([sides, costs]) if len(costs) > 1 else sides)
        costs = costs[firsts] if len(costs) > 1 else costs
        tally = _Tally(self.recourse.programs(sides[firsts], costs, future, self.rates))
        if self.measure.dimension:
            _follow_u(tally, self.measure, self.memory)
        else:
            solved, ones = tally.programs.solve(self.memory), np.ones(len(firsts))
            tally.add_solved(solved, ones > 0)
            tally.add_decisions(np.arange(len(firsts)), ones, 0 * ones, solved.points)
        programs = numbers.reshape(shape)
        cuts = -np.matmul(tally.duals[programs.T], self.sides).transpose(1, 0, 2)
        cuts[..., -1] += tally.constants[programs]
        owners, chances, paid, points = map(np.concatenate, zip(*tally.decisions))
        next_states = points[:, self.recourse.next_states]
        flags = tally.is_infeasible[programs], tally.is_boxed[programs]
        return Moves(programs, cuts, *flags, owners, chances, paid, next_states)


def _range_of(measure: Measure, is_price: bool) -> tuple[float, float]:
    """A price is followed over its whole support, since a far one could make a program unbounded."""
    if not is_price:
        low, high = bulk_ends(measure)
        return float(low), float(high)
    support = measure.support
    return (
        -np.inf if support.lines or (-1,) in support.rays else float(support.vertices[0][0]),
        np.inf if support.lines or (1,) in support.rays else float(support.vertices[-1][0]),
    )


def _follow_u(tally: _Tally, measure: Measure, memory: Memory) -> None:
    """Solve at one value of u, and pivot from there to both ends of its range."""
    programs = tally.programs
    low, high = _range_of(measure, bool(programs.cost_rates.any()))
    origin = low if np.isfinite(low) else float(measure.support.interior_point[0])
    start = programs.at(origin)
    solved = start.solve(memory)
    tally.add_solved(solved, solved.is_infeasible, origin)
    if programs.side_rates.any():
        last = programs.at(high).solve(memory)
        tally.add_solved(last, last.is_infeasible & ~tally.is_infeasible, high)
    (feasible,) = (~tally.is_infeasible).nonzero()
    for side, length in ((1, high - origin), (-1, origin - low)):
        if length and len(feasible):
            rates = side * programs.side_rates, side * programs.cost_rates
            steps = intervals(
                start.matrix, start.sides[feasible], start.costs[0], solved.rows[feasible], *rates, length
            )
            found = Interval(*map(np.concatenate, zip(*steps)))
            interval = Interval(*(part[found.end > found.start] for part in found))
            _add_interval(tally, interval._replace(numbers=feasible[interval.numbers]), measure, origin, side)


def _add_interval(tally: _Tally, interval: Interval, measure: Measure, origin: float, side: int) -> None:
    """The interval counts distances from the origin, toward higher u if `side` is 1, and toward lower if it is −1."""
    numbers, start, end, rows, points, point_rates, multipliers, multiplier_rates = interval
    masses, moments = measure.intervals(*(origin + side * start, origin + side * end)[::side])
    distances = side * (moments - origin * masses)
    means = masses[:, None] * multipliers + distances[:, None] * multiplier_rates
    tally.add_duals(numbers, rows, means, moments[:, None] * multipliers)
    sizes = np.abs(multipliers) + np.abs(multiplier_rates)
    is_box_row = rows >= len(tally.programs.matrix) - 2 * points.shape[1]
    tally.is_boxed[numbers[(is_box_row & (sizes > 1e-12 * sizes.max(axis=1, keepdims=True))).any(axis=1)]] = True
    # A pivot that rounding misled leaves negative multipliers, which prove nothing.
    tally.is_boxed[numbers[means.min(axis=1) < -NEGATIVE * sizes.max(axis=1)]] = True
    if tally.programs.cost_rates.any():
        tally.add_decisions(numbers, masses, moments, points)
        return
    # The decision moves along the interval. Its two ends, weighted to keep the mean, bound any convex cost.
    at_end = ((distances - masses * start) / (end - start)).clip(0, masses)
    for chances, distance in ((masses - at_end, start), (at_end, end)):
        tally.add_decisions(numbers, chances, 0 * chances, points + distance[:, None] * point_rates)


def outcomes_of(stage: StageProblem, floats: FloatScenarios, cells: int, is_upper: bool) -> list[Outcomes]:
    """Each follows one continuous number. Any other is cut into so many cells, toward a higher or a lower cost."""
    groups: dict[_Shared, list[_Members]] = {}
    has_many_costs = len({part.offset for problem in stage.problems for part in problem.law.parts}) > _FEW_COSTS
    for probability, _, problem in stage.successors:
        scenario = floats[problem]
        for cost, quantity in _pairs(problem, cells, is_upper):
            measure = quantity.measure if quantity.measure.dimension else cost.measure
            side_rates = np.array([float(sum(row)) for row in quantity.matrix]) @ scenario.moving[..., -1]
            rates = tuple(side_rates.tolist()), tuple(float(sum(row)) if row else 0.0 for row in cost.matrix)
            own_cost = () if has_many_costs and not measure.dimension else cost.offset
            members = _Members(
                np.array([float(probability * cost.weight * quantity.weight)]),
                scenario.under(np.array([quantity.offset], dtype=float)),
                np.array([data_floats(cost.offset)]),
            )
            if not stage.risk.is_mean:
                members = members._replace(fixed_costs=np.array([data_floats(affine(problem.fixed_cost))]))
            shared = _Shared(scenario.recourse, problem.future, measure, *rates, own_cost)
            groups.setdefault(shared, []).append(members)
    return [Outcomes(*group) for group in groups.items()]


def drawn_outcomes(stage: StageProblem, floats: FloatScenarios, samples: Sequence[Draws]) -> list[Outcomes]:
    """With a sample in the place of each scenario's laws."""
    groups: dict[_Shared, list[_Members]] = {}
    for (probability, _, problem), draws in zip(stage.successors, samples):
        scenario = floats[problem]
        rows, size = scenario.recourse.A.shape
        shared = _Shared(scenario.recourse, problem.future, ATOM, (0.0,) * rows, (0.0,) * size, ())
        members = _Members(float(probability) * draws.weights, scenario.under(draws.quantities), draws.costs)
        groups.setdefault(shared, []).append(members)
    return [Outcomes(*group) for group in groups.items()]


def is_bracketed(stage: StageProblem) -> bool:
    return any(
        _dimension(problem.law) + _dimension(problem.shifts.law if problem.shifts else None) > 1
        for problem in stage.problems
    )


def _dimension(law: Law | None) -> int:
    return max(part.measure.dimension for part in law.parts) if law else 0


def _pairs(problem: ScenarioProblem, cells: int, is_upper: bool) -> Iterator[tuple[Part, Part]]:
    """The value is concave in a cost and convex in a quantity, so cells' means err in opposite directions."""
    for part in problem.law.parts:
        for cost in fixed_until(1, part, cells, at_means=is_upper):
            if problem.shifts is None:
                yield cost, atom(())
            for quantity in problem.shifts.law.parts if problem.shifts else ():
                kept = 1 - cost.measure.dimension
                yield from ((cost, each) for each in fixed_until(kept, quantity, cells, at_means=not is_upper))
