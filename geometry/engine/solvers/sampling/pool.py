"""What both kinds of pool have: a scenario's rows in floating point, and the optimal bases found so far."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from geometry.engine.polyhedral_function import Answer
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.batch_simplex import BreakdownError, boxed, minimize
from geometry.engine.solvers.bounds import Witness
from geometry.engine.solvers.highs import ACCURACY
from geometry.laws.law import Law
from geometry.polyhedra.integer_algebra import Generator, Point

# The most numbers that one matrix product may hold.
BATCH = 2_000_000
# Data are moved at random by this much, so that no two bases tie.
NUDGE = 100 * ACCURACY


class Pool(ABC):
    """Solves A y + R·(state, 1) ≤ 0 for many draws of `law`, most of them by matching a known basis.

    A basis is a set of `rows` of `matrix`, which is A followed by an artificial box.
    """

    # 1 if the optimal value is convex in the draw, and −1 if it is concave.
    curvature: ClassVar[int]

    def __init__(self, problem: ScenarioProblem, law: Law) -> None:
        self.problem = problem
        self.law, self.coupling, self.size = law, problem.coupling, problem.coupling.variables
        rows = [(a, r, max(map(abs, a))) for a, r in zip(self.coupling.A, self.coupling.R) if any(a)]
        self.A = np.array([[entry / scale for entry in a] for a, _, scale in rows])
        self.R = np.array([[entry / scale for entry in r] for _, r, scale in rows])
        self.nudges = NUDGE * np.random.default_rng(0).uniform(1, 2, len(rows))
        self.matrix, _ = boxed(self.A, self.R.T, np.ones(self.size))
        self.rows, self.inverses = np.empty((0, self.size), dtype=int), np.empty((0, self.size, self.size))
        self._numbers: dict[tuple[int, ...], int] = {}

    @abstractmethod
    def outside(self, state: Generator) -> Answer | None:
        """An exact cut, if some value of the law leaves no feasible decision at this state."""

    @abstractmethod
    def totals(
        self, draws: np.ndarray, weights: np.ndarray, x: np.ndarray, chosen: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The weighted sum of the draws' planes at x = (state, 1), and each draw's optimal value.

        `chosen` has each draw's basis from the last call, or −1, and is brought up to date.
        """

    @abstractmethod
    def planes(self, x: np.ndarray) -> np.ndarray:
        """For each basis, the value at x = (state, 1) as a linear function of (draw, 1)."""

    @abstractmethod
    def witness(self, state: Generator, draw: Point, value: float) -> Witness:
        """The linear program of one draw, with the value that was found for it."""

    def solve(self, sides: np.ndarray, costs: np.ndarray) -> list[int]:
        """The number of each program's optimal basis. New ones join the pool."""
        solved, known = minimize(self.matrix, sides, costs), len(self._numbers)
        if (solved.is_infeasible | solved.is_boxed).any():
            raise BreakdownError
        bases = map(tuple, np.sort(solved.rows[:, : self.size]).tolist())
        numbers = [self._numbers.setdefault(basis, len(self._numbers)) for basis in bases]
        if new := list(self._numbers)[known:]:
            self.rows = np.vstack([self.rows, new])
            self.inverses = np.vstack([self.inverses, np.linalg.inv(self.matrix[np.array(new)])])
        return numbers

    def policies(self, start: int = 0) -> np.ndarray:
        """For each basis from this one on, y as a linear function of (state, 1). The artificial box counts as 0."""
        return (
            -self.inverses[start:] @ np.vstack([self.R, np.zeros((2 * self.size, self.R.shape[1]))])[self.rows[start:]]
        )
