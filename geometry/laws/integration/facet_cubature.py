"""A product of smooth measures on a polytope of up to four dimensions, in floating point.

One coordinate is integrated exactly, by its distribution function. That leaves an integral over each facet that bounds
it, which Gauss rules take simplex by simplex. The difference between two rules is the estimate of the error.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from math import prod
from typing import Any

import numpy as np

from geometry.laws.integration.gauss_legendre import gauss_legendre
from geometry.laws.measure import Integral, Measure
from geometry.polyhedra.integer_algebra import Generator, Row, determinant, members, negated
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.triangulation import triangulate

ORDERS = (4, 6, 8, 11, 14, 18, 22, 27, 32, 38, 45, 54, 64)
# The error allowed, relative to the sum of the sizes of the terms.
TOLERANCE = 1e-13
# If the facets' terms cancel to less than this share, or the polytope is narrower, its own simplices are used.
THIN = 1e-4
MAX_POINTS = 3_000_000
CHUNK = 2**14

# Corners, and dimension! times the volume, which is negative if the simplex is subtracted.
Simplex = tuple[Sequence[Generator], float]
# From points, one a column, to the integrand of the mass and that of the moment along the exact coordinate.
Integrand = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


def facet_integral(
    factors: Sequence[Measure], exact: int, polytope: Polyhedron, folds: Sequence[Row]
) -> Integral | None:
    """The integral over a polytope within the support, or None if floats cannot tell its sides apart.

    factors[exact] has one dimension, and `folds` are the kinks of the density.
    """
    size = polytope.ambient
    if polytope.dimension < size:
        return Integral(0.0, (0.0,) * size, 1e-16)
    blocks = [slice(*ends) for ends in pairwise(accumulate((factor.dimension for factor in factors), initial=0))]
    axis, line = blocks[exact].start, factors[exact]
    detail = np.array([nodes for factor in factors for nodes in factor.nodes_per_unit])
    corners = _floats(polytope.cone.rays)
    low, high = corners[:, axis].min(), corners[:, axis].max()

    def others(points: np.ndarray) -> Any:
        densities: list[Any] = [f.interior_density(points[blocks[i]].T) for i, f in enumerate(factors) if i != exact]
        return prod(densities)

    def on_facet(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        density, (mass, moment) = others(points), line.intervals(low, points[axis])
        return density * mass, density * moment

    def in_polytope(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        density = others(points) * line.interior_density(points[axis][:, None])
        return density, density * points[axis]

    sums, sizes, errors = _cubature(list(_facet_simplices(polytope, axis, folds)), on_facet, axis, detail)
    # The distribution function is a difference of coordinates, which floats hold only relative to their size.
    narrowness = max(high - low, 1e-300) / max(abs(low), abs(high), 1e-300)
    errors += sizes * (2e-16 / max(narrowness, 1e-16))
    if sums[-1] <= THIN * sizes[-1] or narrowness < THIN:
        simplices = [_measured(own, None, 1) for piece in _smooth(polytope, folds) for own in triangulate(piece)]
        if sum(ORDERS[_first_order(_floats(own), detail) + 1] ** size for own, _ in simplices) <= MAX_POINTS:
            sums, _, errors = _cubature(simplices, in_polytope, axis, detail)
        elif narrowness < THIN**3:
            return None
    if sums[-1] <= errors[-1]:
        sums, errors = 0 * sums, errors + abs(sums)
    *moment, mass = sums.tolist()
    return Integral(min(mass, 1.0) + 0.0, tuple(moment), float(errors.max() + 1e-14))


def _floats(generators: Sequence[Generator]) -> np.ndarray:
    return np.array([[entry / generator[-1] for entry in generator[:-1]] for generator in generators])


def _smooth(polytope: Polyhedron, folds: Sequence[Row]) -> list[Polyhedron]:
    """The polytope, cut along every fold that crosses it."""
    pieces = [polytope]
    for fold in folds:
        sides, halves = (fold, negated(fold)), []
        for piece in pieces:
            halves += [piece] if any(map(piece.cone.satisfies, sides)) else [piece.cut([side]) for side in sides]
        pieces = halves
    return pieces


def _facet_simplices(polytope: Polyhedron, axis: int, folds: Sequence[Row]) -> Iterator[Simplex]:
    """The simplices of the facets above the polytope along an axis, and negatively of those below it."""
    facets = {row for row in polytope.cone.facets().values() if row[axis]}
    # On a level floor, the distribution function from the polytope's lowest point is 0.
    facets = {row for row in facets if row[axis] > 0 or sum(map(bool, row[:-1])) > 1}
    for piece in _smooth(polytope, folds):
        walls = [(mask, row) for mask, row in piece.cone.facets().items() if row in facets]
        corners = [({piece.cone.rays[index] for index in members(mask)}, row) for mask, row in walls]
        for simplex in triangulate(piece) if walls else ():
            for own, row in corners:
                if len(side := [corner for corner in simplex if corner in own]) == polytope.ambient:
                    yield _measured(side, axis, 1 if row[axis] > 0 else -1)


def _measured(corners: Sequence[Generator], axis: int | None, sign: int) -> Simplex:
    """A simplex with its volume, or with that of its shadow along an axis."""
    shadow = corners if axis is None else [corner[:axis] + corner[axis + 1 :] for corner in corners]
    return corners, sign * abs(determinant(shadow)) / prod(corner[-1] for corner in corners)


@lru_cache(maxsize=32)
def _rule(dimension: int, order: int) -> tuple[np.ndarray, np.ndarray]:
    """Barycentric nodes, one a column, and weights: a tensor Gauss rule, collapsed onto a simplex by Duffy's map."""
    nodes, weights = np.array(gauss_legendre(order)).T
    grid = np.indices([order] * dimension).reshape(dimension, -1)
    reach = nodes[grid].cumprod(axis=0)
    return -np.diff(reach, axis=0, prepend=1.0, append=0.0), weights[grid].prod(axis=0) * reach[:-1].prod(axis=0)


