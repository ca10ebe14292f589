"""Exact integrals of densities that are polynomials on polytopes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations_with_replacement
from math import factorial, prod
from typing import Any

from gmpy2 import mpq

from geometry.laws.integration.solid_angles import fraction
from geometry.laws.measure import Integral, Measure, Polynomial
from geometry.polyhedra.integer_algebra import determinant, dot
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.triangulation import triangulate


def degree(polynomial: Polynomial) -> int:
    return max(map(sum, polynomial), default=0)


@lru_cache(maxsize=64)
def exact_rule(size: int, exactness: int) -> list[tuple[mpq, list[mpq]]]:
    """Grundmann and Möller's rational weights and barycentric nodes, for a simplex of volume 1/size!."""
    half = exactness // 2
    rule = []
    for level in range(half + 1):
        below = 2 * half + 1 + size - 2 * level
        weight = mpq((-1) ** level * below ** (2 * half + 1), 4**half * factorial(level) * factorial(below + level))
        for choice in combinations_with_replacement(range(size + 1), half - level):
            rule.append((weight, [mpq(2 * choice.count(corner) + 1, below) for corner in range(size + 1)]))
    return rule


def polynomial_sums(pieces: Iterable[tuple[Polyhedron, Polynomial]], size: int) -> list[Fraction]:
    """∫ u·p(u), then ∫ p(u), summed over full-dimensional polytopes that each have their polynomial p."""
    sums = [mpq(0)] * (size + 1)
    for simplex, polynomial in ((simplex, terms) for piece, terms in pieces for simplex in triangulate(piece)):
        terms = [(powers, mpq(coefficient)) for powers, coefficient in polynomial.items()]
        volume = mpq(abs(determinant(simplex)), prod(corner[-1] for corner in simplex))
        columns = list(zip(*([mpq(entry, corner[-1]) for entry in corner] for corner in simplex)))
        for weight, shares in exact_rule(size, degree(polynomial) + 1):
            point = [dot(shares, column) for column in columns]
            value = volume * weight * sum(x * prod(map(pow, point, powers)) for powers, x in terms)
            sums = [total + value * entry for total, entry in zip(sums, point)]
    return list(map(fraction, sums))


def meeting(region: Polyhedron, pieces: list[tuple[Polyhedron, Any]]) -> Iterator[tuple[Polyhedron, Any]]:
    """The full-dimensional intersections of the region with the pieces, each with its piece's label."""
    for piece, label in pieces:
        common = region.cut(piece.facets)
        if common.dimension == common.ambient:
            yield common, label


def polynomial_product_integral(factors: Sequence[Measure], region: Polyhedron) -> Integral:
    """The exact integral of a product of rational measures."""
    size, start = region.ambient, 0
    pieces: list[tuple[Polyhedron, Polynomial]] = [(region, {(): Fraction(1)})]
    for factor in factors:
        axes = range(start, start + factor.dimension)
        cylinders = [(piece.embed(size, axes), terms) for piece, terms in factor.polynomial_pieces]
        pieces = [
            (common, {left + right: x * y for left, x in before.items() for right, y in terms.items()})
            for piece, before in pieces
            for common, terms in meeting(piece, cylinders)
        ]
        start = axes.stop
    *moment, mass = polynomial_sums(pieces, size)
    return Integral(mass, tuple(moment))
