"""The faces of a polytope with their distances from the origin, which is all that a rotation-invariant law needs.

The *foot* of a face is the point of its affine hull nearest to the origin. The *height* of one of its facets is the
distance from that foot to the facet's hull, negative if the foot is on the outer side.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from operator import mul
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpq

from geometry.errors import LimitError
from geometry.polyhedra.double_description import maximal
from geometry.polyhedra.integer_algebra import Mask, Row, mix, zeros_mask
from geometry.polyhedra.polyhedron import Polyhedron

FLOAT_BITS = 53


class Face:
    """`depth` is the squared norm of the foot. Each side is a facet, with the square of its height, signed."""

    __slots__ = ("depth", "sides")

    def __init__(self, depth: mpq) -> None:
        self.depth = depth
        self.sides: list[tuple[Face, mpq]] = []


class Lattice:
    """The faces of a full-dimensional polyhedron, in the norm Σ u_i² / variance_i.

    levels[k] has those of dimension k, not counting the polyhedron's lines.
    """

    def __init__(self, polytope: Polyhedron, variances: Sequence[Fraction], limit: int = 10**9) -> None:
        self.scale = math.lcm(*[variance.denominator for variance in variances])
        self.weights = [int(variance * self.scale) for variance in variances]
        self.top = Face(mpq(0))
        self.levels = [[self.top]]
        finite = ~zeros_mask(ray[-1] for ray in polytope.cone.rays)
        facets = {mask: row for mask, row in polytope.cone.facets().items() if mask & finite}
        self.rows = list(facets.values())
        level = {-1: (self.top, facets)}
        for dimension in reversed(range(polytope.ambient - len(polytope.cone.lines))):
            below: dict[int, tuple[Face, dict[int, Row]]] = {}
            for face, rows in level.values():
                for mask, row in rows.items():
                    pulled = list(map(mul, row, self.weights))
                    norm = sum(map(mul, row, pulled))
                    square = mpq(row[-1] ** 2 * self.scale, norm)
                    if mask not in below:
                        sides = _within(rows, mask, finite, pulled, norm) if dimension else {}
                        below[mask] = Face(face.depth + square), sides
                    face.sides.append((below[mask][0], -square if row[-1] > 0 else square))
                if len(below) > limit:
                    raise LimitError("a cell has too many faces", "Use fewer random costs")
            level = below
            self.levels.insert(0, [face for face, _ in below.values()])

    @property
    def nearest(self) -> mpq:
        """The least squared norm in the polytope."""
        return min(face.depth for level in self.levels for face in level if all(s >= 0 for _, s in face.sides))

    @property
    def farthest(self) -> mpq:
        return max(vertex.depth for vertex in self.levels[0])

    def flux(self, amounts: Sequence[Any], arithmetic: Arithmetic) -> list[Any]:
        """Σ amount · inner unit normal over the facets, in the coordinates u: the divergence theorem's side."""
        total = [0] * len(self.weights)
        for row, amount in zip(self.rows, amounts):
            pulled = list(map(mul, row, self.weights))
            norm = sum(map(mul, row, pulled)) * self.scale
            total = [t - amount * arithmetic.root(mpq(p * abs(p), norm)) for t, p in zip(total, pulled)]
        return total


def _within(rows: dict[int, Row], on: Mask, finite: Mask, pulled: list[int], norm: int) -> dict[int, Row]:
    """The facets of the facet `on`, by rows that are orthogonal to its own."""
    meeting = {mask & on: row for mask, row in rows.items() if mask != on and mask & on & finite}
    return {
        mask: mix(norm, meeting[mask], -sum(map(mul, meeting[mask], pulled)), rows[on]) for mask in maximal(meeting)
    }


def fraction(number: mpq) -> Fraction:
    return Fraction(int(number.numerator), int(number.denominator))


class Arithmetic(NamedTuple):
    """Floats or MPFR numbers: how to make one from a rational, and the module with their functions."""

    number: Callable[[Any], Any]
    functions: Any
    pi: Any

    def root(self, square: Any) -> Any:
        """The square root of |square|, with its sign."""
        value = self.number(square)
        return self.functions.sqrt(value) if value >= 0 else -self.functions.sqrt(-value)


def arithmetic_of(bits: int) -> Arithmetic:
    """Use it inside `with gmpy2.context(precision=bits)`, which is local to the thread and ends however it is left."""
    if bits == FLOAT_BITS:
        return Arithmetic(float, math, math.pi)
    return Arithmetic(gmpy2.mpfr, gmpy2, gmpy2.const_pi(bits))


def is_accurate(mass: Any, bits: int) -> bool:
    """Whether a sum of terms of size about 1 has kept eleven digits, so that moment / mass can be trusted."""
    return bool(mass > 2.0 ** (39 - bits))
