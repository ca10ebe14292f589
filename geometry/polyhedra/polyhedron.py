"""A rational polyhedron of any dimension. It may be empty, flat, unbounded or contain lines."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property

from geometry.polyhedra.cddlib import dual_description
from geometry.polyhedra.double_description import Cone, maximal
from geometry.polyhedra.integer_algebra import (
    Point,
    Rational,
    Vector,
    affine,
    dot,
    echelon,
    eliminate,
    homogeneous,
    integral,
    kernel,
    members,
    negated,
    primitive,
    products,
    unit,
    zeros_mask,
)

Matrix = Sequence[Sequence[Rational]]


class Polyhedron:
    """{x ∈ ℝ^ambient : a·x + a₀ ≤ 0 for each of `rows`}. Two polyhedra are equal when they are the same set.

    >>> Polyhedron.from_inequalities([[-1, 0], [0, -1], [1, 1]], [0, 0, 1])
    A 2-dimensional polyhedron in R^2 with 3 vertices
    """

    def __init__(self, ambient: int, rows: Iterable[Vector] = ()) -> None:
        self.ambient = ambient
        self.rows = tuple(rows)

    @classmethod
    def from_inequalities(cls, A: Matrix, b: Sequence[Rational], ambient: int | None = None) -> Polyhedron:
        """{x : A x ≤ b}."""
        size = len(A[0]) if ambient is None else ambient
        return cls(size, (integral([*row, -bound]) for row, bound in zip(A, b, strict=True)))

    @classmethod
    def from_generators(cls, vertices: Matrix, rays: Matrix = (), lines: Matrix = ()) -> Polyhedron:
        """conv(vertices) + cone(rays) + span(lines), for at least one vertex."""
        both_ways = [*rays, *lines, *([-entry for entry in line] for line in lines)]
        return cls.hull(len(vertices[0]), [*map(homogeneous, vertices), *(integral([*ray, 0]) for ray in both_ways)])

    @classmethod
    def hull(cls, ambient: int, generators: Sequence[Vector]) -> Polyhedron:
        """The smallest polyhedron that has these generators among its points and directions."""
        if not any(generator[-1] for generator in generators):
            return cls.empty(ambient)
        facets, equalities = dual_description(list(dict.fromkeys(generators)), ambient + 1)
        return cls(ambient, [*facets, *equalities, *map(negated, equalities)])

    @classmethod
    def from_cone(cls, ambient: int, cone: Cone) -> Polyhedron:
        """The polyhedron whose generators form a cone that was cut out of `Cone.half_space`."""
        polyhedron = cls(ambient, cone.rows)
        polyhedron.cone = cone
        return polyhedron

    @classmethod
    def space(cls, ambient: int) -> Polyhedron:
        return cls.from_cone(ambient, Cone.half_space(ambient))

    @classmethod
    def empty(cls, ambient: int) -> Polyhedron:
        return cls(ambient, [unit(ambient + 1, ambient)])

    @classmethod
    def box(cls, lower: Sequence[Rational], upper: Sequence[Rational]) -> Polyhedron:
        size = len(lower)
        rows = [integral([*unit(size, axis), -upper[axis]]) for axis in range(size)]
        return cls.space(size).cut(rows + [integral([*negated(unit(size, axis)), lower[axis]]) for axis in range(size)])

    @cached_property
    def cone(self) -> Cone:
        """The cone of the generators. Do not cut it without copying it."""
        rows = list(dict.fromkeys([negated(unit(self.ambient + 1, self.ambient)), *self.rows]))
        return Cone.described(rows, *dual_description(rows, self.ambient + 1))

    @cached_property
    def is_empty(self) -> bool:
        return not any(generator[-1] for generator in self.cone.rays)

    @property
    def is_bounded(self) -> bool:
        return not self.rays and not self.lines

    @cached_property
    def generators(self) -> tuple[Vector, ...]:
        """The vertices and rays in a form that depends on the set alone, sorted."""
        if self.is_empty:
            return ()
        basis = echelon(self.cone.lines)
        return tuple(sorted(eliminate(ray, basis) for ray in self.cone.rays))

    @cached_property
    def vertices(self) -> tuple[Point, ...]:
        """The vertices, sorted; one point of each minimal face if there are lines."""
        return tuple(sorted(affine(generator) for generator in self.generators if generator[-1]))

    @cached_property
    def rays(self) -> tuple[Vector, ...]:
        return tuple(generator[:-1] for generator in self.generators if not generator[-1])

    @cached_property
    def lines(self) -> tuple[Vector, ...]:
        return () if self.is_empty else tuple(line[:-1] for line in echelon(self.cone.lines).values())

    @cached_property
    def equalities(self) -> tuple[Vector, ...]:
        """Independent rows, in echelon form, that vanish on the affine hull. None for the empty set."""
        if self.is_empty:
            return ()
        everywhere = -1
        for mask in self.cone.masks:
            everywhere &= mask
        return tuple(echelon(self.cone.rows[index] for index in members(everywhere)).values())

    @property
    def dimension(self) -> int:
        """The dimension of the affine hull, and −1 for the empty set."""
        return -1 if self.is_empty else self.ambient - len(self.equalities)

    @cached_property
    def facets(self) -> tuple[Vector, ...]:
        """One row for each facet, sorted. With `equalities`, they describe the set; the empty set has 1 ≤ 0."""
        if self.is_empty:
            return Polyhedron.empty(self.ambient).rows
        basis = echelon(self.equalities)
        finite = ~zeros_mask(generator[-1] for generator in self.cone.rays)
        return tuple(sorted(primitive(eliminate(row, basis)) for on, row in self.cone.facets().items() if on & finite))

    @property
    def minimal_rows(self) -> tuple[Vector, ...]:
        """The facets, then each equality as two inequalities."""
        return (*self.facets, *(row for equality in self.equalities for row in (equality, negated(equality))))

    def inequalities(self) -> tuple[list[Point], list[Fraction]]:
        """A and b of an irredundant system A x ≤ b."""
        rows = self.minimal_rows
        return [tuple(map(Fraction, row[:-1])) for row in rows], [Fraction(-row[-1]) for row in rows]

    @cached_property
    def interior_point(self) -> Point:
        """A point of the relative interior of a set that is not empty."""
        centre = [sum(column, Fraction(0)) / len(self.vertices) for column in zip(*self.vertices)]
        return tuple(entry + sum(ray[axis] for ray in self.rays) for axis, entry in enumerate(centre))

    def __contains__(self, point: Sequence[Rational]) -> bool:
        return max(products(self.rows, homogeneous(point)), default=0) <= 0

    def includes(self, other: Polyhedron) -> bool:
        return other.is_empty or all(other.cone.satisfies(row) for row in self.rows)

    def cut(self, rows: Iterable[Vector]) -> Polyhedron:
        """The intersection with the half-spaces of these rows."""
        return Polyhedron.from_cone(self.ambient, self.cone.copy().clip(list(rows)))

    def __and__(self, other: Polyhedron) -> Polyhedron:
        return self.cut(other.rows)

    def image(self, matrix: Matrix, offset: Sequence[Rational] | None = None) -> Polyhedron:
        """{offset + matrix·x : x in the set}."""
        if self.is_empty:
            return Polyhedron.empty(len(matrix))
        rows = [(*row, shift) for row, shift in zip(matrix, offset or [0] * len(matrix))]
        generators = self.cone.spanning
        return Polyhedron.hull(len(matrix), [integral([*(dot(row, g) for row in rows), g[-1]]) for g in generators])

    def project(self, axes: Iterable[int]) -> Polyhedron:
        """The shadow on these coordinates."""
        return self.image([unit(self.ambient, axis) for axis in axes])

    def slice(self, fixed: dict[int, Rational]) -> Polyhedron:
        """The set of the other coordinates, once those in `fixed` have their values."""
        free = [axis for axis in range(self.ambient) if axis not in fixed]
        rows = (
            integral([*(row[axis] for axis in free), row[-1] + sum(row[axis] * fixed[axis] for axis in fixed)])
            for row in self.rows
        )
        return Polyhedron(len(free), rows)

    def embed(self, ambient: int, axes: Sequence[int]) -> Polyhedron:
        """The cylinder in ℝ^ambient whose coordinates `axes` lie in this set."""
        places = [*axes, ambient]
        rows, rays, lines = (
            [spread(vector, places, ambient + 1) for vector in vectors]
            for vectors in (self.cone.rows, self.cone.rays, self.cone.lines)
        )
        lines += [unit(ambient + 1, axis) for axis in range(ambient) if axis not in axes]
        return Polyhedron.from_cone(ambient, Cone(rows, rays, lines, self.cone.masks))

    def faces(self, dimension: int | None = None) -> list[Polyhedron]:
        """The faces that are not empty, largest first and the set itself included; or those of one dimension."""
        cone, found = self.cone, []
        finite = ~zeros_mask(generator[-1] for generator in cone.rays)
        facets = list(cone.facets())
        level = [] if self.is_empty else [(1 << len(cone.rays)) - 1]
        for size in range(self.dimension, (dimension or 0) - 1, -1):
            if dimension in (None, size):
                found += [self._face(mask) for mask in level]
            below = (maximal({mask & facet for facet in facets} - {mask}) for mask in level)
            level = sorted({mask for masks in below for mask in masks if mask & finite})
        return found

    def _face(self, on: int) -> Polyhedron:
        rays = [self.cone.rays[index] for index in members(on)]
        equalities = kernel([*rays, *self.cone.lines], self.ambient + 1)
        added = [*equalities, *map(negated, equalities)]
        masks = [self.cone.masks[index] << len(added) | (1 << len(added)) - 1 for index in members(on)]
        return Polyhedron.from_cone(self.ambient, Cone(added + self.cone.rows, rays, self.cone.lines, masks))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Polyhedron):
            return NotImplemented
        return (self.ambient, self.generators, self.lines) == (other.ambient, other.generators, other.lines)

    def __hash__(self) -> int:
        return hash((self.ambient, self.generators, self.lines))

    def __repr__(self) -> str:
        if self.is_empty:
            return f"The empty polyhedron in R^{self.ambient}"
        counts = [(self.vertices, "vertex", "vertices"), (self.rays, "ray", "rays"), (self.lines, "line", "lines")]
        parts = ", ".join(f"{len(items)} {one if len(items) == 1 else many}" for items, one, many in counts if items)
        return f"A {self.dimension}-dimensional polyhedron in R^{self.ambient} with {parts}"


def spread(vector: Vector, places: Sequence[int], size: int) -> Vector:
    """A vector of length `size` that has these entries at `places` and zeros elsewhere."""
    wide = [0] * size
    for place, entry in zip(places, vector):
        wide[place] = entry
    return tuple(wide)
