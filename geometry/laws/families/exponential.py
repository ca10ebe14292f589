"""Densities exp(θ·u) on a polyhedron, which include the Laplace law and its products with uniform laws.

On a simplex the integral is a divided difference of exp at the vertices, times 1/(−θ·ray) for each ray. It is kept as
a sum of exponentials with rational coefficients. By Lindemann's theorem it is rational only if they all cancel but
that of exp(0), so the result is a Fraction exactly when it can be one.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import gmpy2
from gmpy2 import mpq

from geometry.laws.integration.cube_maps import barycentric
from geometry.laws.integration.solid_angles import fraction
from geometry.laws.law import Integral, Measure, Number
from geometry.polyhedra.integer_algebra import Point, Vector, affine, determinant, dot, integral, negated, unit
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.triangulation import triangulate

if TYPE_CHECKING:
    import numpy as np

# Σ coefficient · exp(exponent), by exponent.
Exponentials = dict[mpq, mpq]


@dataclass(frozen=True)
class Exponential(Measure):
    """Density in proportion to exp(θ·u − Σ |u_i| over the `folded` axes). The exponent is 0 at every vertex."""

    polyhedron: Polyhedron
    theta: Point
    folded: tuple[int, ...] = ()

    @property
    def support(self) -> Polyhedron:
        return self.polyhedron

    @cached_property
    def _total(self) -> mpq:
        # The folded axes are whole lines, so one orthant stands for all.
        half = self.polyhedron.cut(negated(unit(self.dimension + 1, axis)) for axis in self.folded)
        return self._sums(half)[-1][mpq(0)] * 2 ** len(self.folded)

    @property
    def folds(self) -> tuple[Vector, ...]:
        return tuple(unit(self.dimension + 1, axis) for axis in self.folded)

    def _pieces(self, region: Polyhedron) -> list[tuple[Polyhedron, list[mpq]]]:
        """The parts of the region on which the exponent is linear, each with its slope."""
        pieces = [(region, list(map(mpq, self.theta)))]
        for axis in self.folded:
            row, split = unit(self.dimension + 1, axis), []
            for piece, slope in pieces:
                for sign, side, other in ((1, row, negated(row)), (-1, negated(row), row)):
                    if not piece.cone.satisfies(other):
                        split.append((piece.cut([side]), [*slope[:axis], mpq(sign), *slope[axis + 1 :]]))
            pieces = split
        return pieces

    def _sums(self, region: Polyhedron) -> list[Exponentials]:
        """The first moment, then the mass, before they are divided by the total."""
        sums: list[Exponentials] = [defaultdict(mpq) for _ in range(self.dimension + 1)]
        known: dict[tuple[mpq, ...], Exponentials] = {}
        for piece, slope in self._pieces(region):
            for simplex in triangulate(piece):
                scales = [generator[-1] or -dot(slope, generator) for generator in simplex]
                size = mpq(abs(determinant(simplex))) / math.prod(scales)
                nodes = [dot(slope, generator) / generator[-1] for generator in simplex if generator[-1]]
                for generator, scale in zip(simplex, scales):
                    repeated = [dot(slope, generator) / scale] if generator[-1] else []
                    difference = _divided_difference(tuple(sorted(nodes + repeated)), known)
                    for exponent, coefficient in difference.items():
                        share = size * coefficient / scale
                        for total, entry in zip(sums, generator):
                            total[exponent] += share * entry
        return sums

    def integrate(self, region: Polyhedron) -> Integral:
        if region is self.polyhedron and len(self.folded) == self.dimension:
            return Integral(Fraction(1), (Fraction(0),) * self.dimension)
        *moment, mass = (_evaluate(total, self._total) for total in self._sums(region))
        rounded = [abs(entry) for entry in (mass, *moment) if isinstance(entry, float)]
        return Integral(mass, tuple(moment), 2e-16 * max(rounded, default=0.0))

    def bulk(self, tail: float) -> Polyhedron:
        depth = math.ceil(-math.log(tail) + 3 * (self.dimension - 1))
        return self.polyhedron.cut(
            integral([*(-fraction(entry) for entry in slope), -depth]) for _, slope in self._pieces(self.support)
        )

    def density(self, points: np.ndarray) -> np.ndarray:
        import numpy as np

        exponents = points @ np.array(self.theta, dtype=float) - abs(points[..., list(self.folded)]).sum(axis=-1)
        return self.inside(points) * np.exp(exponents.clip(max=0)) / float(self._total)

    def from_cube(self, points: np.ndarray) -> tuple[np.ndarray, float]:
        import numpy as np

        cells = [(simplex, slope) for piece, slope in self._pieces(self.polyhedron) for simplex in triangulate(piece)]
        shapes = [_placed(simplex, tuple(map(fraction, slope))) for simplex, slope in cells]
        total = sum(size for size, _, _ in shapes)
        chosen = np.searchsorted(np.cumsum([float(size / total) for size, _, _ in shapes])[:-1], points[:, -1])
        draws = np.zeros((len(points), self.dimension))
        for index, (_, corners, rays) in enumerate(shapes):
            own = points[chosen == index]
            along = -np.log1p(-own[:, len(corners) - 1 : -1]) @ np.array(rays, dtype=float).reshape(-1, self.dimension)
            draws[chosen == index] = barycentric(own[:, : len(corners) - 1]) @ np.array(corners, dtype=float) + along
        return draws, 1.0


LAPLACE = Exponential(Polyhedron.space(1), (Fraction(0),), (0,))


def _placed(simplex: tuple[Vector, ...], slope: Point) -> tuple[Fraction, list[Point], list[Point]]:
    """The mass of a simplex of the support, up to a constant; its vertices; and its rays, scaled to θ·ray = −1."""
    corners = [affine(generator) for generator in simplex if generator[-1]]
    rays = [tuple(-entry / dot(slope, ray) for entry in ray[:-1]) for ray in simplex if not ray[-1]]
    scales = math.prod(generator[-1] or -dot(slope, generator) for generator in simplex)
    return Fraction(abs(determinant(simplex))) / scales / math.factorial(len(corners) - 1), corners, rays


def _divided_difference(nodes: tuple[mpq, ...], known: dict[tuple[mpq, ...], Exponentials]) -> Exponentials:
    """exp[nodes], for sorted nodes that may repeat."""
    if nodes[0] == nodes[-1]:
        return {nodes[0]: mpq(1, math.factorial(len(nodes) - 1))}
    if nodes not in known:
        high, low = _divided_difference(nodes[1:], known), _divided_difference(nodes[:-1], known)
        known[nodes] = {node: (high.get(node, 0) - low.get(node, 0)) / (nodes[-1] - nodes[0]) for node in nodes}
    return known[nodes]


def _evaluate(exponentials: Exponentials, divisor: mpq) -> Number:
    """The value, with as many bits as its cancellation needs."""
    terms = {exponent: coefficient / divisor for exponent, coefficient in exponentials.items() if coefficient}
    if not any(terms):
        return fraction(terms.get(mpq(0), mpq(0)))
    bits = 128
    while True:
        with gmpy2.context(precision=bits):
            values: list[Any] = [gmpy2.exp(gmpy2.mpfr(exponent)) * factor for exponent, factor in terms.items()]
            total, noise = gmpy2.fsum(values), max(map(abs, values)) / gmpy2.exp2(bits - 80)
            if abs(total) >= noise or noise < 1e-320:
                return float(total) + 0.0 if abs(total) >= noise else 0.0
        bits *= 2
