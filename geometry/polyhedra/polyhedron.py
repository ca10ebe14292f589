"""A rational polyhedron of any dimension. It may be empty, flat, unbounded or contain lines."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from operator import and_

from geometry.arguments import MatrixLike, VectorLike, as_entries, as_instance, as_integer, as_matrix, as_vector
from geometry.caching import cached_property
from geometry.errors import InputError
from geometry.polyhedra.cddlib import dual_description
from geometry.polyhedra.double_description import Cone, maximal
from geometry.polyhedra.integer_algebra import (
    Generator,
    Mask,
    Point,
    Rational,
    Ray,
    Row,
    Vector,
    affine,
    determinant,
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
from geometry.polyhedra.primal_dual import cone_of_many_rows

Matrix = Sequence[Sequence[Rational]]

_MAX_AMBIENT = 100_000
# Past both of these, cddlib takes from 4 to 40 times as long as cutting the deepest rows first.
_FEW_ROWS, _FEW_COORDINATES = 24, 4
# So many rows often come from a hull.
_MANY_ROWS = 200


class Polyhedron:
    """A rational polyhedron in ℝ^`ambient`. It may be empty, flat, unbounded or contain lines; `==` compares sets.

    Each of `rows` is (a₁, …, a_d, a₀), and means a·x + a₀ ≤ 0. `from_inequalities`, `from_generators` and `box` are the
    usual ways to make one.

    >>> triangle = Polyhedron(2, [(-1, 0, 0), (0, -1, 0), (1, 1, -1)])
    >>> triangle, triangle.ambient
    (A 2-dimensional polyhedron in R^2 with 3 vertices, 2)
    """

    def __init__(self, ambient: int, rows: MatrixLike = ()) -> None:
        self.ambient = as_integer(ambient, "ambient", 0, _MAX_AMBIENT)
        self.rows: tuple[Row, ...] = tuple(map(integral, as_matrix(rows, "rows", self.ambient + 1)))

    @classmethod
    def from_inequalities(cls, A: MatrixLike, b: VectorLike, ambient: int | None = None) -> Polyhedron:
        """{x : `A` x ≤ `b`}. `ambient`, the number of coordinates, is needed only if A has no rows.

        >>> Polyhedron.from_inequalities([[-1, 0], [0, -1], [1, 1]], [0, 0, 1])
        A 2-dimensional polyhedron in R^2 with 3 vertices
        """
        if ambient is not None:
            ambient = as_integer(ambient, "ambient", 0, _MAX_AMBIENT)
        elif len(getattr(A, "shape", ())) == 2:
            ambient = int(A.shape[1])
        rows = as_matrix(A, "A", ambient)
        if ambient is None:
            if not rows:
                raise InputError("it has no rows, so the number of coordinates is unknown", "Give `ambient`", "A")
            ambient = len(rows[0])
        bounds = as_vector(b, "b", len(rows))
        return cls.from_rows(ambient, [integral([*row, -bound]) for row, bound in zip(rows, bounds)])

    @classmethod
    def from_generators(cls, vertices: MatrixLike, rays: MatrixLike = (), lines: MatrixLike = ()) -> Polyhedron:
        """conv(`vertices`) + cone(`rays`) + span(`lines`), for at least one vertex. Redundant ones are dropped.

        >>> Polyhedron.from_generators([[0, 0], [1, 0], [2, 0]], rays=[[0, 1]])
        A 2-dimensional polyhedron in R^2 with 2 vertices, 1 ray
        """
        points = as_matrix(vertices, "vertices")
        if not points:
            raise InputError("there is no vertex", "Give at least one; a cone has the origin", "vertices")
        size = len(points[0])
        one_way = [integral([*ray, 0]) for ray in as_matrix(rays, "rays", size)]
        both_ways = [integral([*line, 0]) for line in as_matrix(lines, "lines", size)]
        return cls.hull(size, [*map(homogeneous, points), *one_way, *both_ways, *map(negated, both_ways)])

    @classmethod
    def from_rows(cls, ambient: int, rows: Iterable[Row]) -> Polyhedron:
        """The constructor without its checks, for rows that are known to be tuples of Python's integers."""
        polyhedron = object.__new__(cls)
        polyhedron.ambient, polyhedron.rows = ambient, tuple(rows)
        return polyhedron

    @classmethod
    def hull(cls, ambient: int, generators: Sequence[Generator]) -> Polyhedron:
        """The smallest polyhedron that has these generators among its points and directions."""
        if not any(generator[-1] for generator in generators):
            return cls.empty(ambient)
        valid_rows = Cone.space(ambient + 1)
        for generator in hull_order(generators):
            valid_rows.cut(generator)
        return cls.from_cone(ambient, valid_rows.polar())

    @classmethod
    def from_cone(cls, ambient: int, cone: Cone) -> Polyhedron:
        """The polyhedron whose generators form a cone that was cut out of `Cone.half_space`."""
        polyhedron = cls.from_rows(ambient, cone.rows)
        polyhedron.cone = cone
        return polyhedron

    @classmethod
    def space(cls, ambient: int) -> Polyhedron:
        """The whole of ℝ^ambient."""
        return cls.from_cone(ambient, Cone.half_space(ambient))

    @classmethod
    def empty(cls, ambient: int) -> Polyhedron:
        """The empty set, by the row 1 ≤ 0."""
        return cls.from_rows(ambient, [unit(ambient + 1, ambient)])

    @classmethod
    def box(cls, lower: VectorLike, upper: VectorLike) -> Polyhedron:
        """{x : `lower` ≤ x ≤ `upper`}, coordinate by coordinate.

        >>> Polyhedron.box([0, 0, 0], [1, 2, 0])
        A 2-dimensional polyhedron in R^3 with 4 vertices
        """
        lower = as_vector(lower, "lower")
        size = len(lower)
        upper = as_vector(upper, "upper", size)
        rows = [integral([*unit(size, axis), -upper[axis]]) for axis in range(size)]
        return cls.space(size).cut(rows + [integral([*negated(unit(size, axis)), lower[axis]]) for axis in range(size)])

    @cached_property
    def cone(self) -> Cone:
        """The homogenisation: the cone of the set's generators. It is shared, so copy it before cutting it."""
        rows = list(dict.fromkeys([negated(unit(self.ambient + 1, self.ambient)), *self.rows]))
        if len(rows) > _FEW_ROWS and self.ambient > _FEW_COORDINATES:
            found = cone_of_many_rows(self.ambient, rows[1:]) if len(rows) > _MANY_ROWS else None
            return found or Cone.half_space(self.ambient).clip(rows[1:])
        return Cone.described(rows, *dual_description(rows, self.ambient + 1))

    @cached_property
    def is_empty(self) -> bool:
        """Whether no point satisfies all the inequalities.

        >>> Polyhedron.box([1], [0]).is_empty
        True
        """
        return not any(generator[-1] for generator in self.cone.rays)

    @property
    def is_bounded(self) -> bool:
        """Whether the set has no ray and no line. The empty set is bounded.

        >>> Polyhedron.from_inequalities([[1]], [0]).is_bounded
        False
        """
        return not self.rays and not self.lines

    @cached_property
    def generators(self) -> tuple[Generator, ...]:
        """The vertices and rays in a form that depends on the set alone, sorted."""
        if self.is_empty:
            return ()
        basis = echelon(self.cone.lines)
        return tuple(sorted(eliminate(ray, basis) for ray in self.cone.rays))

    @cached_property
    def vertices(self) -> tuple[Point, ...]:
        """The vertices, sorted; or one point of each minimal face, if the set has lines.

        >>> Polyhedron.from_inequalities([[2], [-1]], [1, 0]).vertices
        ((Fraction(0, 1),), (Fraction(1, 2),))
        """
        return tuple(sorted(affine(generator) for generator in self.generators if generator[-1]))

    @cached_property
    def rays(self) -> tuple[Ray, ...]:
        """The extreme directions in which the set is unbounded, besides its lines, as shortest integer vectors.

        >>> Polyhedron.from_inequalities([[0, -1], [-2, 1]], [0, 0]).rays
        ((1, 0), (1, 2))
        """
        return tuple(generator[:-1] for generator in self.generators if not generator[-1])

    @cached_property
    def lines(self) -> tuple[Ray, ...]:
        """A basis, in integers, of the directions in which the set is unbounded both ways.

        >>> Polyhedron.from_inequalities([[1, 1]], [0]).lines
        ((1, -1),)
        """
        return () if self.is_empty else tuple(line[:-1] for line in echelon(self.cone.lines).values())

    @cached_property
    def equalities(self) -> tuple[Row, ...]:
        """Independent rows, in echelon form, that vanish on the affine hull. The empty set has none."""
        if self.is_empty:
            return ()
        everywhere = -1
        for mask in self.cone.masks:
            everywhere &= mask
        return tuple(echelon(self.cone.rows[index] for index in members(everywhere)).values()) if everywhere else ()

    @property
    def dimension(self) -> int:
        """The dimension of the affine hull, and −1 for the empty set.

        >>> Polyhedron.from_generators([[0, 0, 0], [1, 1, 1]]).dimension
        1
        """
        return -1 if self.is_empty else self.ambient - len(self.equalities)

    @cached_property
    def facets(self) -> tuple[Row, ...]:
        """One row for each facet, sorted. With `equalities`, they describe the set; the empty set has 1 ≤ 0."""
        if self.is_empty:
            return Polyhedron.empty(self.ambient).rows
        basis = echelon(self.equalities)
        finite = ~zeros_mask(generator[-1] for generator in self.cone.rays)
        return tuple(sorted(primitive(eliminate(row, basis)) for on, row in self.cone.facets().items() if on & finite))

    @property
    def minimal_rows(self) -> tuple[Row, ...]:
        """The facets, then each equality as two inequalities."""
        return (*self.facets, *(row for equality in self.equalities for row in (equality, negated(equality))))

    def inequalities(self) -> tuple[list[Point], list[Fraction]]:
        """A and b of an irredundant system A x ≤ b. An equality takes two rows.

        >>> Polyhedron.from_inequalities([[1], [1]], [3, 5]).inequalities()
        ([(Fraction(1, 1),)], [Fraction(3, 1)])
        """
        rows = self.minimal_rows
        return [tuple(map(Fraction, row[:-1])) for row in rows], [Fraction(-row[-1]) for row in rows]

    @cached_property
    def interior_point(self) -> Point:
        """A point of the relative interior of a set that is not empty: the mean of the vertices, plus each ray.

        >>> Polyhedron.box([0, 0], [1, 0]).interior_point
        (Fraction(1, 2), Fraction(0, 1))
        """
        if self.is_empty:
            raise InputError("the empty polyhedron has no interior point", "Test `is_empty` first")
        centre = [sum(column, Fraction(0)) / len(self.vertices) for column in zip(*self.vertices)]
        return tuple(entry + sum(ray[axis] for ray in self.rays) for axis, entry in enumerate(centre))

    def __contains__(self, point: VectorLike) -> bool:
        """Whether `point` is in the set, its boundary included.

        >>> [1, 0] in Polyhedron.box([0, 0], [1, 1])
        True
        """
        generator = homogeneous(as_vector(point, "point", self.ambient))
        return max(products(self.rows, generator), default=0) <= 0

    def includes(self, other: Polyhedron) -> bool:
        """Whether `other` is a subset of this set.

        >>> Polyhedron.box([0], [3]).includes(Polyhedron.box([1], [2]))
        True
        """
        return self._in_same_space(other).is_empty or all(other.cone.satisfies(row) for row in self.rows)

    def _in_same_space(self, other: Polyhedron) -> Polyhedron:
        if as_instance(other, "other", Polyhedron).ambient != self.ambient:
            cause = f"one polyhedron is in R^{self.ambient} and the other in R^{other.ambient}"
            raise InputError(cause, "Give two in the same space")
        return other

    def cut(self, rows: Iterable[Row]) -> Polyhedron:
        """The intersection with the half-spaces of these rows."""
        return Polyhedron.from_cone(self.ambient, self.cone.copy().clip(list(rows)))

    def __and__(self, other: Polyhedron) -> Polyhedron:
        """The intersection with `other`.

        >>> (Polyhedron.box([0], [2]) & Polyhedron.box([1], [3])) == Polyhedron.box([1], [2])
        True
        """
        return self.cut(self._in_same_space(other).rows)

    def image(self, matrix: MatrixLike, offset: VectorLike = None) -> Polyhedron:
        """{`offset` + `matrix`·x : x in the set}. The offset is 0 unless given.

        >>> Polyhedron.box([0, 0], [1, 1]).image([[1, 1]], [5]) == Polyhedron.box([5], [7])
        True
        """
        matrix = as_matrix(matrix, "matrix", self.ambient)
        offset = (0,) * len(matrix) if offset is None else as_vector(offset, "offset", len(matrix))
        if self.is_empty:
            return Polyhedron.empty(len(matrix))
        rows = [(*row, shift) for row, shift in zip(matrix, offset)]
        forward = _integer_matrix([*rows, unit(self.ambient + 1, self.ambient)])
        if len(matrix) == self.ambient and determinant(forward):
            return Polyhedron.from_cone(self.ambient, self.cone.transformed(forward))
        return Polyhedron.hull(len(matrix), [primitive(products(forward, g)) for g in self.cone.spanning])

    def project(self, axes: Iterable[int]) -> Polyhedron:
        """The projection on the coordinates `axes`, which are numbered from 0, in the order given.

        >>> Polyhedron.box([0, 2], [1, 3]).project([1]) == Polyhedron.box([2], [3])
        True
        """
        is_set = isinstance(axes, set | frozenset)
        given = as_entries(list(axes) if is_set else axes, "axes")
        numbers = [as_integer(axis, f"axes[{index}]", 0, self.ambient - 1) for index, axis in enumerate(given)]
        return self.image([unit(self.ambient, axis) for axis in (sorted(numbers) if is_set else numbers)])

    def slice(self, fixed: dict[int, Rational]) -> Polyhedron:
        """The set of the other coordinates, once those in `fixed` have their values."""
        free = [axis for axis in range(self.ambient) if axis not in fixed]

        def restricted(row: Row) -> Row:
            return integral([*(row[axis] for axis in free), row[-1] + sum(row[axis] * fixed[axis] for axis in fixed)])

        return Polyhedron.from_rows(len(free), map(restricted, self.rows))

    def embed(self, ambient: int, axes: Sequence[int]) -> Polyhedron:
        """The cylinder in ℝ^ambient whose coordinates `axes` lie in this set."""
        places = [*axes, ambient]
        rows, rays, lines = (
            [spread(vector, places, ambient + 1) for vector in vectors]
            for vectors in (self.cone.rows, self.cone.rays, self.cone.lines)
        )
        lines += [unit(ambient + 1, axis) for axis in range(ambient) if axis not in axes]
        return Polyhedron.from_cone(ambient, Cone(rows, rays, lines, self.cone.masks))

    def faces(self, dimension: Mask | None = None) -> list[Polyhedron]:
        """The faces that are not empty, largest first and the set itself included; or those of one `dimension`.

        >>> cube = Polyhedron.box([0, 0, 0], [1, 1, 1])
        >>> len(cube.faces()), len(cube.faces(1))
        (27, 12)
        """
        if dimension is not None:
            dimension = as_integer(dimension, "dimension")
        finite = ~zeros_mask(generator[-1] for generator in self.cone.rays)
        facets, found = list(self.cone.facets()), []

        def sides(face: Mask, size: int) -> list[Mask]:
            if face.bit_count() == size + 1 - len(self.cone.lines):
                return [face ^ 1 << index for index in members(face)]
            return maximal({face & facet for facet in facets} - {face})

        level = set() if self.is_empty else {(1 << len(self.cone.rays)) - 1}
        for size in range(self.dimension, max(dimension or 0, 0) - 1, -1):
            below = {face: sides(face, size) for face in level}
            if dimension in (None, size):
                found += sorted(map(self._face, below, below.values()), key=lambda face: face.generators)
            level = {side for own in below.values() for side in own if side & finite}
        return found

    def _face(self, on: Mask, sides: list[Mask]) -> Polyhedron:
        """The face that the generators in the mask `on` span. It keeps one row for each of its `sides`."""
        cone = self.cone

        def tight(face: Mask) -> Mask:
            return reduce(and_, (cone.masks[index] for index in members(face)), (1 << len(cone.rows)) - 1)

        loose, rays = ~tight(on), [cone.rays[index] for index in members(on)]
        rows = [cone.rows[next(members(tight(side) & loose))] for side in sides]
        equalities = kernel([*rays, *cone.lines], self.ambient + 1)
        flat = (1 << 2 * len(equalities)) - 1 << len(sides)
        masks = [flat | sum((side >> index & 1) << k for k, side in enumerate(sides)) for index in members(on)]
        return Polyhedron.from_cone(
            self.ambient, Cone([*rows, *equalities, *map(negated, equalities)], rays, cone.lines, masks)
        )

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


def _integer_matrix(rows: Matrix) -> list[Vector]:
    """A positive multiple of the matrix."""
    entries = iter(integral(entry for row in rows for entry in row))
    return [tuple(next(entries) for _ in row) for row in rows]


def hull_order(generators: Iterable[Generator]) -> list[Generator]:
    """Adding generators in lexicographic order keeps the hulls on the way small."""
    return sorted(set(generators), key=lambda generator: generator[::-1])


def spread(vector: Vector, places: Sequence[int], size: int) -> Vector:
    """A vector of length `size` that has these entries at `places` and zeros elsewhere."""
    wide = [0] * size
    for place, entry in zip(places, vector):
        wide[place] = entry
    return tuple(wide)
