"""The box that a picture shows, with round ends."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from geometry.caching import cached_property
from geometry.drawing.scene.float_geometry import HUGE, real, reals, scaled_row
from geometry.drawing.scene.primitives import Bounds, Position
from geometry.laws.measure import Number
from geometry.polyhedra.integer_algebra import Point, Ray, Row, integral, negated, unit
from geometry.polyhedra.polyhedron import Polyhedron


def round_step(most: float) -> Fraction:
    """The largest of 1, 2 and 5 times a power of ten that is at most `most`."""
    power = Fraction(10) ** math.floor(math.log10(most * (1 + 1e-9)))
    return max((power * factor for factor in (2, 5) if power * factor <= most * (1 + 1e-9)), default=power)


def round_values(low: Number, high: Number, step: Fraction) -> list[Fraction]:
    return [count * step for count in range(math.ceil(Fraction(low) / step), math.floor(Fraction(high) / step) + 1)]


def padded(values: Iterable[Number], below: float = 0.08, above: float = 0.08) -> tuple[float, float]:
    """The range of some values, with these shares of it added at its ends."""
    numbers = reals(values) or (0.0,)
    low, high = min(numbers), max(numbers)
    if high - low <= 1e-9 * max(abs(low), abs(high)) + 1e-150:
        low, high = low - max(1, abs(low) / 10), high + max(1, abs(high) / 10)
    return low - below * (high - low), high + above * (high - low)


@dataclass(frozen=True)
class Window:
    lower: Point
    upper: Point

    @classmethod
    def around(
        cls,
        size: int,
        points: Iterable[Sequence[Number]],
        directions: Iterable[Sequence[Number | int]] = (),
        margin: float = 0.1,
        squareness: float = 0.0,
    ) -> Window:
        """Room for the points, and more along the directions. No side is under `squareness` times the longest."""
        columns = list(zip(*map(reals, points))) or [(0.0,)] * size
        widths = [max(column) - min(column) for column in columns]
        usual = max(widths, default=0) or max((1, *(abs(column[0]) / 2 for column in columns)))
        rays, lower, upper = list(directions), [], []
        for axis, (column, width) in enumerate(zip(columns, widths)):
            side = max(max(width, squareness * usual) or usual, 1e-9 * abs(column[0]))
            reach = [
                (side - width) / 2 + side * (margin + 0.3 * any(sign * ray[axis] > 0 for ray in rays))
                for sign in (-1, 1)
            ]
            step = round_step(side / 20)
            lower.append(math.floor(Fraction(min(column) - reach[0]) / step + Fraction(1, 10**6)) * step)
            upper.append(math.ceil(Fraction(max(column) + reach[1]) / step - Fraction(1, 10**6)) * step)
        return cls(tuple(lower), tuple(upper))

    @classmethod
    def showing(cls, polyhedron: Polyhedron, margin: float = 0.1, squareness: float = 0.0) -> Window:
        return cls.around(polyhedron.ambient, polyhedron.vertices, directions_of(polyhedron), margin, squareness)

    def __contains__(self, point: Sequence[Number]) -> bool:
        return all(low <= entry <= high for low, entry, high in zip(self.lower, point, self.upper))

    def __mul__(self, other: Window) -> Window:
        return Window(self.lower + other.lower, self.upper + other.upper)

    def on(self, axes: Sequence[int]) -> Window:
        return Window(tuple(self.lower[axis] for axis in axes), tuple(self.upper[axis] for axis in axes))

    def reaching(self, point: Sequence[Number]) -> Window:
        """This window, widened by a quarter, a half, a whole side… so as to hold the point."""
        lower, upper = list(self.lower), list(self.upper)
        for axis, entry in enumerate(Fraction(max(-HUGE, min(HUGE, entry))) for entry in point):
            quarter = (upper[axis] - lower[axis]) / 4
            if entry < lower[axis]:
                lower[axis] -= quarter * 2 ** int((lower[axis] - entry) / quarter).bit_length()
            elif entry > upper[axis]:
                upper[axis] += quarter * 2 ** int((entry - upper[axis]) / quarter).bit_length()
        return Window(tuple(lower), tuple(upper))

    @cached_property
    def rows(self) -> list[Row]:
        size = len(self.lower)
        above = [integral([*unit(size, axis), -high]) for axis, high in enumerate(self.upper)]
        return above + [integral([*negated(unit(size, axis)), low]) for axis, low in enumerate(self.lower)]

    @cached_property
    def float_rows(self) -> list[Position]:
        return list(map(scaled_row, self.rows))

    @cached_property
    def sides(self) -> Position:
        return tuple(real(high - low) for low, high in zip(self.lower, self.upper))

    def bounds(self, margin: float = 0.0) -> Bounds:
        ends = zip(reals(self.lower), reals(self.upper), self.sides)
        return tuple((low - margin * side, high + margin * side) for low, high, side in ends)


def directions_of(polyhedron: Polyhedron) -> list[Ray]:
    return [*polyhedron.rays, *polyhedron.lines, *map(negated, polyhedron.lines)]
