"""Independent blocks of coordinates. Only the blocks that a cell's rows tie together are integrated together."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from math import isqrt, prod
from operator import mul
from typing import TYPE_CHECKING

from geometry.caching import cached_property
from geometry.errors import ChambersError, InputError, at
from geometry.laws import fields
from geometry.laws.components import Composite
from geometry.laws.factors import Factors
from geometry.laws.family import Kind
from geometry.laws.fields import Table
from geometry.laws.integration.independent_blocks import factored_integral, tied
from geometry.laws.integration.sobol import sampled_integral
from geometry.laws.law import Law, Part
from geometry.laws.limits import check_dimension, check_parts
from geometry.laws.marginal import Marginal
from geometry.laws.measure import ATOM, Integral, Measure
from geometry.laws.placement import ZERO, Matrix
from geometry.laws.probabilities import Warn
from geometry.laws.supports import cartesian
from geometry.laws.typesetting import Typesetter
from geometry.polyhedra.integer_algebra import Generator, Row, affine, dot, homogeneous
from geometry.polyhedra.polyhedron import Polyhedron, spread
from geometry.text.phrases import counted

if TYPE_CHECKING:
    import numpy as np


# The dimensions up to which tied blocks are integrated together: by triangulating, and by cubature on the facets.
MAX_JOINT_EXPONENTIAL = 7
MAX_JOINT_SMOOTH = 4
# Piecewise polynomial blocks are exact up to this dimension, and beyond it up to this many pieces × terms × corners,
# which is six triangular laws and takes a few seconds for one cell.
MAX_JOINT_POLYNOMIAL = 5
MAX_POLYNOMIAL_WORK = 2**18


@dataclass(frozen=True)
class Product(Measure):
    """The product of at least two measures, none of them a product or an atom."""

    factors: tuple[Measure, ...]

    @cached_property
    def is_rational(self) -> bool:  # type: ignore[override]
        if not all(factor.is_rational for factor in self.factors):
            return False
        if self.is_uniform or self.dimension <= MAX_JOINT_POLYNOMIAL:
            return True
        pieces = [factor.polynomial_pieces for factor in self.factors]
        work = prod(len(own) * max(prod(p + 1 for p in map(max, zip(*terms))) for _, terms in own) for own in pieces)
        return work * 2**self.dimension <= MAX_POLYNOMIAL_WORK

    @cached_property
    def independent_blocks(self) -> tuple[Measure, ...]:
        return tuple(block for factor in self.factors for block in factor.independent_blocks)

    @property
    def is_uniform(self) -> bool:  # type: ignore[override]
        return all(factor.is_uniform for factor in self.factors)

    @property
    def is_hollow(self) -> bool:  # type: ignore[override]
        return any(factor.is_hollow for factor in self.factors)

    @property
    def is_curved(self) -> bool:  # type: ignore[override]
        return any(factor.is_curved and factor.dimension > 1 for factor in self.factors)

    @property
    def is_bounded(self) -> bool:
        return all(factor.is_bounded for factor in self.factors)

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
        return self._integrate_tied([] if region is self.support else [row for row in region.facets if row not in own])

    def integrate_rows(self, rows: Sequence[Row]) -> Integral:
        # A redundant row may tie blocks for nothing. That costs an exact law only time, but others their accuracy.
        return self._integrate_tied(rows) if self.is_rational else self._integrate_cut(rows)

    def _integrate_tied(self, given: Sequence[Row]) -> Integral:
        rows = [row for row in dict.fromkeys(given) if self.exceeds(row)]
        groups = [
            sorted(group, key=lambda index: _merge_order(self.factors[index])) for group in tied(self.blocks, rows)
        ]
        return factored_integral(self.blocks, groups, rows, self._integrate_group)

    def _integrate_group(self, group: Sequence[int], rows: list[Row]) -> Integral:
        if not rows:
            return self._wholes[group[0]]
        if len(group) == 1:
            return self.factors[group[0]].integrate_rows(rows)
        key = tuple(group)
        if key not in self._joints:
            factors = tuple(self.factors[index] for index in group)
            self._joints[key] = Product(factors), _merged(factors)
        return _joint_integral(*self._joints[key], rows)

    @cached_property
    def _joints(self) -> dict[tuple[int, ...], tuple[Product, Measure]]:
        """For each group of factors that a cell has tied together: their product, as it is and merged."""
        return {}

    @property
    def fills_support(self) -> bool:
        return all(factor.fills_support for factor in self.factors)

    def exceeds(self, row: Row) -> bool:
        reach, squares = Fraction(row[-1]), []
        for factor, block in zip(self.factors, self.blocks):
            normal, cone = row[block.start : block.stop], factor.support.cone
            if factor.is_round:
                squares.append(dot(normal, normal))
            elif any(dot(normal, ray) > 0 for ray in cone.spanning if not ray[-1]):
                return True
            else:
                reach += max(Fraction(dot(normal, ray), ray[-1]) for ray in cone.rays if ray[-1])
        return _roots_exceed(squares, -reach)

    def farthest(self, row: Row) -> tuple[Generator, bool]:
        found = [f.farthest((*row[block.start : block.stop], 0)) for f, block in zip(self.factors, self.blocks)]
        for (generator, _), block in zip(found, self.blocks):
            if not generator[-1]:
                return spread(generator, block, self.dimension + 1), True
        return homogeneous(x for generator, _ in found for x in affine(generator)), all(exact for _, exact in found)

    @property
    def folds(self) -> tuple[Row, ...]:
        pairs = zip(self.factors, self.blocks)
        return tuple(spread(row, [*block, self.dimension], self.dimension + 1) for f, block in pairs for row in f.folds)

    def simplified(self, matrix: Matrix) -> tuple[Matrix, Measure]:
        used = [index for index, block in enumerate(self.blocks) if any(row[i] for row in matrix for i in block)]
        if len(used) == len(self.factors):
            return matrix, self
        rows = tuple(tuple(row[axis] for index in used for axis in self.blocks[index]) for row in matrix)
        return rows, independent([self.factors[index] for index in used])

    @cached_property
    def outer_bulk(self) -> Polyhedron:
        """A polytope that holds all the mass that floats can tell from 1."""
        return self.bulk(1e-16)

    def bulk(self, tail: float) -> Polyhedron:
        return cartesian([factor.bulk(tail) for factor in self.factors])

    def extremes(self, directions: np.ndarray, tail: float) -> np.ndarray:
        import numpy as np

        return np.hstack([f.extremes(directions[:, block], tail) for f, block in zip(self.factors, self.blocks)])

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


def _merge_order(measure: Measure) -> tuple[bool, str]:
    """Measures that merge with each other come together, and before those that merge with none."""
    return not measure.merge_group, measure.merge_group


def _merged(factors: tuple[Measure, ...]) -> Measure:
    """The product of measures that are in `_merge_order`, with as few factors as can be."""
    fewer: list[Measure] = []
    for group, members in itertools.groupby(factors, lambda factor: factor.merge_group):
        run = list(members)
        fewer += [run[0].merged(run)] if group and len(run) > 1 else run
    return fewer[0] if len(fewer) == 1 else Product(tuple(fewer))


def _joint_integral(product: Product, measure: Measure, rows: list[Row]) -> Integral:
    """The integral of a product over rows that tie all its factors together."""
    if measure.is_uniform and not isinstance(measure, Product):
        return measure.integrate_rows(rows)
    region = measure.support.cut(rows)
    if region.dimension < measure.dimension:
        return Integral.zero(measure.dimension)
    if measure.merge_group == "exponential" and measure.dimension > MAX_JOINT_EXPONENTIAL:
        return sampled_integral(product, region)
    if not isinstance(measure, Product):
        return measure.integrate(region)
    if measure.is_rational:
        from geometry.laws.integration.polynomials import polynomial_product_integral

        return polynomial_product_integral(measure.factors, region)
    return _quadrature(product, measure, region) or sampled_integral(product, region)


def _quadrature(product: Product, merged: Product, region: Polyhedron) -> Integral | None:
    """The integral of unlike measures along a coordinate that is independent of the others, if there is one."""
    blocks = product.independent_blocks
    if any(block.is_irregular for block in blocks):
        from geometry.laws.integration.towers import MAX_DIMENSION, tower_integral

        return tower_integral(blocks, region) if len(blocks) == product.dimension <= MAX_DIMENSION else None
    lines = [index for index, block in enumerate(blocks) if block.dimension == 1]
    is_smooth = not any(block.is_round or block.is_rough for block in blocks)
    # Three Gaussian coordinates are quicker slice by slice.
    if lines and is_smooth and product.dimension <= MAX_JOINT_SMOOTH and sum(b.is_curved for b in blocks) < 3:
        from geometry.laws.integration.facet_cubature import facet_integral

        exact = min(lines, key=lambda index: (blocks[index].is_curved, not blocks[index].is_uniform))
        return facet_integral(blocks, exact, region & product.outer_bulk, product.folds)
    single = [index for index, factor in enumerate(merged.factors) if factor.dimension == 1]
    if not single or merged.dimension > (MAX_JOINT_SMOOTH if is_smooth else 3):
        return None
    from geometry.laws.integration.fubini import sliced_integral

    index = single[-1]
    inner = independent([*merged.factors[:index], *merged.factors[index + 1 :]])
    return sliced_integral(merged.factors[index], merged.blocks[index].start, inner, region & product.outer_bulk)


def independent(measures: Sequence[Measure]) -> Measure:
    """The product of any measures."""
    nested = (measure.factors if isinstance(measure, Product) else (measure,) for measure in measures)
    factors = tuple(factor for group in nested for factor in group if factor.dimension)
    size = sum(factor.dimension for factor in factors)
    check_dimension(size)
    if len(factors) <= 1:
        return factors[0] if factors else ATOM
    # In a few dimensions, finding which blocks are tied costs more than it saves.
    is_alike = len({factor.merge_group for factor in factors}) == 1
    return _merged(factors) if is_alike and (size <= 3 or factors[0].finds_tied_blocks) else Product(factors)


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


class ProductFamily(Composite):
    name = "product"
    description = "Independent laws side by side, one for each quantity or block of quantities."
    example = {
        "law": name,
        "components": [{"law": "uniform", "lower": 0, "upper": 2}, {"law": "exponential", "mean": 1}],
    }
    keys = {"components": Kind.LAWS}

    def dimension(self, table: Table) -> tuple[int | None, str]:
        sizes = self.component_dimensions(table)
        return None if None in sizes else sum(filter(None, sizes)), "components"

    def build(self, table: Table, size: int, warn: Warn) -> Law:
        laws, spelt = self.build_components(table, _shared_out(self.component_dimensions(table), size), warn)
        with at("components"):
            check_parts(prod(len(law.parts) for law in laws))
            parts = independent_parts([law.parts for law in laws])
        starts = itertools.accumulate((law.dimension for law in laws), initial=0)
        rays = tuple(
            (ZERO,) * start + ray + (ZERO,) * (size - start - law.dimension)
            for start, law in zip(starts, laws)
            for ray in law.cut_rays
        )
        return Law(parts, spelt, any(law.is_rounded for law in laws), rays)

    def latex(self, table: Table, tex: Typesetter) -> str:
        return tex.joined(table.get("components", []), tex.nested, r" \otimes ")

    def split(self, table: Table, size: int) -> Factors | None:
        try:
            shapes = {"components": fields.entries(self.tables.numeric_shape(table), "components")}
            sizes = _shared_out(self.component_dimensions(shapes), size)
        except ChambersError:
            return None
        blocks = [self.tables.split(component, own) for component, own in zip(table["components"], sizes) if own]
        return Factors.stacked(blocks) if all(sizes) else None

    def marginals(self, table: Table, size: int | None) -> list[Marginal] | None:
        blocks = [self.tables.marginals(component) for component in table["components"]]
        return None if None in blocks else [law for block in blocks for law in block or ()]


def _shared_out(sizes: list[int | None], size: int) -> list[int | None]:
    """The dimension of each component. Those that state none take what is left, unless that is ambiguous."""
    left, unknown = size - sum(filter(None, sizes)), sizes.count(None)
    if left < unknown and unknown:
        cause = f"the components have more than {counted(size, 'coordinate')}"
        raise InputError(cause, "Remove some", "components")
    if unknown in (1, left):
        sizes = [left // unknown if known is None else known for known in sizes]
    return sizes
