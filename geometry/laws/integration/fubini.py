"""Fubini's theorem, for a product of unlike measures: quadrature along one axis, of the integrals of the slices."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np

from geometry.laws.integration.cubature import gauss_rule
from geometry.laws.measure import Integral, Measure, Number
from geometry.polyhedra.integer_algebra import Generator, Mask, affine, dot, negated, primitive
from geometry.polyhedra.polyhedron import Polyhedron

TOLERANCE = 1e-13
ORDER = 24
MAX_SLICES = 4000


def sliced_integral(outer: Measure, axis: int, inner: Measure, polytope: Polyhedron) -> Integral:
    """The integral over a polytope when its coordinate `axis` follows `outer` and the others follow `inner`."""
    size = polytope.ambient
    if polytope.dimension < size:
        return Integral(0.0, (0.0,) * size, 1e-16)
    rows = [(row[:axis] + row[axis + 1 : -1], row[axis], row[-1]) for row in polytope.facets]
    low, *_, high = heights = sorted({vertex[axis] for vertex in polytope.vertices})
    breaks = {*heights, *_creases(outer, axis, inner, polytope), *_contacts(axis, inner, polytope)}
    panels = list(pairwise(sorted(level for level in breaks if low <= level <= high)))

    def section(panel: int, share: float) -> list[Number]:
        """The level of one slice, then its first moment, error and mass, times its width."""
        start, end = panels[panel]
        # Crowding the slices at both ends smooths the square root with which a side meets a circle.
        share, speed = (share**2 * (3 - 2 * share), 6 * share * (1 - share)) if inner.is_round else (share, 1)
        level = start + (end - start) * Fraction(share)
        top, bottom = level.as_integer_ratio()
        cut = inner.support.cut(
            primitive([*(x * bottom for x in a), b * top + c * bottom]) for a, b, c in rows if any(a)
        )
        mass, moment, error = inner.integrate(cut) if cut.dimension == size - 1 else Integral.zero(size - 1)
        width = float(end - start) * speed
        return [level, *(width * x for x in (*moment[:axis], mass * level, *moment[axis:], error, mass))]

    def integrand(cubes: np.ndarray, shares: np.ndarray) -> np.ndarray:
        found = [[section(panel, share) for (share,) in own] for panel, own in zip(cubes.tolist(), shares.tolist())]
        values = np.array(found, dtype=float)
        return values[..., 1:] * outer.density(values[..., :1])[..., None]

    rule = gauss_rule(1, ORDER, probed=outer.is_rough)
    # A slice of a typed density is slow, and is no better than its own cubature.
    slack = 30 if inner.is_rough and not inner.is_rational else 1
    mesh = rule.refine(integrand, len(panels), lambda mass: slack * min(TOLERANCE, 1e-10 * mass), MAX_SLICES // slack)
    *moment, inherited, mass = mesh.values.sum(axis=0).tolist()
    error = float(mesh.errors.sum()) + inherited + 1e-15 + outer.integrate(outer.support).error
    reach = max(1.0, *(abs(float(entry)) for vertex in polytope.vertices for entry in vertex))
    return Integral(min(max(mass, 0.0), 1.0), tuple(moment), error * reach)


def _creases(outer: Measure, axis: int, inner: Measure, polytope: Polyhedron) -> Iterator[Fraction]:
    """The levels at which a fold of either density meets an edge."""
    yield from (Fraction(-row[1], row[0]) for row in outer.folds)
    pieces = [polytope]
    for fold in inner.folds:
        row = (*fold[:axis], 0, *fold[axis:])
        pieces = [piece.cut([side]) for piece in pieces for side in (row, negated(row))]
        pieces = [piece for piece in pieces if piece.dimension == piece.ambient]
    yield from (vertex[axis] for piece in pieces for vertex in piece.vertices)


def _contacts(axis: int, inner: Measure, polytope: Polyhedron) -> Iterator[Fraction]:
    """The levels at which a side of the slice touches the unit circle, or a corner crosses it."""
    if not inner.is_round:
        return
    for row in polytope.facets:
        if row[axis]:
            length = _root(Fraction(dot(row[:-1], row) - row[axis] ** 2))
            yield from ((sign * length - row[-1]) / row[axis] for sign in (-1, 1))
    corners: list[tuple[Generator, Mask]] = list(zip(polytope.cone.rays, polytope.cone.masks))
    for (first, mask), (second, other) in combinations(corners, 2):
        start, end = list(affine(first)), list(affine(second))
        level, rise = start[axis], end.pop(axis) - start.pop(axis)
        step = [y - x for x, y in zip(start, end)]
        a, b, c = dot(step, step), dot(start, step), dot(start, start) - 1
        if (mask & other).bit_count() >= 2 and b * b > a * c:
            shares = ((sign * _root(b * b - a * c) - b) / a for sign in (-1, 1))
            yield from (level + share * rise for share in shares if 0 < share < 1)


def _root(square: Fraction) -> Fraction:
    return Fraction(math.isqrt(square.numerator * square.denominator << 128), square.denominator << 64)
