"""A cell of a measure on the line is an interval, whose ends need no polyhedron."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from geometry.polyhedra.integer_algebra import Row

# An end of an interval. None stands for −∞ below and +∞ above.
End = Fraction | None
# Floats that stand for infinity are cut to this, so that their squares are finite.
HUGE = 1e150


def ends_of(rows: Iterable[Row]) -> tuple[End, End]:
    """The greatest lower and the least upper bound that rows on one coordinate give."""
    low, low_scale, high, high_scale = -1, 0, 1, 0
    for slope, constant in rows:
        if slope > 0 and -constant * high_scale < high * slope:
            high, high_scale = -constant, slope
        elif slope < 0 and constant * low_scale > low * -slope:
            low, low_scale = constant, -slope
    return Fraction(low, low_scale) if low_scale else None, Fraction(high, high_scale) if high_scale else None


def saturated(number: Any) -> float:
    """A rational as a float, within ±HUGE."""
    try:
        value = float(number)
    except OverflowError:
        return HUGE if number > 0 else -HUGE
    return value if -HUGE < value < HUGE else HUGE if value > 0 else -HUGE
