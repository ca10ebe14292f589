"""A scenario in floating point, and its linear programs on the planes of the next stage."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.batch_simplex import ROOM, BreakdownError, Memory, Solved, boxed
from geometry.engine.solvers.equalities import Equalities, opposite_pairs
from geometry.engine.solvers.highs import data_floats
from geometry.engine.solvers.sweeps.model import Model
from geometry.polyhedra.integer_algebra import Point


class Programs(NamedTuple):
    """min cost·(y, z) with matrix·(y, z) ≤ sides, where z is above the future's planes.

    The stage's `own` rows come first, and the artificial box last. `costs` has a row a program, or one for all. The
    sides and the costs move with u.
    """

    matrix: np.ndarray
    sides: np.ndarray
    costs: np.ndarray
    own: int
    side_rates: np.ndarray
    cost_rates: np.ndarray
    equalities: Equalities

    def at(self, u: float) -> Programs:
        return self._replace(sides=self.sides + u * self.side_rates, costs=self.costs + u * self.cost_rates)

    def solve(self, memory: Memory | None = None) -> Solved:
        return self.equalities.minimize(self.matrix, self.sides, self.costs, memory)


class Recourse:
    """The matrix A, which many scenarios share. The rows of each of the `pairs` make an equality in all of them."""

    def __init__(self, A: np.ndarray, pairs: tuple[tuple[int, int], ...], next_states: list[int]) -> None:
        self.A, self.next_states = A, next_states
        self.equalities = Equalities(np.column_stack([A, np.zeros(len(A))]), pairs)

    def programs(
        self, sides: np.ndarray, costs: np.ndarray, future: Model, rates: tuple[np.ndarray, np.ndarray] | None = None
    ) -> Programs:
        """One for each row of `sides`. The `rates` are those at which the sides and the costs move with u."""
        own, size = self.A.shape
        side_rates, cost_rates = rates or (np.zeros(own), np.zeros(size))
        walls, planes = future.walls, future.planes
        # z has a unit that makes the slopes of its planes about 1.
        unit = max(np.abs(planes[:, :-1]).max(initial=0), 1e-9 * np.abs(planes).max(initial=0))
        unit = unit or max(np.abs(costs).max(initial=0), np.abs(cost_rates).max(initial=0)) or 1.0
        cuts = np.vstack([walls / np.abs(walls[:, :-1]).max(axis=1, keepdims=True, initial=1e-9), planes / unit])
        G = np.zeros((own + len(cuts), size + 1))
        G[:own, :size], G[own:, self.next_states], G[own + len(walls) :, size] = self.A, cuts[:, :-1], -1
        largest = max(np.abs(sides).max(initial=0), np.abs(cuts[: len(walls), -1]).max(initial=0))
        if (extent := ROOM * (1 + largest + np.abs(side_rates).max(initial=0))) > 1e15:
            raise BreakdownError
        box = np.append(np.full(size, extent), 2 * (size * extent + np.abs(cuts).max(initial=0)))
        matrix, shared = boxed(G, -cuts[None, :, -1], box)
        bounds = np.empty((len(sides), len(matrix)))
        bounds[:, :own], bounds[:, own:] = sides, shared
        side_rates = np.append(side_rates, np.zeros(len(matrix) - own))
        costs = np.column_stack([costs, np.full(len(costs), unit)])
        return Programs(matrix, bounds, costs, own, side_rates, np.append(cost_rates, 0), self.equalities)


class FloatScenario(NamedTuple):
    """By row, the right-hand side is `fixed`·(x, 1), and gains `moving[k]`·(x, 1) for each unit of quantity k."""

    recourse: Recourse
    fixed: np.ndarray
    moving: np.ndarray

    def under(self, quantities: np.ndarray) -> np.ndarray:
        """For each row of quantities, the right-hand sides as functions of (x, 1)."""
        return self.fixed + np.einsum("jk,krd->jrd", quantities, self.moving)

    def sides(self, x: np.ndarray, quantities: np.ndarray) -> np.ndarray:
        """b − B x, for each row of states and quantities."""
        x = np.column_stack([x, np.ones(len(x))])
        return sum(
            (column[:, None] * (x @ term.T) for column, term in zip(quantities.T, self.moving)), x @ self.fixed.T
        )


class FloatScenarios:
    """Each scenario is converted once, however many stages repeat it, and so is each row that scenarios share."""

    def __init__(self) -> None:
        self._scenarios: dict[tuple[object, ...], FloatScenario] = {}
        self._recourses: dict[tuple[object, ...], Recourse] = {}
        self._rows: dict[int, list[float]] = {}

    def __getitem__(self, problem: ScenarioProblem) -> FloatScenario:
        key = id(problem.scenario), problem.next_states
        if key not in self._scenarios:
            self._scenarios[key] = self._converted(problem)
        return self._scenarios[key]

    def _converted(self, problem: ScenarioProblem) -> FloatScenario:
        scenario, states = problem.scenario, problem.plan.stage.state_indices
        count, rows = len(scenario.b), scenario.random_rows
        A = np.array([self._row(a) for a in scenario.A]).reshape(count, scenario.cost.dimension)
        B = np.array([[row[j] for j in states] for row in map(self._row, scenario.B)]).reshape(count, len(states))
        fixed = np.column_stack([-B, data_floats(scenario.b)])
        moving = np.zeros((rows.law.dimension if rows else 0, *fixed.shape))
        for row, name, slopes, bound in rows.terms if rows else ():
            moving[name, row] += data_floats([*(-slopes[j] for j in states), bound])
        pairs = opposite_pairs(np.hstack([A, fixed, *moving]))
        key = A.shape, A.tobytes(), pairs, problem.next_states
        if key not in self._recourses:
            self._recourses[key] = Recourse(A, pairs, list(problem.next_states))
        return FloatScenario(self._recourses[key], fixed, moving)

    def _row(self, row: Point) -> list[float]:
        if id(row) not in self._rows:
            self._rows[id(row)] = data_floats(row)
        return self._rows[id(row)]
