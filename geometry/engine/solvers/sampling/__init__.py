"""An estimate for two stages with many random costs, from scrambled Sobol points.

Each round draws several independent scrambles. They first price the decision of the round before, which they did not
choose, and that gives the upper end of the interval. Their own optimum is too low on average, and gives the lower end.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from math import ceil, log2

import numpy as np

from geometry.engine.accuracy import ROUNDED, Accuracy
from geometry.engine.interruption import checkpoint
from geometry.engine.polyhedral_function import Answer
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.batch_simplex import ROOM, boxed, minimize
from geometry.engine.solvers.bounds import Bounds, FirstStage
from geometry.engine.solvers.cutting_planes import CuttingPlanes
from geometry.engine.solvers.highs import ACCURACY, data_floats
from geometry.engine.stage_problem import StageProblem
from geometry.polyhedra.integer_algebra import Generator, Point, add_points, homogeneous
from geometry.polyhedra.simplex import Simplex

# Student's quantile for this many scrambles, with 0.05% left on each side.
_SCRAMBLES, _QUANTILE = 16, 4.073
_FIRST_POINTS = 32
# The most numbers that the draws of one round, and one matrix product, may hold.
_MAX_ENTRIES, _BATCH = 30_000_000, 2_000_000
# The error of scrambled Sobol points falls at least as fast as this power of their number, on integrands like ours.
_RATE = 0.7


class _UnsolvedError(Exception):
    pass


def bounds(first: FirstStage, data: Accuracy, tolerance: float) -> Iterator[Bounds]:
    stage = first.future
    assert stage
    if any(problem.oracle.unbounded_ray or not problem.slacks_fix_decision for problem in stage.problems):
        return
    pools, points = list(map(_Bases, stage.problems)), _FIRST_POINTS
    most = _MAX_ENTRIES // (_SCRAMBLES * sum(pool.size for pool in pools))
    decision: Point | None = None
    for round_number in count():
        sample = _Sample(stage, pools, points, round_number)
        try:
            found = _optimum(first, sample, decision, tolerance / 8)
        except _UnsolvedError:
            return
        assert found.decision is not None
        growth = 4
        if decision is not None:
            mean, margin = sample.intervals[first.state(decision)]
            upper = float(first.own_cost(decision)) + mean + margin
            lower = float(found.lower) - sample.intervals[first.state(found.decision)][1]
            estimate = Bounds(min(lower, upper - 2 * margin), upper, decision, False, found.envelope)
            yield estimate
            excess = float(estimate.gap) / (tolerance * max(1, abs(upper)))
            growth = 2 ** min(3, max(1, ceil(log2(max(excess, 1)) / _RATE)))
        while points * growth > most and growth > 1:
            growth //= 2
        if growth == 1:
            return
        decision, points = found.decision, points * growth


def _optimum(first: FirstStage, sample: _Sample, guess: Point | None, tolerance: float) -> Bounds:
    for found in CuttingPlanes(first, ROUNDED, sample.answer).run([] if guess is None else [guess]):
        if found.solution and found.solution.status != "optimal":
            break
        if found.meets(tolerance):
            return found
    raise _UnsolvedError


class _Sample:
    """V₂ under some draws. `intervals` has its value at each state that was asked for, and that value's margin."""

    def __init__(self, stage: StageProblem, pools: list[_Bases], points: int, round_number: int) -> None:
        self.stage, self.pools = stage, pools
        self.intervals: dict[Generator, tuple[float, float]] = {}
        self._draws = []
        for index, problem in enumerate(stage.problems):
            start = (round_number * len(pools) + index) * _SCRAMBLES
            costs, weights = map(
                np.concatenate, zip(*(problem.law.sobol(points, start + k) for k in range(_SCRAMBLES)))
            )
            self._draws.append((costs, weights, np.full(len(costs), -1)))

    def answer(self, state: Generator) -> Answer:
        for pool in self.pools:
            if cut := pool.coupling.separate(state, pool.simplex):
                return Answer(cut=cut)
        x = np.array([entry / (state[-1] or 1) for entry in state])
        plane, means = np.zeros(len(x)), np.zeros(_SCRAMBLES)
        for probability, pool, (costs, weights, chosen) in zip(self.stage.weights, self.pools, self._draws):
            pool.choose(costs, x, chosen)
            moments = [np.bincount(chosen, weights * column, len(pool.policies)) for column in costs.T]
            plane += float(probability) * np.einsum("jb,bjk->k", moments, pool.policies) / _SCRAMBLES
            values = weights * np.einsum("nj,nj->n", costs, (pool.policies @ x)[chosen])
            means += float(probability) * values.reshape(_SCRAMBLES, -1).sum(axis=1)
        piece = add_points(homogeneous(map(Fraction, plane.tolist())), self.stage.fixed_cost)
        mean = float(np.dot([entry / piece[-1] for entry in piece[:-1]], x))
        margin = _QUANTILE * float(means.std(ddof=1)) / _SCRAMBLES**0.5
        self.intervals[state] = mean, margin + 100 * ACCURACY * max(1, abs(mean))
        return Answer(piece, accuracy=ROUNDED)


