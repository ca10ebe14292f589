"""The server's side of assets/web/board/board.js: it sends the first frame, and then answers the browser's requests."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import streamlit as st

from geometry.drawing.render.frames import Json, Look
from geometry.errors import ChambersError
from pages.components import persistence, reruns, static_files
from pages.components.progress import ask, sentence, show_error, submit, wait
from pages.components.waiting import Waiting
from pages.components.workspace import workspace
from pages.jobs import exports, frames
from pages.jobs.source import Source
from pages.jobs.subject import Explored, Subject
from pages.workers.job import digest

_PRESENTING_SCALE = 1.25
# A fragment's run has no Cancel button, so what takes longer than this is handed to a run of the whole page.
_QUICK_SECONDS = 1.5

AnySubject = TypeVar("AnySubject", bound=Subject)
Call = tuple[Callable[..., Json], tuple[Any, ...]]


def _texts(given: Any) -> tuple[str, ...]:
    return tuple(map(str, given))


class _Board:
    """A subject in one theme and size. Its `id` changes whenever the browser's frames become useless."""

    def __init__(self, subject: Subject, start: tuple[str, ...] | None, choice: str) -> None:
        space = workspace()
        self.subject, self.start, self.choice = subject, start, choice
        is_dark = space.is_dark and not subject.is_on_paper
        self.look = Look("dark" if is_dark else "light", _PRESENTING_SCALE if space.is_on("present") else 1)
        # The browser keeps its x until this changes, as it does when another problem or stage is opened.
        self.setting = digest((start, space.setting))
        self.id = digest((subject, self.look, self.setting, space.opened))

    def call(self, request: Json | None) -> Call:
        """The job that answers a request, or that opens the board."""
        subject, look = self.subject, self.look
        if request is None:
            points = (workspace().x, workspace().occasion) if self.start is None else (self.start,)
            return frames.opening, (subject, look, *points)
        if "ahead" in request:
            return frames.ahead, (subject, look, tuple(map(_texts, request["ahead"])), _texts(request["have"]))
        x, command = _texts(request["x"]), request.get("command", {})
        if "extra" in request:
            return frames.extra, (subject, look, x, str(request["extra"]), _texts(request.get("keys", ())))
        if turn := command.get("turn"):
            return frames.table_page, (subject, look, x, turn["table"], turn["start"])
        if (save := command.get("save")) and "table" in save:
            return exports.table_file, (subject, x, save["table"], save["kind"])
        if save:
            return exports.view_file, (subject, x, save["view"], save["kind"], save["camera"], save["axis"])
        return frames.at_point, (subject, look, x, _texts(request["have"]), not request.get("isPassing"))

    def reply(self, answer: Json, request: Json | None) -> Json:
        """A job's answer, with what the browser needs to match it to its board and its request."""
        space, answer = workspace(), dict(answer)
        occasion = answer.pop("occasion", None)
        if self.start is None and occasion and answer["x"]:
            space.rest_at(tuple(answer["x"]), occasion, answer["isDefault"], is_moved=request is not None)
        return answer | {
            "id": self.id,
            "ticket": request and request["ticket"],
            "setting": self.setting,
            "revision": space.revision if self.subject.about == space.text else None,
            "released": space.released,
            "hasOwnX": self.start is not None,
            "isDark": space.is_dark,
            "isOnPaper": self.subject.is_on_paper,
            "view": persistence.view(),
        }

    def answer_quickly(self, request: Json) -> Json:
        if "reopen" in request:
            st.rerun()
        if "isDark" in request:
            workspace().is_dark = bool(request["isDark"])
            st.rerun()
        if (picked := request.get("command", {}).get("pick")) is not None:
            workspace().choose("pick", " ".join(_texts(picked)))
            st.rerun()
        if (views := request.get("command", {}).get("views")) is not None and self.choice:
            workspace().choose(self.choice, " ".join(_texts(views)))
            st.rerun()
        function, arguments = self.call(request)
        job = submit(function, *arguments, about=self.subject.about)
        if wait(job, _QUICK_SECONDS):
            try:
                return job.result()
            except ChambersError as error:
                return {"error": sentence(error)}
        if "ahead" not in request and "extra" not in request:
            st.session_state["slow request"] = request
            st.rerun()
        return {}


def show_views(subject: Explored, choice: str, waiting: Waiting | None = None) -> bool:
    """As `show`, but the user can choose the views. Their names are kept in the workspace's `choice`."""
    chosen = tuple(workspace().choices.get(choice, "").split())
    return show(replace(subject, chosen=chosen or subject.chosen or ()), choice=choice, waiting=waiting)


def best_known(subject: AnySubject, waiting: Waiting) -> AnySubject:
    """The subject itself, or on bounds while its exact picture is slow."""

    def opening(source: Source) -> Call:
        return _Board(subject.on(source), None, "").call(None)

    return subject.on(waiting.source_for(digest(subject), opening, waiting.picture_patience))


def show(
    subject: Subject,
    start: tuple[str, ...] | None = None,
    choice: str = "",
    waiting: Waiting | None = None,
    key: str = "board",
) -> bool:
    """Draw a subject, and return whether that worked. If it did not, the last picture stays.

    The board follows the workspace's x, unless it is given a `start` of its own. With `waiting`, a subject that is
    slow to draw is drawn from bounds meanwhile. Each board of a page has its own `key`.
    """
    messages, holder = st.container(), st.container()
    if waiting:
        with messages:
            subject = best_known(subject, waiting)
    board, request = _Board(subject, start, choice), st.session_state.get("slow request")
    request = request if request and request["id"] == board.id else None
    function, arguments = board.call(request)
    with messages:
        try:
            answer = ask(function, *arguments, about=subject.about)
        except ChambersError as error:
            answer = {"error": sentence(error)}
            if not request:
                show_error(error, key)
    if request:
        st.session_state["slow request"] = None
    with holder:
        _mount(board, board.reply(answer, request), key)
    return bool(request) or "error" not in answer


@reruns.fragment
def _mount(board: _Board, answer: Json, key: str) -> None:
    request = st.session_state.pop(f"request of {key}", None)
    if request and request["id"] == board.id:
        before = workspace().shown
        answer = board.reply(board.answer_quickly(request), request)
        if workspace().shown != before and st.session_state.get("share"):
            # The link on show holds x.
            st.rerun()
    static_files.mount("board/online", key, answer, lambda sent: st.session_state.update({f"request of {key}": sent}))
