"""The mass and first moment of a cell as sympy expressions: rational, or with the angles of a cone."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from operator import mul
from typing import Any

from geometry.laws.families.ball import Ball
from geometry.laws.families.gaussian import Gaussian
from geometry.laws.law import HalfSpace, Law, Measure
from geometry.polyhedra.integer_algebra import dot
from geometry.polyhedra.polyhedron import Polyhedron

ClosedForm = tuple[Any, tuple[Any, ...]]


def closed_form(law: Law, cell: Sequence[HalfSpace]) -> ClosedForm | None:
    """P(c ∈ cell) and E[c; c ∈ cell], or None when no closed form is known.

    Each part of the law must have a rational answer, or be a Gaussian, a ball or a sphere that the cell meets in a
    cone at its centre, whose rows span at most three dimensions.
    """
    import sympy

    totals = [sympy.Integer(0)] * (law.dimension + 1)
    for part in law.parts:
        region = part.region(cell)
        if region is None:
            continue
        found = _of_measure(part.measure, region)
        if found is None:
            return None
        mass, inner = found
        moment = (shift * mass + dot(row, inner) for shift, row in zip(part.offset, part.matrix))
        totals = [total + part.weight * share for total, share in zip(totals, (mass, *moment))]
    mass, *entries = (sympy.factor_terms(sympy.expand(total)) for total in totals)
    return mass, tuple(entries)


def _of_measure(measure: Measure, region: Polyhedron) -> ClosedForm | None:
    import sympy

    mass, moment, _ = found = measure.integrate(region)
    if found.is_exact:
        return sympy.Rational(mass), tuple(map(sympy.Rational, moment))
    if not isinstance(measure, Ball | Gaussian):
        return None
    size, rows = measure.dimension, [row for row in region.facets if measure.exceeds(row)]
    cone = Polyhedron.space(size).cut(rows)
    if any(row[-1] for row in rows) or size - len(cone.lines) > 3:
        return None
    if isinstance(measure, Gaussian):
        return _gaussian_cone(cone, list(map(sympy.Rational, measure.variances)))
    share, entries = _gaussian_cone(cone, [sympy.Integer(1)] * size)
    gaussian_radius = sympy.sqrt(2) * sympy.gamma(sympy.Rational(size + 1, 2)) / sympy.gamma(sympy.Rational(size, 2))
    radius = 1 if measure.hollow else sympy.Rational(size, size + 1)
    return share, tuple(entry * radius / gaussian_radius for entry in entries)


def _gaussian_cone(cone: Polyhedron, variances: list[Any]) -> ClosedForm:
    """The mass is a solid angle. The moment is the sum of the inner normals, each weighted by its facet's angle."""
    import sympy

    def inner(a: Sequence[Any], b: Sequence[Any]) -> Any:
        return dot(map(mul, a, variances), b)

    def turn(a: Sequence[Any], b: Sequence[Any]) -> Any:
        """The angle between two vectors, as a share of a full turn."""
        if not inner(a, b):
            return sympy.Rational(1, 4)
        acute = sympy.atan(sympy.sqrt(inner(a, a) * inner(b, b) / inner(a, b) ** 2 - 1)) / (2 * sympy.pi)
        return acute if inner(a, b) > 0 else half - acute

    half, rank = sympy.Rational(1, 2), cone.ambient - len(cone.lines)
    # The apex is on every facet, so two of them share an edge when they share more than it.
    apex = sum(1 << index for index, ray in enumerate(cone.cone.rays) if ray[-1])
    facets = {mask & ~apex: row[:-1] for mask, row in cone.cone.facets().items() if mask & apex}
    if rank < 3:
        mass = half - (turn(*facets.values()) if rank == 2 else 0)
        shares = [half ** (rank - 1)] * rank
    else:
        mass = half - sum(turn(facets[a], facets[b]) for a, b in combinations(facets, 2) if a & b) / 2
        shares = []
        for mask, normal in facets.items():
            sides = [row for other, row in facets.items() if other != mask and other & mask]
            flat = ([x - y * inner(row, normal) / inner(normal, normal) for x, y in zip(row, normal)] for row in sides)
            shares.append(half - turn(*flat))
    weights = [share / sympy.sqrt(2 * sympy.pi * inner(row, row)) for share, row in zip(shares, facets.values())]
    return mass, tuple(-variance * dot(weights, column) for variance, column in zip(variances, zip(*facets.values())))
