"""Short fractions near long ones. Trial points must be short, or digits would multiply with every cut."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import floor

from geometry.polyhedra.integer_algebra import Point, Row, dot, echelon, homogeneous

# The radii shrink this many times before the point is left as it is.
_ATTEMPTS = 40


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


def simple_point_near(
    point: Point, rows: Sequence[Row], radii: Sequence[Fraction], others: Sequence[Row] = ()
) -> Point:
    """A short point on the same face of the rows' polyhedron, which satisfies the `others` as the point does.

    Its free coordinates move by at most their radii.
    """
    generator = homogeneous(point)
    face = echelon(row for row in rows if not dot(row, generator))
    for _ in range(_ATTEMPTS):
        moved = list(map(simplest_near, point, radii))
        for column, row in face.items():
            moved[column] -= dot(row, (*moved, 1)) / row[column]
        generator = homogeneous(moved)
        if all(dot(row, generator) <= 0 for row in (*rows, *others)):
            return tuple(moved)
        radii = [radius / 16 for radius in radii]
    return point


def binary_point_inside(point: Point, rows: Sequence[Row], widths: Sequence[Fraction]) -> Point:
    """A point with few binary digits that keeps at least half of the slack of every row, and stays on tight ones."""
    slacks = [-dot(row, (*point, 1)) for row in rows]
    face = echelon(row for row, slack in zip(rows, slacks) if not slack)
    steps = [Fraction(2) ** (w.numerator.bit_length() - w.denominator.bit_length() - 4) if w else w for w in widths]
    for _ in range(_ATTEMPTS):
        moved = [round(entry / step) * step if step else entry for entry, step in zip(point, steps)]
        for column, row in face.items():
            moved[column] -= dot(row, (*moved, 1)) / row[column]
        generator = homogeneous(moved)
        if all(-2 * dot(row, generator) >= slack * generator[-1] for row, slack in zip(rows, slacks)):
            return tuple(moved)
        steps = [step / 16 for step in steps]
    return point
