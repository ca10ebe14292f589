"""Offsets and matrices that place a measure in the space of costs, where it may be flat."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from geometry.laws.limits import check_dimension
from geometry.polyhedra.integer_algebra import Point, Ray, echelon

Matrix = tuple[Point, ...]
ZERO, ONE = Fraction(0), Fraction(1)


def diagonal(entries: Sequence[Fraction]) -> Matrix:
    return tuple(tuple(x if row == column else ZERO for column in range(len(entries))) for row, x in enumerate(entries))


def identity(size: int, scale: Fraction = ONE) -> Matrix:
    return diagonal([scale] * size)


def span_chart(directions: Sequence[Ray], size: int) -> tuple[list[int], Matrix]:
    """Coordinates that determine a vector in the span of the directions, and the matrix that gives the vector."""
    basis = echelon(directions)
    return list(basis), tuple(tuple(Fraction(row[i], row[axis]) for axis, row in basis.items()) for i in range(size))


def box_chart(lower: Point, upper: Point) -> tuple[list[int], Point, Matrix]:
    """The coordinates of a box that are not fixed, and the offset and matrix that place them."""
    free = [axis for axis, (low, high) in enumerate(zip(lower, upper)) if low < high]
    check_dimension(len(free))
    offset = tuple(ZERO if axis in free else low for axis, low in enumerate(lower))
    return free, offset, tuple(tuple(Fraction(row == axis) for axis in free) for row in range(len(lower)))
