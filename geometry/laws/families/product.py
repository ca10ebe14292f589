"""Independent blocks of coordinates. Only the blocks that a cell's rows tie together are integrated together."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from math import isqrt, prod
from operator import mul
from typing import TYPE_CHECKING, Any

from geometry.laws.families.ball import Ball
from geometry.laws.families.exponential import Exponential
from geometry.laws.families.gaussian import Gaussian
from geometry.laws.families.uniform import Uniform
from geometry.laws.integration.independent_blocks import factored_integral, tied
from geometry.laws.integration.sobol import sampled_integral
from geometry.laws.law import ATOM, Integral, Measure, Part
from geometry.laws.limits import check_dimension, check_vertices
from geometry.polyhedra.double_description import Cone
from geometry.polyhedra.integer_algebra import Vector, affine, dot, homogeneous, negated, unit
from geometry.polyhedra.polyhedron import Polyhedron, spread

if TYPE_CHECKING:
    import numpy as np


# The dimensions up to which tied blocks are triangulated together, and so integrated exactly.
MAX_JOINT_EXPONENTIAL = 7
MAX_JOINT_POLYNOMIAL = 5


@dataclass(frozen=True)
class Product(Measure):
    """The product of at least two measures, none of them a product or an atom."""

    factors: tuple[Measure, ...]

    @property
    def is_rational(self) -> bool:  # type: ignore[override]
        exact = Measure if self.dimension <= MAX_JOINT_POLYNOMIAL else Uniform
        return all(factor.is_rational and isinstance(factor, exact) for factor in self.factors)

    @cached_property
    def blocks(self) -> list[range]:
        """The axes of each factor."""
        ends = list(itertools.accumulate((factor.dimension for factor in self.factors), initial=0))
        return [range(start, stop) for start, stop in itertools.pairwise(ends)]

    @property
    def dimension(self) -> int:
        return self.blocks[-1].stop

    @cached_property
    def support(self) -> Polyhedron:
        return cartesian([factor.support for factor in self.factors])

    @cached_property
    def _wholes(self) -> list[Integral]:
        return [factor.integrate(factor.support) for factor in self.factors]

    def integrate(self, region: Polyhedron) -> Integral:
        own = set(self.support.rows)
        rows = [] if region is self.support else [row for row in region.facets if row not in own and self.exceeds(row)]
        groups = [sorted(group, key=lambda index: _kind(self.factors[index])) for group in tied(self.blocks, rows)]
        return factored_integral(self.blocks, groups, rows, self._integrate_group)

    def _integrate_group(self, group: Sequence[int], rows: list[Vector]) -> Integral:
        return _joint_integral(tuple(self.factors[index] for index in group), rows) if rows else self._wholes[group[0]]

    def exceeds(self, row: Vector) -> bool:
        reach, squares = Fraction(row[-1]), []
        for factor, block in zip(self.factors, self.blocks):
            normal, cone = row[block.start : block.stop], factor.support.cone
            if isinstance(factor, Ball):
                squares.append(dot(normal, normal))
            elif any(dot(normal, ray) > 0 for ray in cone.spanning if not ray[-1]):
                return True
            else:
                reach += max(Fraction(dot(normal, ray), ray[-1]) for ray in cone.rays if ray[-1])
        return _roots_exceed(squares, -reach)

    @property
    def folds(self) -> tuple[Vector, ...]:
        pairs = zip(self.factors, self.blocks)
        return tuple(spread(row, [*block, self.dimension], self.dimension + 1) for f, block in pairs for row in f.folds)

    def bulk(self, tail: float) -> Polyhedron:
        return cartesian([factor.bulk(tail) for factor in self.factors])

    def density(self, points: np.ndarray) -> np.ndarray:
        return reduce(mul, (factor.density(points[..., block]) for factor, block in zip(self.factors, self.blocks)))

    def sample(self, generator: np.random.Generator, count: int) -> np.ndarray:
        import numpy as np

        return np.hstack([factor.sample(generator, count) for factor in self.factors])

    @property
    def cube_dimension(self) -> int:
        return self.dimension + len(self.factors)

    def from_cube(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray | float]:
        import numpy as np

        columns = ([*block, self.dimension + index] for index, block in enumerate(self.blocks))
        draws, weights = zip(*(factor.from_cube(points[:, own]) for factor, own in zip(self.factors, columns)))
        return np.hstack(draws), prod(weights)


def _roots_exceed(squares: list[int], bound: Fraction) -> bool:
    """Whether Σ √square > bound. The sum is irrational unless every root is whole, so refining it decides."""
    if all(isqrt(square) ** 2 == square for square in squares):
        return sum(map(isqrt, squares)) > bound
    scale = 2**32
    while True:
        low = sum(isqrt(square * scale**2) for square in squares)
        if not low < bound * scale < low + len(squares):
            return low >= bound * scale
        scale *= scale


def cartesian(polyhedra: Sequence[Polyhedron]) -> Polyhedron:
    """The product of polyhedra, from the generators that they already have."""
    size = sum(polyhedron.ambient for polyhedron in polyhedra)
    corners = [[affine(ray) for ray in polyhedron.cone.rays if ray[-1]] for polyhedron in polyhedra]
    check_vertices(prod(map(len, corners)))
    rays = [homogeneous(itertools.chain(*choice)) for choice in itertools.product(*corners)]
    rows, lines, start = [negated(unit(size + 1, size))], [], 0
    for polyhedron in polyhedra:
        places = [*range(start, start + polyhedron.ambient), size]
        rows += [spread(row, places, size + 1) for row in polyhedron.facets]
        rays += [spread(ray, places, size + 1) for ray in polyhedron.cone.rays if not ray[-1]]
        lines += [spread(line, places, size + 1) for line in polyhedron.cone.lines]
        start += polyhedron.ambient
    return Polyhedron.from_cone(size, Cone.described(rows, rays, lines))


def _kind(measure: Measure) -> int:
    """Measures of kind 0 merge with each other, and so do those of kind 1."""
    return 0 if isinstance(measure, Uniform | Exponential) else 1 if isinstance(measure, Gaussian) else 2


def _merge(factors: Sequence[Any]) -> Measure:
    """The product of measures of one kind that merges, as one measure of that kind."""
    if len(factors) == 1:
        return factors[0]
    if isinstance(factors[0], Gaussian):
        return Gaussian(tuple(variance for factor in factors for variance in factor.variances))
    support = cartesian([factor.support for factor in factors])
    if all(isinstance(factor, Uniform) for factor in factors):
        return Uniform(support)
    theta: list[Fraction] = []
    folded: list[int] = []
    for factor in factors:
        if isinstance(factor, Exponential):
            folded += [len(theta) + axis for axis in factor.folded]
        theta += factor.theta if isinstance(factor, Exponential) else [Fraction(0)] * factor.dimension
    return Exponential(support, tuple(theta), tuple(folded))


@lru_cache(maxsize=256)
def _merged(factors: tuple[Measure, ...]) -> Measure:
    """The product of measures that are sorted by kind, with as few factors as can be."""
    runs = ((kind, list(run)) for kind, run in itertools.groupby(factors, _kind))
    fewer = tuple(factor for kind, run in runs for factor in ([_merge(run)] if kind < 2 else run))
    return fewer[0] if len(fewer) == 1 else Product(fewer)


def _joint_integral(factors: tuple[Measure, ...], rows: list[Vector]) -> Integral:
    """The integral of a product over rows that tie all its factors together."""
    measure = _merged(factors)
    region = measure.support.cut(rows)
    if region.dimension < measure.dimension:
        return Integral.zero(measure.dimension)
    if len(factors) > 1 and isinstance(measure, Exponential) and measure.dimension > MAX_JOINT_EXPONENTIAL:
        return sampled_integral(Product(factors), region)
    if not isinstance(measure, Product):
        return measure.integrate(region)
    if measure.is_rational:
        from geometry.laws.families.density.measure import polynomial_product_integral

        return polynomial_product_integral(measure.factors, region)
    single = [index for index, factor in enumerate(measure.factors) if factor.dimension == 1]
    if not single or measure.dimension > (4 if all(_kind(factor) < 2 for factor in factors) else 3):
        return sampled_integral(Product(factors), region)
    from geometry.laws.integration.fubini import sliced_integral

    index = single[-1]
    inner = independent([*measure.factors[:index], *measure.factors[index + 1 :]])
    return sliced_integral(measure.factors[index], measure.blocks[index].start, inner, region & measure.bulk(1e-17))


def independent(measures: Sequence[Measure]) -> Measure:
    """The product of any measures."""
    nested = (measure.factors if isinstance(measure, Product) else (measure,) for measure in measures)
    factors = tuple(factor for group in nested for factor in group if factor.dimension)
    size = sum(factor.dimension for factor in factors)
    check_dimension(size)
    check_vertices(prod(sum(1 for ray in factor.support.cone.rays if ray[-1]) for factor in factors))
    if len(factors) <= 1:
        return factors[0] if factors else ATOM
    # In a few dimensions, finding which blocks are tied costs more than it saves.
    kinds = set(map(_kind, factors))
    return _merged(factors) if kinds == {1} or (kinds == {0} and size <= 3) else Product(factors)


def independent_parts(blocks: Sequence[Sequence[Part]]) -> tuple[Part, ...]:
    """The parts of a product of mixtures: one for each choice of a part in every block."""
    parts, zero = [], (Fraction(0),)
    measures: dict[tuple[int, ...], Measure] = {}
    for choice in itertools.product(*blocks):
        key = tuple([id(part.measure) for part in choice])
        if key not in measures:
            measures[key] = independent([part.measure for part in choice])
        matrix, before, size = [], 0, measures[key].dimension
        for part in choice:
            matrix += [zero * before + row + zero * (size - before - len(row)) for row in part.matrix]
            before += part.measure.dimension
        offset = tuple([entry for part in choice for entry in part.offset])
        parts.append(
            Part(prod([part.weight for part in choice], start=Fraction(1)), offset, tuple(matrix), measures[key])
        )
    return tuple(parts)