def _first_order(corners: np.ndarray, detail: np.ndarray) -> int:
    """The place in ORDERS of a rule that is fine enough not to step over the peak of a density."""
    needed = 3 + np.linalg.norm((corners.max(axis=0) - corners.min(axis=0)) * detail)
    return min(int(np.searchsorted(ORDERS, needed)), len(ORDERS) - 2)


def _cubature(
    simplices: Sequence[Simplex], integrand: Integrand, axis: int, detail: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The moment followed by the mass, and for each of those numbers the sum of its terms' sizes and its error."""
    corners = [_floats(own) for own, _ in simplices]

    def apply(index: int, place: int) -> np.ndarray:
        shares, weights = _rule(len(corners[index]) - 1, ORDERS[place])
        sums = np.zeros(len(detail) + 1)
        for start in range(0, len(weights), CHUNK):
            points, own = corners[index].T @ shares[:, start : start + CHUNK], weights[start : start + CHUNK]
            mass, along = integrand(points)
            weighted = mass * own
            moment = points @ weighted
            moment[axis] = along @ own
            sums[:-1] += moment
            sums[-1] += weighted.sum()
        return sums * simplices[index][1]

    places = [_first_order(own, detail) for own in corners]
    values = np.array([apply(index, place) for index, place in enumerate(places)]).reshape(-1, len(detail) + 1)
    # A moment is judged against the mass times the size of its coordinate, since it may cancel to 0.
    reach = np.max([np.append(abs(own).max(axis=0), 1) for own in corners], axis=0, initial=0)
    allowed, errors = TOLERANCE * abs(values[:, -1]).sum() * reach / max(len(places), 1), np.zeros(len(detail) + 1)
    for index, first in enumerate(places):
        for place in range(first + 1, len(ORDERS)):
            finer = apply(index, place)
            change, values[index] = abs(finer - values[index]), finer
            if (change <= allowed).all() or ORDERS[place] ** (len(corners[index]) - 1) > MAX_POINTS / 9:
                break
        errors += change
    sizes = abs(values).sum(axis=0)
    return values.sum(axis=0), sizes, errors + 4e-15 * sizes
