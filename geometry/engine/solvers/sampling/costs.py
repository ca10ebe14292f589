"""Random costs over one fiber. A basis is a vertex, and serves the draws in its normal cone."""

from __future__ import annotations

from itertools import count

import numpy as np

from geometry.engine.interruption import checkpoint
from geometry.engine.polyhedral_function import Answer
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.batch_simplex import ROOM, boxed
from geometry.engine.solvers.bounds import Witness
from geometry.engine.solvers.highs import ACCURACY
from geometry.engine.solvers.sampling.pool import BATCH, Pool
from geometry.polyhedra.integer_algebra import Generator, Point
from geometry.polyhedra.simplex import Simplex


class CostPool(Pool):
    curvature = -1

    def __init__(self, problem: ScenarioProblem) -> None:
        super().__init__(problem, problem.law)
        self._simplex, self._policies = Simplex(self.size, self.coupling.A), self.policies()

    def outside(self, state: Generator) -> Answer | None:
        cut = self.coupling.separate(state, self._simplex)
        return Answer(cut=cut) if cut else None

    def totals(
        self, draws: np.ndarray, weights: np.ndarray, x: np.ndarray, chosen: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        self._choose(draws, x, chosen)
        policies = self._policies = np.vstack([self._policies, self.policies(len(self._policies))])
        moments = [np.bincount(chosen, weights * column, len(policies)) for column in draws.T]
        return np.einsum("jb,bjk->k", moments, policies), np.einsum("nj,nj->n", draws, (policies @ x)[chosen])

    def planes(self, x: np.ndarray) -> np.ndarray:
        return np.column_stack([self._policies @ x, np.zeros(len(self._policies))])

    def witness(self, state: Generator, draw: Point, value: float) -> Witness:
        return Witness(self.problem, state, draw, value)

    def _choose(self, costs: np.ndarray, x: np.ndarray, chosen: np.ndarray) -> None:
        """A basis that is still feasible is still optimal."""
        sides = -self.R @ x
        # Loosened at random, each vertex has one basis, and the cheapest vertex then names the optimal basis.
        sides += self.nudges
        _, (sides,) = boxed(self.A, sides[None], np.full(self.size, ROOM * (1 + np.abs(sides).max())))
        vertices = self._vertices(0, sides)
        is_feasible = np.append((vertices @ self.matrix.T <= sides + ACCURACY * (1 + np.abs(sides))).all(axis=1), False)
        (pending,), (candidates,) = (~is_feasible[chosen]).nonzero(), is_feasible.nonzero()
        vertices = vertices[candidates]
        for batch in (64 << doubling for doubling in count()):
            pending = self._unmatched(costs, pending, candidates, vertices, chosen)
            known = len(self.rows)
            solved, pending = pending[:batch], pending[batch:]
            chosen[solved] = self.solve(sides[None], costs[solved]) if len(solved) else []
            if not len(pending):
                return
            candidates, vertices = np.arange(known, len(self.rows)), self._vertices(known, sides)

    def _vertices(self, start: int, sides: np.ndarray) -> np.ndarray:
        return np.einsum("bij,bj->bi", self.inverses[start:], sides[self.rows[start:]])

    def _unmatched(
        self, costs: np.ndarray, pending: np.ndarray, candidates: np.ndarray, vertices: np.ndarray, chosen: np.ndarray
    ) -> np.ndarray:
        """Give each pending cost its cheapest candidate, and return those that lie outside that one's cone."""
        if not len(candidates) or not len(pending):
            return pending
        left, step = [], max(1, BATCH // (len(candidates) + self.size**2))
        for part in (pending[start : start + step] for start in range(0, len(pending), step)):
            checkpoint()
            best = chosen[part] = candidates[(costs[part] @ vertices.T).argmin(axis=1)]
            multipliers = -np.matmul(costs[part, None, :], self.inverses[best])[:, 0]
            # A row of the artificial box may be in a basis only with a multiplier of 0.
            multipliers = np.where(self.rows[best] < len(self.A), multipliers, -np.abs(multipliers))
            left.append(part[multipliers.min(axis=1) < -ACCURACY * np.abs(costs[part]).max(axis=1)])
        return np.concatenate(left)
