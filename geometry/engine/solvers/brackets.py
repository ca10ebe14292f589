"""A random number that is not integrated is cut into cells. The optimal value is concave or convex in it.

So the cells' means bound its expectation on one side, and their ends on the other: the bounds of Jensen, and of
Edmundson and Madansky. Their distance falls with the square of the number of cells.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from geometry.engine.solvers.tails import bulk_ends
from geometry.laws.families.product import independent
from geometry.laws.law import Part

# The cells are even where all but this much of the probability is. Each tail beyond is one more cell.
_EVEN_TAIL = 1e-3


def fixed_until(kept: int, part: Part, cells: int, at_means: bool) -> list[Part]:
    """The part with all but its first `kept` numbers fixed at each cell's mean, or else at each end.

    They must be independent.
    """
    parts = [part]
    for _ in range(part.measure.dimension - kept):
        parts = [fixed for each in parts for fixed in _last_fixed(each, cells, at_means)]
    return parts


def _last_fixed(part: Part, cells: int, at_means: bool) -> Iterator[Part]:
    *rest, last = part.measure.independent_blocks
    measure = independent(rest)
    (low,), (high,) = last.bulk(_EVEN_TAIL).vertices
    ends = np.unique([*np.linspace(float(low), float(high), cells + 1), *map(float, bulk_ends(last))])
    masses, moments = last.intervals(ends[:-1], ends[1:])
    means = np.divide(moments, masses, out=ends[:-1].copy(), where=masses > 0).clip(ends[:-1], ends[1:])
    at_right = masses * (means - ends[:-1]) / np.diff(ends)
    nodes = (means, masses) if at_means else (ends, np.append(masses - at_right, 0) + np.append(0, at_right))
    for value, mass in zip(*(column.tolist() for column in nodes)):
        if mass > 0:
            fixed = (*(Fraction(0) for _ in rest), Fraction(value))
            matrix = tuple(row[:-1] for row in part.matrix)
            yield Part(part.weight * Fraction(mass), part.cost(fixed), matrix, measure)
