"""Short fractions near long ones. Trial points must be short, or digits would multiply with every cut."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import floor

from geometry.polyhedra.integer_algebra import Point, Row, dot, echelon, homogeneous


def simplest_near(value: Fraction, radius: Fraction) -> Fraction:
    """A fraction of least denominator within the radius, by the continued fractions of the interval's ends."""
    low, high = value - radius, value + radius
    if abs(round(value) - value) <= radius:
        return Fraction(round(value))
    previous, current = (0, 1), (1, 0)
    while True:
        whole = floor(low)
        is_last = whole == low or whole + 1 <= high
        whole += is_last and whole != low
        previous, current = current, (whole * current[0] + previous[0], whole * current[1] + previous[1])
        if is_last:
            return Fraction(*current)
        low, high = 1 / (high - whole), 1 / (low - whole)


def simple_point_near(point: Point, rows: Sequence[Row], radius: Fraction) -> Point:
    """A short point on the same face of the rows' polyhedron. Its free coordinates move by at most the radius."""
    generator = homogeneous(point)
    face = echelon(row for row in rows if not dot(row, generator))
    while True:
        moved = [simplest_near(entry, radius) for entry in point]
        for column, row in face.items():
            moved[column] -= dot(row, (*moved, 1)) / row[column]
        generator = homogeneous(moved)
        if all(dot(row, generator) <= 0 for row in rows):
            return tuple(moved)
        radius /= 16
