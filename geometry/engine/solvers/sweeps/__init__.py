"""Bounds for many stages in floating point, from sweeps forward and back on thousands of linear programs at once.

Cuts give the lower bound. The upper one is a convex hull of known values, or, with many states, a simulation.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import inf

import numpy as np

from geometry.engine.methods.chooser import is_hull_thin
from geometry.engine.solvers.batch_simplex import BreakdownError
from geometry.engine.solvers.bounds import START, Bounds
from geometry.engine.solvers.sweeps.hull import HullSweeps
from geometry.engine.solvers.sweeps.model import noise
from geometry.engine.solvers.sweeps.paths import PathSweeps
from geometry.engine.solvers.sweeps.stages import Stages
from geometry.engine.solvers.task import Task
from geometry.engine.solvers.upper_policy import UpperPolicy
from geometry.polyhedra.integer_algebra import Point, Row, affine

# A ray of the first stage is followed at most this far.
_FARTHEST = 10**10
# Under a steep penalty, rounding a state moves the value by this share of the slope.
_ROUNDING = 1e-15
# All the cuts that are not kept may together cost this share of the tolerance.
_NEGLIGIBLE = 0.02
# Cuts are made along this many paths at first, and along this many times more in each sweep. Pricing takes more.
_FIRST_PATHS, _GROWTH, _MAX_CUT_PATHS, _MAX_PATHS = 8, 1.4, 250, 2_000


def bounds(task: Task, tolerance: float) -> Iterator[Bounds]:
    with suppress(BreakdownError, np.linalg.LinAlgError):
        yield from _Sweeps(task, tolerance).run()


class _Sweeps:
    """`by_hull` and `by_paths` each have an upper bound, with the decision and the rule that earn it."""

    def __init__(self, task: Task, tolerance: float) -> None:
        self.task, self.first, self.tolerance, self.stages = task, task.first, tolerance, Stages(task)
        self.program, self.used, self.reach, self.lower = self.first.program(), set[Row](), 1, -inf
        self.hull, self.paths = HullSweeps(self.stages), PathSweeps(self.stages, task.graph)
        self.by_hull = self.by_paths = Bounds(rule=UpperPolicy(task, self.stages.envelope))
        self.follows_paths, self.cut_paths, self.priced_paths = is_hull_thin(task.instance), float(_FIRST_PATHS), 0

    def run(self) -> Iterator[Bounds]:
        x, has_changed, gain = self._first_decision(), True, inf
        while x is not None and has_changed:
            # Until there is a lower bound, the value is taken to be one natural unit.
            allowed = self._allowed() if self.lower > -inf else self.tolerance
            self.stages.least_gain = allowed * _NEGLIGIBLE / len(self.first.instance.stages)
            before, state = self.lower, np.array([[float(x[index]) for index in self.first.states]])
            if self.follows_paths and self.lower > -inf:
                self._sweep_paths(x, state, is_settling=gain <= 2 * self._allowed() or self.by_paths.decision is None)
            else:
                has_changed = self._sweep_hull(x, state)
            if self.stages.bracketed and self.lower > -inf:
                gap = min(float(self._bounds().gap), gain)
                has_changed |= self.stages.narrow_brackets(max(self._allowed(), gap if has_changed else 0) / 3)
            tried, x = x, self._first_decision()
            has_changed |= x != tried
            gain = self.lower - before if before > -inf else inf
            yield self._bounds()

    def _allowed(self) -> float:
        """The gap that the tolerance allows, as far as the bounds tell the size of the value."""
        upper = min(self.by_hull.upper, self.by_paths.upper)
        return float(self.task.allowed_gap(Bounds(self.lower, upper), self.tolerance))

    def _first_decision(self) -> Point | None:
        """The best one by the cuts, which brings the lower bound up to date. None if there is none to try."""
        for row in self.stages.models[self.stages.first].cuts():
            if row not in self.used:
                self.used.add(row)
                self.program.add(row)
        outcome = self.program.minimize(self.first.cost, START)
        if outcome.status == "infeasible" or self.reach >= _FARTHEST:
            return None
        x, z = affine(outcome.point)[:-1], affine(outcome.point)[-1]
        if length := max(map(abs, outcome.ray[:-1]), default=0):
            # Cuts from far along the ray will bound the program, if anything can.
            self.reach *= 10
            return tuple(entry + Fraction(self.reach * step, length) for entry, step in zip(x, outcome.ray))
        if not outcome.ray:
            self.lower = float(self.first.own_cost(x) + z)
        return x

    def _sweep_hull(self, x: Point, state: np.ndarray) -> bool:
        """Returns whether any model has changed."""
        has_changed = self.hull.sweep(state)
        total = float(self.first.own_cost(x) + self.stages.models[self.stages.first].above(state)[0][0])
        if total < self.by_hull.upper:
            self.by_hull = replace(self.by_hull, upper=total, decision=x)
        return has_changed

    def _sweep_paths(self, x: Point, state: np.ndarray, is_settling: bool) -> None:
        """The policy is priced only while its cuts are settling, since that costs as much as making them."""
        count = max(int(self.cut_paths), self.priced_paths if is_settling else 0)
        walk = self.paths.walk(state, count)
        if is_settling and (price := self.paths.price(walk)).reach < inf:
            self.by_paths = Bounds(upper=self.lower + price.excess(count), decision=x, rule=walk.policy)
            if self.task.is_met(self._bounds(), self.tolerance):
                return
            needed = price.paths_for(self._allowed() / 2) if self._allowed() else inf
            # More paths cannot help while the surprises alone are too large.
            is_worth_more = price.surprise < self._allowed()
            self.priced_paths = int(min(needed, 8 * count if is_worth_more else 64, _MAX_PATHS))
            # Only the hull can reach a tolerance that would take more paths than that.
            is_settled = price.surprise + price.noise < price.excess(count) / 4
            self.follows_paths = needed <= 2 * _MAX_PATHS or not (is_settled and count >= _MAX_CUT_PATHS)
        is_new = self.paths.improve(walk, int(self.cut_paths)) > 0
        # With no new cut on the most paths, and no need for more of them, more sweeps would price the same policy.
        if not is_new and self.cut_paths >= _MAX_CUT_PATHS and self.priced_paths <= count:
            self.follows_paths = False
        self.cut_paths = min(self.cut_paths * _GROWTH, _MAX_CUT_PATHS)

    def _bounds(self) -> Bounds:
        best = min(self.by_hull, self.by_paths, key=lambda each: each.upper)
        ends = [float(end) for end in (self.lower, best.upper, 0) if -inf < end < inf]
        margin = float(noise(np.array(ends)).max())
        margin += _ROUNDING * sum(np.abs(model.planes).max(initial=0) for model in self.stages.models.values())
        lower, upper = min(self.lower, best.upper) - margin, max(self.lower, best.upper) + margin
        return replace(best, lower=lower, upper=upper, is_proved=False, envelope=self.stages.envelope)