class _Bases:
    """The optimal bases found so far for one scenario. Each has a policy y(x), and a cone of costs that it suits."""

    def __init__(self, problem: ScenarioProblem) -> None:
        self.coupling, self.size = problem.coupling, problem.coupling.variables
        self.simplex = Simplex(self.size, self.coupling.A)
        rows = [(a, r, max(map(abs, a))) for a, r in zip(self.coupling.A, self.coupling.R) if any(a)]
        self.A = np.array([data_floats(Fraction(entry, scale) for entry in a) for a, _, scale in rows])
        self.R = np.array([data_floats(Fraction(entry, scale) for entry in r) for _, r, scale in rows])
        # Loosened at random, each vertex has one basis, and the cheapest vertex then names the optimal basis.
        self._loosening = 100 * ACCURACY * np.random.default_rng(0).uniform(1, 2, len(rows))
        self._matrix, _ = boxed(self.A, self.R.T, np.ones(self.size))
        self._numbers: dict[tuple[int, ...], int] = {}
        self._rows, self._inverses = np.empty((0, self.size), dtype=int), np.empty((0, self.size, self.size))
        self.policies = np.empty((0, self.size, self.R.shape[1]))

    def choose(self, costs: np.ndarray, x: np.ndarray, chosen: np.ndarray) -> None:
        """Set `chosen` to an optimal basis at x for each cost. One that is still feasible is still optimal."""
        sides = -self.R @ x
        sides += self._loosening * max(1, float(np.median(np.abs(sides))))
        _, (sides,) = boxed(self.A, sides[None], np.full(self.size, ROOM * (1 + np.abs(sides).max())))
        vertices = self._vertices(0, sides)
        is_feasible = np.append(
            (vertices @ self._matrix.T <= sides + ACCURACY * (1 + np.abs(sides))).all(axis=1), False
        )
        (pending,), (candidates,) = (~is_feasible[chosen]).nonzero(), is_feasible.nonzero()
        vertices = vertices[candidates]
        for batch in (64 << doubling for doubling in count()):
            pending = self._unmatched(costs, pending, candidates, vertices, chosen)
            known = len(self._rows)
            solved, pending = pending[:batch], pending[batch:]
            chosen[solved] = self._solve(costs[solved], sides) if len(solved) else []
            if not len(pending):
                return
            candidates, vertices = np.arange(known, len(self._rows)), self._vertices(known, sides)

    def _vertices(self, start: int, sides: np.ndarray) -> np.ndarray:
        return np.einsum("bij,bj->bi", self._inverses[start:], sides[self._rows[start:]])

    def _unmatched(
        self, costs: np.ndarray, pending: np.ndarray, candidates: np.ndarray, vertices: np.ndarray, chosen: np.ndarray
    ) -> np.ndarray:
        """Give each pending cost its cheapest candidate, and return those that lie outside that one's cone."""
        if not len(candidates) or not len(pending):
            return pending
        left, step = [], max(1, _BATCH // (len(candidates) + self.size**2))
        for part in (pending[start : start + step] for start in range(0, len(pending), step)):
            checkpoint()
            best = chosen[part] = candidates[(costs[part] @ vertices.T).argmin(axis=1)]
            multipliers = -np.matmul(costs[part, None, :], self._inverses[best])[:, 0]
            # A row of the artificial box may be in a basis only with a multiplier of 0.
            multipliers = np.where(self._rows[best] < len(self.A), multipliers, -np.abs(multipliers))
            left.append(part[multipliers.min(axis=1) < -ACCURACY * np.abs(costs[part]).max(axis=1)])
        return np.concatenate(left)

    def _solve(self, costs: np.ndarray, sides: np.ndarray) -> list[int]:
        solved, known = minimize(self._matrix, sides[None], costs), len(self._numbers)
        if (solved.is_infeasible | solved.is_boxed).any():
            raise _UnsolvedError
        bases = map(tuple, np.sort(solved.rows[:, : self.size]).tolist())
        numbers = [self._numbers.setdefault(basis, len(self._numbers)) for basis in bases]
        if new := list(self._numbers)[known:]:
            inverses = np.linalg.inv(self._matrix[np.array(new)])
            policies = -inverses @ np.vstack([self.R, np.zeros((2 * self.size, self.R.shape[1]))])[np.array(new)]
            self._rows, self._inverses = np.vstack([self._rows, new]), np.vstack([self._inverses, inverses])
            self.policies = np.vstack([self.policies, policies])
        return numbers
