"""The common refinement of the normal fans over all chambers, inside one polyhedron."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from random import Random

from geometry.errors import LimitError
from geometry.polyhedra.chambers import ChamberComplex
from geometry.polyhedra.coupling import Vertex
from geometry.polyhedra.integer_algebra import Vector, products
from geometry.polyhedra.polyhedron import Polyhedron

MAX_CELLS = 200_000

Cells = Mapping[int, Sequence[Vector]]


def vertex_fans(chambers: ChamberComplex) -> tuple[list[Vertex], list[list[int]]]:
    """The vertices of one coupling's complex; and for each, the indices of the vertices of a fiber that has it."""
    vertices = sorted(chambers.vertices, key=lambda vertex: vertex.active)
    numbers = {vertex: index for index, vertex in enumerate(vertices)}
    homes = {vertex: chamber for chamber in chambers.walked for vertex in chamber.begun}
    return vertices, [sorted(numbers[other] for other in homes[vertex].vertices) for vertex in vertices]


def refine(
    whole: Polyhedron, cells: Cells, fans: Sequence[Sequence[int]]
) -> Iterator[tuple[frozenset[int], Polyhedron]]:
    """Split a full-dimensional polyhedron until no cell cuts a region. A region comes with the cells that contain it.

    fans[i] lists cells, i among them, that partition the polyhedron. An index that `cells` lacks is an empty cell.
    """
    order = list(cells)
    # In random order, as in quicksort, the tree of splits is shallow.
    Random(0).shuffle(order)
    pending: list[tuple[Polyhedron, list[int], list[int]]] = [(whole, order, [])]
    found = 0
    while pending:
        region, candidates, containing = pending.pop()
        inside, undecided = _classify(region, candidates, cells)
        containing = containing + inside
        while undecided and _is_flat(region.cut(cells[undecided[-1]])):
            undecided.pop()
        if undecided:
            children = (region.cut(cells[index]) for index in fans[undecided[-1]] if index in cells)
            pending += [(child, undecided, containing) for child in children if not _is_flat(child)]
            continue
        found += 1
        if found > MAX_CELLS:
            raise LimitError(f"the fans have more than {MAX_CELLS:,} common cells", "Quantize at one state, with --at")
        yield frozenset(containing), region


def _is_flat(region: Polyhedron) -> bool:
    return region.dimension < region.ambient


def _classify(region: Polyhedron, candidates: list[int], cells: Cells) -> tuple[list[int], list[int]]:
    """The cells that contain the region, and those that no single row of theirs keeps out of it."""
    generators = region.cone.spanning
    inside: list[int] = []
    undecided: list[int] = []
    for index in candidates:
        cuts = False
        for row in cells[index]:
            values = products(generators, row)
            if min(values) >= 0:
                break
            cuts = cuts or max(values) > 0
        else:
            (undecided if cuts else inside).append(index)
    return inside, undecided
