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
from geometry.engine.solvers.sweeps.paths import PathSweeps, Price, Walk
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
# Cuts are made along this many paths at first, and at most along the second number. Pricing takes more.
_FIRST_PATHS, _MAX_CUT_PATHS, _MAX_PATHS = 4, 250, 4_000
# Their number grows by this factor with each sweep; by the second once the lower bound gains less than this share.
_EARLY_GROWTH, _GROWTH, _SETTLING = 1.1, 1.4, 0.02
# A policy that is still changing is priced after every so many sweeps, on a few paths, to have bounds to show.
_UNPRICED_SWEEPS, _FEW_PATHS = 3, 32
# Until a price has said how many are needed, a policy that may have settled is priced on this many.
_SOME_PATHS = 128
# While the surprises are this many times what the tolerance allows, a rough measure of the samples' error will do.
_FAR = 3
# Along paths, the brackets of about this many stages stand for all.
_MEASURED_BRACKETS = 4


def bounds(task: Task, tolerance: float) -> Iterator[Bounds]:
    with suppress(BreakdownError, np.linalg.LinAlgError):
        yield from _Sweeps(task, tolerance).run()


class _Sweeps:
    """`by_hull` and `by_paths` each have an upper bound, with the decision and the rule that earn it.

    `lower` is what the cuts promise, and `gain` how far the last sweep moved it.
    """

    def __init__(self, task: Task, tolerance: float) -> None:
        self.task, self.first, self.tolerance, self.stages = task, task.first, tolerance, Stages(task, tolerance)
        self.program, self.used, self.reach, self.lower, self.gain = self.first.program(), set[Row](), 1, -inf, inf
        self.hull, self.paths = HullSweeps(self.stages), PathSweeps(self.stages, task.graph)
        self.by_hull = self.by_paths = Bounds(rule=UpperPolicy(task, self.stages.envelope))
        self.follows_paths = bool(self.stages.sampled) or (is_hull_thin(task.instance) and not task.instance.has_risk)
        self.cut_paths, self.priced_paths, self.unpriced = float(_FIRST_PATHS), _SOME_PATHS, _UNPRICED_SWEEPS

    def run(self) -> Iterator[Bounds]:
        x, has_changed = self._first_decision(), True
        while x is not None and has_changed:
            # Until there is a lower bound, the value is taken to be one natural unit.
            allowed = self._allowed() if self.lower > -inf else self.tolerance
            self.stages.least_gain = allowed * _NEGLIGIBLE / len(self.first.instance.stages)
            before, state = self.lower, np.array([[float(x[index]) for index in self.first.states]])
            if self.follows_paths and (self.lower > -inf or self.stages.sampled):
                self._sweep_paths(x, state)
            elif self.stages.sampled:
                return
            else:
                has_changed = self._sweep_hull(x, state)
            if self.stages.bracketed and self.lower > -inf and not self._is_met():
                gap = min(float(self._bounds().gap), self.gain)
                stride = len(self.stages.bracketed) // _MEASURED_BRACKETS + 1 if self.follows_paths else 1
                has_changed |= self.stages.narrow_brackets(max(self._allowed(), gap if has_changed else 0) / 3, stride)
            tried, x = x, self._first_decision()
            has_changed |= x != tried
            self.gain = abs(self.lower - before) if before > -inf else inf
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

    def _sweep_paths(self, x: Point, state: np.ndarray) -> None:
        """The policy is priced mostly while its cuts are settling, since that costs as much as making them."""
        is_settling = self.gain <= self._allowed()
        self.unpriced += 1
        # Rare outcomes lead to far states. The hull's first sweep has cut there, and samples have no such sweep.
        can_price = self.lower > -inf and (self.paths.has_cut_outermost or not self.stages.sampled)
        is_priced = can_price and (is_settling or self.unpriced > _UNPRICED_SWEEPS)
        walk = self.paths.walk(state, max(int(self.cut_paths), self.priced_paths if is_priced else 0))
        if not is_settling and not walk.could_cost(self.lower - float(self.first.own_cost(x))):
            walk = walk.first(max(int(self.cut_paths), _FEW_PATHS))
        if is_priced and (price := self.paths.price(walk)).reach < inf:
            price = self.paths.with_sampling_error(price, walk, is_rough=price.surprise > _FAR * self._allowed())
            self._note(x, walk, price)
            if self._is_met():
                return
            self._plan(price)
        is_early = inf > self.gain > max(self._allowed(), _SETTLING * abs(self.lower))
        is_new = self.paths.improve(walk, int(self.cut_paths), is_early) > 0
        # With no new cut on the most paths, and no need for more of them, more sweeps would price the same policy.
        if not is_new and self.cut_paths >= _MAX_CUT_PATHS and self.priced_paths <= len(walk.costs):
            self.follows_paths = False
        self.cut_paths = min(self.cut_paths * (_EARLY_GROWTH if is_early else _GROWTH), _MAX_CUT_PATHS)

    def _note(self, x: Point, walk: Walk, price: Price) -> None:
        is_finite = not any(each.measure.dimension for own in self.stages.upper.values() for each in own)
        witnesses = () if is_finite and not self.stages.sampled else self.paths.witnesses(walk)
        lower, upper = self.lower + min(price.surprise, 0) - price.too_much, self.lower + price.excess
        self.by_paths = Bounds(lower, upper, x, envelope=walk.policy.envelope, rule=walk.policy, witnesses=witnesses)
        self.unpriced = 0

    def _plan(self, price: Price) -> None:
        """Choose the next number of paths and of draws, by what keeps the bounds apart."""
        allowed, gap = self._allowed(), price.excess + price.too_much
        needed = price.paths_for(0.8 * max(allowed - abs(price.surprise) - price.too_much, allowed / 3))
        # More paths cannot close the gap while the surprises or the sample's error alone are too large.
        floor = price.surprise + price.too_much
        most = 32 * price.paths if floor < allowed else min(4 * price.paths, price.paths_for(floor / 2))
        self.priced_paths = int(min(needed, max(most, _FEW_PATHS), _MAX_PATHS))
        is_settled = price.paths >= _MAX_CUT_PATHS and price.surprise + price.noise < price.excess / 4
        if not self.stages.sampled:
            # Only the hull can reach a tolerance that would take more paths than that.
            self.follows_paths = not (is_settled and price.paths_for(allowed) > _MAX_PATHS)
        elif price.too_much > max(allowed / 2, price.surprise, gap / 5) or self.cut_paths >= _MAX_CUT_PATHS:
            if self.stages.enlarge_samples():
                self.program, self.used, self.lower = self.first.program(), set(), -inf
                self.cut_paths = min(self.cut_paths, 8 * _FIRST_PATHS)
            else:
                self.follows_paths = self.cut_paths < _MAX_CUT_PATHS

    def _is_met(self) -> bool:
        return self.task.is_met(self._bounds(), self.tolerance)

    def _bounds(self) -> Bounds:
        """Cuts on samples bound nothing until their error has been measured, which pricing does."""
        best = min(self.by_hull, self.by_paths, key=lambda each: each.upper)
        if not self.stages.sampled:
            best = replace(best, lower=self.lower, envelope=self.stages.envelope)
        ends = [float(end) for end in (best.lower, best.upper, 0) if -inf < end < inf]
        margin = float(noise(np.array(ends)).max())
        margin += _ROUNDING * sum(np.abs(model.planes).max(initial=0) for model in self.stages.models.values())
        lower, upper = min(best.lower, best.upper) - margin, max(best.lower, best.upper) + margin
        return replace(best, lower=lower, upper=upper, is_proved=False)
