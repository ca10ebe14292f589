"""A stage's linear programs in floating point, at many states and under many outcomes at once."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.batch_simplex import NEGATIVE, ROOM, BreakdownError, Solved, boxed, minimize
from geometry.engine.solvers.brackets import fixed_until
from geometry.engine.solvers.highs import data_floats
from geometry.engine.solvers.sweeps.model import Model, distinct
from geometry.engine.solvers.sweeps.parametric import Interval, intervals
from geometry.engine.solvers.tails import bulk_ends
from geometry.engine.stage_problem import StageProblem
from geometry.laws.law import Law, Part
from geometry.laws.measure import Measure
from geometry.polyhedra.integer_algebra import Point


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


class Programs(NamedTuple):
    """min cost·(y, z) with matrix·(y, z) ≤ sides, where z is above the future's planes.

    The stage's `own` rows come first, and the artificial box last. The sides and the cost move with u.
    """

    matrix: np.ndarray
    sides: np.ndarray
    cost: np.ndarray
    own: int
    side_rates: np.ndarray
    cost_rates: np.ndarray

    def at(self, u: float) -> Programs:
        return self._replace(sides=self.sides + u * self.side_rates, cost=self.cost + u * self.cost_rates)

    def solve(self) -> Solved:
        return minimize(self.matrix, self.sides, self.cost[None])


class _Tally:
    """What the bases of some programs add up to: for each program a dual solution, and its decisions."""

    def __init__(self, programs: Programs) -> None:
        self.programs, count = programs, len(programs.sides)
        # The multipliers of the stage's own rows, and the value of all that does not depend on the state.
        self.duals, self.constants = np.zeros((count, programs.own)), np.zeros(count)
        self.is_infeasible, self.is_boxed = np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)
        self.decisions = [(np.empty(0, dtype=int), np.empty(0), np.empty(0), np.empty((0, len(programs.cost))))]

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
        paid = chances * (y @ programs.cost[:-1]) + moments * (y @ programs.cost_rates[:-1])
        self.decisions.append((numbers, chances, paid, points))


class _Member(NamedTuple):
    """An outcome, whose quantities are the `offset` where u is 0."""

    weight: Fraction
    problem: ScenarioProblem
    offset: Point


class Outcomes:
    """Outcomes of a stage that differ only in B and b. They may share one random number, in the cost or else in b."""

    def __init__(self, cost: Part, quantity: Part | None, members: list[_Member]) -> None:
        first = members[0].problem
        self.future, self.next_states = first.future, list(first.next_states)
        self.weights, size = np.array([float(member.weight) for member in members]), len(cost.offset)
        A = np.array([data_floats(row) for row in first.scenario.A]).reshape(-1, size)
        states = first.plan.stage.state_indices
        scenarios = [problem.scenario.realised(offset) for _, problem, offset in members]
        listed = [[data_floats([*(-B[j] for j in states), b]) for B, b in zip(one.B, one.b)] for one in scenarios]
        # By outcome and row, the right-hand side as a function of (x, 1).
        sides = np.array(listed).reshape(len(members), len(A), len(states) + 1)
        self.A, self.sides, self.cost = A, sides, np.array(data_floats(cost.offset))
        self.measure = quantity.measure if quantity and quantity.measure.dimension else cost.measure
        self.cost_rates = np.array([float(sum(row)) for row in cost.matrix])
        self.side_rates = np.zeros(len(A))
        if quantity and first.scenario.random_rows:
            for term in first.scenario.random_rows.terms:
                self.side_rates[term.row] += float(term.b * sum(quantity.matrix[term.name]))

    def moves(self, x: np.ndarray, future: Model) -> Moves:
        shape, own = (len(x), len(self.weights)), len(self.A)
        sides = np.einsum("jrd,kd->kjr", self.sides, np.column_stack([x, np.ones(len(x))])).reshape(np.prod(shape), own)
        firsts, numbers = distinct(sides)
        tally = _Tally(
            programs_of(self.A, self.next_states, sides[firsts], self.cost, future, (self.side_rates, self.cost_rates))
        )
        if self.measure.dimension:
            _follow_u(tally, self.measure)
        else:
            solved, ones = tally.programs.solve(), np.ones(len(firsts))
            tally.add_solved(solved, ones > 0)
            tally.add_decisions(np.arange(len(firsts)), ones, 0 * ones, solved.points)
        programs = numbers.reshape(shape)
        cuts = -np.einsum("kjr,jrd->kjd", tally.duals[programs], self.sides)
        cuts[..., -1] += tally.constants[programs]
        owners, chances, paid, points = map(np.concatenate, zip(*tally.decisions))
        next_states = points[:, self.next_states]
        flags = tally.is_infeasible[programs], tally.is_boxed[programs]
        return Moves(programs, cuts, *flags, owners, chances, paid, next_states)


def programs_of(
    A: np.ndarray,
    next_states: list[int],
    sides: np.ndarray,
    cost: np.ndarray,
    future: Model,
    rates: tuple[np.ndarray, np.ndarray] | None = None,
) -> Programs:
    """One for each row of `sides`. The `rates` are those at which the sides and the cost move with u."""
    side_rates, cost_rates = rates or (np.zeros(len(A)), np.zeros(len(cost)))
    own, size = A.shape
    walls, planes = future.walls, future.planes
    # z has a unit that makes the slopes of its planes about 1.
    unit = max(np.abs(planes[:, :-1]).max(initial=0), 1e-9 * np.abs(planes).max(initial=0))
    unit = unit or np.abs([*cost, *cost_rates]).max() or 1.0
    cuts = np.vstack([walls / np.abs(walls[:, :-1]).max(axis=1, keepdims=True, initial=1e-9), planes / unit])
    G = np.zeros((own + len(cuts), size + 1))
    G[:own, :size], G[own:, next_states], G[own + len(future.walls) :, size] = A, cuts[:, :-1], -1
    bounds = np.hstack([sides, np.broadcast_to(-cuts[:, -1], (len(sides), len(cuts)))])
    largest = np.abs(bounds[:, : own + len(future.walls)]).max(initial=0) + np.abs(side_rates).max(initial=0)
    if (extent := ROOM * (1 + largest)) > 1e15:
        raise BreakdownError
    box = np.append(np.full(size, extent), 2 * (size * extent + np.abs(cuts).max(initial=0)))
    matrix, bounds = boxed(G, bounds, box)
    side_rates = np.append(side_rates, np.zeros(len(matrix) - own))
    return Programs(matrix, bounds, np.append(cost, unit), own, side_rates, np.append(cost_rates, 0))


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


def _follow_u(tally: _Tally, measure: Measure) -> None:
    """Solve at one value of u, and pivot from there to both ends of its range."""
    programs = tally.programs
    low, high = _range_of(measure, bool(programs.cost_rates.any()))
    origin = low if np.isfinite(low) else float(measure.support.interior_point[0])
    start = programs.at(origin)
    solved = start.solve()
    tally.add_solved(solved, solved.is_infeasible, origin)
    if programs.side_rates.any():
        last = programs.at(high).solve()
        tally.add_solved(last, last.is_infeasible & ~tally.is_infeasible, high)
    (feasible,) = (~tally.is_infeasible).nonzero()
    for side, length in ((1, high - origin), (-1, origin - low)):
        if length and len(feasible):
            rates = side * programs.side_rates, side * programs.cost_rates
            for found in intervals(
                start.matrix, start.sides[feasible], start.cost, solved.rows[feasible], *rates, length
            ):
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
    tally.is_boxed[numbers] |= (is_box_row & (sizes > 1e-12 * sizes.max(axis=1, keepdims=True))).any(axis=1)
    # A pivot that rounding misled leaves negative multipliers, which prove nothing.
    tally.is_boxed[numbers] |= means.min(axis=1) < -NEGATIVE * sizes.max(axis=1)
    if tally.programs.cost_rates.any():
        tally.add_decisions(numbers, masses, moments, points)
        return
    # The decision moves along the interval. Its two ends, weighted to keep the mean, bound any convex cost.
    at_end = ((distances - masses * start) / (end - start)).clip(0, masses)
    for chances, distance in ((masses - at_end, start), (at_end, end)):
        tally.add_decisions(numbers, chances, 0 * chances, points + distance[:, None] * point_rates)


def outcomes_of(stage: StageProblem, cells: int, is_upper: bool) -> list[Outcomes]:
    """Each follows one continuous number. Any other is cut into so many cells, toward a higher or a lower cost."""
    groups: dict[tuple[object, ...], tuple[Part, Part | None, list[_Member]]] = {}
    for probability, _, problem in stage.successors:
        rows = problem.scenario.random_rows
        for cost, quantity in _pairs(problem, cells, is_upper):
            moving = quantity and (id(rows), quantity.matrix, id(quantity.measure))
            key = id(problem.scenario.A), problem.future, cost.offset, cost.matrix, id(cost.measure), moving
            weight = probability * cost.weight * (quantity.weight if quantity else 1)
            member = _Member(weight, problem, quantity.offset if quantity else ())
            groups.setdefault(key, (cost, quantity, []))[2].append(member)
    return [Outcomes(*group) for group in groups.values()]


def is_bracketed(stage: StageProblem) -> bool:
    return any(
        _dimension(problem.law) + _dimension(problem.shifts.law if problem.shifts else None) > 1
        for problem in stage.problems
    )


def _dimension(law: Law | None) -> int:
    return max(part.measure.dimension for part in law.parts) if law else 0


def _pairs(problem: ScenarioProblem, cells: int, is_upper: bool) -> Iterator[tuple[Part, Part | None]]:
    """The value is concave in a cost and convex in a quantity, so cells' means err in opposite directions."""
    for part in problem.law.parts:
        for cost in fixed_until(1, part, cells, at_means=is_upper):
            if problem.shifts is None:
                yield cost, None
            for quantity in problem.shifts.law.parts if problem.shifts else ():
                kept = 1 - cost.measure.dimension
                yield from ((cost, each) for each in fixed_until(kept, quantity, cells, at_means=not is_upper))
