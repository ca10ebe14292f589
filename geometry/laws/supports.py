"""The support of a law from its rows or its generators, refused as soon as it outgrows the limit."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from math import prod

from geometry.laws.limits import check_vertices
from geometry.polyhedra.double_description import Cone, most_violated
from geometry.polyhedra.integer_algebra import Generator, Row, affine, homogeneous, negated, unit
from geometry.polyhedra.polyhedron import Polyhedron, spread


def _clipped(cone: Cone, rows: list[Row], what: str) -> Cone:
    def next_row(generator: Generator) -> Row | None:
        check_vertices(len(cone.rays), what)
        return most_violated(rows, generator)

    return cone.carve(next_row)


def from_rows(size: int, rows: Iterable[Row]) -> Polyhedron:
    return Polyhedron.from_cone(size, _clipped(Cone.half_space(size), list(rows), "vertices"))


def from_generators(size: int, generators: Iterable[Generator]) -> Polyhedron:
    """The hull of generators that span the space and hold no line. Its rows are the rays of the polar cone."""
    polar = _clipped(Cone.space(size + 1), list(generators), "facets")
    return Polyhedron.from_cone(size, polar.polar())


def cartesian(polyhedra: Sequence[Polyhedron]) -> Polyhedron:
    """The product of polyhedra, from the generators that they already have."""
    size = sum(polyhedron.ambient for polyhedron in polyhedra)
    corners = [[affine(ray) for ray in polyhedron.cone.rays if ray[-1]] for polyhedron in polyhedra]
    check_vertices(prod(map(len, corners)))
    rays = [homogeneous(itertools.chain(*choice)) for choice in itertools.product(*corners)]
    rows, lines, start = [negated(unit(size + 1, size))], [], 0
    for polyhedron in polyhedra:
        places = [*range(start, start + polyhedron.ambient), size]
        rows += [spread(row, places, size + 1) for row in polyhedron.facets]
        rays += [spread(ray, places, size + 1) for ray in polyhedron.cone.rays if not ray[-1]]
        lines += [spread(line, places, size + 1) for line in polyhedron.cone.lines]
        start += polyhedron.ambient
    return Polyhedron.from_cone(size, Cone.described(rows, rays, lines))
