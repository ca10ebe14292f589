"""A cost law, in the one form that the rest of the library sees: a mixture of affine images of standard measures."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from geometry.polyhedra.integer_algebra import Point, Vector, dot, homogeneous, integral, primitive, products, unit
from geometry.polyhedra.polyhedron import Polyhedron

if TYPE_CHECKING:
    import numpy as np

# An exact number is a Fraction and an approximate one is a float, everywhere in the library.
Number = Fraction | float


class HalfSpace(NamedTuple):
    """The costs that satisfy a row, strictly if `strict`. Strictness matters only to atoms and flat laws."""

    row: Vector
    strict: bool = False


class Integral(NamedTuple):
    """P(c ∈ S) and E[c; c ∈ S], with an estimate of the absolute error of each of their numbers."""

    mass: Number
    moment: tuple[Number, ...]
    error: float = 0.0

    @classmethod
    def zero(cls, dimension: int) -> Integral:
        return cls(Fraction(0), (Fraction(0),) * dimension)

    @classmethod
    def total(cls, integrals: Iterable[Integral], dimension: int) -> Integral:
        terms = list(integrals) or [cls.zero(dimension)]
        if len(terms) == 1:
            return terms[0]
        masses, moments, errors = zip(*terms)
        return cls(sum(masses), tuple(map(sum, zip(*moments))), sum(errors))

    @property
    def is_exact(self) -> bool:
        return not any(isinstance(entry, float) for entry in (self.mass, *self.moment))


class Measure(ABC):
    """A probability on ℝ^dimension that gives no mass to any hyperplane."""

    # Whether every polyhedron has a rational mass and moment.
    is_rational = False

    @property
    @abstractmethod
    def support(self) -> Polyhedron:
        """A full-dimensional polyhedron that holds all the mass: the support itself if that is one."""

    @property
    def dimension(self) -> int:
        return self.support.ambient

    @abstractmethod
    def integrate(self, region: Polyhedron) -> Integral:
        """The mass and first moment of a full-dimensional polyhedron inside `support`."""

    def sample(self, generator: np.random.Generator, count: int) -> np.ndarray:
        """Independent draws, one a row."""
        return self.from_cube(generator.random((count, self.cube_dimension)))[0]

    def exceeds(self, row: Vector) -> bool:
        """Whether the row is violated with positive probability. Decided exactly."""
        return not self.support.cone.satisfies(row)

    def simplified(self, matrix: tuple[Point, ...]) -> tuple[tuple[Point, ...], Measure]:
        """A matrix and a measure with the same image as this measure under `matrix`."""
        return matrix, self

    @abstractmethod
    def density(self, points: np.ndarray) -> np.ndarray:
        """The Lebesgue density at points, one a row: 0 outside the support, and everywhere on a sphere."""

    @property
    def folds(self) -> tuple[Vector, ...]:
        """The hyperplanes across which the density is known not to be smooth."""
        return ()

    @property
    def cube_dimension(self) -> int:
        return self.dimension + 1

    @abstractmethod
    def from_cube(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray | float]:
        """Turn points that are uniform on [0, 1]^cube_dimension into weighted points that follow the measure."""

    def bulk(self, tail: float) -> Polyhedron:
        """A part of `support` that leaves out about `tail` of the mass at most. It is bounded in up to 3 dimensions."""
        return self.support

    def inside(self, points: np.ndarray) -> np.ndarray:
        """Which points are in `support`, up to rounding."""
        rows = float_rows(self.support.facets, self.dimension)
        terms = abs(points) @ abs(rows[:, :-1].T) + abs(rows[:, -1])
        return (points @ rows[:, :-1].T + rows[:, -1] <= 1e-14 * terms).all(axis=-1)


def float_rows(rows: Sequence[Vector], dimension: int) -> np.ndarray:
    """Rows of any number of digits, each scaled so that its largest entry is ±1."""
    import numpy as np

    scaled = [[entry / scale for entry in row] for row in rows for scale in [max(map(abs, row))]]
    return np.array(scaled).reshape(-1, dimension + 1)


class Atom(Measure):
    """The only probability on ℝ⁰."""

    is_rational = True
    support = Polyhedron.space(0)

    def integrate(self, region: Polyhedron) -> Integral:
        return Integral(Fraction(1), ())

    def density(self, points: np.ndarray) -> np.ndarray:
        return points.prod(axis=-1)

    def from_cube(self, points: np.ndarray) -> tuple[np.ndarray, float]:
        return points[:, :0], 1.0


ATOM = Atom()


@dataclass(frozen=True)
class Part:
    """With probability `weight`, the cost is offset + matrix·u, for u drawn from `measure`."""

    weight: Fraction
    offset: Point
    matrix: tuple[Point, ...]
    measure: Measure

    @cached_property
    def _columns(self) -> list[Vector]:
        """The map on generators, transposed and scaled to integers."""
        size = len(self.offset) + 1
        flat = integral([*(entry for column in zip(*self.matrix) for entry in (*column, 0)), *self.offset, 1])
        return [flat[start : start + size] for start in range(0, len(flat), size)]

    @cached_property
    def _is_identity(self) -> bool:
        size = len(self.offset) + 1
        return self._columns == [unit(size, index) for index in range(size)]

    def pulled(self, row: Vector) -> Vector:
        """A row on costs, as a row on u."""
        return tuple(products(self._columns, row))

    def pull_back(self, cell: Iterable[HalfSpace]) -> list[Vector] | None:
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
        """The share of the law's integral that an integral of the measure stands for."""
        mass, inner, error = integral
        # Zero coefficients are skipped so that a coordinate which is always 0 stays exact.
        moment = (
            inner
            if self._is_identity
            else tuple(
                sum([factor * entry for factor, entry in zip((shift, *row), (mass, *inner)) if factor], Fraction(0))
                for shift, row in zip(self.offset, self.matrix)
            )
        )
        if error:
            error *= max([1.0, *(float(abs(s) + sum(map(abs, row))) for s, row in zip(self.offset, self.matrix))])
        if self.weight == 1:
            return Integral(mass, moment, error)
        return Integral(self.weight * mass, tuple([self.weight * entry for entry in moment]), error * self.weight)

    def cost(self, u: Sequence[Fraction]) -> Point:
        return tuple(shift + dot(row, u) for shift, row in zip(self.offset, self.matrix))


