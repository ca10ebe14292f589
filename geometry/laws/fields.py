"""The entries of a law's table, checked for their shape. Every error has the key as its place."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from geometry.errors import InputError, Item, at
from geometry.laws.probabilities import Warn, normalised, shown
from geometry.polyhedra.integer_algebra import Point
from geometry.text.phrases import counted

Table = Mapping[str, Any]


def required(table: Table, key: str) -> Any:
    if key not in table:
        raise InputError(f"the {table['law']} law needs {key}", f"Add {key} = … to it", key)
    return table[key]


def is_number(value: object) -> bool:
    return isinstance(value, int | Fraction) and not isinstance(value, bool)


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple)


def as_vector(value: Any, size: int | None = None) -> Point:
    """A list of numbers. A lone number is a list of one."""
    entries = [value] if is_number(value) else value
    are_fractions = is_list(entries) and set(map(type, entries)) == {Fraction}
    if not are_fractions and (not is_list(entries) or not all(map(is_number, entries))):
        raise InputError("this is not a list of numbers", 'Write it like [1, "2/3"]')
    if size is not None and len(entries) != size:
        found = counted(len(entries), "entry", "entries")
        raise InputError(f"it has {found}, not {size}", f"Give {counted(size, 'number')}")
    return tuple(entries if are_fractions else map(Fraction, entries))


def vector(table: Table, key: str, size: int | None = None) -> Point:
    value = required(table, key)
    with at(key):
        return as_vector(value, size)


def shift(table: Table, key: str, size: int) -> Point:
    """A vector that is 0 unless it is given."""
    return vector(table, key, size) if key in table else (Fraction(0),) * size


def entries(table: Table, key: str) -> list[Any]:
    """A list that is not empty."""
    value = required(table, key)
    if not is_list(value) or not value:
        raise InputError("this is not a list with at least one entry", "Write its entries between [ and ]", key)
    return list(value)


def matrix(table: Table, key: str, width: int | None = None) -> tuple[Point, ...]:
    """Rows of equal length."""
    rows = []
    for number, row in enumerate([table[key]] if is_number(table.get(key)) else entries(table, key), 1):
        with at((key, Item("row", number))):
            rows.append(as_vector(row, width))
        width = len(rows[0])
    if not width:
        raise InputError("its rows are empty", "Write it like [[1, 0], [0, 1]]", key)
    return tuple(rows)


def scalar(table: Table, key: str, *, zero_allowed: bool) -> Fraction:
    value = required(table, key)
    if not is_number(value):
        raise InputError("this is not a number", f"Write it like {key} = 1", key)
    if value < 0 or not (value or zero_allowed):
        raise InputError(f"the {key} is {shown(Fraction(value))}, which is not positive", "Use a number above 0", key)
    return Fraction(value)


def single(table: Table, key: str, default: int | None = None) -> Fraction:
    """The one number of a key in a law of one coordinate, however many brackets are round it."""
    value = required(table, key) if default is None else table.get(key, default)
    while is_list(value) and len(value) == 1:
        value = value[0]
    if not is_number(value):
        raise InputError("this is not a single number", "Give the law of one coordinate", key)
    return Fraction(value)


def one_of(table: Table, forms: Sequence[tuple[str, ...]], what: str) -> str | None:
    """The first key of the one group of keys that the table uses to describe `what`, or None if it uses none."""
    used = [keys for keys in forms if any(key in table for key in keys)]
    if len(used) > 1:
        remedy = "Give " + ", or ".join(" and ".join(keys) for keys in forms)
        raise InputError(f"the {table['law']} law has more than one description of {what}", remedy, used[-1][0])
    return used[0][0] if used else None


def bounds(table: Table, size: int) -> tuple[Point, Point]:
    lower, upper = vector(table, "lower", size), vector(table, "upper", size)
    for number, (low, high) in enumerate(zip(lower, upper), 1):
        if low > high:
            where = f" in coordinate {number}" if size > 1 else ""
            cause = f"lower is above upper{where} ({shown(low)} > {shown(high)}), so the support is empty"
            raise InputError(cause, "Swap them, or make them equal to fix that coordinate", "lower")
    return lower, upper


def chances(table: Table, key: str, count: int, warn: Warn) -> tuple[Fraction, ...]:
    """Probabilities, which are equal unless they are given."""
    if key not in table:
        return (Fraction(1, count),) * count
    given = vector(table, key, count)
    with at(key):
        return normalised(given, warn)
