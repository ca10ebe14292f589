"""The uniform law on a ball of norm 1, 2 or ∞: three of the five laws of the paper's Table 2."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING

import gmpy2

from geometry.caching import cached_property
from geometry.errors import InputError
from geometry.laws import fields
from geometry.laws.families.gaussian import Gaussian
from geometry.laws.families.uniform import Interval, Uniform, on_box
from geometry.laws.family import Family, Kind
from geometry.laws.fields import Table
from geometry.laws.integration.ball_faces import face_power
from geometry.laws.integration.cone_formulas import centred_cone, gaussian_cone
from geometry.laws.integration.lineality import integral_across
from geometry.laws.integration.sobol import sampled_integral
from geometry.laws.integration.solid_angles import FLOAT_BITS, Lattice, arithmetic_of, is_accurate
from geometry.laws.law import Law, Part, atom
from geometry.laws.limits import check_dimension, check_vertices
from geometry.laws.marginal import Marginal
from geometry.laws.measure import ClosedForm, Integral, Measure
from geometry.laws.placement import ONE, identity
from geometry.laws.probabilities import Warn
from geometry.laws.typesetting import Typesetter
from geometry.polyhedra.double_description import Cone
from geometry.polyhedra.integer_algebra import Generator, Point, Row, dot, negated, primitive, unit
from geometry.polyhedra.polyhedron import Polyhedron

if TYPE_CHECKING:
    import numpy as np

PRECISIONS = (FLOAT_BITS, 128, 1000)


@dataclass(frozen=True)
class Ball(Measure):
    """Uniform on the unit ball of ℝ^size, or on its sphere if `hollow`. The size is at least 2."""

    size: int
    hollow: bool = False
    is_round = is_uniform = is_curved = True

    @property
    def is_hollow(self) -> bool:  # type: ignore[override]
        return self.hollow

    @cached_property
    def support(self) -> Polyhedron:
        # A cube of many dimensions has too many vertices to be worth cutting.
        return Polyhedron.box([-1] * self.size, [1] * self.size) if self.size <= 3 else Polyhedron.space(self.size)

    @cached_property
    def _gaussian(self) -> Gaussian:
        return Gaussian((Fraction(1),) * self.size)

    def exceeds(self, row: Row) -> bool:
        return row[-1] > 0 or dot(row[:-1], row) > row[-1] ** 2

    def farthest(self, row: Row) -> tuple[Generator, bool]:
        normal = [entry << 60 for entry in (row[:-1] if any(row[:-1]) else unit(self.size, 0))]
        # A root that is rounded down puts the point just outside, so that it violates every row that the ball exceeds.
        length = math.isqrt(square := dot(normal, normal))
        return primitive([*normal, length]), length**2 == square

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

    def _integrate_shadow(self, variances: Point, rows: list[Row]) -> Integral:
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
            with gmpy2.context(precision=bits):
                arithmetic = arithmetic_of(bits)
                whole = (
                    arithmetic.pi * (size - 1) / math.prod(arithmetic.number(size) / 2 + a for a in range(order + 1))
                )
                mass = face_power(lattice.top, size, order, arithmetic) / whole
                if is_accurate(mass, bits):
                    amounts = [face_power(side, size - 1, order + 1, arithmetic) for side, _ in lattice.top.sides]
                    moment = tuple(float(entry / (2 * whole)) for entry in lattice.flux(amounts, arithmetic))
                    return Integral(min(float(mass), 1.0), moment, 2.0 ** (6 - bits) + 2e-16 * float(mass))
        return Integral(0.0, (0.0,) * size, 1e-280)

    def closed_form(self, region: Polyhedron) -> ClosedForm | None:
        import sympy

        cone = centred_cone(self, region)
        if cone is None:
            return None
        mass, moment = gaussian_cone(cone, self._gaussian.variances)
        half = sympy.Rational(self.size, 2)
        gaussian_radius = sympy.sqrt(2) * sympy.gamma(half + sympy.Rational(1, 2)) / sympy.gamma(half)
        radius = 1 if self.hollow else sympy.Rational(self.size, self.size + 1)
        return mass, tuple(entry * radius / gaussian_radius for entry in moment)

    def extremes(self, directions: np.ndarray, tail: float) -> np.ndarray:
        lengths = (directions**2).sum(axis=1, keepdims=True) ** 0.5
        return directions / (lengths + (lengths == 0))

    def density(self, points: np.ndarray) -> np.ndarray:
        height = 0.0 if self.hollow else math.gamma(self.size / 2 + 1) / math.pi ** (self.size / 2)
        return height * ((points**2).sum(axis=-1) <= 1)

    def from_cube(self, points: np.ndarray) -> tuple[np.ndarray, float]:
        normal = self._gaussian.from_cube(points)[0]
        radii = 1 if self.hollow else points[:, -1:] ** (1 / self.size)
        return normal * radii / (normal**2).sum(axis=1, keepdims=True) ** 0.5, 1.0


class BallFamily(Family):
    name = "ball"
    description = "Equally likely anywhere within a radius of the center, in the norm 1, 2 or inf."
    example = {"law": name, "radius": 1, "center": [2, 2]}
    keys = {"norm": Kind.NORM, "radius": Kind.NUMBER, "center": Kind.VECTOR, "dimension": Kind.NUMBER}
    key_aliases = {"centre": "center"}
    sizing_keys = ("center",)
    is_symbol = True

    def build(self, table: Table, size: int, warn: Warn) -> Law:
        norm = table.get("norm", 2)
        if isinstance(norm, bool) or norm not in (1, 2, "inf"):
            raise InputError("the norm is not 1, 2 or inf", 'Write norm = 1, norm = 2 or norm = "inf"', "norm")
        check_dimension(size)
        radius, center = fields.scalar(table, "radius", zero_allowed=True), fields.shift(table, "center", size)
        if not radius:
            part = atom(center)
        elif norm == "inf" or size == 1:
            part = on_box(tuple(x - radius for x in center), tuple(x + radius for x in center))
        else:
            part = Part(ONE, center, identity(size, radius), _cross_polytope(size) if norm == 1 else Ball(size))
        return Law((part,), table)

    def latex(self, table: Table, tex: Typesetter) -> str:
        norm, radius = table.get("norm", 2), tex.value(table.get("radius", 1))
        is_infinite = isinstance(norm, str) and ("inf" in norm.lower() or "∞" in norm)
        order = tex.value("inf" if is_infinite else norm)
        return tex.call(r"\mathcal{U}", rf"\{{\lVert {tex.centred(table)} \rVert_{{{order}}} \le {radius}\}}")

    def marginals(self, table: Table, size: int | None) -> list[Marginal] | None:
        size = size or self.dimension(table)[0]
        if table.get("norm") != "inf" or not size:
            return None
        radius = fields.single(table, "radius")
        return [Interval(middle - radius, middle + radius) for middle in fields.shift(table, "center", size)]


def _cross_polytope(size: int) -> Measure:
    check_vertices(2**size, "facets")
    rows = [negated(unit(size + 1, size)), *((*signs, -1) for signs in product((-1, 1), repeat=size))]
    corners = [(*end, 1) for axis in range(size) for end in (unit(size, axis), negated(unit(size, axis)))]
    return Uniform(Polyhedron.from_cone(size, Cone.described(rows, corners, [])))
