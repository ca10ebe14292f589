"""V on a line or a plane of states, from its pieces or from its values at some points."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import inf, isfinite
from typing import NamedTuple

from geometry.drawing.scene.float_geometry import real, reals
from geometry.drawing.scene.primitives import Position
from geometry.drawing.scene.viewport import Window
from geometry.engine import Evaluation, ValueFunction
from geometry.polyhedra.integer_algebra import Point, Rational, Row, dot, integral
from geometry.polyhedra.polyhedron import Polyhedron

Polyline = tuple[Position, ...]
Evaluate = Callable[[Point], Evaluation]

# A round domain never runs out of cuts.
_MOST_CUTS, _MOST_CORNERS = 12, 10
# A curve is traced until its chords are within this share of its height, at multiples of this share of its width.
_FIDELITY, _FINEST_STEP = 1e-4, Fraction(1, 2048)


@dataclass(frozen=True)
class Slice:
    """The states in `axes` range over a `window`, and the others are as in x. A *local* point lists the first alone."""

    axes: tuple[int, ...]
    x: Point
    window: Window

    def local(self, x: Sequence[Fraction]) -> Point:
        return tuple(x[axis] for axis in self.axes)

    def state(self, local: Sequence[Fraction]) -> Point:
        values = dict(zip(self.axes, local))
        return tuple(values.get(axis, entry) for axis, entry in enumerate(self.x))

    @property
    def held(self) -> dict[int, Fraction]:
        return {axis: entry for axis, entry in enumerate(self.x) if axis not in self.axes}

    @property
    def box(self) -> Polyhedron:
        return Polyhedron.box(self.window.lower, self.window.upper)

    def narrowed(self, form: Sequence[Rational]) -> list[Rational]:
        """An affine function of all the states, with its constant last, as one of a local point."""
        held = self.held
        return [*(form[axis] for axis in self.axes), form[-1] + dot((form[axis] for axis in held), held.values())]

    def finite_part(self, evaluate: Evaluate) -> Polyhedron:
        """The window, cut until V is finite at each corner, or nearly so on a round domain. Empty if V is −∞."""
        part = self.box
        for _ in range(_MOST_CUTS):
            found = [evaluate(self.state(corner)) for corner in part.vertices]
            if any(each.unbounded for each in found):
                return part.cut([(*(0,) * len(self.axes), 1)])
            if not (cuts := [each.cut for each in found if each.cut]) or len(found) > _MOST_CORNERS:
                break
            part = part.cut(integral(self.narrowed((*cut.a, -cut.b))) for cut in cuts)
        return part


class Planes(NamedTuple):
    """A polyhedral function on a slice: the slopes and the intercept of each piece, and the rows of its domain."""

    pieces: list[Position]
    rows: list[Row]

    @classmethod
    def of(cls, function: ValueFunction, indices: Sequence[int], where: Slice) -> Planes:
        """`indices` are the `state_indices` of the slice's states. The function may lack some of them."""

        def narrowed(slope: Sequence[Rational | float], constant: Rational | float) -> list[Rational]:
            given = dict(zip(function.state_indices, slope))
            return where.narrowed([Fraction(entry) for entry in (*(given.get(k, 0) for k in indices), constant)])

        rows = [integral(narrowed(row[:-1], row[-1])) for row in function.domain.rows]
        return cls([reals(narrowed(piece.slope, piece.intercept)) for piece in function.pieces], rows)

    def polyline(self, where: Slice, sign: int) -> Polyline:
        ends = [real(end) for (end,) in where.box.cut(self.rows).vertices]
        return envelope(self.pieces, ends[0], ends[-1], sign) if ends else ()


def exact_line(function: ValueFunction, where: Slice, indices: Sequence[int]) -> Polyline:
    """The graph of a polyhedral function along one state. `indices` are as for `Planes.of`."""
    places = {index: place for place, index in enumerate(function.state_indices)}
    held = {places[indices[axis]]: entry for axis, entry in where.held.items() if indices[axis] in places}
    return Planes.of(function.restricted(held), indices, where).polyline(where, function.sign)


