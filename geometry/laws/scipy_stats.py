"""Frozen scipy.stats laws, spelt as tables."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from geometry.errors import InputError


def table_from_scipy(frozen: object) -> dict[str, Any] | None:
    """The table of a frozen scipy.stats law, or None for an object that is not from scipy.stats.

    A float is read as the decimal that it prints as. Array parameters give independent coordinates.
    """
    if not any(kind.__module__.startswith("scipy.stats") for kind in type(frozen).__mro__):
        return None
    from geometry.laws.registry import families

    readers = {name: family for family in families() for name in family.scipy_names}
    generator = getattr(frozen, "dist", frozen)
    if hasattr(generator, "xk"):
        name = "rv_discrete(values=…)"
    elif generator is frozen and callable(frozen):
        raise InputError("this scipy.stats law is not frozen", "Call it with its parameters, like norm(0, 1)")
    else:
        name = getattr(generator, "name", None) or type(frozen).__name__.removesuffix("_frozen")
    if name not in readers:
        remedy = f'Use a frozen {", ".join(readers)}, or a table with law = "density"'
        raise InputError(f"the scipy.stats law {name} is not supported", remedy)
    return readers[name].from_scipy(frozen)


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
