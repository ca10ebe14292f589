"""The errors that a user can cause. Each gives the place, the cause and the remedy."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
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


class Span(NamedTuple):
    """A stretch of text. Offsets count characters from 0, lines and columns count from 1, and the end is left out."""

    start: int
    end: int
    line: int
    column: int
    end_line: int
    end_column: int


class Rewrite(NamedTuple):
    """A remedy that is mechanical: `text` in place of a stretch, in which {} stands for what is there now."""

    label: str
    start: int
    end: int
    text: str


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
    that was read, and so does `column` in the notation. `each` lists the mistakes that were found together.

    >>> print(ChambersError("division by zero", "Change the denominator", "stage 2", 7))
    stage 2 (line 7): division by zero. Change the denominator.
    """

    exit_status = 2
    # The stretch of the expression at `path` that is wrong, and the same in the whole text of the notation.
    extent: tuple[int, int] | None = None
    span: Span | None = None
    unknown_name = ""
    # Whether typing on could mend it.
    is_unfinished = False
    rewrite: Rewrite | None = None
    # The other mistakes that were found in the same input.
    others: tuple[ChambersError, ...] = ()

    def __init__(self, cause: str, remedy: str = "", place: str | Item | Place = "", line: int | None = None) -> None:
        super().__init__(cause, remedy, place, line)
        self.cause, self.remedy, self.path, self.line = cause, remedy, as_place(place), line

    @property
    def place(self) -> str:
        return place_text(self.path)

    @place.setter
    def place(self, given: str) -> None:
        self.path = as_place(given)

    @property
    def column(self) -> int | None:
        return self.span.column if self.span else None

    def marking(self, start: int = 0, end: int = 0, *, unknown_name: str = "", is_unfinished: bool = False) -> Self:
        """This error, told which stretch of its expression is wrong. The first stretch that it is told stays."""
        self.extent = self.extent or ((start, end) if end > start else None)
        self.unknown_name = self.unknown_name or unknown_name
        self.is_unfinished = self.is_unfinished or is_unfinished
        return self

    def offering(self, label: str, start: int, end: int, text: str) -> Self:
        """This error, with a change of the text that mends it."""
        self.rewrite = Rewrite(label, start, end, text)
        return self

    def __copy__(self) -> Self:
        # Dask changes how exceptions are pickled, after which the default copy shares the original's attributes.
        twin = type(self).__new__(type(self), *self.args)
        twin.__dict__.update(self.__dict__)
        return twin

    def each(self) -> list[ChambersError]:
        """This mistake and the others, one by one."""
        alone = copy(self)
        alone.others = ()
        return [alone, *self.others]

    def within(self, place: str | Item | Place, line: int | None = None) -> Self:
        """The same error, seen from an enclosing place."""
        seen = copy(self)
        seen.path, seen.line = as_place(place) + self.path, self.line or line
        seen.args = (seen.cause, seen.remedy, seen.place, seen.line)
        seen.others = tuple(other.within(place, line) for other in self.others)
        return seen

    def __str__(self) -> str:
        position = f"line {self.line}, column {self.column}" if self.column else f"line {self.line}"
        where = " ".join(part for part in (self.place, f"({position})" if self.line else "") if part)
        sentences = " ".join(part if part[-1] in ".?" else f"{part}." for part in (self.cause, self.remedy) if part)
        return "\n".join([f"{where}: {sentences}" if where else sentences, *map(str, self.others)])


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


def together(errors: Sequence[ChambersError]) -> ChambersError:
    """The first of several errors, which carries the others."""
    first, *others = (one for error in errors for one in error.each())
    first.others = tuple(others)
    return first


@contextmanager
def at(place: str | Item | Place, line: int | None = None) -> Iterator[None]:
    """Errors raised inside are seen from this place."""
    try:
        yield
    except ChambersError as error:
        raise error.within(place, line) from None
