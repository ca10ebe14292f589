"""An estimate for two stages with many random costs or quantities, from scrambled Sobol points.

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
from geometry.engine.polyhedral_function import Answer
from geometry.engine.solvers.batch_simplex import BreakdownError
from geometry.engine.solvers.bounds import Bounds, FirstStage
from geometry.engine.solvers.cutting_planes import CuttingPlanes
from geometry.engine.solvers.sampling.costs import CostPool
from geometry.engine.solvers.sampling.pool import NUDGE, Pool
from geometry.engine.solvers.sampling.quantities import QuantityPool
from geometry.engine.stage_problem import StageProblem
from geometry.polyhedra.coupling import common_domain
from geometry.polyhedra.integer_algebra import Generator, Point, add_points, homogeneous

# Student's quantile for this many scrambles, with 0.05% left on each side.
_SCRAMBLES, _QUANTILE = 16, 4.073
_FIRST_POINTS = 32
# The most numbers that the draws of one round may hold.
_MAX_ENTRIES = 30_000_000
# The error of scrambled Sobol points falls at least as fast as this power of their number, on integrands like ours.
_RATE = 0.7


def bounds(first: FirstStage, data: Accuracy, tolerance: float) -> Iterator[Bounds]:
    stage = first.future
    assert stage
    if any(problem.oracle.unbounded_ray or not problem.slacks_fix_decision for problem in stage.problems):
        return
    pools, points = list(_pools(stage)), _FIRST_POINTS
    most = _MAX_ENTRIES // (_SCRAMBLES * sum(pool.law.dimension for _, pool in pools))
    decision: Point | None = None
    for round_number in count():
        sample = _Sample(stage, pools, points, round_number)
        try:
            found = _optimum(first, sample, decision, tolerance / 8)
        except BreakdownError:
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


def _pools(stage: StageProblem) -> Iterator[tuple[float, Pool]]:
    """Each with its probability. A scenario with continuous quantities in its constraints has one for each cost."""
    for weight, problem in zip(stage.weights, stage.problems):
        if problem.shifts:
            walls = common_domain([problem.coupling]).rows
            for atom in problem.law.parts:
                yield float(weight * atom.weight), QuantityPool(problem, atom.offset, walls)
        else:
            yield float(weight), CostPool(problem)


def _optimum(first: FirstStage, sample: _Sample, guess: Point | None, tolerance: float) -> Bounds:
    for found in CuttingPlanes(first, ROUNDED, sample.answer).run([] if guess is None else [guess]):
        if found.solution and found.solution.status != "optimal":
            break
        if found.meets(tolerance):
            return found
    raise BreakdownError


class _Sample:
    """V₂ under some draws. `intervals` has its value at each state that was asked for, and that value's margin."""

    def __init__(self, stage: StageProblem, pools: list[tuple[float, Pool]], points: int, round_number: int) -> None:
        self.stage, self.pools = stage, pools
        self.intervals: dict[Generator, tuple[float, float]] = {}
        self._draws = []
        for index, (_, pool) in enumerate(pools):
            start = (round_number * len(pools) + index) * _SCRAMBLES
            draws, weights = map(np.concatenate, zip(*(pool.law.sobol(points, start + k) for k in range(_SCRAMBLES))))
            self._draws.append((draws, weights, np.full(len(draws), -1)))

    def answer(self, state: Generator) -> Answer:
        for _, pool in self.pools:
            if answer := pool.outside(state):
                return answer
        x = np.array([entry / (state[-1] or 1) for entry in state])
        plane, means = np.zeros(len(x)), np.zeros(_SCRAMBLES)
        for (probability, pool), (draws, weights, chosen) in zip(self.pools, self._draws):
            total, values = pool.totals(draws, weights, x, chosen)
            plane += probability * total / _SCRAMBLES
            means += probability * (weights * values).reshape(_SCRAMBLES, -1).sum(axis=1)
        piece = add_points(homogeneous(map(Fraction, plane.tolist())), self.stage.fixed_cost)
        mean = float(np.dot([entry / piece[-1] for entry in piece[:-1]], x))
        margin = _QUANTILE * float(means.std(ddof=1)) / _SCRAMBLES**0.5
        self.intervals[state] = mean, margin + NUDGE * max(1, abs(mean))
        return Answer(piece, accuracy=ROUNDED)
