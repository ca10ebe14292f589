"""The standard measures of which every law is made: what one must answer, and what it may add."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from geometry.laws.integration.intervals import HUGE, End, ends_of
from geometry.polyhedra.integer_algebra import Generator, Point, Row, Vector, dot, integral
from geometry.polyhedra.polyhedron import Polyhedron

if TYPE_CHECKING:
    import numpy as np

# An exact number is a Fraction and an approximate one is a float, everywhere in the library.
Number = Fraction | float
# A mass and a first moment as sympy expressions.
ClosedForm = tuple[Any, tuple[Any, ...]]
# Coefficients by exponents. None of them is 0.
Polynomial = dict[Vector, Fraction]


class Integral(NamedTuple):
    """P(c ∈ S) and E[c; c ∈ S], with an estimate of the absolute error of each of their numbers.

    They are p̌ and p̌·č in the paper's Section 5.
    """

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
    # Measures of one group have a product that `merged` writes as a single measure.
    merge_group = ""
    # Whether `integrate` itself keeps apart the coordinates that no row ties, so that merging never slows it.
    finds_tied_blocks = False
    # Whether the density may have kinks that `folds` does not list, which quadrature must then look for.
    is_rough = False
    # Whether the density may be unbounded or have a heavy tail, so that no Gauss rule in its own coordinate suits it.
    is_irregular = False
    # Whether the mass fills the Euclidean unit ball or its sphere, rather than `support`.
    is_round = False

    # For pictures: the density is constant; the mass is on a sphere; the outline is not a polytope.
    is_uniform = False
    is_hollow = False
    is_curved = False
    # The probability that the frame of a picture may leave out.
    framing_tail = 0.05

    @property
    @abstractmethod
    def support(self) -> Polyhedron:
        """A full-dimensional polyhedron that holds all the mass: the support itself if that is one."""

    @property
    def dimension(self) -> int:
        return self.support.ambient

    @property
    def fills_support(self) -> bool:
        """Whether every open part of `support` is known to have mass."""
        return not self.is_round

    @property
    def is_bounded(self) -> bool:
        return self.is_round or self.support.is_bounded

    @abstractmethod
    def integrate(self, region: Polyhedron) -> Integral:
        """The mass and first moment of a full-dimensional polyhedron inside `support`."""

    def integrate_rows(self, rows: Sequence[Row]) -> Integral:
        """The mass and first moment where the rows hold. Each row has a coefficient that is not 0."""
        if self.dimension == 1:
            return self.interval(*ends_of(rows))
        return self._integrate_cut(rows)

    def _integrate_cut(self, rows: Sequence[Row]) -> Integral:
        region = self.support.cut(rows) if rows else self.support
        return self.integrate(region) if region.dimension == region.ambient else Integral.zero(region.ambient)

    def interval(self, low: End, high: End) -> Integral:
        """In one dimension, the integral between two ends. None is an infinite end, and crossed ends give 0."""
        return self._integrate_cut([integral([s, -s * end]) for s, end in ((-1, low), (1, high)) if end is not None])

    def intervals(self, low: Any, high: Any) -> tuple[np.ndarray, np.ndarray]:
        """The masses and moments of `interval` in floats, for arrays of ends with low ≤ high, which may be infinite."""
        import numpy as np

        def one(*ends: float) -> tuple[float, float]:
            mass, (moment,), _ = self.interval(*map(Fraction, ends))
            return float(mass), float(moment)

        return np.vectorize(one, otypes=[float, float])(np.clip(low, -HUGE, HUGE), np.clip(high, -HUGE, HUGE))

    @property
    def has_heavy_tail(self) -> bool:
        """Whether a noticeable part of the mean lies where a grid in floats does not reach."""
        return any(block.has_heavy_tail for block in self.independent_blocks if block.is_irregular)

    def excess(self, tail: float) -> float:
        """The mean distance outside the two quantiles that leave out `tail` each. Only an irregular measure has it."""
        raise NotImplementedError

    def masses(self, low: Any, high: Any) -> np.ndarray:
        return self.intervals(low, high)[0]

    @property
    def independent_blocks(self) -> tuple[Measure, ...]:
        """The measure as a product of as many measures as it plainly has, in the order of the coordinates."""
        return (self,)

    def closed_form(self, region: Polyhedron) -> ClosedForm | None:
        """What `integrate` gives in floats, as sympy expressions, if a formula is known."""
        return None

    @property
    def polynomial_pieces(self) -> list[tuple[Polyhedron, Polynomial]]:
        """The polytopes on which the density is a polynomial, each with its own. Only a rational measure has them."""
        raise NotImplementedError

    def merged(self, factors: Sequence[Any]) -> Measure:
        """The product of measures of this one's `merge_group`."""
        raise NotImplementedError

    def sample(self, generator: np.random.Generator, count: int) -> np.ndarray:
        """Independent draws, one a row."""
        return self.from_cube(generator.random((count, self.cube_dimension)))[0]

    def exceeds(self, row: Row) -> bool:
        """Whether the row is violated with positive probability. Decided exactly."""
        return not self.support.cone.satisfies(row)

    def farthest(self, row: Row) -> tuple[Generator, bool]:
        """The point of the closed support where the row is largest, or a direction in it along which the row grows.

        The flag says whether it is exact. If not, the point is rational and close to the true one.
        """
        cone = self.support.cone
        for generator in cone.spanning:
            if not generator[-1] and dot(row, generator) > 0:
                return generator, True
        return max((ray for ray in cone.rays if ray[-1]), key=lambda ray: Fraction(dot(row, ray), ray[-1])), True

    def simplified(self, matrix: tuple[Point, ...]) -> tuple[tuple[Point, ...], Measure]:
        """A matrix and a measure with the same image as this measure under `matrix`."""
        return matrix, self

    @abstractmethod
    def density(self, points: np.ndarray) -> np.ndarray:
        """The Lebesgue density at points, one a row: 0 outside the support, and everywhere on a sphere."""

    def interior_density(self, points: np.ndarray) -> np.ndarray | float:
        """`density` at points that are known to be in the support."""
        return self.density(points)

    @property
    def nodes_per_unit(self) -> list[float]:
        """For each coordinate, about how many Gauss nodes a unit of length needs. A polynomial density needs none."""
        return [0.0] * self.dimension

    @property
    def folds(self) -> tuple[Row, ...]:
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

    def extremes(self, directions: np.ndarray, tail: float) -> np.ndarray:
        """For each direction, the farthest point along it of an outline that leaves out about `tail` of the mass."""
        import numpy as np

        vertices = np.array(self.bulk(tail).vertices, dtype=float)
        return vertices[(directions @ vertices.T).argmax(axis=1)]

    def inside(self, points: np.ndarray) -> np.ndarray:
        """Which points are in `support`, up to rounding."""
        rows = float_rows(self.support.facets, self.dimension)
        terms = abs(points) @ abs(rows[:, :-1].T) + abs(rows[:, -1])
        return (points @ rows[:, :-1].T + rows[:, -1] <= 1e-14 * terms).all(axis=-1)


def float_rows(rows: Sequence[Row], dimension: int) -> np.ndarray:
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