def envelope(lines: Iterable[Position], left: float, right: float, sign: int) -> Polyline:
    """The corners of the highest of some lines (slope, intercept), or with a `sign` of −1, of the lowest."""
    kept: list[tuple[float, float, float]] = []
    for slope, intercept in sorted((sign * slope, sign * intercept) for slope, intercept in lines):
        start = left
        while kept:
            since, last_slope, last_intercept = kept[-1]
            start = (last_intercept - intercept) / (slope - last_slope) if slope > last_slope else -inf
            if start > since:
                break
            kept.pop()
            start = left
        if start < right or not kept:
            kept.append((start, slope, intercept))
    corners = [*kept, (right, *kept[-1][1:])] if kept and left < right else kept
    return tuple((at, sign * (slope * at + intercept)) for at, slope, intercept in corners)


def height_at(polyline: Polyline, at: float) -> float | None:
    """None where the polyline does not reach."""
    for (left, first), (right, second) in pairwise(polyline):
        if left <= at <= right and left < right:
            return first + (second - first) * (at - left) / (right - left)
    return polyline[0][1] if polyline and polyline[0][0] == at else None


class Profile(NamedTuple):
    """V along one state. It is no better than `optimistic`, and no worse than `pessimistic`, which may be shorter."""

    optimistic: Polyline
    pessimistic: Polyline

    def mapped(self, change: Callable[[Polyline], Polyline]) -> Profile:
        return Profile(change(self.optimistic), change(self.pessimistic))


class _Sample(NamedTuple):
    """In the minimised sign."""

    at: Fraction
    low: float
    high: float
    slope: float


def traced(evaluate: Evaluate, where: Slice, sign: int, most: int, near: Fraction | None = None) -> Profile:
    """From at most `most` points, `near` among them. Tangents are optimistic, and chords are pessimistic."""

    def sample(at: Fraction) -> list[_Sample]:
        found = evaluate(where.state([at]))
        if found.subgradient is None or found.bounds is None:
            return []
        low, high = sorted(sign * float(end) for end in found.bounds)
        return [_Sample(at, low, high, sign * real(found.subgradient[where.axes[0]]))] if isfinite(low) else []

    ends = [end for (end,) in where.finite_part(evaluate).vertices]
    if not ends:
        return Profile((), ())
    step = (where.window.upper[0] - where.window.lower[0]) * _FINEST_STEP
    tried = {ends[0], ends[-1], near if near is not None and ends[0] < near < ends[-1] else (ends[0] + ends[-1]) / 2}
    samples = [each for at in sorted(tried) for each in sample(at)]
    while len(tried) < most and len(samples) > 1:
        height = max(each.low for each in samples) - min(each.low for each in samples)
        splits = [_split(first, second, step, height) for first, second in pairwise(samples)]
        gap, at = max((split for split in splits if split[1] not in tried), default=(0.0, ends[0]))
        if gap <= _FIDELITY * height:
            break
        tried.add(at)
        samples = sorted(samples + sample(at))
    tangents = [(each.slope, each.low - each.slope * real(each.at)) for each in samples]
    chords = tuple((real(each.at), each.high) for each in samples if isfinite(each.high))
    minimised = Profile(envelope(tangents, real(ends[0]), real(ends[-1]), 1), chords)
    return minimised.mapped(lambda line: tuple((at, sign * value) for at, value in line))


def _split(first: _Sample, second: _Sample, step: Fraction, height: float) -> tuple[float, Fraction]:
    """The most that a new point between two could teach, and a simple place for it."""
    width, share = real(second.at - first.at), 0.5
    chord, gap = (second.low - first.low) / width, 0.0
    if first.slope < chord < second.slope:
        share = (second.slope - chord) / (second.slope - first.slope)
        gap = share * width * (chord - first.slope)
    if isfinite(first.high) != isfinite(second.high):
        share, gap = 0.5, max(gap, height * width / real(step / _FINEST_STEP) / 4)
    at = round((first.at + Fraction(share * width)) / step) * step
    return (gap, at) if first.at < at < second.at else (0.0, first.at)
