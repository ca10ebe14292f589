"""The errors that a user can cause. Each gives the place, the cause and the remedy."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from typing import NamedTuple, Self


class Item(NamedTuple):
    """A member of a list, counted from 1, as in "constraint 3"."""

    noun: str
    number: int

    def __str__(self) -> str:
        return f"{self.noun} {self.number}"


# The way to a part of the input, from the outside in. A string is a key or the name of a file.
Place = tuple[str | Item, ...]


def as_place(given: str | Item | Place) -> Place:
    if isinstance(given, str | Item):
        return (given,) if given else ()
    return given


def place_text(place: Place) -> str:
    """As in "stage 2, constraint 3"."""
    return ", ".join(map(str, place))


class ChambersError(Exception):
    """A refusal, with its `cause`, its `remedy`, and where it is.

    `place` reads like "stage 2, constraint 3", and `path` is the same as data. `line` counts from 1 in the text
    that was read.

    >>> print(ChambersError("division by zero", "Change the denominator", "stage 2", 7))
    stage 2 (line 7): division by zero. Change the denominator.
    """

    exit_status = 2

    def __init__(self, cause: str, remedy: str = "", place: str | Item | Place = "", line: int | None = None) -> None:
        super().__init__(cause, remedy, place, line)
        self.cause, self.remedy, self.path, self.line = cause, remedy, as_place(place), line

    @property
    def place(self) -> str:
        return place_text(self.path)

    @place.setter
    def place(self, given: str) -> None:
        self.path = as_place(given)

    def within(self, place: str | Item | Place, line: int | None = None) -> Self:
        """The same error, seen from an enclosing place."""
        seen = copy(self)
        seen.path, seen.line = as_place(place) + self.path, self.line or line
        seen.args = (seen.cause, seen.remedy, seen.place, seen.line)
        return seen

    def __str__(self) -> str:
        where = " ".join(part for part in (self.place, f"(line {self.line})" if self.line else "") if part)
        sentences = " ".join(part if part[-1] in ".?" else f"{part}." for part in (self.cause, self.remedy) if part)
        return f"{where}: {sentences}" if where else sentences


class InputError(ChambersError, ValueError):
    """The input is malformed, ambiguous or unsupported.

    >>> issubclass(InputError, ValueError), InputError.exit_status
    (True, 2)
    """


class LimitError(ChambersError):
    """The input, or the work it asks for, is past a stated limit.

    >>> LimitError.exit_status
    3
    """

    exit_status = 3


@contextmanager
def at(place: str | Item | Place, line: int | None = None) -> Iterator[None]:
    """Errors raised inside are seen from this place."""
    try:
        yield
    except ChambersError as error:
        raise error.within(place, line) from None
