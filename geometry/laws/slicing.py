"""Fubini's theorem, for a product of unlike measures: quadrature along one axis, of the integrals of the slices."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise
from typing import TYPE_CHECKING

from geometry.laws.ball import Ball
from geometry.laws.law import Integral, Measure
from geometry.polyhedra.linear import Vector, affine, dot, primitive
from geometry.polyhedra.polyhedron import Polyhedron

if TYPE_CHECKING:
    import numpy as np

TOLERANCE = 1e-13
MAX_PANELS = 200
NODES = 24


def sliced_integral(outer: Measure, axis: int, inner: Measure, polytope: Polyhedron) -> Integral:
    """The integral over a polytope when its coordinate `axis` follows `outer` and the others follow `inner`."""
    import numpy as np

    size = polytope.ambient
    if polytope.dimension < size:
        return Integral(0.0, (0.0,) * size, 1e-16)
    rows = [(row[:axis] + row[axis + 1 : -1], row[axis], row[-1]) for row in polytope.facets]

    def integrand(levels: list[Fraction]) -> np.ndarray:
        """For each level: the first moment, the mass, and the error of the slice."""
        values = np.zeros((len(levels), size + 2))
        for value, level in zip(values, levels):
            top, bottom = level.as_integer_ratio()
            cuts = [primitive([*(x * bottom for x in a), b * top + c * bottom]) for a, b, c in rows if any(a)]
            section = inner.support.cut(cuts)
            if section.dimension == size - 1:
                mass, moment, error = inner.integrate(section)
                value[:] = [*moment[:axis], mass * level, *moment[axis:], mass, error * max(1, abs(level))]
        return values * outer.density(np.array(levels, dtype=float)[:, None])[:, None]

    low, *_, high = heights = sorted({vertex[axis] for vertex in polytope.vertices})
    breaks = {*heights, *_creases(outer, axis, inner, polytope), *_contacts(axis, inner, polytope)}
    panels = list(pairwise(sorted(level for level in breaks if low <= level <= high)))
    (*moment, mass, inherited), error = _adaptive(integrand, panels, eased=isinstance(inner, Ball))
    return Integral(min(max(mass, 0.0), 1.0), tuple(moment), error + inherited + 1e-15)


def _creases(outer: Measure, axis: int, inner: Measure, polytope: Polyhedron) -> Iterator[Fraction]:
    """The levels at which a fold of either density meets an edge."""
    yield from (Fraction(-row[1], row[0]) for row in outer.folds)
    pieces = [polytope]
    for fold in inner.folds:
        row = (*fold[:axis], 0, *fold[axis:])
        pieces = [piece.cut([side]) for piece in pieces for side in (row, tuple(-entry for entry in row))]
        pieces = [piece for piece in pieces if piece.dimension == piece.ambient]
    yield from (vertex[axis] for piece in pieces for vertex in piece.vertices)


def _contacts(axis: int, inner: Measure, polytope: Polyhedron) -> Iterator[Fraction]:
    """The levels at which a side of the slice touches the unit circle, or a corner crosses it."""
    if not isinstance(inner, Ball):
        return
    for row in polytope.facets:
        if row[axis]:
            length = _root(Fraction(dot(row[:-1], row) - row[axis] ** 2))
            yield from ((sign * length - row[-1]) / row[axis] for sign in (-1, 1))
    corners: list[tuple[Vector, int]] = list(zip(polytope.cone.rays, polytope.cone.masks))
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


@cache
def _rule() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Gauss's nodes and weights on [0, 1], and the map from values to their Legendre coefficients."""
    import numpy as np

    nodes, weights = np.polynomial.legendre.leggauss(NODES)
    analysis = (np.polynomial.legendre.legvander(nodes, NODES - 1) * weights[:, None] * (np.arange(NODES) + 0.5)).T
    return (nodes + 1) / 2, weights / 2, analysis


def _adaptive(
    integrand: Callable[[list[Fraction]], np.ndarray], panels: list[tuple[Fraction, Fraction]], eased: bool
) -> tuple[list[float], float]:
    """The integral and its error. `eased` crowds the nodes at the ends of each panel, which smooths a square root."""
    import numpy as np

    nodes, weights, analysis = _rule()
    shares, speeds = (nodes**2 * (3 - 2 * nodes), 6 * nodes * (1 - nodes)) if eased else (nodes, np.ones(NODES))

    def measured(low: Fraction, high: Fraction) -> tuple[float, Fraction, Fraction, np.ndarray]:
        values = integrand([low + (high - low) * Fraction(share) for share in shares.tolist()])
        values *= float(high - low) * speeds[:, None]
        spectrum = abs(analysis @ values[:, :-1])
        middle, tail = spectrum[NODES // 2 - 2 : NODES // 2 + 2].max(axis=0), spectrum[-4:].max(axis=0)
        # The rule is exact to twice the degree that it resolves, so a spectrum that falls fast is trusted to go on.
        return -float((tail * np.minimum(1, 30 * tail / (middle + 1e-300))).max()), low, high, weights @ values

    heap = sorted(measured(low, high) for low, high in panels)
    while True:
        total, error = sum(panel[3] for panel in heap), -sum(panel[0] for panel in heap)
        if error <= TOLERANCE * abs(total[:-1]).max() + total[-1] or len(heap) >= MAX_PANELS + len(panels):
            return total.tolist(), error
        _, low, high, _ = heapq.heappop(heap)
        heapq.heappush(heap, measured(low, (low + high) / 2))
        heapq.heappush(heap, measured((low + high) / 2, high))
