"""The numbers of a frozen scipy.stats law."""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise
from typing import Any

from geometry.errors import InputError

# A law of scipy.stats that has no name of its own here is spelt with this before scipy's.
PREFIX = "scipy_"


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


def histogram_table(histogram: Any) -> dict[str, Any]:
    """An rv_histogram, which is complete without being frozen, as a mixture of uniform laws."""
    whole = getattr(histogram, "dist", histogram)
    (shift, *more), (scale, *_) = scipy_parameters(histogram) if whole is not histogram else ([0], [1])
    if more:
        raise InputError("a histogram is shifted or scaled by an array", "Give one number", "loc")
    edges = [shift + scale * edge for edge in scipy_numbers(whole._hbins, "bins")]
    below = scipy_numbers(whole.cdf(whole._hbins), "bins")
    bins = [{"law": "uniform", "lower": low, "upper": high} for low, high in pairwise(edges)]
    return {"law": "mixture", "weights": [after - before for before, after in pairwise(below)], "components": bins}
