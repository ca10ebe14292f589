"""Floating-point geometry, for what is only drawn."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from geometry.drawing.scene.primitives import Position
from geometry.polyhedra.integer_algebra import Row, dot

HUGE = 10**150


def real(number: Fraction | float) -> float:
    """The number as a float, clamped to ±10¹⁵⁰ so that squaring it cannot overflow."""
    return float(max(-HUGE, min(HUGE, number)))


def reals(numbers: Iterable[Fraction | float]) -> Position:
    return tuple(map(real, numbers))


def scaled_row(row: Row) -> Position:
    """A row or a direction of any number of digits, with ±1 as its largest entry."""
    largest = max(map(abs, row), default=0) or 1
    return tuple([entry / largest for entry in row])


def centre_of(points: Sequence[Position]) -> Position:
    return tuple([sum(column) / len(points) for column in zip(*points)])


def mixed(start: Position, end: Position, share: float) -> Position:
    return tuple([a + share * (b - a) for a, b in zip(start, end)])


def moved(start: Position, direction: Sequence[float], step: float = 1.0) -> Position:
    return tuple([a + step * d for a, d in zip(start, direction)])


def normalised(vector: Sequence[float]) -> Position:
    length = math.hypot(*vector) or 1.0
    return tuple([entry / length for entry in vector])


def cross(a: Sequence[float], b: Sequence[float]) -> Position:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def beside(points: Sequence[Position]) -> tuple[float, float] | None:
    """If several points of a plane are in line, a direction across that line."""
    first, last = min(points, default=()), max(points, default=())
    if len(first) != 2 or first == last:
        return None
    across, up = normalised((last[1] - first[1], first[0] - last[0]))
    if any(abs(dot((across, up), moved(point, first, -1))) > 1e-6 * math.dist(first, last) for point in points):
        return None
    return (across, up) if across + up / 2 > 0 else (-across, -up)


def frame(eye: Sequence[float], up: Sequence[float] = (0, 0, 1)) -> tuple[Position, Position, Position]:
    """The screen's right and up, and the direction of the viewer."""
    toward = normalised(eye if any(eye) else (0, -1, 0))
    candidates = (cross(vertical, toward) for vertical in (up, (0, 1, 0), (0, 0, 1)))
    right = normalised(next(vector for vector in candidates if math.hypot(*vector) > 1e-9))
    return right, cross(toward, right), toward


def arc(centre: Position, radius: float, start: float, end: float) -> list[Position]:
    """Points of a circle, from one angle to another."""
    steps = max(1, math.ceil(abs(end - start) / 0.14))
    angles = (start + (end - start) * step / steps for step in range(steps + 1))
    return [(centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle)) for angle in angles]


def clip_polygon(points: Sequence[Position], rows: Iterable[Position]) -> tuple[Position, ...]:
    """The part of a polygon where row·(point, 1) ≤ 0 for every row, by Sutherland and Hodgman's method."""
    for row in rows:
        values = [dot(point, row) + row[-1] for point in points]
        kept = []
        for index, value in enumerate(values):
            if (value > 0) != (values[index - 1] > 0):
                kept.append(mixed(points[index], points[index - 1], value / (value - values[index - 1])))
            if value <= 0:
                kept.append(points[index])
        points = kept
    return tuple(points) if len(points) > 2 else ()


def clip_span(start: Position, end: Position, rows: Iterable[Position]) -> tuple[float, float] | None:
    """The shares of the way from `start` to `end` between which every row holds."""
    low, high = 0.0, 1.0
    for row in rows:
        first, last = dot(start, row) + row[-1], dot(end, row) + row[-1]
        if first > 0 and last > 0:
            return None
        if first > 0:
            low = max(low, first / (first - last))
        elif last > 0:
            high = min(high, first / (first - last))
    return (low, high) if low < high else None


def clip_segment(start: Position, end: Position, rows: Iterable[Position]) -> tuple[Position, ...]:
    return tuple(mixed(start, end, share) for share in clip_span(start, end, rows) or ())
