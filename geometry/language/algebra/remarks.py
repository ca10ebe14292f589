"""What evaluation has to say besides its value: that a number was rounded, or that a text could be read two ways.

Numbers are evaluated from dozens of places that only pass on a Fraction, so this goes through a context variable.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol

from geometry.errors import InputError


class Listener(Protocol):
    def caution(self, words: str) -> None: ...

    def round(self, what: str) -> None: ...


_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def heard_by(listener: Listener) -> Iterator[None]:
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def caution(words: str) -> None:
    if listener := _LISTENER.get():
        listener.caution(words)


def report_rounding(what: str) -> None:
    """A number may only be rounded where that can be marked on the answers."""
    listener = _LISTENER.get()
    if not listener:
        raise InputError(f"{what} is not a rational number", "Write its value as a decimal")
    listener.round(what)
