"""Polyhedral complexes: normal fans, common refinements and point location."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from geometry.arguments import VectorLike, as_instance, as_integer, as_list, as_vector
from geometry.caching import cached_property
from geometry.errors import InputError
from geometry.polyhedra.double_description import Cone
from geometry.polyhedra.integer_algebra import Rational, dot, homogeneous, mix, negated, primitive, products, unit
from geometry.polyhedra.polyhedron import Polyhedron


class Complex:
    """A polyhedral complex (the paper's Definition 1): polyhedra that meet face to face, and all their faces.

    `maximal` lists the cells that are no face of another. `len` counts them, and `&` is the common refinement.

    >>> halves = Complex([Polyhedron.box([0], [1]), Polyhedron.box([1], [2])])
    >>> halves
    A polyhedral complex with 2 maximal cells
    """

    def __init__(self, maximal: Iterable[Polyhedron]) -> None:
        cells = as_list(maximal, "maximal", "polyhedra")
        self._maximal = tuple([as_instance(cell, "maximal", Polyhedron) for cell in cells])
        if len({cell.ambient for cell in cells}) > 1:
            raise InputError("the cells are in spaces of different dimensions", "Give cells of one space", "maximal")

    @property
    def maximal(self) -> tuple[Polyhedron, ...]:
        """The cells that are no face of another cell.

        >>> [cone.rays for cone in normal_fan(Polyhedron.box([0], [1])).maximal]
        [((-1,),), ((1,),)]
        """
        return self._maximal

    @cached_property
    def _all_cells(self) -> tuple[Polyhedron, ...]:
        return tuple(_in_order(face for cell in self.maximal for face in cell.faces()))

    def cells(self, dimension: int | None = None) -> list[Polyhedron]:
        """All the cells, largest first; or, given a `dimension`, the cells of that dimension.

        >>> fan = normal_fan(Polyhedron.box([0, 0], [1, 1]))
        >>> len(fan.cells()), len(fan.cells(1))
        (9, 4)
        """
        if dimension is None:
            return list(self._all_cells)
        dimension = as_integer(dimension, "dimension")
        return _in_order(face for cell in self.maximal for face in cell.faces(dimension))

    def containing(self, point: Sequence[Rational]) -> list[int]:
        """The indices of the maximal cells that hold the point: several on a wall, none outside."""
        generator = homogeneous(point)
        return [i for i, cell in enumerate(self.maximal) if all(dot(row, generator) <= 0 for row in cell.rows)]

    def locate(self, point: VectorLike) -> Polyhedron | None:
        """The one cell that has `point` in its relative interior (the paper's Proposition 2); None outside them all.

        >>> normal_fan(Polyhedron.box([0, 0], [1, 1])).locate([3, 0]).rays
        ((1, 0),)
        """
        point = as_vector(point, "point", self.maximal[0].ambient if self.maximal else None)
        generator = homogeneous(point)
        cells = (self.maximal[index] for index in self.containing(point))
        faces = {cell.cut(negated(row) for row in cell.rows if not dot(row, generator)) for cell in cells}
        # Checking every pair of cells in the constructor would take too long, and only this answer depends on it.
        if len(faces) > 1:
            raise InputError("the cells do not meet face to face at this point", "Split them where they overlap")
        return faces.pop() if faces else None

    def __and__(self, other: Complex) -> Complex:
        """The common refinement with `other` (the paper's Definition 3): the intersections of a cell of each.

        >>> Complex([Polyhedron.box([0], [2])]) & normal_fan(Polyhedron.box([0], [1]))
        A polyhedral complex with 1 maximal cell
        """
        as_instance(other, "other", Complex)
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
    origin, spanning = unit(size + 1, size), polyhedron.cone.spanning
    tight = (row for row, value in zip(polyhedron.facets, products(polyhedron.facets, generator)) if not value)
    normals, lines = ([primitive((*row[:-1], 0)) for row in rows] for rows in (tight, polyhedron.equalities))
    if len(normals) <= len(spanning):
        return Polyhedron.hull(size, [origin, *normals, *lines, *map(negated, lines)])
    # The way from the point to each generator gives a row, so many normals need no conversion.
    ways = (mix(generator[-1], other, -other[-1], generator) for other in spanning)
    return Polyhedron.from_cone(size, Cone.described([negated(origin), *filter(any, ways)], [origin, *normals], lines))


def normal_fan(polyhedron: Polyhedron) -> Complex:
    """The outer normal fan of a `polyhedron` (the paper's Definition 4). Its maximal cones follow the vertices' order.

    The cone of a vertex holds the objectives that are largest there. A cost c is least there when −c is in the cone.

    >>> square = Polyhedron.box([0, 0], [1, 1])
    >>> normal_fan(square).maximal[0].rays
    ((-1, 0), (0, -1))
    """
    as_instance(polyhedron, "polyhedron", Polyhedron)
    return Complex(normal_cone(polyhedron, vertex) for vertex in polyhedron.vertices)
