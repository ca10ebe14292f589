"""The measure with a typed density on a box: exact where it is piecewise polynomial, and by cubature otherwise."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import comb, factorial, prod
from typing import Any

import numpy as np

from geometry.caching import cached_property
from geometry.errors import LimitError
from geometry.laws.families.density.formula import Tree, evaluate
from geometry.laws.families.density.piecewise import expand, has_choice, resolve
from geometry.laws.integration.cubature import Mesh, Rule, gauss_rule
from geometry.laws.integration.polynomials import degree, meeting, polynomial_sums
from geometry.laws.integration.sobol import sampled_integral
from geometry.laws.measure import Integral, Measure, Polynomial
from geometry.polyhedra.integer_algebra import (
    Generator,
    Point,
    Row,
    affine,
    determinant,
    dot,
    homogeneous,
    integral,
    negated,
    unit,
)
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.triangulation import triangulate

# By dimension: the order of the Gauss rule, the cuts along each axis in the survey of the box, and the points to spend
# on one cell.
ORDERS = {1: 16, 2: 14, 3: 12, 4: 8}
SURVEY_SPLITS = {1: 512, 2: 32, 3: 4, 4: 2}
BUDGETS = {1: 50_000, 2: 300_000, 3: 1_200_000, 4: 1_200_000}
POINTS = 400_000
TOLERANCE = 1e-12
# Cubature that ends with a larger error than this is compared with sampling.
SAMPLING_ERROR = 1e-3
MAX_EXACT_WORK = 100_000
MAX_PEAK_DEPTH = 24
BISECTIONS = 20


@dataclass(frozen=True)
class Density(Measure):
    """Density in proportion to `tree` on the box from `lower` to `upper`."""

    tree: Tree
    lower: Point
    upper: Point
    is_rough = True

    @cached_property
    def _box(self) -> Polyhedron:
        return Polyhedron.box(self.lower, self.upper)

    @cached_property
    def branches(self) -> list[tuple[Polyhedron, Tree, Polynomial | None]]:
        """The pieces between the straight kinks, except those where the formula is 0."""
        size = len(self.lower)
        pieces = resolve(self.tree, self._box) if size in ORDERS else [(self._box, self.tree)]
        found = ((piece, tree, expand(tree, size)) for piece, tree in pieces)
        return [branch for branch in found if branch[2] != {}]

    @cached_property
    def is_rational(self) -> bool:  # type: ignore[override]
        size = len(self.lower)
        return all(
            terms is not None
            and factorial(size) * comb(size + degree(terms) // 2 + 2, size + 1) * len(terms) <= MAX_EXACT_WORK
            for _, _, terms in self.branches
        )

    @cached_property
    def support(self) -> Polyhedron:
        corners = [corner for piece, _, _ in self.branches for corner in piece.cone.rays]
        return self._box if set(self._box.cone.rays) <= set(corners) else Polyhedron.hull(len(self.lower), corners)

    @cached_property
    def folds(self) -> tuple[Row, ...]:
        pieces = [piece for piece, _ in self.pieces]
        return tuple(
            {max(row, negated(row)) for piece in pieces for row in piece.facets if row not in self._box.facets}
        )

    @property
    def fills_support(self) -> bool:
        return False

    def exceeds(self, row: Row) -> bool:
        beyond = ((piece, tree) for piece, tree, _ in self.branches if not piece.cone.satisfies(row))
        # Without a choice left in it the formula is analytic, so it cannot vanish on an open set.
        return any(not has_choice(tree) or self.integrate(piece.cut([negated(row)])).mass > 0 for piece, tree in beyond)

    def farthest(self, row: Row) -> tuple[Generator, bool]:
        corner, normal = super().farthest(row)[0], row[:-1]
        if any(corner in piece.cone.rays and not has_choice(tree) for piece, tree, _ in self.branches):
            return corner, True
        # The formula may vanish beyond a curved edge: bisect for the last level with mass beyond it.
        centre = self._centroid(self.integrate(self.support))
        if not any(normal):
            return homogeneous(centre), False
        low, high = dot(normal, centre), dot(normal, affine(corner))
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            cap = self.integrate(self.support.cut([integral([*negated(normal), middle])]))
            low, high, centre = (middle, high, self._centroid(cap)) if cap.mass else (low, middle, centre)
        step = (high - dot(normal, centre)) / dot(normal, normal)
        return homogeneous(x + step * entry for x, entry in zip(centre, normal)), False

    @staticmethod
    def _centroid(found: Integral) -> list[Fraction]:
        return [Fraction(entry / found.mass) for entry in found.moment]

    def integrate(self, region: Polyhedron) -> Integral:
        if not self.is_rational and self.dimension not in ORDERS:
            return sampled_integral(self, region)
        (*moment, mass), error = self.whole if region is self.support else self._sums(region)
        total, total_error = self.whole[0][-1], self.whole[1]
        if self.is_rational:
            return Integral(mass / total, tuple(entry / total for entry in moment))
        size = max(1.0, *(abs(float(end)) for end in (*self.lower, *self.upper)))
        error = size * ((error + total_error * mass / total) / total + self._least_error)
        share = Fraction(1) if region is self.support else min(mass / total, 1.0)
        found = Integral(share, tuple(entry / total for entry in moment), error)
        if error < SAMPLING_ERROR * size or region is self.support:
            return found
        return min(found, sampled_integral(self, region), key=lambda integral: integral.error)

    @cached_property
    def _least_error(self) -> float:
        """A curved kink can clip the corner of a simplex, unseen by every node."""
        return 1e-6 if self.dimension > 1 and any(has_choice(tree) for _, tree, _ in self.branches) else 1e-15

    @cached_property
    def whole(self) -> tuple[list[Any], float]:
        """The formula's first moment and mass on the whole box, and the error of that mass."""
        if self.is_rational:
            return self._sums(self._box)
        if self.dimension in ORDERS:
            # The survey ignores the kinks, but one cube costs far less than its simplices.
            mesh, volume = self.survey, float(self._volume)
            surveyed = (mesh.values.sum(axis=0) * volume).tolist(), float(mesh.errors.sum() * volume)
            return min(self._sums(self._box, effort=2), surveyed, key=lambda sums: sums[1] if sums[0][-1] else np.inf)
        points = np.random.default_rng(0).random((POINTS, self.dimension))
        values = self._values(self._placed(points)) * float(self._volume)
        return [float(values.mean())], float(values.std() / POINTS**0.5)

    def _sums(self, region: Polyhedron, effort: int = 1) -> tuple[list[Any], float]:
        if self.is_rational:
            return polynomial_sums(meeting(region, self.pieces), self.dimension), 0.0
        simplices = [simplex for common, _ in meeting(region, self.pieces) for simplex in triangulate(common)]
        if not simplices:
            return [0.0] * (self.dimension + 1), 0.0
        corners = np.array([[affine(corner) for corner in simplex] for simplex in simplices], dtype=float)
        volumes = np.array([abs(determinant(s)) / prod(corner[-1] for corner in s) for s in simplices])

        def integrand(cubes: np.ndarray, cube_points: np.ndarray) -> np.ndarray:
            # Duffy's map collapses a cube onto a simplex, and sends faces to facets, where singularities lie.
            reach = np.cumprod(cube_points, axis=2)
            points = corners[cubes, :1] + reach @ np.diff(corners[cubes], axis=1)
            return _with_moments(points, self._values(points) * reach[..., :-1].prod(axis=2) * volumes[cubes, None])

        mesh = self._rule.refine(
            integrand, len(simplices), lambda mass: TOLERANCE * mass, effort * BUDGETS[self.dimension]
        )
        return mesh.values.sum(axis=0).tolist(), float(mesh.errors.sum())

    @property
    def _rule(self) -> Rule:
        return gauss_rule(self.dimension, ORDERS[self.dimension], probed=True)

    @property
    def _volume(self) -> Fraction:
        return prod((high - low for low, high in zip(self.lower, self.upper)), start=Fraction(1))

    def _placed(self, cube_points: np.ndarray) -> np.ndarray:
        lower, upper = np.array(self.lower, dtype=float), np.array(self.upper, dtype=float)
        return lower + (upper - lower) * cube_points

    def _values(self, points: np.ndarray) -> np.ndarray:
        # The formula was checked, so what is left to discard is rounding below 0 and single points such as 0/0.
        values = evaluate(self.tree, points)
        return np.where((values > 0) & (values < np.inf), values, 0.0)

    def _on_cube(self, cubes: np.ndarray, cube_points: np.ndarray) -> np.ndarray:
        points = self._placed(cube_points)
        return _with_moments(points, self._values(points))

    @cached_property
    def survey(self) -> Mesh:
        """A fine mesh of the box, which finds peaks that one cell's cubature could step over."""
        if self.dimension in ORDERS:
            return self._rule.refine(
                self._on_cube, 1, lambda mass: 1e-8 * mass, BUDGETS[self.dimension], SURVEY_SPLITS[self.dimension]
            )
        zero = np.zeros((1, self.dimension))
        return Mesh(np.zeros(1, dtype=int), zero, zero + 1, zero, zero)

    @cached_property
    def pieces(self) -> list[tuple[Polyhedron, Any]]:
        """The branches with their polynomials, cut again round the peaks when they are integrated numerically."""
        branches = [(piece, terms) for piece, _, terms in self.branches]
        if self.is_rational or self.dimension not in ORDERS:
            return branches
        boxes = self._peak_boxes(np.zeros(self.dimension), np.ones(self.dimension), 0)
        return [found for box in boxes for found in meeting(box, branches)]

    @cached_property
    def polynomial_pieces(self) -> list[tuple[Polyhedron, Polynomial]]:
        total = self.whole[0][-1]
        return [(piece, {powers: x / total for powers, x in terms.items()}) for piece, terms in self.pieces]

    def _peak_boxes(self, corner: np.ndarray, width: np.ndarray, depth: int) -> Iterator[Polyhedron]:
        """Halve a box until one Gauss rule on each part finds the mass that the fine mesh found there."""
        mesh, axis = self.survey, depth % self.dimension
        centres = mesh.corners + mesh.widths / 2
        inside = ((corner < centres) & (centres < corner + width)).all(axis=1)
        rough = self._rule.apply(self._on_cube, np.zeros(1, dtype=int), corner[None], width[None])
        missed = abs(rough.values[0, -1] - mesh.values[inside, -1].sum())
        divisible = depth < MAX_PEAK_DEPTH and inside.any() and (mesh.widths[inside, axis] < width[axis]).all()
        allowed = min(0.05 * mesh.values[inside, -1].sum(), rough.errors.sum()) + mesh.errors[inside].sum()
        if divisible and missed > allowed + 1e-10 * mesh.values[:, -1].sum():
            step = np.array(unit(self.dimension, axis)) * width / 2
            yield from self._peak_boxes(corner, width - step, depth + 1)
            yield from self._peak_boxes(corner + step, width - step, depth + 1)
        else:
            low, high = (
                [a + (b - a) * Fraction(x) for a, b, x in zip(self.lower, self.upper, end)]
                for end in (corner, corner + width)
            )
            yield Polyhedron.box(low, high)

    def _check_floats(self) -> None:
        """An exact polynomial may be too small to have any value in floating point."""
        if not float(self.whole[0][-1] / self._volume) > 1e-300:
            raise LimitError("the density is too small for floating point", "Scale the formula up")

    def density(self, points: np.ndarray) -> np.ndarray:
        self._check_floats()
        return self.inside(points) * self._values(points) / float(self.whole[0][-1])

    def from_cube(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        self._check_floats()
        mesh = self.survey
        volumes = mesh.widths.prod(axis=1)
        # Most points go where the survey found mass, and some everywhere.
        chances = mesh.values[:, -1] / (mesh.values[:, -1].sum() or 1.0) + volumes / 10
        boxes = np.searchsorted(chances.cumsum()[:-1], points[:, -1] * chances.sum())
        placed = self._placed(mesh.corners[boxes] + mesh.widths[boxes] * points[:, :-1])
        return placed, self._values(placed) * (volumes / chances)[boxes]

    def sample(self, generator: np.random.Generator, count: int) -> np.ndarray:
        """By rejection, under a ceiling for each box of the survey."""
        self._check_floats()
        corners, widths = self.survey.corners, self.survey.widths
        trials = np.random.default_rng(0).random((max(32, POINTS // len(corners)), self.dimension))
        ceilings = 1.5 * self._values(self._placed(corners[:, None] + widths[:, None] * trials)).max(axis=1)
        ceilings = np.maximum(ceilings, self.survey.values[:, -1] / widths.prod(axis=1))
        chances, draws = ceilings * widths.prod(axis=1), np.zeros((0, self.dimension))
        while len(draws) < count:
            boxes = generator.choice(len(corners), 2 * count + 1000, p=chances / chances.sum())
            points = self._placed(corners[boxes] + widths[boxes] * generator.random((len(boxes), self.dimension)))
            kept = generator.random(len(boxes)) * ceilings[boxes] < self._values(points)
            draws = np.vstack([draws, points[kept]])
        return draws[:count]


def _with_moments(points: np.ndarray, masses: np.ndarray) -> np.ndarray:
    return np.concatenate([points * masses[..., None], masses[..., None]], axis=-1)
