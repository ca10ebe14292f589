"""The errors that a user can cause. Each gives the place, the cause and the remedy."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self


class ChambersError(Exception):
    """A refusal. `place` reads like "stage 2, constraint 3"; `line` counts from 1 in the text that was read."""

    exit_status = 2

    def __init__(self, cause: str, remedy: str = "", place: str = "", line: int | None = None) -> None:
        super().__init__(cause, remedy, place, line)
        self.cause, self.remedy, self.place, self.line = cause, remedy, place, line

    def within(self, place: str, line: int | None = None) -> Self:
        """The same error, seen from an enclosing place."""
        places = ", ".join(part for part in (place, self.place) if part)
        return type(self)(self.cause, self.remedy, places, self.line or line)

    def __str__(self) -> str:
        where = " ".join(part for part in (self.place, f"(line {self.line})" if self.line else "") if part)
        sentences = " ".join(part if part[-1] in ".?" else f"{part}." for part in (self.cause, self.remedy) if part)
        return f"{where}: {sentences}" if where else sentences


class InputError(ChambersError, ValueError):
    """The input is malformed, ambiguous or unsupported."""


class LimitError(ChambersError):
    """The input, or the work it asks for, is past a stated limit."""

    exit_status = 3


@contextmanager
def at(place: str, line: int | None = None) -> Iterator[None]:
    """Errors raised inside are seen from this place."""
    try:
        yield
    except ChambersError as error:
        raise error.within(place, line) from None
