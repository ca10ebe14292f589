"""A second random number, in the cost, is cut into cells. The optimal value is concave in it.

So the cells' means bound its expectation from above, and their ends from below: the bounds of Jensen, and of Edmundson
and Madansky. Their distance falls with the square of the number of cells.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from geometry.engine.solvers.tails import bulk_ends
from geometry.laws.law import Part
from geometry.laws.measure import ATOM

# The cells are even where all but this much of the probability is. Each tail beyond is one more cell.
_EVEN_TAIL = 1e-3


def bracketed(cost: Part, cells: int, is_upper: bool) -> Iterator[Part]:
    """The cost with its last number fixed at each cell's mean, or else at each end. It must be independent."""
    *rest, last = cost.measure.independent_blocks
    (low,), (high,) = last.bulk(_EVEN_TAIL).vertices
    ends = np.unique([*np.linspace(float(low), float(high), cells + 1), *map(float, bulk_ends(last))])
    masses, moments = last.intervals(ends[:-1], ends[1:])
    means = np.divide(moments, masses, out=ends[:-1].copy(), where=masses > 0).clip(ends[:-1], ends[1:])
    at_right = masses * (means - ends[:-1]) / np.diff(ends)
    nodes = (means, masses) if is_upper else (ends, np.append(masses - at_right, 0) + np.append(0, at_right))
    for value, mass in zip(*(column.tolist() for column in nodes)):
        if mass > 0:
            fixed = (*(Fraction(0) for _ in rest), Fraction(value))
            matrix = tuple(row[:-1] for row in cost.matrix)
            yield Part(cost.weight * Fraction(mass), cost.cost(fixed), matrix, rest[0] if rest else ATOM)
