"""Asking a worker, with progress and a Cancel button, and showing what it refuses."""

from __future__ import annotations

import time
from collections.abc import Callable
from math import inf
from typing import Any, TypeVar

import streamlit as st

from geometry.engine import MANY_DIGITS
from geometry.errors import ChambersError
from geometry.text import escaping
from pages.components.reruns import callback
from pages.components.workspace import workspace
from pages.workers.budget import Budget, StoppedError, cancelled
from pages.workers.job import Job, digest, job_key
from pages.workers.pool import Pool

Result = TypeVar("Result")

_QUIET_SECONDS = 0.8
_POLL_SECONDS = 0.2
_INTERRUPT_SECONDS = 0.03
_REMEMBERED_STOPS = 32
# On a crowded server, patience also ends after this many times its seconds by the clock.
_CROWDING = 6
# A job in the background outlives this much silence from a browser that is busy drawing.
_KEPT_SECONDS = 10


@st.cache_resource(show_spinner=False)
def pool() -> Pool:
    return Pool(Budget.from_environment())


def submit(function: Callable[..., Any], *arguments: Any, about: str = "") -> Job:
    """Start a job without waiting. `about` is its instance's text, which steers it to a worker that has built it."""
    return pool().submit(function, *arguments, topic=digest(about) if about else "")


def _background() -> dict[Job, bool]:
    return st.session_state.setdefault("background jobs", {})


def keep_alive(job: Job, is_awaited: bool = True) -> None:
    """Let a job go on while the page does other things. If it `is_awaited`, its answer starts the page afresh."""
    _background()[job] = is_awaited


def let_go() -> None:
    for job in _background():
        job.keep(0)
    _background().clear()


def tend() -> bool:
    """Tell the pool that the jobs kept alive are still wanted. True if one that is awaited has its answer."""
    done = [job for job in _background() if job.wait(0)]
    for job in _background():
        job.keep(_KEPT_SECONDS)
    return any(_background()[job] and not job.reply.error for job in done)


def wait(job: Job, seconds: float) -> bool:
    """Whether the job is done within this time. A newer message from the browser ends the run meanwhile."""
    deadline = time.monotonic() + seconds
    while not job.wait(_INTERRUPT_SECONDS):
        # Streamlit ends a run that is out of date when it reads the session's state.
        tend()
        if time.monotonic() > deadline:
            return False
    return True


def ask(function: Callable[..., Result], *arguments: Any, about: str = "") -> Result:
    """The function's value, computed in a worker. Work that was stopped stays so until the user tries again.

    Not for use in a fragment, whose buttons cannot interrupt a run.
    """
    key = job_key(function, arguments)
    if key in workspace().stopped:
        st.empty()
        raise workspace().stopped[key].within("")
    job = submit(function, *arguments, about=about)
    attend(job, key)
    try:
        return job.result()
    except StoppedError as error:
        remember_stop(key, error)
        raise


def remember_stop(key: str, reason: ChambersError) -> None:
    workspace().stopped = dict([*workspace().stopped.items(), (key, reason.within(""))][-_REMEMBERED_STOPS:])


def attend(job: Job, key: str, patience: float = inf) -> bool:
    """Wait for a job, with its progress, and return whether it is done. Cancel remembers a stop under `key`.

    The wait ends early once the job has had `patience` seconds of processor time.
    """

    def is_slow() -> bool:
        return job.used_seconds > patience or time.monotonic() > job.created + _CROWDING * patience

    slot, is_offered = st.empty(), False
    if is_slow() or wait(job, _QUIET_SECONDS):
        return job.wait(0)
    with slot.container(key=f"progress-{job.key}", horizontal=True, vertical_alignment="center"):
        # Streamlit moves a bare <style> out of its container, where it would outlast the progress box.
        st.html("<div hidden></div><style>.board { opacity: 0.3; }</style>", width="content")
        line, offer = st.empty(), st.empty()
        st.button("Cancel", key=f"cancel-{job.key}", on_click=callback(remember_stop, key, cancelled()))
    while not is_slow():
        if tend():
            let_go()
            st.rerun()
        line.text(status(job))
        if job.digits > MANY_DIGITS and not is_offered:
            with offer:
                offer_approximation(f"while-{job.key}")
            is_offered = True
        if wait(job, _POLL_SECONDS):
            break
    slot.empty()
    return job.wait(0)


def status(job: Job) -> str:
    if not job.is_running:
        return "Waiting for a free worker"
    activity = f"Stage {job.progress.stage}: {job.progress.message}" if job.progress else "Computing"
    digits = f" · numbers of {job.digits:,} digits" if job.digits > MANY_DIGITS else ""
    return f"{activity}{digits} · {time.monotonic() - job.started:.0f} s"


def offer_approximation(key: str) -> None:
    st.button(
        "Switch to approximate", key=key, type="primary", on_click=callback(workspace().switch, "approximate", True)
    )


def sentence(error: ChambersError) -> str:
    """An error as a capitalized sentence of plain text, naming the app's controls in place of options."""
    text = str(error).replace("Use --approximate", "Switch to approximate")
    return text[:1].upper() + text[1:] if text.split(" ", 1)[0].isalpha() and text[1:2] != " " else text


def show_error(error: ChambersError, key: str, is_remark: bool = False) -> None:
    """An error `is_remark` if the page shows bounds in the place of what it stopped."""
    is_stopped = isinstance(error, StoppedError)
    with st.container(horizontal=True, vertical_alignment="center"):
        text = escaping.markdown(sentence(error)) + " Bounds are shown instead." * is_remark
        (st.warning if is_stopped or is_remark else st.error)(text)
        if is_stopped:
            st.button("Try again", key=f"again-{key}", on_click=callback(workspace().stopped.clear))
        if "--approximate" in error.remedy:
            offer_approximation(f"after-{key}")
