"""Polyhedral complexes: normal fans, common refinements and point location."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from geometry.caching import cached_property
from geometry.polyhedra.integer_algebra import Rational, dot, homogeneous, negated
from geometry.polyhedra.polyhedron import Polyhedron


class Complex:
    """A polyhedral complex (the paper's Definition 1): polyhedra that meet face to face, and all their faces.

    `maximal` lists the cells that are no face of another. `len` counts them, and `&` is the common refinement.

    >>> halves = Complex([Polyhedron.box([0], [1]), Polyhedron.box([1], [2])])
    >>> halves
    A polyhedral complex with 2 maximal cells
    """

    def __init__(self, maximal: Iterable[Polyhedron]) -> None:
        self._maximal = tuple(maximal)

    @property
    def maximal(self) -> tuple[Polyhedron, ...]:
        """The cells that are no face of another cell.

        >>> [cone.rays for cone in normal_fan(Polyhedron.box([0], [1])).maximal]
        [((-1,),), ((1,),)]
        """
        return self._maximal

    @cached_property
    def _all_cells(self) -> list[Polyhedron]:
        return _in_order(face for cell in self.maximal for face in cell.faces())

    def cells(self, dimension: int | None = None) -> list[Polyhedron]:
        """All the cells, largest first; or, given a `dimension`, the cells of that dimension.

        >>> fan = normal_fan(Polyhedron.box([0, 0], [1, 1]))
        >>> len(fan.cells()), len(fan.cells(1))
        (9, 4)
        """
        if dimension is None:
            return self._all_cells
        return _in_order(face for cell in self.maximal for face in cell.faces(dimension))

    def containing(self, point: Sequence[Rational]) -> list[int]:
        """The indices of the maximal cells that hold the point: several on a wall, none outside."""
        generator = homogeneous(point)
        return [i for i, cell in enumerate(self.maximal) if all(dot(row, generator) <= 0 for row in cell.rows)]

    def locate(self, point: Sequence[Rational]) -> Polyhedron | None:
        """The one cell that has `point` in its relative interior (the paper's Proposition 2); None outside them all.

        >>> normal_fan(Polyhedron.box([0, 0], [1, 1])).locate([3, 0]).rays
        ((1, 0),)
        """
        found = self.containing(point)
        if not found:
            return None
        cell, generator = self.maximal[found[0]], homogeneous(point)
        return cell.cut(negated(row) for row in cell.rows if not dot(row, generator))

    def __and__(self, other: Complex) -> Complex:
        """The common refinement with `other` (the paper's Definition 3): the intersections of a cell of each.

        >>> Complex([Polyhedron.box([0], [2])]) & normal_fan(Polyhedron.box([0], [1]))
        A polyhedral complex with 1 maximal cell
        """
        kept: list[Polyhedron] = []
        for cell in _in_order(first & second for first in self.maximal for second in other.maximal):
            if not cell.is_empty and not any(big.dimension > cell.dimension and big.includes(cell) for big in kept):
                kept.append(cell)
        return Complex(kept)

    def __len__(self) -> int:
        """The number of maximal cells.

        >>> len(normal_fan(Polyhedron.box([0, 0], [1, 1])))
        4
        """
        return len(self.maximal)

    def __repr__(self) -> str:
        return f"A polyhedral complex with {len(self)} maximal cell{'' if len(self) == 1 else 's'}"


def _in_order(cells: Iterable[Polyhedron]) -> list[Polyhedron]:
    """The distinct cells, by falling dimension and then by their vertices."""
    return sorted(set(cells), key=lambda cell: (-cell.dimension, cell.vertices, cell.rays))


def normal_cone(polyhedron: Polyhedron, point: Sequence[Rational]) -> Polyhedron:
    """The outer normal cone at a point of the polyhedron."""
    generator, size = homogeneous(point), polyhedron.ambient
    normals = [row[:-1] for row in polyhedron.rows if not dot(row, generator)]
    return Polyhedron.from_generators([(0,) * size], normals)


def normal_fan(polyhedron: Polyhedron) -> Complex:
    """The outer normal fan of a `polyhedron` (the paper's Definition 4). Its maximal cones follow the vertices' order.

    The cone of a vertex holds the objectives that are largest there. A cost c is least there when −c is in the cone.

    >>> square = Polyhedron.box([0, 0], [1, 1])
    >>> normal_fan(square).maximal[0].rays
    ((-1, 0), (0, -1))
    """
    return Complex(normal_cone(polyhedron, vertex) for vertex in polyhedron.vertices)
