"""The arguments of public calls, converted to exact Python numbers and checked.

Each function takes the argument's name, which an error gives as its place. numpy's integers wrap around in silence, so
none may get past this module, even inside a Fraction.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from os import PathLike, fsdecode
from pathlib import Path
from typing import Any, TypeVar

from geometry.errors import InputError, LimitError, at
from geometry.text.numbers import read_literal
from geometry.text.phrases import counted, quoted, suggestion

T = TypeVar("T")

# Enough for any seed, and short enough to print in a message.
_MAX_INTEGER_BITS = 1024

# An integer, a Fraction, a float, a Decimal, text such as "1/3", or a number of numpy, sympy or gmpy2.
NumberLike = Any
# Any ordered collection of numbers, an array with one row or one column, or a lone number.
VectorLike = Any
# Any collection of vectors, or an array with two axes, dense or sparse.
MatrixLike = Any
Exact = int | Fraction


def as_number(given: NumberLike, name: str) -> Exact:
    """A finite number, exactly. A float is the decimal that it prints as, and a truth value is 0 or 1."""
    if is_exact(given):
        return given
    given = _scalar(given)
    if isinstance(given, Rational):
        above, below = int(given.numerator), int(given.denominator)
        return above if below == 1 else Fraction(above, below)
    if not isinstance(given, Real | Decimal | str) and getattr(given, "is_Float", None) is not True:
        raise InputError(
            f"expected a rational number, and found {quoted(given)}", 'Write it like 3, 0.25 or "2/3"', name
        )
    with at(name):
        number = read_literal(str(given).strip())
    if number is None:
        raise InputError(f"{quoted(str(given))} is not a finite number", 'Write it like 3, 0.25 or "2/3"', name)
    return number


def as_integer(given: NumberLike, name: str, least: int | None = None, most: int | None = None) -> int:
    """A whole number: a count or an index. `most` is given only with `least`."""
    given = _scalar(given)
    span = "" if least is None else f", {least:,} or more" if most is None else f" from {least:,} to {most:,}"
    remedy = f"Give a whole number{span}"
    if isinstance(given, bool | str):
        raise InputError(f"expected a whole number, and found {quoted(given)}", remedy, name)
    try:
        number = as_number(given, name)
    except InputError as error:
        raise InputError(error.cause, remedy, name) from None
    if number.denominator != 1:
        raise InputError("it is not a whole number", remedy, name)
    if (least is not None and number < least) or (most is not None and number > most):
        raise InputError("it is out of range", remedy, name)
    if number.numerator.bit_length() > _MAX_INTEGER_BITS:
        raise InputError("it is far too large", remedy, name)
    return int(number)


def as_amount(given: NumberLike, name: str) -> float | None:
    """A number that is not negative, such as a tolerance or a time; or None."""
    if given is None:
        return None
    if isinstance(_scalar(given), bool) or (number := as_number(given, name)) < 0:
        raise InputError("expected a number that is not negative", "Give one such as 1e-6 or 10", name)
    return float(min(number, 10**300))


def as_effort(tolerance: NumberLike, seconds: NumberLike) -> tuple[float | None, float | None]:
    return as_amount(tolerance, "tolerance"), as_amount(seconds, "seconds")


def as_flag(given: Any, name: str) -> bool:
    """True or false. Text is refused, since "no" would count as true."""
    given = _scalar(given)
    if given is not None and not (isinstance(given, int) and given in (0, 1)):
        raise InputError(f"expected true or false, and found {quoted(given)}", "Give True or False", name)
    return bool(given)


def as_choice(given: Any, name: str, choices: Collection[str]) -> str:
    """One of a few words."""
    if not isinstance(given, str) or given not in choices:
        word = given if isinstance(given, str) else ""
        raise InputError(f"there is no {name} {quoted(given)}", suggestion(word, choices))
    return str(given)


def as_path(given: Any, name: str) -> Path:
    if not isinstance(given, str | PathLike):
        raise InputError(f"expected the name of a file, and found {quoted(given)}", "Give text or a Path", name)
    if "\0" in (text := fsdecode(given)):
        raise InputError(f"{quoted(text)} cannot be the name of a file", "Remove its null character", name)
    return Path(text)


def as_callback(given: T, name: str) -> T:
    """A function, or None."""
    if given is not None and not callable(given):
        raise InputError(f"expected a function, and found {quoted(given)}", "Give one, such as print", name)
    return given


def as_entries(given: VectorLike, name: str) -> list[Any]:
    """The entries of a vector, in order and not yet converted."""
    if type(given) in (list, tuple):
        return list(given)
    if (array := array_of(given, name)) is not None:
        if array.ndim > 2 or (array.ndim == 2 and 1 not in array.shape):
            raise InputError(f"it has the shape {array.shape}", "Give one row or one column", name)
        return list(array.ravel())
    if isinstance(given, Mapping | set | frozenset | bytes):
        raise InputError(f"expected numbers in order, and found {quoted(given)}", "Give a list", name)
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def as_vector(given: VectorLike, name: str, size: int | None = None) -> tuple[Exact, ...]:
    """Exact numbers, `size` of them if that is given."""
    entries = as_entries(given, name)
    if not all(map(is_exact, entries)):
        if all(type(entry) in (list, tuple) and len(entry) == 1 for entry in entries):
            entries = [entry for (entry,) in entries]
        entries = [as_number(entry, f"{name}[{index}]") for index, entry in enumerate(entries)]
    check_length(len(entries), size, name)
    return tuple(entries)


def as_matrix(given: MatrixLike, name: str, width: int | None = None) -> list[tuple[Exact, ...]]:
    """Rows of exact numbers, all of one length, which is `width` if that is given."""
    array = array_of(given, name)
    if array is not None and array.ndim == 2:
        check_length(array.shape[1], width, f"{name}[0]")
    rows: list[tuple[Exact, ...]] = []
    for index, row in enumerate(as_list(given if array is None else array, name, "rows")):
        place = f"{name}[{index}]"
        # A flat list could mean one row or one column.
        if isinstance(row, str) or getattr(row, "shape", None) == () or not _is_collection(row):
            raise InputError(f"expected a row, and found {quoted(row)}", "Give a list of rows, like [[1, 2]]", place)
        rows.append(as_vector(row, place, width))
        width = len(rows[0])
    return rows


def as_list(given: Any, name: str, what: str) -> list[Any]:
    """The members of any collection of `what`, which is a plural noun."""
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        raise InputError(f"expected a list of {what}, and found {quoted(given)}", "Give a list", name)
    return list(given)


def as_instance(given: Any, name: str, kind: type[T]) -> T:
    if not isinstance(given, kind):
        raise InputError(f"expected a {kind.__name__}, and found {quoted(given)}", f"Give a {kind.__name__}", name)
    return given


def check_length(length: int, expected: int | None, name: str) -> None:
    if expected is not None and length != expected:
        raise InputError(f"it has {counted(length, 'entry', 'entries')}", f"Give {expected:,}", name)


@contextmanager
def refusing_overflow() -> Iterator[None]:
    """Exact numbers may outgrow a float, which is a stated limit. This also serves as a decorator."""
    try:
        yield
    except OverflowError:
        raise LimitError("an approximate number is larger than 1e308", "Rescale the problem") from None


def is_exact(number: Any) -> bool:
    """Whether a number needs no conversion: an int, or a Fraction of two."""
    kind = type(number)
    return kind is int or (kind is Fraction and type(number.numerator) is int and type(number.denominator) is int)


def _is_collection(given: Any) -> bool:
    return isinstance(given, Iterable) or hasattr(given, "__array__")


def _scalar(given: Any) -> Any:
    """The number in a numpy scalar or in an array without axes. Anything else stays as it is."""
    if getattr(given, "shape", None) != () or not hasattr(given, "dtype"):
        return given
    if getattr(given, "mask", False) or given.dtype.kind in "mM":
        # A masked entry, a date or a duration would otherwise pass for the integer that stores it.
        return None
    # A float32 prints as the short decimal that was meant, but not after its conversion to Python's float.
    return given[()] if given.dtype.kind == "f" else given.item()


def array_of(given: Any, name: str) -> Any:
    """The numpy array of anything that has one, or else None. Lists never cause numpy to be imported."""
    if hasattr(given, "toarray"):
        given = given.toarray()
    if not hasattr(given, "__array__"):
        return None
    import numpy as np

    if isinstance(given, np.ma.MaskedArray) and np.ma.is_masked(given):
        raise InputError("some entries are masked", "Fill them in", name)
    return np.asarray(given)
