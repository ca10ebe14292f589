"""One call of a function in a worker."""

from __future__ import annotations

import pickle
import time
from collections.abc import Callable
from hashlib import blake2b
from threading import Event
from typing import Any, NamedTuple

from geometry.engine import Progress
from geometry.errors import ChambersError
from pages.workers.budget import cancelled


class Reply(NamedTuple):
    """A pickled value, or an error. `is_last` says that the worker must be replaced."""

    value: bytes = b""
    error: ChambersError | None = None
    is_last: bool = False


class Usage(NamedTuple):
    """The processor time that a job has had so far. By the clock, a quick job would pass for slow on a busy server."""

    seconds: float


def digest(value: object) -> str:
    """A short hash of a value's repr. Values that differ must have different reprs."""
    return blake2b(repr(value).encode(errors="replace"), digest_size=12).hexdigest()


def job_key(function: Callable[..., Any], arguments: tuple[Any, ...]) -> str:
    return digest((function.__module__, function.__qualname__, arguments))


class Job:
    """A pickled call and its reply. `topic` names its instance, so that it goes to a worker that has built that.

    A job that nobody waits for is dropped: `wanted` is the last time that somebody did.
    """

    def __init__(self, key: str, request: bytes, topic: str) -> None:
        self.key, self.request, self.topic = key, request, topic
        self.created = self.wanted = self.started = time.monotonic()
        self.progress: Progress | None = None
        self.is_running, self.digits, self.used_seconds = False, 0, 0.0
        self.reply, self._done = Reply(), Event()

    def finish(self, reply: Reply) -> None:
        self.reply, self.request = reply, b""
        self._done.set()

    @property
    def is_abandoned(self) -> bool:
        """The pool drops a job while its user is on another page."""
        return self.reply.error is not None and self.reply.error.cause == cancelled().cause

    def keep(self, seconds: float) -> None:
        """Count the job as wanted for this long, without waiting for it."""
        self.wanted = time.monotonic() + seconds

    def wait(self, seconds: float) -> bool:
        """Whether the job is done, after at most this long."""
        self.keep(seconds)
        return self._done.wait(seconds)

    def result(self) -> Any:
        """The function's value, or its error raised. Each caller gets a copy, since sessions share jobs."""
        if self.reply.error:
            raise self.reply.error.within("")
        return pickle.loads(self.reply.value)
