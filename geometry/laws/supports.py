"""The support of a law from its rows or its generators, refused as soon as it outgrows the limit."""

from __future__ import annotations

from collections.abc import Iterable

from geometry.laws.limits import check_vertices
from geometry.polyhedra.double_description import Cone, most_violated
from geometry.polyhedra.integer_algebra import Vector
from geometry.polyhedra.polyhedron import Polyhedron


def _clipped(cone: Cone, rows: list[Vector], what: str) -> Cone:
    def next_row(generator: Vector) -> Vector | None:
        check_vertices(len(cone.rays), what)
        return most_violated(rows, generator)

    return cone.carve(next_row)


def from_rows(size: int, rows: Iterable[Vector]) -> Polyhedron:
    return Polyhedron.from_cone(size, _clipped(Cone.half_space(size), list(rows), "vertices"))


def from_generators(size: int, generators: Iterable[Vector]) -> Polyhedron:
    """The hull of generators that span the space and hold no line. Its rows are the rays of the polar cone."""
    polar = _clipped(Cone.space(size + 1), list(generators), "facets")
    return Polyhedron.from_cone(size, Cone.described(polar.rays[:], list(polar.facets().values()), []))
