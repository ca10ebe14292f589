"""Volumes and first moments: a polytope is pyramids over its facets, and so on down to faces that are simplices.

A cube of dimension d has d! simplices in a triangulation, but only 2^d of these pyramids, because they share faces.
"""

from __future__ import annotations

from fractions import Fraction
from math import factorial, lcm
from operator import sub
from typing import NamedTuple

from geometry.polyhedra.double_description import maximal
from geometry.polyhedra.integer_algebra import Generator, Mask, Point, Row, determinant, dot, members, mix
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.triangulation import pulling

# Up to this many vertices in three dimensions, a triangulation is up to twice as fast as pyramids. With more, the
# common denominator of all the vertices grows too long.
_FEW_VERTICES = 12


class Pyramids(NamedTuple):
    """A face of dimension k, cut into pyramids from its first vertex to each of its facets that miss that vertex.

    The face is multiplied by `scale`, which makes its vertices integers, and projected on k coordinates. `volume` is k!
    times the volume of that projection, and `moment` is (k + 1)! times the integral of x, so both are integers. `bases`
    maps the vertices of each pyramid's base to that pyramid's share of `volume`. A simplex has no bases.
    """

    bases: dict[Mask, int]
    scale: int
    volume: int
    moment: list[int]


def decompose(polytope: Polyhedron) -> dict[Mask, Pyramids]:
    """Cut a full-dimensional polytope into pyramids, and their bases in turn.

    Each face that is met is listed under the mask of its vertices. The polytope itself comes last.
    """
    rays, whole = polytope.cone.rays, (1 << len(polytope.cone.rays)) - 1
    known: dict[Mask, Pyramids] = {}

    def visit(face: Mask, axes: list[int], facets: dict[Mask, Row]) -> Pyramids:
        corners = [rays[index] for index in members(face)]
        scale, size = lcm(*[corner[-1] for corner in corners]), len(axes)
        apex = [entry * (scale // corners[0][-1]) for entry in corners[0]]
        bases, moment = {}, [0] * polytope.ambient
        for base, row in facets.items():
            if not base & face & -face:
                # The first free column is the one that echelon form would drop, whatever the path to this facet.
                axis = row.index(next(filter(None, row)))
                if base not in known:
                    left = [other for other in axes if other != axis]
                    if base.bit_count() == size:
                        known[base] = _simplex([rays[index] for index in members(base)], left)
                    else:
                        known[base] = visit(base, left, _facets_of(base, facets, axis))
                below = known[base]
                ratio, width = scale // below.scale, abs(row[axis])
                height = -dot(row, apex) * ratio ** (size - 1)
                bases[base] = height * below.volume // width
                moment = [total + height * ratio * entry // width for total, entry in zip(moment, below.moment)]
        volume = sum(bases.values())
        return Pyramids(bases, scale, volume, [total + volume * entry for total, entry in zip(moment, apex)])

    axes = list(range(polytope.ambient))
    known[whole] = _simplex(rays, axes) if len(rays) == len(axes) + 1 else visit(whole, axes, polytope.cone.facets())
    return known


def _simplex(corners: list[Generator], axes: list[int]) -> Pyramids:
    """The volume and moment of a simplex, measured on the coordinates `axes`."""
    scale = lcm(*[corner[-1] for corner in corners])
    first, *others = points = [[entry * (scale // corner[-1]) for entry in corner[:-1]] for corner in corners]
    volume = abs(determinant([[point[axis] - first[axis] for axis in axes] for point in others]))
    return Pyramids({}, scale, volume, [volume * sum(column) for column in zip(*points)])


def _sum_of_simplices(polytope: Polyhedron) -> Pyramids:
    """The volume and moment of a full-dimensional polytope, from a triangulation whose simplices all have vertex 0."""
    corners = polytope.cone.rays
    scale = lcm(*[corner[-1] for corner in corners])
    points = [[entry * (scale // corner[-1]) for entry in corner[:-1]] for corner in corners]
    edges = [list(map(sub, point, points[0])) for point in points]
    # The total volume of the simplices that each vertex belongs to.
    weights = [0] * len(points)
    for simplex in pulling(polytope.cone, polytope.ambient):
        indices = list(members(simplex))
        volume = abs(determinant([edges[index] for index in indices[1:]]))
        for index in indices:
            weights[index] += volume
    return Pyramids({}, scale, weights[0], [dot(column, weights) for column in zip(*points)])


def _facets_of(face: Mask, facets: dict[Mask, Row], axis: int) -> dict[Mask, Row]:
    """The facets of `face`, which is one of `facets`. Its equation eliminates the coordinate `axis` from their rows."""
    own = facets[face]
    meeting = {mask & face: row for mask, row in facets.items() if mask != face and mask & face}
    size, sign = abs(own[axis]), 1 if own[axis] > 0 else -1
    rows = ((mask, meeting[mask]) for mask in maximal(meeting))
    return {mask: mix(size, row, -sign * row[axis], own) if row[axis] else row for mask, row in rows}


def volume_and_moment(polytope: Polyhedron) -> tuple[Fraction, Point]:
    """∫ 1 and ∫ x over a bounded set, for the Lebesgue measure of the ambient space."""
    size = polytope.ambient
    if polytope.dimension < size:
        return Fraction(0), (Fraction(0),) * size
    is_small = size <= 3 and len(polytope.cone.rays) <= _FEW_VERTICES
    _, scale, volume, moment = _sum_of_simplices(polytope) if is_small else decompose(polytope).popitem()[1]
    below = factorial(size) * scale**size
    return Fraction(volume, below), tuple([Fraction(entry, below * scale * (size + 1)) for entry in moment])
