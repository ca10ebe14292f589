"""A stage's linear programs in floating point, at many states and under many outcomes at once."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.batch_simplex import ROOM, BreakdownError, Solved, boxed, minimize
from geometry.engine.solvers.highs import data_floats
from geometry.engine.solvers.sweeps.model import Model, distinct
from geometry.engine.solvers.sweeps.parametric import intervals
from geometry.engine.solvers.tails import bulk_ends
from geometry.engine.stage_problem import StageProblem
from geometry.laws.law import Part


class Moves(NamedTuple):
    """The policy of the cuts, and what it proves.

    Each *move* belongs to one program, and has a probability within it, a share of its cost, and a next state. Each
    program has a cut, affine in the state: a plane below its value, or else a wall that the state is beyond. Those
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


class _Programs(NamedTuple):
    """min cost·(y, z) with matrix·(y, z) ≤ sides, where z is above the future's planes. The box is among the rows."""

    matrix: np.ndarray
    sides: np.ndarray
    cost: np.ndarray


class Outcomes:
    """Outcomes of a stage that differ only in B and b. They may share one random number, in the cost or else in b."""

    def __init__(self, cost: Part, quantity: Part | None, members: list[tuple[Fraction, ScenarioProblem]]) -> None:
        first = members[0][1]
        self.future, self.next_states = first.future, list(first.next_states)
        self.weights, self.cost = np.array([float(weight) for weight, _ in members]), np.array(data_floats(cost.offset))
        A = np.array([data_floats(row) for row in first.scenario.A]).reshape(-1, len(self.cost))
        scales = np.abs(A).max(axis=1, initial=0)
        scales[scales == 0] = 1
        self.A, states = A / scales[:, None], first.plan.stage.state_indices
        scenarios = [
            problem.scenario.realised(quantity.offset) if quantity else problem.scenario for _, problem in members
        ]
        sides = [[data_floats([*(-B[j] for j in states), b]) for B, b in zip(one.B, one.b)] for one in scenarios]
        # By outcome and row, the right-hand side as a function of (x, 1).
        self.sides = np.array(sides).reshape(len(members), len(A), len(states) + 1) / scales[:, None]
        self.measure = quantity.measure if quantity and quantity.measure.dimension else cost.measure
        self.cost_rates = np.array([float(sum(row)) for row in cost.matrix])
        self.side_rates = np.zeros(len(A))
        if quantity and first.scenario.random_rows:
            for term in first.scenario.random_rows.terms:
                self.side_rates[term.row] += float(term.b * sum(quantity.matrix[term.name])) / scales[term.row]

    def moves(self, x: np.ndarray, future: Model) -> Moves:
        shape, own = (len(x), len(self.weights)), len(self.A)
        sides = np.einsum("jrd,kd->kjr", self.sides, np.column_stack([x, np.ones(len(x))])).reshape(np.prod(shape), own)
        firsts, numbers = distinct(sides)
        programs = self._programs(sides[firsts], future)
        duals, constants, *flags, owners, chances, paid, points = (
            self._along_u(programs) if self.measure.dimension else self._at_one_u(programs)
        )
        cuts = -np.einsum("kjr,jrd->kjd", duals[numbers].reshape(*shape, own), self.sides)
        cuts[..., -1] += constants[numbers].reshape(shape)
        is_infeasible, is_boxed = (flag[numbers].reshape(shape) for flag in flags)
        return Moves(
            numbers.reshape(shape), cuts, is_infeasible, is_boxed, owners, chances, paid, points[:, self.next_states]
        )

    def _programs(self, sides: np.ndarray, future: Model) -> _Programs:
        own, size = self.A.shape
        # z has a unit that makes the slopes of its planes about 1.
        unit = max(np.abs(future.planes[:, :-1]).max(initial=0), 1e-9 * np.abs(future.planes).max(initial=0)) or 1.0
        cuts = np.vstack([future.walls, future.planes / unit])
        G = np.zeros((own + len(cuts), size + 1))
        G[:own, :size], G[own:, self.next_states], G[own + len(future.walls) :, size] = self.A, cuts[:, :-1], -1
        bounds = np.hstack([sides, np.broadcast_to(-cuts[:, -1], (len(sides), len(cuts)))])
        largest = np.abs(bounds[:, : own + len(future.walls)]).max(initial=0) + np.abs(self.side_rates).max(initial=0)
        if (extent := ROOM * (1 + largest)) > 1e15:
            raise BreakdownError
        box = np.append(np.full(size, extent), 2 * (size * extent + np.abs(cuts).max(initial=0)))
        return _Programs(*boxed(G, bounds, box), np.append(self.cost, unit))

    def _dual_function(
        self, programs: _Programs, numbers: np.ndarray, rows: np.ndarray, multipliers: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each program, the sum of the multipliers of each own row, and the value of those of the other rows."""
        count, own = len(programs.sides), len(self.A)
        is_own, owners = rows < own, np.broadcast_to(numbers[:, None], rows.shape)
        duals = np.bincount((owners * own + rows)[is_own], multipliers[is_own], count * own).reshape(count, own)
        return duals, np.bincount(owners[~is_own], -(multipliers * programs.sides[0, rows])[~is_own], count)

    def _at_one_u(self, programs: _Programs) -> tuple[np.ndarray, ...]:
        solved, every = minimize(programs.matrix, programs.sides, programs.cost[None]), np.arange(len(programs.sides))
        duals = self._dual_function(programs, every, solved.rows, solved.multipliers)
        paid = solved.points[:, :-1] @ self.cost
        return *duals, solved.is_infeasible, solved.is_boxed, every, np.ones(len(every)), paid, solved.points

    def _along_u(self, programs: _Programs) -> tuple[np.ndarray, ...]:
        """A price is followed both ways from inside its support. A right-hand side goes from one end to the other."""
        support, cost_rates = self.measure.support, np.append(self.cost_rates, 0)
        low = -np.inf if support.lines or (-1,) in support.rays else float(support.vertices[0][0])
        high = np.inf if support.lines or (1,) in support.rays else float(support.vertices[-1][0])
        if not cost_rates.any():
            low, high = map(float, bulk_ends(self.measure))
        side_rates = np.append(self.side_rates, np.zeros(len(programs.matrix) - len(self.A)))
        origin = low if np.isfinite(low) else float(support.interior_point[0])

        def solved_at(u: float) -> tuple[_Programs, Solved]:
            moved = _Programs(programs.matrix, programs.sides + u * side_rates, programs.cost + u * cost_rates)
            return moved, minimize(moved.matrix, moved.sides, moved.cost[None])

        (start, solved), count = solved_at(origin), len(programs.sides)
        duals, constants = np.zeros((count, len(self.A))), np.zeros(count)
        is_infeasible, is_boxed = np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)

        def add(numbers: np.ndarray, rows: np.ndarray, multipliers: np.ndarray, times_u: np.ndarray) -> None:
            own, others = self._dual_function(programs, numbers, rows, multipliers)
            duals[:] += own
            constants[:] += others - np.bincount(numbers, (times_u * side_rates[rows]).sum(axis=1), count)

        for u, found in [(origin, solved), *([(high, solved_at(high)[1])] if side_rates.any() else [])]:
            (new,) = (found.is_infeasible & ~is_infeasible).nonzero()
            add(new, found.rows[new], found.multipliers[new], u * found.multipliers[new])
            is_infeasible[new], is_boxed[new] = True, found.is_boxed[new]
        (feasible,) = (~is_infeasible).nonzero()
        moves: list[tuple[np.ndarray, ...]] = [(feasible[:0], np.empty(0), np.empty(0), solved.points[:0])]
        for side, length in ((1, high - origin), (-1, origin - low)):
            chosen = Solved(*(part[feasible] for part in solved))
            rates = side * side_rates, side * cost_rates
            for each in (
                intervals(start.matrix, start.sides[feasible], start.cost, chosen, *rates, length)
                if length and len(feasible)
                else ()
            ):
                ends = origin + side * each.start, origin + side * each.end
                masses, moments = self.measure.intervals(*ends[::side])
                numbers, travelled = feasible[each.numbers], side * (moments - origin * masses)
                means = masses[:, None] * each.multipliers + travelled[:, None] * each.multiplier_rates
                add(numbers, each.rows, means, moments[:, None] * each.multipliers)
                uses_box = (each.rows >= len(programs.matrix) - 2 * len(cost_rates)) & (each.end > each.start)[:, None]
                strength = np.abs(each.multipliers) + np.abs(each.multiplier_rates)
                is_boxed[numbers] |= (uses_box & (strength > 1e-12 * strength.max(axis=1, keepdims=True))).any(axis=1)
                if cost_rates.any():
                    paid = masses * (each.points[:, :-1] @ self.cost) + moments * (each.points @ cost_rates)
                    moves.append(tuple(part[each.end > each.start] for part in (numbers, masses, paid, each.points)))
                    continue
                # The decision moves along the interval. Its two ends, weighted to keep the mean, bound any convex cost.
                later = ((travelled - masses * each.start) / (each.end - each.start).clip(1e-300)).clip(0, masses)
                for chances, place in ((masses - later, each.start), (later, each.end)):
                    points = each.points + place[:, None] * each.point_rates
                    found_moves = numbers, chances, chances * (points[:, :-1] @ self.cost), points
                    moves.append(tuple(part[each.end > each.start] for part in found_moves))
        return duals, constants, is_infeasible, is_boxed, *map(np.concatenate, zip(*moves))


def outcomes_of(stage: StageProblem) -> Iterator[Outcomes]:
    groups: dict[tuple[object, ...], tuple[Part, Part | None, list[tuple[Fraction, ScenarioProblem]]]] = {}
    for probability, _, problem in stage.successors:
        rows = problem.scenario.random_rows
        for cost in problem.law.parts:
            for quantity in rows.law.parts if rows else [None]:
                shared = id(problem.scenario.A), problem.future, cost.offset, cost.matrix, id(cost.measure)
                group = groups.setdefault((*shared, id(rows), id(quantity)), (cost, quantity, []))
                group[2].append((probability * cost.weight * (quantity.weight if quantity else 1), problem))
    return (Outcomes(*group) for group in groups.values())
