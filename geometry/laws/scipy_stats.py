"""Frozen scipy.stats laws, spelt as tables."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from geometry.errors import InputError

REMEDY = 'Use a frozen uniform, norm, expon or multivariate_normal, or a table with law = "density"'


def table_from_scipy(frozen: object) -> dict[str, Any] | None:
    """The table of a frozen scipy.stats law, or None for an object that is not from scipy.stats.

    A float is read as the decimal that it prints as. Array parameters give independent coordinates.
    """
    if not any(kind.__module__.startswith("scipy.stats") for kind in type(frozen).__mro__):
        return None
    law: Any = frozen
    if type(law).__name__ == "multivariate_normal_frozen":
        given = [_numbers(row, "cov") for row in law.cov]
        return {"law": "gaussian", "mean": _numbers(law.mean, "mean"), "covariance": _symmetric(given)}
    name = getattr(getattr(law, "dist", None), "name", None)
    if name is None and callable(law):
        raise InputError("this scipy.stats law is not frozen", "Call it with its parameters, like norm(0, 1)")
    if name not in ("uniform", "norm", "expon"):
        raise InputError(f"the scipy.stats law {name or type(law).__name__} is not supported", REMEDY)
    locations, scales = _parameters(law)
    if name == "uniform":
        return {"law": "uniform", "lower": locations, "upper": [low + width for low, width in zip(locations, scales)]}
    if name == "norm":
        return {"law": "gaussian", "mean": locations, "covariance": _diagonal([scale**2 for scale in scales])}
    size = len(scales)
    standard = {"law": "exponential", "rays": _diagonal([Fraction(1)] * size), "theta": [Fraction(-1)] * size}
    if all(scales) and not any(locations):
        return {**standard, "theta": [-1 / scale for scale in scales]}
    return {"law": "affine", "offset": locations, "matrix": _diagonal(scales), "of": standard}


def _parameters(law: Any) -> tuple[list[Fraction], list[Fraction]]:
    given = {"loc": 0, "scale": 1, **dict(zip(("loc", "scale"), law.args)), **law.kwds}
    locations, scales = _numbers(given["loc"], "loc"), _numbers(given["scale"], "scale")
    size = max(len(locations), len(scales))
    if {len(locations), len(scales)} - {1, size}:
        raise InputError("loc and scale have different lengths", "Give one of each for every coordinate", "scale")
    if min(scales) < 0:
        raise InputError("the scale is negative", "Use a number above 0", "scale")
    return locations * (size // len(locations)), scales * (size // len(scales))


def _numbers(values: Any, place: str) -> list[Fraction]:
    import numpy as np

    array = np.atleast_1d(values)
    if array.ndim > 1 or not array.size:
        raise InputError("this is neither a number nor a flat array", "Give one number for each coordinate", place)
    try:
        return [Fraction(str(entry)) for entry in array]
    except ValueError:
        raise InputError("it has an entry that is not a finite number", "Replace NaN and infinity", place) from None


def _symmetric(rows: list[list[Fraction]]) -> list[list[Fraction]]:
    """A matrix computed in floating point may differ from its transpose by rounding, and by nothing more."""
    noise = max(abs(entry) for row in rows for entry in row) / 10**14
    pairs = (zip(row, column) for row, column in zip(rows, zip(*rows)))
    return [[(x + y) / 2 if abs(x - y) <= noise else x for x, y in row] for row in pairs]


def _diagonal(entries: list[Fraction]) -> list[list[Fraction]]:
    return [[entry * (row == column) for column in range(len(entries))] for row, entry in enumerate(entries)]
