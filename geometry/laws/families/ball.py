"""The uniform measures on the Euclidean unit ball and on its sphere.

Write J_a(F) for the integral of (1 − |z|²)^a / a! over the part of a face F in the ball. On a face of dimension k, the
divergence theorem gives (k + 2a) J_a(F) = 2 (1 − depth) J_(a−1)(F) + Σ height(G) J_a(G) over its facets G. It starts
from J_(−1), which lives on the sphere and is a sum of angles up to three dimensions.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from geometry.laws.families.gaussian import Gaussian
from geometry.laws.integration.lineality import integral_across
from geometry.laws.integration.sobol import sampled_integral
from geometry.laws.integration.solid_angles import FLOAT_BITS, Arithmetic, Face, Lattice, is_accurate, precision
from geometry.laws.law import Integral, Measure
from geometry.polyhedra.integer_algebra import Point, Vector, dot
from geometry.polyhedra.polyhedron import Polyhedron

if TYPE_CHECKING:
    import numpy as np

PRECISIONS = (FLOAT_BITS, 128, 1000)


@dataclass(frozen=True)
class Ball(Measure):
    """Uniform on the unit ball of ℝ^size, or on its sphere if `hollow`. The size is at least 2."""

    size: int
    hollow: bool = False

    @cached_property
    def support(self) -> Polyhedron:
        # A cube of many dimensions has too many vertices to be worth cutting.
        return Polyhedron.box([-1] * self.size, [1] * self.size) if self.size <= 3 else Polyhedron.space(self.size)

    @cached_property
    def _gaussian(self) -> Gaussian:
        return Gaussian((Fraction(1),) * self.size)

    def exceeds(self, row: Vector) -> bool:
        return row[-1] > 0 or dot(row[:-1], row) > row[-1] ** 2

    def integrate(self, region: Polyhedron) -> Integral:
        rows = [row for row in region.rows if self.exceeds(row)]
        if not rows:
            return Integral(Fraction(1), (Fraction(0),) * self.size)
        if self.size <= 3:
            return self._integrate_faces(Lattice(region, self._gaussian.variances))
        if self.size - len(region.lines) <= self._shadow_size:
            return integral_across(region.facets, self._gaussian.variances, self._integrate_shadow)
        if any(row[-1] for row in region.facets if self.exceeds(row)):
            return sampled_integral(self, region)
        # On a cone, two rotation-invariant laws differ only by their mean radius.
        mass, moment, error = self._gaussian.integrate(self.support.cut(row for row in rows if not row[-1]))
        ratio = math.exp(math.lgamma(self.size / 2) - math.lgamma((self.size + 1) / 2)) / math.sqrt(2)
        ratio *= 1 if self.hollow else self.size / (self.size + 1)
        return Integral(mass, tuple(entry * ratio if entry else entry for entry in moment), error)

    @property
    def _shadow_size(self) -> int:
        """Dropping two coordinates at a time leaves a density that is a whole power of 1 − |z|²."""
        return 2 + self.size % 2

    def _integrate_shadow(self, variances: Point, rows: list[Vector]) -> Integral:
        size, spare = self._shadow_size, self._shadow_size - len(variances)
        shadow = Polyhedron.box([-2] * size, [2] * size).cut((*row[:-1], *[0] * spare, row[-1]) for row in rows)
        if shadow.dimension < size:
            return Integral.zero(size)
        return self._integrate_faces(Lattice(shadow, (*variances, *[Fraction(1)] * spare)))

    def _integrate_faces(self, lattice: Lattice) -> Integral:
        size = len(lattice.weights)
        order = (self.size - size) // 2 - self.hollow
        if lattice.nearest >= 1 or (order < 0 and lattice.farthest <= 1):
            return Integral.zero(size)
        for bits in PRECISIONS:
            with precision(bits) as arithmetic:
                whole = (
                    arithmetic.pi * (size - 1) / math.prod(arithmetic.number(size) / 2 + a for a in range(order + 1))
                )
                mass = _power(lattice.top, size, order, arithmetic) / whole
                if is_accurate(mass, bits):
                    amounts = [_power(side, size - 1, order + 1, arithmetic) for side, _ in lattice.top.sides]
                    moment = tuple(float(entry / (2 * whole)) for entry in lattice.flux(amounts, arithmetic))
                    return Integral(min(float(mass), 1.0), moment, 2.0 ** (6 - bits) + 2e-16 * float(mass))
        return Integral(0.0, (0.0,) * size, 1e-280)

    def density(self, points: np.ndarray) -> np.ndarray:
        height = 0.0 if self.hollow else math.gamma(self.size / 2 + 1) / math.pi ** (self.size / 2)
        return height * ((points**2).sum(axis=-1) <= 1)

    def from_cube(self, points: np.ndarray) -> tuple[np.ndarray, float]:
        normal = self._gaussian.from_cube(points)[0]
        radii = 1 if self.hollow else points[:, -1:] ** (1 / self.size)
        return normal * radii / (normal**2).sum(axis=1, keepdims=True) ** 0.5, 1.0


def _power(face: Face, dimension: int, order: int, arithmetic: Arithmetic) -> Any:
    """J_order of a face, for a whole order from −1 up."""
    if face.depth >= 1:
        return 0
    room = arithmetic.number(1 - face.depth)
    if dimension == 0:
        return room**order / math.factorial(order)
    if dimension == 1 and not order:
        radius = arithmetic.functions.sqrt(room)
        return sum(max(-radius, min(radius, arithmetic.root(height))) for _, height in face.sides)
    if order < 0:
        return _sphere_part(face, dimension, arithmetic)
    sides = sum(arithmetic.root(height) * _power(side, dimension - 1, order, arithmetic) for side, height in face.sides)
    return (2 * room * _power(face, dimension, order - 1, arithmetic) + sides) / (dimension + 2 * order)


def _sphere_part(face: Face, dimension: int, arithmetic: Arithmetic) -> Any:
    """Half the angle, plane or solid, of the rays from the foot that leave the face outside the ball."""
    root, atan = arithmetic.root, arithmetic.functions.atan2
    if dimension == 2:
        arcs = ((height, span) for edge, height in face.sides if height for span in _outside(edge))
        return (
            sum(_sign(h) * (atan(root(far), root(abs(h))) - atan(root(near), root(abs(h)))) for h, (near, far) in arcs)
            / 2
        )
    total = 0
    for facet, lift in face.sides:
        cosine = root(min(abs(lift), 1))
        for edge, height in facet.sides if lift else ():
            for span in _outside(edge) if height else ():
                for sign, along in zip((-1, 1), span):
                    flat = atan(root(along), root(abs(height)))
                    slanted = atan(root(along * abs(lift) / (edge.depth + abs(along))), root(abs(height)))
                    total += sign * _sign(lift) * _sign(height) * (cosine * flat - slanted)
    return total / 2


def _outside(edge: Face) -> list[tuple[Any, Any]]:
    """The stretches of an edge that are outside the ball, by the signed squares of their ends' abscissae."""
    (_, first), (_, second) = edge.sides
    room = max(1 - edge.depth, 0)
    return [(max(room, -back), end) for end, back in ((first, second), (second, first)) if end > max(room, -back)]


def _sign(number: Any) -> int:
    return 1 if number > 0 else -1
