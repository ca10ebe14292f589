"""Runs the solvers that the chooser names, until the answer is exact, close enough, or out of time."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from math import inf, nextafter
from time import monotonic

from geometry.engine.accuracy import ROUNDED, Accuracy
from geometry.engine.interruption import checkpoint, watched_by
from geometry.engine.methods.chooser import Route, Solver
from geometry.engine.options import Options
from geometry.engine.results import Solution
from geometry.engine.solvers.bounds import Bounds, FirstStage
from geometry.engine.solvers.cutting_planes import CuttingPlanes
from geometry.errors import LimitError
from geometry.laws.measure import Number

# Exact work has this many seconds to itself, and then gives a share of its time to finding bounds.
_ALONE_SECONDS, _SHARE = 2.0, 0.25
# Bounds that are only shown while waiting need be no closer than this, and get this many seconds at once.
_WAITING_TOLERANCE, _WAITING_SECONDS = 1e-6, 2.0


class _OutOfTimeError(Exception):
    pass


class Search:
    """One call of `solve`. `best` is what is known so far."""

    def __init__(
        self, first: FirstStage, data: Accuracy, options: Options, route: Route, seconds: float | None
    ) -> None:
        self.first, self.data, self.options, self.route = first, data, options, route
        self.started, self.seconds = monotonic(), seconds
        self.best = Bounds()
        self._aside = self._bounds_by(route.aside, _WAITING_TOLERANCE)
        self._seconds_aside = 0.0

    def run(self) -> Bounds:
        """Bounds with their `solution`."""
        tolerance = self.route.tolerance
        with suppress(_OutOfTimeError), self.watching():
            for bounds in self._bounds_by(self.route.solvers, tolerance):
                if bounds.solution or (tolerance and bounds.meets(tolerance)):
                    self.best = bounds
                    break
                self._keep(bounds)
                checkpoint()
        return replace(self.best, solution=self.solution())

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Keep the time, and find bounds beside the work inside. If that is cut short, the last news has the best."""
        try:
            with watched_by(self._look_in):
                yield
        except (KeyboardInterrupt, LimitError) as error:
            if self.options.progress and isinstance(error, LimitError):
                with suppress(_OutOfTimeError):
                    self._work_aside(monotonic() + 2 * _WAITING_SECONDS)
            if self.best.decision is not None:
                self.options.report_best(self.solution())
            raise

    def _bounds_by(self, solvers: tuple[Solver, ...], tolerance: float) -> Iterator[Bounds]:
        """A solver that cannot go on just stops, and the next takes over."""
        for solver in solvers:
            if solver == Solver.CUTTING_PLANES:
                yield from CuttingPlanes(self.first, self.data).run()
                continue
            # These load numpy and HiGHS, which exact work on a small problem never needs.
            module = import_module(f"geometry.engine.solvers.{solver.name.lower()}")
            with suppress(OverflowError):
                yield from module.bounds(self.first, self.data, tolerance)

    def _keep(self, bounds: Bounds) -> None:
        if bounds.gap < self.best.gap or (self.best.gap == inf and (bounds.decision or not self.best.decision)):
            self.best = bounds
            if bounds.gap < inf and self.options.progress and self._elapsed() > self._alone_seconds():
                self.options.report_best(self.solution())

    def _elapsed(self) -> float:
        return monotonic() - self.started

    def _alone_seconds(self) -> float:
        return _ALONE_SECONDS if self.seconds is None else min(_ALONE_SECONDS, self.seconds / 10)

    def _check_time(self) -> None:
        if self.seconds is not None and self._elapsed() > self.seconds:
            raise _OutOfTimeError

    def _look_in(self) -> None:
        self._check_time()
        if self.route.aside and (self.options.progress or self.seconds is not None):
            shared = self._elapsed() - self._alone_seconds()
            allowed = _WAITING_SECONDS + shared * (_SHARE if self.seconds is None else 1 / 2)
            if shared > 0 and self._seconds_aside < allowed:
                self._work_aside(monotonic() + allowed - self._seconds_aside)

    def _work_aside(self, until: float) -> None:
        start = monotonic()
        with watched_by(self._check_time), suppress(LimitError):
            while monotonic() < until and not self.best.meets(_WAITING_TOLERANCE):
                bounds = next(self._aside, None)
                if bounds is None:
                    self._seconds_aside = inf
                    break
                self._keep(replace(bounds, solution=None))
        self._seconds_aside += monotonic() - start

    def solution(self) -> Solution:
        """The best bounds in the user's sign. They are rounded outward, so that a proof stays one."""
        best, sign = self.best, self.first.sign
        if best.solution:
            return best.solution
        is_proved = best.is_proved and self.data.is_exact
        if is_proved and best.lower == best.upper:
            value = sign * best.upper
            return Solution("optimal", value, best.decision, (value, value), steps=tuple(best.steps))
        lower, upper = -_rounded_up(-best.lower), _rounded_up(best.upper)
        value = upper if is_proved or best.gap == inf else (lower + upper) / 2
        return Solution(
            "optimal" if self.route.tolerance and best.meets(self.route.tolerance) else "stopped",
            sign * value + 0.0,
            best.decision and tuple(map(ROUNDED.shown, best.decision)),
            (lower + 0.0, upper + 0.0) if sign > 0 else (0.0 - upper, 0.0 - lower),
            steps=tuple(best.steps),
            certainty="bounds" if is_proved else "estimate",
        )


def _rounded_up(value: Number) -> float:
    rounded = float(ROUNDED.shown(value))
    return nextafter(rounded, inf) if isinstance(value, Fraction) and rounded < value else rounded
