"""An estimate for two stages with many random costs or quantities, from scrambled Sobol points.

Each round draws several independent scrambles. They first price the decision of the round before, which they did not
choose, and that gives the upper end of the interval. Their own optimum is too low on average, and gives the lower end.
Both ends then allow for the outcomes that no scramble has drawn.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import count
from math import ceil, log2

import numpy as np

from geometry.engine.accuracy import ROUNDED
from geometry.engine.polyhedral_function import Answer
from geometry.engine.solvers.batch_simplex import BreakdownError
from geometry.engine.solvers.bounds import Bounds, Witness
from geometry.engine.solvers.cutting_planes import CuttingPlanes
from geometry.engine.solvers.sampling.costs import CostPool
from geometry.engine.solvers.sampling.pool import NUDGE, Pool
from geometry.engine.solvers.sampling.quantities import QuantityPool
from geometry.engine.solvers.sampling.unseen import skewed_share, unseen_share
from geometry.engine.solvers.task import Task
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
# This many draws are solved again exactly, as a check.
_WITNESSES = 32


def bounds(task: Task, tolerance: float) -> Iterator[Bounds]:
    stage = task.first.future
    assert stage
    if all(problem.slacks_fix_decision and not problem.oracle.unbounded_ray for problem in stage.problems):
        with suppress(BreakdownError, np.linalg.LinAlgError):
            yield from _rounds(task, stage, tolerance)


def _rounds(task: Task, stage: StageProblem, tolerance: float) -> Iterator[Bounds]:
    first, pools, points = task.first, list(_pools(stage)), _FIRST_POINTS
    most = _MAX_ENTRIES // (_SCRAMBLES * sum(pool.law.dimension for _, pool in pools))
    decision = _optimum(task, _Sample(stage, pools, points, 0), None, tolerance / 8).decision
    growth = 4
    for round_number in count(1):
        while points * growth > most and growth > 1:
            growth //= 2
        if growth == 1:
            return
        points *= growth
        sample = _Sample(stage, pools, points, round_number)
        found = _optimum(task, sample, decision, tolerance / 8)
        assert decision is not None and found.decision is not None
        priced, chosen = first.state(decision), first.state(found.decision)
        mean, margin = sample.intervals[priced]
        upper = float(first.own_cost(decision)) + mean + margin
        lower = min(float(found.lower) - sample.intervals[chosen][1], upper - 2 * margin)
        # A rare cost can also make another decision better, which the states on either side would show.
        above, below = sample.unseen(priced, 1), max(sample.unseen(state, -1) for state in _around(chosen))
        estimate = Bounds(
            lower - below, upper + above, decision, False, envelope=found.envelope, witnesses=sample.witnesses(priced)
        )
        yield estimate
        allowed = float(task.allowed_gap(Bounds(lower, upper), tolerance))
        if (above + below) * points / most > allowed and round_number > 2:
            return
        growth = 2 ** min(3, max(1, ceil(log2(max(float(estimate.gap) / allowed, 1)) / _RATE)))
        decision = found.decision


def _around(state: Generator) -> list[Generator]:
    """The state, and those a unit above and below it in every coordinate."""
    return [(*(entry + step * state[-1] for entry in state[:-1]), state[-1]) for step in (0, 1, -1)]


def _pools(stage: StageProblem) -> Iterator[tuple[float, Pool]]:
    """Each with its probability. A scenario with continuous quantities in its constraints has one for each cost."""
    for weight, problem in zip(stage.weights, stage.problems):
        if problem.shifts:
            walls = common_domain([problem.coupling]).rows
            for atom in problem.law.parts:
                yield float(weight * atom.weight), QuantityPool(problem, atom.offset, walls)
        else:
            yield float(weight), CostPool(problem)


def _optimum(task: Task, sample: _Sample, guess: Point | None, tolerance: float) -> Bounds:
    for found in CuttingPlanes(task.first, ROUNDED, sample.answer).run([] if guess is None else [guess]):
        if found.decision is not None and (found.is_final or task.is_met(found, tolerance)):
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
        x = _floats(state)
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

    def unseen(self, state: Generator, side: int) -> float:
        """By how much outcomes that were never drawn may raise V₂ at a state, or lower it if `side` is −1."""
        pools = [(weight, pool, draws) for (weight, pool), (draws, _, _) in zip(self.pools, self._draws)]
        if any(pool.outside(state) for _, pool in self.pools):
            return 0.0
        x, own = _floats(state), [each for each in pools if each[1].curvature == side]
        strayed = sum(weight * unseen_share(pool, draws, x) for weight, pool, draws in own)
        return strayed + sum(weight * skewed_share(pool, draws, x) for weight, pool, draws in pools)

    def witnesses(self, state: Generator) -> list[Witness]:
        """The first few draws of each pool, with their values at a state."""
        found = []
        for (_, pool), (draws, weights, _) in zip(self.pools, self._draws):
            count = max(2, _WITNESSES // len(self.pools))
            _, values = pool.totals(draws[:count], weights[:count], _floats(state), np.full(count, -1))
            exact = (tuple(map(Fraction, draw)) for draw in draws[:count].tolist())
            found += [pool.witness(state, draw, value) for draw, value in zip(exact, values.tolist())]
        return found


def _floats(state: Generator) -> np.ndarray:
    return np.array([entry / (state[-1] or 1) for entry in state])
