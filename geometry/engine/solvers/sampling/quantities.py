"""Random quantities in the constraints, under one cost. A basis is a dual solution, and serves where it is feasible."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

import numpy as np

from geometry.engine.interruption import checkpoint
from geometry.engine.methods.partition import ByPartition
from geometry.engine.polyhedral_function import Answer
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.batch_simplex import ROOM, boxed
from geometry.engine.solvers.bounds import Witness
from geometry.engine.solvers.highs import ACCURACY
from geometry.engine.solvers.sampling.pool import BATCH, Pool
from geometry.polyhedra.integer_algebra import Generator, Point, Row, unit


class QuantityPool(Pool):
    """`walls` are the rows of the scenario's domain, in the extended state."""

    curvature = 1

    def __init__(self, problem: ScenarioProblem, cost: Point, walls: Sequence[Row]) -> None:
        assert isinstance(problem.oracle, ByPartition)
        shifts, self._oracle, self._walls = problem.oracle.shifts, problem.oracle, walls
        super().__init__(problem, shifts.law)
        self._exact_cost, self._cost = cost, np.array(cost, dtype=float)
        self._pieces = self._cost @ self.policies()
        # Moved at random toward the rows' normals, the cost stays bounded, and each dual solution has one basis.
        self._nudged = self._cost - self.nudges @ self.A
        # The extended state is linear in (ξ, 1) and in (x, 1). These are its coefficients, in that order.
        draws, states = (
            [unit(size + 1, axis) for axis in range(size + 1)] for size in (self.law.dimension, shifts.states)
        )
        self._extension = np.array(
            [[shifts.extended(x, draw[:-1], draw[-1]) for x in states] for draw in draws], dtype=float
        )

    def outside(self, state: Generator) -> Answer | None:
        return self._oracle.outside(state, self._walls)

    def totals(
        self, draws: np.ndarray, weights: np.ndarray, x: np.ndarray, chosen: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        draws, extension = np.column_stack([draws, np.ones(len(draws))]), x @ self._extension
        self._choose(draws, -extension @ self.R.T, chosen)
        pieces = self._pieces = np.vstack([self._pieces, self._cost @ self.policies(len(self._pieces))])
        moments = [np.bincount(chosen, weights * column, len(pieces)) for column in draws.T]
        plane = np.einsum("ke,kxe->x", moments @ pieces, self._extension)
        return plane, np.einsum("nk,nk->n", draws, (pieces @ extension.T)[chosen])

    def planes(self, x: np.ndarray) -> np.ndarray:
        return self._pieces @ (x @ self._extension).T

    def witness(self, state: Generator, draw: Point, value: float) -> Witness:
        return Witness(self.problem, self.problem.extended(state, draw), self._exact_cost, value)

    def _choose(self, draws: np.ndarray, sides: np.ndarray, chosen: np.ndarray) -> None:
        """The right-hand sides of a draw are draw·sides."""
        pending, known = np.arange(len(draws)), 0
        scales = 1 + np.abs(draws).max(axis=0) @ np.abs(sides)
        for batch in (64 << doubling for doubling in count()):
            pending, known = self._unmatched(draws, pending, known, sides, scales, chosen), len(self.rows)
            solved, pending = pending[:batch], pending[batch:]
            if len(solved):
                _, own = boxed(self.A, draws[solved] @ sides, np.full(self.size, ROOM * scales.max()))
                chosen[solved] = self.solve(own, self._nudged[None])
            if not len(pending):
                return

    def _unmatched(
        self,
        draws: np.ndarray,
        pending: np.ndarray,
        first: int,
        sides: np.ndarray,
        scales: np.ndarray,
        chosen: np.ndarray,
    ) -> np.ndarray:
        """Give each pending draw the basis, from the `first` on, with the highest bound. Return those that it fails."""
        if first == len(self.rows):
            return pending
        points = self.inverses[first:] @ np.vstack([sides.T, np.zeros((2 * self.size, len(sides)))])[self.rows[first:]]
        values, slacks = self._nudged @ points, sides.T - self.A @ points
        left, step = [], max(1, BATCH // (len(values) + slacks[0].size))
        for part in (pending[start : start + step] for start in range(0, len(pending), step)):
            checkpoint()
            best = (draws[part] @ values.T).argmax(axis=1)
            chosen[part] = first + best
            left.append(part[(np.einsum("nrk,nk->nr", slacks[best], draws[part]) < -ACCURACY * scales).any(axis=1)])
        return np.concatenate(left)
