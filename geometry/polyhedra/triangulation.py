"""Triangulations that add no vertex."""

from __future__ import annotations

from geometry.polyhedra.double_description import Cone, maximal
from geometry.polyhedra.integer_algebra import Generator, Mask, members, negated
from geometry.polyhedra.polyhedron import Polyhedron


def triangulate(polyhedron: Polyhedron) -> list[tuple[Generator, ...]]:
    """Simplices with disjoint interiors that cover the set, each as its dimension + 1 generators.

    The generators of an unbounded set include directions. Each line is split into its two halves.
    """
    if polyhedron.is_empty:
        return []
    cone = polyhedron.cone
    simplices = [tuple([cone.rays[index] for index in members(mask)]) for mask in pulling(cone, polyhedron.dimension)]
    for line in cone.lines:
        simplices = [(*simplex, half) for simplex in simplices for half in (line, negated(line))]
    return simplices


def pulling(cone: Cone, dimension: int) -> list[Mask]:
    """The pulling triangulation: a face's first ray is joined to the simplices of the facets that miss it."""
    tight = set(cone.incidence())
    done: dict[Mask, list[Mask]] = {}

    def split(face: Mask, size: int) -> list[Mask]:
        if face.bit_count() == size:
            return [face]
        if face not in done:
            apex = face & -face
            faces = {face & mask for mask in tight} - {face}
            # Up to three dimensions, only a facet has this many rays.
            facets = [mask for mask in faces if mask.bit_count() >= size - 1] if size <= 4 else maximal(faces)
            done[face] = [simplex | apex for facet in facets if not facet & apex for simplex in split(facet, size - 1)]
        return done[face]

    return split((1 << len(cone.rays)) - 1, dimension + 1 - len(cone.lines))
