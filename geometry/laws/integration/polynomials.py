"""Exact integrals of densities that are polynomials on polytopes.

On a simplex of dimension d, ∫ u^α is d!·volume·α!/(d + |α|)! times the coefficient of t^α in Π 1/(1 − t·vertex). That
product is built up one apex at a time, along the pyramids of polyhedra/volume.py, which share their faces.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from math import factorial, lcm, perm, prod
from operator import add
from typing import Any

from gmpy2 import mpq

from geometry.laws.integration.solid_angles import fraction
from geometry.laws.measure import Integral, Measure, Polynomial
from geometry.polyhedra.integer_algebra import Mask, Vector, members, unit
from geometry.polyhedra.polyhedron import Polyhedron, spread
from geometry.polyhedra.volume import decompose


def degree(polynomial: Polynomial) -> int:
    return max(map(sum, polynomial), default=0)


@lru_cache(maxsize=64)
def _monomials(used: frozenset[Vector]) -> dict[Vector, list[tuple[int, int]]]:
    """Every divisor of a used monomial times a coordinate, by degree, each with (axis, place of its quotient)."""
    size = len(next(iter(used)))
    found = {tuple(map(add, powers, unit(size, axis))) for powers in used for axis in range(size)}
    waiting = list(found)
    while waiting:
        for _, lower in _quotients(waiting.pop()):
            if lower not in found:
                found.add(lower)
                waiting.append(lower)
    places = {powers: place for place, powers in enumerate(sorted(found, key=lambda powers: (sum(powers), powers)))}
    return {powers: [(axis, places[lower]) for axis, lower in _quotients(powers)] for powers in places}


def _quotients(powers: Vector) -> list[tuple[int, Vector]]:
    return [(axis, (*powers[:axis], power - 1, *powers[axis + 1 :])) for axis, power in enumerate(powers) if power]


def _series(polytope: Polyhedron, monomials: dict[Vector, list[tuple[int, int]]]) -> tuple[list[int], int]:
    """Σ d!·volume·Π 1/(1 − t·vertex) over the simplices, once the vertices are multiplied by the scale returned."""
    rays, known = polytope.cone.rays, decompose(polytope)
    steps = [(place, axis, lower) for place, own in enumerate(monomials.values()) for axis, lower in own]
    degrees = list(map(sum, monomials))
    series: dict[Mask, list[int]] = {}
    for face, (bases, scale, volume, _) in known.items():
        terms = [0 if bases else volume] + [0] * (len(degrees) - 1)
        for base, share in bases.items():
            below = known[base]
            factors = [share * (scale // below.scale) ** power for power in range(degrees[-1] + 1)]
            terms = [x + factors[power] * y // below.volume for x, y, power in zip(terms, series[base], degrees)]
        for index in members(face & -face if bases else face):
            apex = [entry * (scale // rays[index][-1]) for entry in rays[index]]
            for place, axis, lower in steps:
                terms[place] += apex[axis] * terms[lower]
        series[face] = terms
    return terms, scale


def polynomial_sums(pieces: Iterable[tuple[Polyhedron, Polynomial]], size: int) -> list[Fraction]:
    """∫ u·p(u), then ∫ p(u), summed over full-dimensional polytopes that each have their polynomial p."""
    sums = [mpq(0)] * (size + 1)
    for piece, polynomial in pieces:
        monomials = _monomials(frozenset(polynomial))
        terms, scale = _series(piece, monomials)
        top = degree(polynomial) + 1
        weights = [scale ** (top - d) * perm(size + top, top - d) for d in range(top + 1)]
        integrals = {p: term * prod(map(factorial, p)) * weights[sum(p)] for p, term in zip(monomials, terms)}
        common = lcm(*[x.denominator for x in polynomial.values()])
        scaled = [(powers, x.numerator * (common // x.denominator)) for powers, x in polynomial.items()]
        below = common * factorial(size + top) * scale ** (size + top)
        for axis in range(size + 1):
            step = unit(size + 1, axis)
            sums[axis] += mpq(sum([x * integrals[tuple(map(add, powers, step))] for powers, x in scaled]), below)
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
        places, own = [*axes, size], factor.polynomial_pieces
        rows = [([spread(row, places, size + 1) for row in piece.facets], terms) for piece, terms in own]
        cuts = ((piece.cut(walls), before, terms) for piece, before in pieces for walls, terms in rows)
        pieces = [
            (common, {left + right: x * y for left, x in before.items() for right, y in terms.items()})
            for common, before, terms in cuts
            if common.dimension == size
        ]
        start = axes.stop
    *moment, mass = polynomial_sums(pieces, size)
    return Integral(mass, tuple(moment))
