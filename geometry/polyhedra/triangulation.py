"""Triangulations that add no vertex."""

from __future__ import annotations

from geometry.polyhedra.double_description import Cone, maximal
from geometry.polyhedra.integer_algebra import Vector, members, negated
from geometry.polyhedra.polyhedron import Polyhedron


def triangulate(polyhedron: Polyhedron) -> list[tuple[Vector, ...]]:
    """Simplices with disjoint interiors that cover the set, each as its dimension + 1 generators.

    The generators of an unbounded set include directions. Each line is split into its two halves.
    """
    if polyhedron.is_empty:
        return []
    cone = polyhedron.cone
    simplices = [tuple([cone.rays[index] for index in members(mask)]) for mask in _pulling(cone, polyhedron.dimension)]
    for line in cone.lines:
        simplices = [(*simplex, half) for simplex in simplices for half in (line, negated(line))]
    return simplices


def _pulling(cone: Cone, dimension: int) -> list[int]:
    """Join the first ray of each face to the triangulations of the facets that miss it."""
    tight = set(cone.incidence())
    done: dict[int, list[int]] = {}

    def split(face: int, size: int) -> list[int]:
        if face.bit_count() == size:
            return [face]
        if face not in done:
            apex = face & -face
            facets = maximal({face & mask for mask in tight} - {face})
            done[face] = [simplex | apex for facet in facets if not facet & apex for simplex in split(facet, size - 1)]
        return done[face]

    return split((1 << len(cone.rays)) - 1, dimension + 1 - len(cone.lines))
