"""The numbers of a frozen scipy.stats law."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from geometry.errors import InputError


def scipy_parameters(law: Any, *shapes: str) -> list[list[Fraction]]:
    """A frozen law's shape parameters, then its `loc` and its `scale`, each with a number for every coordinate."""
    names = (*shapes, "loc", "scale")
    given = {"loc": 0, "scale": 1, **dict(zip(names, law.args)), **law.kwds}
    columns = [scipy_numbers(given[name], name) for name in names]
    size = max(map(len, columns))
    if set(map(len, columns)) - {1, size}:
        cause = f"{' and '.join(names)} have different lengths"
        raise InputError(cause, "Give one of each for every coordinate", "scale")
    if min(columns[-1]) < 0:
        raise InputError("the scale is negative", "Use a number above 0", "scale")
    return [column * (size // len(column)) for column in columns]


def scipy_numbers(values: Any, place: str) -> list[Fraction]:
    import numpy as np

    array = np.atleast_1d(values)
    if array.ndim > 1 or not array.size:
        raise InputError("this is neither a number nor a flat array", "Give one number for each coordinate", place)
    try:
        return [Fraction(str(entry)) for entry in array]
    except ValueError:
        raise InputError("it has an entry that is not a finite number", "Replace NaN and infinity", place) from None
