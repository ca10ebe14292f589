"""Lists and families as values of an expression, on which arithmetic works entry by entry."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

from geometry.errors import InputError
from geometry.language.algebra.names import Constant, Index, Key, as_number, flattened
from geometry.language.algebra.piecewise import Piecewise, constant

Array = dict[Key, Piecewise]
Value = Piecewise | Array


def value_of(given: Constant) -> Value:
    if isinstance(given, Fraction | str):
        return constant(as_number(given))
    return {key: constant(as_number(entry)) for key, entry in flattened(given)}


def stacked(entries: Sequence[tuple[Key, Value]]) -> Array:
    """One array of values, each of which may have further indices."""
    return {
        (*outer, *inner): term
        for outer, value in entries
        for inner, term in (value.items() if isinstance(value, dict) else [((), value)])
    }


def aligned(values: Sequence[Value]) -> dict[Key, list[Piecewise]]:
    """What each value has under each index. One that is no array has itself everywhere."""
    arrays = [value for value in values if isinstance(value, dict)]
    if any(array.keys() != arrays[0].keys() for array in arrays[1:]):
        remedy = "Say which members go together, as in y[i] <= x[i] for i in 1..3, or sum(a[i, j]*y[j] for j in 1..3)"
        raise InputError("the two families or lists do not have the same indices", remedy)
    keys = arrays[0] if arrays else [()]
    return {key: [value[key] if isinstance(value, dict) else value for value in values] for key in keys}


def entrywise(function: Callable[[list[Piecewise]], Piecewise], values: list[Value]) -> Value:
    scalars = [value for value in values if not isinstance(value, dict)]
    if len(scalars) == len(values):
        return function(scalars)
    return {key: function(terms) for key, terms in aligned(values).items()}


def spread(values: Sequence[Value]) -> list[Piecewise]:
    """The values, with the entries of each array in its place."""
    return [term for value in values for term in (value.values() if isinstance(value, dict) else [value])]


def as_constant(value: Value) -> Constant:
    """The numbers of a value that has no variable. Indices that run from 1 make a list, and others a table."""
    if not isinstance(value, dict):
        return value.constant or Fraction(0)
    rows: dict[Index, Array] = {}
    for key, term in value.items():
        rows.setdefault(key[0], {})[key[1:]] = term
    entries = {index: as_constant(row.get((), row)) for index, row in rows.items()}
    return tuple(entries.values()) if list(entries) == list(range(1, len(entries) + 1)) else entries
