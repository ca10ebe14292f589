"""The formulas of the paper's Section 5.3 for a Gaussian on a cone, as sympy expressions with its angles."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from operator import mul
from typing import Any

from geometry.laws.measure import ClosedForm, Measure
from geometry.polyhedra.integer_algebra import Point, dot
from geometry.polyhedra.polyhedron import Polyhedron


def centred_cone(measure: Measure, region: Polyhedron) -> Polyhedron | None:
    """The cone at the origin that holds the same mass as the region, if its rows span at most three dimensions."""
    rows = [row for row in region.facets if measure.exceeds(row)]
    cone = Polyhedron.space(measure.dimension).cut(rows)
    return None if any(row[-1] for row in rows) or measure.dimension - len(cone.lines) > 3 else cone


def gaussian_cone(cone: Polyhedron, rational_variances: Point) -> ClosedForm:
    """The mass is a solid angle. The moment is the sum of the inner normals, each weighted by its facet's angle."""
    import sympy

    variances = list(map(sympy.Rational, rational_variances))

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
