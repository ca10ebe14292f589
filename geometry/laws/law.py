"""A cost law, in the one form that the rest of the library sees: a mixture of affine images of standard measures."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import lcm
from typing import TYPE_CHECKING, Any, NamedTuple

from geometry.caching import cached_property
from geometry.laws.limits import in_floats
from geometry.laws.measure import ATOM, Integral, Measure, Number
from geometry.polyhedra.integer_algebra import (
    Generator,
    Point,
    Row,
    Vector,
    dot,
    homogeneous,
    integral,
    primitive,
    products,
    unit,
)
from geometry.polyhedra.polyhedron import Polyhedron

if TYPE_CHECKING:
    import numpy as np


_ZERO = Fraction(0)


class HalfSpace(NamedTuple):
    """The costs that satisfy a row, strictly if `strict`. Strictness matters only to atoms and flat laws."""

    row: Row
    strict: bool = False


@dataclass(frozen=True)
class Part:
    """With probability `weight`, the cost is offset + matrix·u, for u drawn from `measure`."""

    weight: Fraction
    offset: Point
    matrix: tuple[Point, ...]
    measure: Measure

    @cached_property
    def _columns(self) -> list[Vector]:
        """The columns of [[matrix, offset], [0, 1]], scaled to integers."""
        size = len(self.offset) + 1
        flat = integral([*(entry for column in zip(*self.matrix) for entry in (*column, 0)), *self.offset, 1])
        return [flat[start : start + size] for start in range(0, len(flat), size)]

    @cached_property
    def _is_identity(self) -> bool:
        size = len(self.offset) + 1
        return self._columns == [unit(size, index) for index in range(size)]

    def pulled(self, row: Row) -> Row:
        """A row on costs, as a row on u."""
        return tuple(products(self._columns, row))

    def pull_back(self, cell: Iterable[HalfSpace]) -> list[Row] | None:
        """The rows that u must satisfy for the cost to be in the cell, or None if it never is."""
        rows = []
        for row, strict in cell:
            pulled = self.pulled(row)
            if any(pulled[:-1]):
                rows.append(primitive(pulled))
            elif pulled[-1] > 0 or (strict and not pulled[-1]):
                return None
        return rows

    def region(self, cell: Iterable[HalfSpace]) -> Polyhedron | None:
        """The u in the support whose cost is in the cell, or None if they have no interior."""
        rows = self.pull_back(cell)
        if rows is None:
            return None
        if not rows:
            return self.measure.support
        region = self.measure.support.cut(rows)
        return region if region.dimension == region.ambient else None

    def push_forward(self, integral: Integral) -> Integral:
        """From the mass and moment of u on a region, this part's share of the mass and moment of the cost."""
        mass, inner, error = integral
        moment = inner if self._is_identity else self._image((*inner, mass))
        if error:
            error *= self._stretch
        if self.weight == 1:
            return Integral(mass, moment, error)
        return Integral(self.weight * mass, tuple([self.weight * entry for entry in moment]), error * self.weight)

    def _image(self, vector: tuple[Any, ...]) -> tuple[Number, ...]:
        """[matrix, offset] times a vector. A coordinate that is always 0 stays exact."""
        kinds = set(map(type, vector))
        if kinds == {float}:
            return tuple([dot(row, vector) if row else _ZERO for row in self._float_rows])
        if float in kinds:
            rows = ((*row, shift) for row, shift in zip(self.matrix, self.offset))
            return tuple([sum([x * y for x, y in zip(row, vector) if x], _ZERO) for row in rows])
        scale = lcm(*[entry.denominator for entry in vector])
        scaled = tuple([entry.numerator * (scale // entry.denominator) for entry in vector])
        scale *= self._columns[-1][-1]
        return tuple([Fraction(entry, scale) for entry in products(self._integer_rows, scaled)])

    @cached_property
    def _integer_rows(self) -> list[Vector]:
        return list(zip(*self._columns))[:-1]

    @cached_property
    def _float_rows(self) -> list[list[float]]:
        rows = ((*row, shift) for row, shift in zip(self.matrix, self.offset))
        return [list(map(float, row)) if any(row) else [] for row in rows]

    @cached_property
    def _stretch(self) -> float:
        """The most by which the map can multiply an error."""
        return max([1.0, *(sum(map(abs, row)) for row in self._float_rows)])

    @cached_property
    def error_shares(self) -> tuple[float, ...]:
        """An integral has one error, that of its largest number. This is each coordinate's share, then the mass's."""
        return tuple(size / self._stretch for size in (*(sum(map(abs, row)) for row in self._float_rows), 1.0))

    def cost(self, u: Sequence[Fraction]) -> Point:
        return tuple(shift + dot(row, u) for shift, row in zip(self.offset, self.matrix))

    def mapped(self, offset: Point, matrix: tuple[Point, ...]) -> Part:
        """The part of offset + matrix·c."""
        moved = tuple(shift + dot(row, self.offset) for shift, row in zip(offset, matrix))
        composed = tuple(tuple(dot(row, column) for column in zip(*self.matrix)) for row in matrix)
        if not any(map(any, composed)):
            return atom(moved, self.weight)
        return Part(self.weight, moved, *self.measure.simplified(composed))


def atom(point: Point, weight: Fraction = Fraction(1)) -> Part:
    return Part(weight, point, ((),) * len(point), ATOM)


@dataclass(frozen=True)
class Law:
    """A law on ℝ^dimension. `table` is its spelling in an instance file, with Fractions for numbers.

    If it `is_rounded`, the parts' weights only stand for the true ones, and no answer is exact. Along each of
    `cut_rays`, the true law goes on for ever, but its atoms stop where they would no longer show in a mean.
    """

    parts: tuple[Part, ...]
    table: Mapping[str, Any] | Sequence[Fraction] = field(default=(), compare=False)
    is_rounded: bool = field(default=False, compare=False)
    cut_rays: tuple[Point, ...] = field(default=(), compare=False)

    @property
    def dimension(self) -> int:
        return len(self.parts[0].offset)

    @cached_property
    def is_discrete(self) -> bool:
        return all(part.measure.dimension == 0 for part in self.parts)

    @property
    def is_rational(self) -> bool:
        return all(part.measure.is_rational for part in self.parts)

    def integrate(self, cell: Sequence[HalfSpace]) -> Integral:
        """The mass and first moment of an intersection of half-spaces."""
        shares = []
        for part in self._continuous:
            if (rows := part.pull_back(cell)) is not None:
                found = part.measure.integrate_rows(rows)
                if found.mass or found.error:
                    shares.append(part.push_forward(found))
        atoms, scale = self._atoms
        for row, strict in cell if atoms else ():
            atoms = [atom for atom, value in zip(atoms, products(atoms, row)) if value < 0 or not (value or strict)]
        if atoms:
            *moment, mass = (Fraction(sum(column), scale) for column in zip(*atoms))
            shares.append(Integral(mass, tuple(moment)))
        return shares[0] if len(shares) == 1 else Integral.total(shares, self.dimension)

    @cached_property
    def _continuous(self) -> list[Part]:
        return [part for part in self.parts if part.measure.dimension]

    @cached_property
    def error_shares(self) -> tuple[float, ...]:
        """The largest of the parts' `error_shares`."""
        shares = [part.error_shares for part in self._continuous] or [(0.0,) * (self.dimension + 1)]
        return tuple(map(max, zip(*shares)))

    @cached_property
    def _atoms(self) -> tuple[list[Generator], int]:
        """Each atom as weight·(point, 1) times a common denominator, and that denominator."""
        atoms = (part for part in self.parts if not part.measure.dimension)
        *flat, scale = homogeneous(part.weight * entry for part in atoms for entry in (*part.offset, Fraction(1)))
        return list(zip(*[iter(flat)] * (self.dimension + 1))), scale

    @cached_property
    def mean(self) -> tuple[Number, ...]:
        return self.integrate(()).moment

    def exceeds(self, row: Row) -> bool:
        """Whether the cost violates the row with positive probability. Decided exactly."""
        pulled = ((part, part.pull_back([HalfSpace(row)])) for part in self.parts)
        return any(rows is None or any(map(part.measure.exceeds, rows)) for part, rows in pulled)

    def __neg__(self) -> Law:
        parts = (
            Part(
                part.weight,
                tuple(-x for x in part.offset),
                tuple(tuple(-x for x in r) for r in part.matrix),
                part.measure,
            )
            for part in self.parts
        )
        size = self.dimension
        mirror = [[Fraction(-1) if i == j else _ZERO for j in range(size)] for i in range(size)]
        table = {"law": "affine", "offset": [Fraction(0)] * size, "matrix": mirror, "of": self.table}
        return Law(tuple(parts), table, self.is_rounded, tuple(tuple(-x for x in ray) for ray in self.cut_rays))

    @in_floats()
    def sample(self, generator: np.random.Generator, count: int) -> list[Point]:
        """Independent draws. They are rational, and those of a flat law lie exactly in its affine hull."""
        chosen = generator.choice(len(self.parts), count, p=[float(part.weight) for part in self.parts])
        draws: list[Point] = [()] * count
        for index in sorted(set(chosen.tolist())):
            part, places = self.parts[index], (chosen == index).nonzero()[0]
            for place, u in zip(places, part.measure.sample(generator, len(places)).tolist()):
                draws[place] = part.cost([Fraction(entry) for entry in u])
        return draws

    @in_floats()
    def sobol(self, count: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """`count` scrambled Sobol points of the law as floats, one a row, and their weights, which sum to 1.

        The weights are equal unless the law has a typed density. Each seed gives an independent scramble, and a
        `count` that is a power of 2 is spread best.
        """
        from geometry.laws.integration.sobol_points import sobol_cube

        return self.from_cube(sobol_cube(self.cube_width, count, seed))

    @cached_property
    def cube_width(self) -> int:
        """The number of coordinates that `from_cube` reads."""
        from geometry.laws.integration.sobol_points import cube_width

        return (len(self.parts) > 1) + max(cube_width(part.measure) for part in self.parts)

    @in_floats()
    def from_cube(self, cube: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Points of the law and their weights, from points that are spread evenly on the unit cube."""
        import numpy as np

        from geometry.laws.integration.sobol_points import from_sobol

        is_mixture, count = len(self.parts) > 1, len(cube)
        chosen = np.searchsorted(np.cumsum([float(part.weight) for part in self.parts[:-1]]), cube[:, 0])
        costs, weights = np.empty((count, self.dimension)), np.empty(count)
        for index in np.flatnonzero(np.bincount(chosen)):
            part, own = self.parts[index], chosen == index
            points, shares = from_sobol(part.measure, cube[own, is_mixture:])
            costs[own] = np.array(part.offset, dtype=float) + points @ np.array(part.matrix, dtype=float).T
            weights[own] = shares * (len(shares) / count)
        return costs, weights


def discrete_law(points: Sequence[Point], probabilities: Sequence[Fraction]) -> Law:
    """Atoms at `points`. The probabilities are taken as given: not negative, with sum 1."""
    parts = tuple(atom(tuple(c), p) for c, p in zip(points, probabilities, strict=True) if p)
    if len(parts) == 1:
        return Law(parts, list(parts[0].offset))
    table = {"points": [list(part.offset) for part in parts], "probabilities": [part.weight for part in parts]}
    return Law(parts, {"law": "discrete", **table})
