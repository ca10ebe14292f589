"""Runs the solvers that the chooser names, until the answer is exact, close enough, or out of time."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import inf
from time import monotonic, thread_time

from geometry.engine.interruption import checkpoint, watched_by
from geometry.engine.methods.chooser import Route, Solver
from geometry.engine.solvers.bounds import Bounds
from geometry.engine.solvers.table import bounds_by
from geometry.engine.solvers.task import Task
from geometry.engine.solvers.verdict import Verdict, checked, is_settled, verdict
from geometry.errors import LimitError

# Exact work has this many seconds to itself, and then gives a share of its time to finding bounds.
_ALONE_SECONDS, _SHARE = 2.0, 0.25
# Bounds that are only shown while waiting need be no closer than this, and get this many seconds at once.
_WAITING_TOLERANCE, _WAITING_SECONDS = 1e-6, 2.0
# Work to a tolerance has this much processor time to itself. After that, exact work gets its share in longer and
# longer turns, since it may well be the quicker of the two.
_HEAD_START = 0.8
# Where exact work is unlikely to end soon, the head start is this many times longer.
_FAR = 10


class _OverError(Exception):
    """The time is up, or the answer is known."""


class _TurnOverError(Exception):
    pass


class Search:
    """One call of `solve`."""

    def __init__(self, task: Task, route: Route, seconds: float | None) -> None:
        self.task, self.options, self.route, self.seconds = task, task.options, route, seconds
        self.started, self._seconds_aside, self._next_news = monotonic(), 0.0, 0.0
        # Each solver's latest bounds. They replace its earlier ones even if they are wider, as on more samples.
        self._latest: dict[Solver, Bounds] = {}
        self._aside = self._bounds_aside()
        self._running: Solver | None = None
        self._exact_turn = _HEAD_START * _SHARE
        self._next_exact_turn = thread_time() + _HEAD_START * (_FAR if route.is_exact_far else 1)

    def run(self) -> Verdict:
        with suppress(_OverError), self.watching():
            for solver in self.route.solvers:
                self._running = solver
                self._follow(solver)
                # Floats that fail are a sign that exact work may be the quickest.
                self._next_exact_turn = min(self._next_exact_turn, thread_time())
        with watched_by(_nothing):
            return verdict(self.task, self.route, self._best())

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Keep the time, and find bounds beside the work inside. If that is cut short, the last news has the best."""
        try:
            with watched_by(self._look_in):
                yield
        except (KeyboardInterrupt, LimitError) as error:
            if self.options.progress:
                if isinstance(error, LimitError):
                    with suppress(_OverError):
                        self._work_aside(monotonic() + 2 * _WAITING_SECONDS)
                with watched_by(_nothing):
                    if (best := self._best()).decision is not None:
                        self.options.report_best(verdict(self.task, self.route, best).solution)
            raise

    def _follow(self, solver: Solver) -> None:
        """Returns if the solver gives up or fails its check, so that the next can take over."""
        task, tolerance = self.task, self.route.tolerance
        for claimed in bounds_by(solver, task, tolerance):
            self._latest[solver] = claimed
            if claimed.is_final or (tolerance and task.is_met(claimed, tolerance)):
                with watched_by(self._check_time):
                    bounds = self._latest[solver] = checked(claimed)
                if bounds.is_final or is_settled(task, self.route, bounds):
                    self._latest = {solver: bounds}
                    raise _OverError
                if bounds.gap - claimed.gap > task.allowed_gap(claimed, tolerance) / 2:
                    del self._latest[solver]
                    return
            self._report()
            checkpoint()

    def _best(self) -> Bounds:
        """The narrowest of the latest bounds, once checked. An estimate that a proof contradicts does not count."""
        proofs = [bounds for bounds in self._latest.values() if bounds.is_proved]
        lower, upper = max((b.lower for b in proofs), default=-inf), min((b.upper for b in proofs), default=inf)
        while standing := {s: b for s, b in self._latest.items() if b.lower <= upper and lower <= b.upper}:
            solver = min(standing, key=lambda each: (standing[each].gap, standing[each].decision is None))
            if standing[solver].pending_check is None:
                return standing[solver]
            self._latest[solver] = checked(standing[solver])
        return Bounds()

    def _report(self, is_due: bool = False) -> None:
        """News costs a check, so it is sent no more often than leaves most of the time to the work."""
        if not self.options.progress or (start := self._elapsed()) < self._alone_seconds():
            return
        if (is_due or start >= self._next_news) and (best := self._best()).gap < inf:
            self.options.report_best(verdict(self.task, self.route, best, with_ranges=False).solution)
            self._next_news = start + (self._elapsed() - start) / _SHARE

    # Sharing the time

    def _elapsed(self) -> float:
        return monotonic() - self.started

    def _alone_seconds(self) -> float:
        return _ALONE_SECONDS if self.seconds is None else min(_ALONE_SECONDS, self.seconds / 10)

    def _check_time(self) -> None:
        if self.seconds is not None and self._elapsed() > self.seconds:
            raise _OverError

    def _look_in(self) -> None:
        self._check_time()
        if self.route.tries_exact and self._running != Solver.CUTTING_PLANES and thread_time() > self._next_exact_turn:
            self._give_exact_work_a_turn()
        if self.route.aside and (self.options.progress or self.seconds is not None):
            shared = self._elapsed() - self._alone_seconds()
            allowed = _WAITING_SECONDS + shared * (_SHARE if self.seconds is None else 1 / 2)
            if shared > 0 and self._seconds_aside < allowed:
                self._work_aside(monotonic() + allowed - self._seconds_aside)

    def _give_exact_work_a_turn(self) -> None:
        """Each turn starts afresh, but for the stages that earlier ones have finished."""
        start = thread_time()

        def watch() -> None:
            self._check_time()
            if thread_time() > start + self._exact_turn:
                raise _TurnOverError

        try:
            with watched_by(watch):
                self._follow(Solver.CUTTING_PLANES)
        except _TurnOverError:
            self._exact_turn = 2 * (thread_time() - start)
            self._next_exact_turn = thread_time() + self._exact_turn / _SHARE
        except LimitError:
            self._next_exact_turn = inf

    def _bounds_aside(self) -> Iterator[tuple[Solver, Bounds]]:
        for solver in self.route.aside:
            for bounds in bounds_by(solver, self.task, _WAITING_TOLERANCE):
                yield solver, bounds
                if self.task.is_met(bounds, _WAITING_TOLERANCE):
                    self._latest[solver] = checked(bounds)
                    if self.task.is_met(self._latest[solver], _WAITING_TOLERANCE):
                        return
                    break

    def _work_aside(self, until: float) -> None:
        start = monotonic()
        with watched_by(self._check_time), suppress(LimitError):
            for solver, bounds in self._aside:
                self._latest[solver] = bounds
                if monotonic() > until:
                    break
            else:
                self._seconds_aside = inf
            self._report(is_due=True)
        self._seconds_aside += monotonic() - start


def _nothing() -> None:
    """A watcher for work that must be finished."""
