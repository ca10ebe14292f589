"""The common refinement of the normal fans of all fibers, inside one polyhedron.

The paper's Theorem 9 (quantization of the cost distribution) shows that its cells quantize a cost for every x at once.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from random import Random

from geometry.errors import LimitError
from geometry.polyhedra.chambers import ChamberComplex
from geometry.polyhedra.coupling import Vertex
from geometry.polyhedra.integer_algebra import Row, products
from geometry.polyhedra.polyhedron import Polyhedron

MAX_CELLS = 200_000

# The rows of each cell, by the cell's number.
Cells = Mapping[int, Sequence[Row]]


def vertex_fans(chambers: ChamberComplex) -> tuple[list[Vertex], list[list[int]]]:
    """The vertices of one coupling's fibers, and for each of them a fan that has its normal cone.

    A fan is given as the indices, in the first list, of all the vertices of one fiber.
    """
    vertices = sorted(chambers.vertices, key=lambda vertex: vertex.active)
    numbers = {vertex: index for index, vertex in enumerate(vertices)}
    chamber_of = {vertex: chamber for chamber in chambers.walked for vertex in chamber.begun}
    return vertices, [sorted(numbers[other] for other in chamber_of[vertex].vertices) for vertex in vertices]


def refine(
    whole: Polyhedron, cells: Cells, fans: Sequence[Sequence[int]]
) -> Iterator[tuple[frozenset[int], Polyhedron]]:
    """The common refinement (the paper's Definition 3) of several partitions of a full-dimensional polyhedron.

    fans[i] lists the numbers of the cells of a partition that has cell i. A number that `cells` lacks is an empty cell.
    Each region of the refinement is yielded after the numbers of the cells that contain it.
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
    """The candidates that contain the region, and those that may cut it.

    A cell is in neither list if one of its rows alone keeps it out of the region's interior.
    """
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
