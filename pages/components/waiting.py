"""Bounds in the place of exact work that is slow. They close in rounds, and the exact answer replaces them."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any

import streamlit as st

from geometry.drawing.explorer.knowledge import Effort
from geometry.engine import MANY_DIGITS
from geometry.errors import LimitError
from pages.components import progress, reruns, static_files
from pages.components.workspace import workspace
from pages.jobs.rounds import ROUNDS, Call, run_all
from pages.jobs.source import Source
from pages.workers.budget import cancelled
from pages.workers.job import Job, digest

# In seconds of processor time. The exact picture of a small problem is nearly always worth a little more.
_PATIENCE, _SMALL_PICTURE_PATIENCE = 2.0, 6.0
# One round may take this share of a job's time budget. It has a picture to draw too.
_BUDGET_SHARE = 1 / 4
# One worker is at the exact answer, one serves the picture on show, and a third prepares the next.
_WORKERS_TO_REFINE = 3


@dataclass
class Waiting:
    """What one session knows of the slow work on one `source`. A page names each piece of exact work."""

    source: Source
    picture_patience: float = _PATIENCE
    round: int = 0
    ready: set[str] = field(default_factory=set)
    # The work for which bounds have been shown, and the exact jobs that were found slow.
    replaced: set[str] = field(default_factory=set)
    jobs: dict[str, Job] = field(default_factory=dict)
    refining: Job | None = None
    can_refine: bool = True
    # Where the Multistage page opens, once that is known.
    opening_stage: int = 0
    # The gap between the bounds on the optimum, in each round so far.
    gaps: dict[int, float] = field(default_factory=dict)
    # In this run of the page: the first work that is not ready, and what the next round must compute.
    late: str = ""
    next_calls: list[Call] = field(default_factory=list)

    def source_for(self, name: str, call: Callable[[Source], Call], patience: float = _PATIENCE) -> Source:
        """The source to show: the exact one if its `call` is done or quick, and otherwise one with an effort.

        Once some work is late, all that the page asks for after it is bounded too, since it builds on it.
        """
        name = digest((self.source, name))
        if not self.late and self._is_ready(name, call(self.source), patience):
            return self.source
        self.late = self.late or name
        self.replaced.add(name)
        if self.round + 1 < len(ROUNDS):
            self.next_calls.append(call(self._bounded(self.round + 1)))
        return self._bounded(self.round)

    def if_quick(self, name: str, function: Callable[..., Any], *arguments: Any) -> Any:
        """The value of some exact work that the page can do without, or None."""
        name = digest((self.source, name))
        if self.replaced or name in self.jobs or name in workspace().stopped:
            return None
        job = progress.submit(function, *arguments, about=self.source.about)
        if not progress.attend(job, name, _PATIENCE) or job.reply.error:
            self.jobs[name] = job
            return None
        return job.result()

    def _bounded(self, round: int) -> Source:
        tolerance, seconds, points = ROUNDS[round]
        seconds = min(seconds or 0, progress.pool().budget.seconds * _BUDGET_SHARE)
        return replace(self.source, effort=Effort(tolerance, seconds, points))

    def _is_ready(self, name: str, call: Call, patience: float) -> bool:
        """Work that fails for any cause but a limit counts as ready, so that the page says why."""
        if name in self.ready or name in workspace().stopped:
            return name in self.ready
        job = self.jobs.pop(name, None)
        if job is None or job.is_abandoned:
            job = progress.submit(call[0], *call[1], about=self.source.about)
        if name not in self.replaced:
            progress.attend(job, name, patience)
        if not job.wait(0):
            self.jobs[name] = job
            progress.keep_alive(job)
        elif isinstance(job.reply.error, LimitError):
            progress.remember_stop(name, job.reply.error)
        else:
            self.ready.add(name)
        return name in self.ready

    def watch(self) -> None:
        """At the end of a run: say what is late, and have the page run again when there is more to show."""
        stop = workspace().stopped.get(self.late)
        exact = None if stop else self.jobs.get(self.late)
        if stop:
            progress.show_error(stop, "exact", is_remark=True)
        has_room = exact is None or progress.pool().budget.workers >= _WORKERS_TO_REFINE
        is_wanted = self.can_refine and has_room and not (stop and stop.cause == cancelled().cause)
        self.refining = None
        if self.next_calls and is_wanted:
            about = self._bounded(self.round + 1).about
            self.refining = progress.submit(run_all, tuple(self.next_calls), about=about)
            progress.keep_alive(self.refining, is_awaited=False)
        if exact or self.refining:
            self._show_news(exact)

    def _show_news(self, exact: Job | None) -> None:
        gaps = [f"{gap:.2g}" for gap in self.gaps.values() if 0 < gap < inf]
        text = "Bounds, until the full answer arrives." if exact else "Closer bounds are on their way."
        has_many_digits = bool(exact and exact.digits > MANY_DIGITS)
        with st.container(key="waiting", horizontal=True, vertical_alignment="center", gap="small"):
            st.caption(text + f" Gap: {' → '.join(gaps)}." * bool(gaps), width="content")
            with st.container(width="content", gap=None):
                _poll(self, exact, has_many_digits)
            if has_many_digits and not self.source.approximate:
                progress.offer_approximation("while-waiting")
            if exact:
                st.button("Cancel", key="cancel-exact", on_click=reruns.callback(self._cancel, self.late))

    def _cancel(self, name: str) -> None:
        progress.remember_stop(name, cancelled())
        self.jobs.pop(name, None)

    def take_round(self) -> bool:
        """Whether the round in the making has ended. If it did so well, it is the one to show."""
        if self.refining is None or not self.refining.wait(0):
            return False
        if self.refining.reply.error is None:
            self.round += 1
        elif not self.refining.is_abandoned:
            self.can_refine = False
        self.refining = None
        return True


@reruns.fragment
def _poll(waiting: Waiting, exact: Job | None, has_many_digits: bool) -> None:
    """A run of the whole page cannot wait, since the board would get no answers meanwhile."""
    if waiting.take_round() or (exact and (exact.wait(0) or (exact.digits > MANY_DIGITS) != has_many_digits)):
        st.rerun()
    progress.tend()
    if exact:
        st.text(progress.status(exact), width="content")
    static_files.mount("page/ticker", "ticker", {"time": time.monotonic()})


def begin(is_small: bool = False) -> Waiting:
    """The session's record, made ready for a new run of the page."""
    waiting, source = st.session_state.get("slow work"), workspace().source
    if waiting is None or waiting.source != source:
        waiting = st.session_state["slow work"] = Waiting(source, _SMALL_PICTURE_PATIENCE if is_small else _PATIENCE)
    waiting.late, waiting.next_calls = "", []
    progress.let_go()
    if waiting.refining:
        progress.keep_alive(waiting.refining, is_awaited=False)
    return waiting
