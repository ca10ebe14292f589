"""The parts of a page that are computed side by side, and each shown when it is ready."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from geometry.errors import ChambersError
from pages.components import progress, reruns, static_files
from pages.components.workspace import workspace
from pages.workers.budget import StoppedError, cancelled
from pages.workers.job import Job, job_key

Result = TypeVar("Result")

# A run waits this long for one part, and for all of them. That saves a quick one a run of its own.
_PATIENCE, _ALL_PATIENCE = 1.0, 3.0
_AT_ONCE = 2


class Parts:
    """For one run of a page, on one text. Parts start in the order in which they are asked for."""

    def __init__(self, about: str) -> None:
        self.about, self.running = about, list[Job]()
        self._patient_until = time.monotonic() + _ALL_PATIENCE
        self._earlier: dict[str, Job] = st.session_state.get("parts", {})
        self._jobs = st.session_state["parts"] = {}

    def get(self, function: Callable[..., Result], *arguments: Any, is_quiet: bool = False) -> Result | None:
        """The function's value. Until it has one, the current container says why not, unless this `is_quiet`."""
        key, note = job_key(function, arguments), st.container()
        job = None if key in workspace().stopped else self._job(key, function, arguments)
        if job and job.wait(0):
            try:
                return job.result()
            except StoppedError as error:
                progress.remember_stop(key, error)
            except ChambersError as error:
                with note:
                    progress.show_error(error, key)
                return None
        with note:
            if stop := workspace().stopped.get(key):
                progress.show_error(stop, key)
            elif not is_quiet:
                with st.container(horizontal=True, vertical_alignment="center"):
                    st.caption("Computing…" if job else "Waiting for the parts before it…", width="content")
                    cancel = reruns.callback(progress.remember_stop, key, cancelled())
                    st.button("Cancel", f"cancel-{key}", on_click=cancel, type="tertiary")
        return None

    def _job(self, key: str, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Job | None:
        job = self._earlier.get(key)
        if job is None or job.is_abandoned:
            if len(self.running) >= min(_AT_ONCE, max(1, progress.pool().budget.workers - 1)):
                return None
            job = progress.submit(function, *arguments, about=self.about)
            progress.wait(job, min(_PATIENCE, self._patient_until - time.monotonic()))
        if not (job.wait(0) and isinstance(job.reply.error, StoppedError)):
            self._jobs[key] = job
        if not job.wait(0):
            self.running.append(job)
            progress.keep_alive(job, is_awaited=False)
        return job

    def watch(self) -> None:
        """At the end of a run: have the page run again when another part is ready."""
        if self.running:
            _poll(self.running)


@reruns.fragment
def _poll(jobs: list[Job]) -> None:
    if any(job.wait(0) for job in jobs):
        st.rerun()
    progress.tend()
    static_files.mount("page/ticker", "parts-ticker", {"time": time.monotonic()})