@dataclass(frozen=True)
class Law:
    """A law on ℝ^dimension. `table` is its spelling in an instance file, with Fractions for numbers."""

    parts: tuple[Part, ...]
    table: Mapping[str, Any] | Sequence[Fraction] = field(default=(), compare=False)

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
        regions = ((part, part.region(cell)) for part in self._continuous)
        shares = [part.push_forward(part.measure.integrate(region)) for part, region in regions if region is not None]
        atoms, scale = self._atoms
        for row, strict in cell:
            atoms = [atom for atom, value in zip(atoms, products(atoms, row)) if value < 0 or not (value or strict)]
        if atoms:
            *moment, mass = (Fraction(sum(column), scale) for column in zip(*atoms))
            shares.append(Integral(mass, tuple(moment)))
        return Integral.total(shares, self.dimension)

    @cached_property
    def _continuous(self) -> list[Part]:
        return [part for part in self.parts if part.measure.dimension]

    @cached_property
    def _atoms(self) -> tuple[list[Vector], int]:
        """Each atom's (moment, mass), which is also a generator of its point, over one denominator."""
        atoms = (part for part in self.parts if not part.measure.dimension)
        *flat, scale = homogeneous(part.weight * entry for part in atoms for entry in (*part.offset, Fraction(1)))
        return list(zip(*[iter(flat)] * (self.dimension + 1))), scale

    @cached_property
    def mean(self) -> tuple[Number, ...]:
        return self.integrate(()).moment

    def exceeds(self, row: Vector) -> bool:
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
        mirror = [[-Fraction(i == j) for j in range(size)] for i in range(size)]
        return Law(tuple(parts), {"law": "affine", "offset": [Fraction(0)] * size, "matrix": mirror, "of": self.table})

    def sample(self, generator: np.random.Generator, count: int) -> list[Point]:
        """Independent draws. They are rational, and those of a flat law lie exactly in its affine hull."""
        chosen = generator.choice(len(self.parts), count, p=[float(part.weight) for part in self.parts])
        draws: list[Point] = [()] * count
        for index in sorted(set(chosen.tolist())):
            part, places = self.parts[index], (chosen == index).nonzero()[0]
            for place, u in zip(places, part.measure.sample(generator, len(places)).tolist()):
                draws[place] = part.cost([Fraction(entry) for entry in u])
        return draws


def discrete_law(points: Sequence[Point], probabilities: Sequence[Fraction]) -> Law:
    """Atoms at `points`. The probabilities are taken as given: not negative, with sum 1."""
    parts = tuple(Part(p, tuple(c), ((),) * len(c), ATOM) for c, p in zip(points, probabilities, strict=True) if p)
    if len(parts) == 1:
        return Law(parts, list(parts[0].offset))
    table = {"points": [list(part.offset) for part in parts], "probabilities": [part.weight for part in parts]}
    return Law(parts, {"law": "discrete", **table})
