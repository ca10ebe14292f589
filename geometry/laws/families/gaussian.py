"""The centred Gaussian measure with independent coordinates.

Let N_F(s) be the integral of exp(−|z|²/2) over the face F of a polytope, dilated by s. The divergence theorem gives
N_F′ = −s·depth(F)·N_F + Σ height(G)·N_G over the facets G of F. That system has a power series solution in any
dimension, whose only cancellation comes from the signs of the heights.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import accumulate, repeat
from operator import mul
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from geometry.errors import LimitError
from geometry.laws.integration.independent_blocks import factored_integral, tied
from geometry.laws.integration.lineality import covariance_of, decompose, integral_across
from geometry.laws.integration.sobol import sampled_integral
from geometry.laws.integration.solid_angles import FLOAT_BITS, Arithmetic, Face, Lattice, is_accurate, precision
from geometry.laws.law import ATOM, Integral, Measure
from geometry.polyhedra.integer_algebra import Point, Vector, integral, negated, unit
from geometry.polyhedra.polyhedron import Polyhedron

if TYPE_CHECKING:
    import numpy as np

# A thin or distant cell is done again with more bits. One that is still lost has a mass below 1e-65, and gets 0.
PRECISIONS = (FLOAT_BITS, 110, 256)
MAX_SERIES_DIMENSION = 6
MAX_SERIES_FACES = 3000


@dataclass(frozen=True)
class Gaussian(Measure):
    """Independent centred normal coordinates, with variances from 1 to 4."""

    variances: Point

    @cached_property
    def support(self) -> Polyhedron:
        return Polyhedron.space(len(self.variances))

    def integrate(self, region: Polyhedron) -> Integral:
        if len(region.cone.lines) == self.dimension:
            return Integral(Fraction(1), (Fraction(0),) * self.dimension)
        if region.cone.lines:
            return integral_across(region.facets, self.variances, _integrate_rows)
        if self.dimension > 2:
            blocks = [range(axis, axis + 1) for axis in range(self.dimension)]
            if len(groups := tied(blocks, region.facets)) > 1:
                return factored_integral(blocks, groups, region.facets, self._integrate_axes)
        if self.dimension <= MAX_SERIES_DIMENSION:
            try:
                return self._integrate_pointed(region)
            except LimitError:
                pass
        return sampled_integral(self, region)

    def _integrate_axes(self, axes: Sequence[int], rows: list[Vector]) -> Integral:
        return _integrate_rows(tuple(self.variances[axis] for axis in axes), rows)

    def _integrate_pointed(self, region: Polyhedron) -> Integral:
        for bits in PRECISIONS:
            polytope = region.cut(_box_rows(self.variances, _reach(2.0**-bits)))
            if polytope.dimension < self.dimension:
                continue
            lattice = Lattice(polytope, self.variances, MAX_SERIES_FACES if self.dimension > 3 else 10**9)
            if not is_accurate(math.exp(-float(lattice.nearest) / 2), bits):
                continue
            with precision(bits) as arithmetic:
                mass, *facets = _face_integrals(lattice, arithmetic, bits)
                if is_accurate(mass, bits):
                    moment = tuple(map(float, lattice.flux(facets, arithmetic)))
                    return Integral(min(float(mass), 1.0), moment, 2.0 ** (8 - bits) + 2e-16 * float(mass))
        return Integral(0.0, (0.0,) * self.dimension, 1e-65)

    def simplified(self, matrix: tuple[Point, ...]) -> tuple[tuple[Point, ...], Measure]:
        return factorised(covariance_of(matrix, self.variances))

    def bulk(self, tail: float) -> Polyhedron:
        return self.support.cut(_box_rows(self.variances, _reach(tail)))

    def density(self, points: np.ndarray) -> np.ndarray:
        import numpy as np

        variances = np.array(self.variances, dtype=float)
        return np.exp(-(points**2 / variances).sum(axis=-1) / 2) / np.sqrt(2 * np.pi * variances).prod()

    def from_cube(self, points: np.ndarray) -> tuple[np.ndarray, float]:
        import numpy as np
        from scipy.special import ndtri

        return ndtri(points[:, :-1].clip(1e-17, 1 - 1e-16)) * np.sqrt(np.array(self.variances, dtype=float)), 1.0


def _integrate_rows(variances: Point, rows: list[Vector]) -> Integral:
    return Gaussian(variances).integrate(Polyhedron.space(len(variances)).cut(rows))


def _reach(tail: float) -> float:
    """A number of standard deviations beyond which there is less than `tail`."""
    return math.sqrt(-2 * math.log(tail))


@lru_cache(maxsize=256)
def _box_rows(variances: Point, reach: float) -> list[Vector]:
    size = len(variances)
    widths = [math.ceil(4 * reach * math.sqrt(variance)) for variance in variances]
    ends = ((end, width) for axis, width in enumerate(widths) for end in (unit(size, axis), negated(unit(size, axis))))
    return [integral([*end, Fraction(-width, 4)]) for end, width in ends]


def _face_integrals(lattice: Lattice, arithmetic: Arithmetic, bits: int) -> list[Any]:
    """The integral of the standard normal density over the polytope, then over each of its facets.

    With R² the largest depth, N_F(s) = exp(−s²R²/2) Σ_j b_j R^2j s^(k+2j) / (k+2j)!! on a face of dimension k.
    """
    number, top, size = arithmetic.number, lattice.farthest, len(lattice.levels) - 1
    square = number(top)
    # The terms fall off like the tail of a Poisson law with mean R²/2.
    count = int(float(top) / 2 + math.sqrt(float(top) * bits * 0.7) + bits / 4)
    ratios = _double_factorial_ratios(1 << (2 * count + size).bit_length(), bits)
    series: dict[Face, list[Any]] = {}
    for vertex in lattice.levels[0]:
        series[vertex] = list(accumulate(repeat(number(1 - vertex.depth / top), count - 1), mul, initial=number(1)))
    for dimension, level in enumerate(lattice.levels[1:], 1):
        for face in level:
            sides = [(arithmetic.root(height), series[side]) for side, height in face.sides if height]
            sources = [sides[0][0] * term for term in sides[0][1]]
            for height, terms in sides[1:]:
                sources = [source + height * term for source, term in zip(sources, terms)]
            decay, term = number(1 - face.depth / top), 0
            series[face] = [term := decay * term + x * y for x, y in zip(sources, ratios[dimension - 1 :: 2])]
    start = arithmetic.functions.exp(-square / 2) / arithmetic.functions.sqrt(2 * arithmetic.pi) ** size
    totals = []
    for dimension, faces in ((size, [lattice.top]), (size - 1, [side for side, _ in lattice.top.sides])):
        steps = [square / order for order in range(dimension + 2, dimension + 2 * count, 2)]
        weights = list(accumulate(steps, mul, initial=start / math.prod(range(dimension, 0, -2))))
        totals += [sum(map(mul, weights, series[face])) for face in faces]
    return totals


@lru_cache(maxsize=32)
def _double_factorial_ratios(count: int, bits: int) -> list[Any]:
    """(m − 1)!! / m!! for every m below `count`."""
    with precision(bits) as arithmetic:
        return list(map(arithmetic.number, accumulate(range(1, count), lambda r, m: 1 / (m * r), initial=mpq(1))))


def factorised(covariance: Sequence[Sequence[Fraction]]) -> tuple[tuple[Point, ...], Measure]:
    """A matrix with independent columns, and the measure whose image has this symmetric covariance."""
    matrix, variances, _ = decompose(covariance)
    return matrix, Gaussian(variances) if variances else ATOM
