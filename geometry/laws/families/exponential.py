"""Densities exp(θ·u) on a polyhedron, which include the Laplace law and its products with uniform laws.

On a simplicial cone this is Brion's formula, in the paper's Section 5.2, and what follows extends it to polyhedra.
On a simplex the integral is a divided difference of exp at the vertices, times 1/(−θ·ray) for each ray. It is kept as
a sum of exponentials with rational coefficients. By Lindemann's theorem it is rational only if they all cancel but
that of exp(0), so the result is a Fraction exactly when it can be one.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import gmpy2
from gmpy2 import mpq

from geometry.caching import cached_property
from geometry.errors import InputError, at
from geometry.laws import fields, supports
from geometry.laws.families.uniform import Uniform
from geometry.laws.family import Family, Kind
from geometry.laws.fields import Table
from geometry.laws.integration.cube_maps import barycentric
from geometry.laws.integration.intervals import HUGE, End, ends_of, saturated
from geometry.laws.integration.solid_angles import fraction
from geometry.laws.law import Law, Part
from geometry.laws.limits import check_dimension
from geometry.laws.measure import Integral, Measure, Number
from geometry.laws.placement import ONE, ZERO, diagonal, identity, span_chart
from geometry.laws.probabilities import Warn, shown
from geometry.laws.quantiles import rounded_slice_means
from geometry.laws.scipy_stats import scipy_parameters
from geometry.laws.typesetting import Typesetter
from geometry.polyhedra.integer_algebra import (
    Generator,
    Point,
    Row,
    affine,
    determinant,
    dot,
    integral,
    negated,
    unit,
)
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
    merge_group = "exponential"
    # `bulk` is generous, and would leave the centroids huddled in a corner of a picture.
    framing_tail = 0.4

    @property
    def support(self) -> Polyhedron:
        return self.polyhedron

    @cached_property
    def _total(self) -> mpq:
        # The folded axes are whole lines, so one orthant stands for all.
        half = self.polyhedron.cut(negated(unit(self.dimension + 1, axis)) for axis in self.folded)
        return self._sums(half)[-1][mpq(0)] * 2 ** len(self.folded)

    @property
    def folds(self) -> tuple[Row, ...]:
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

    @cached_property
    def independent_blocks(self) -> tuple[Measure, ...]:
        facets = self.polyhedron.facets
        if self.dimension == 1 or any(sum(map(bool, row[:-1])) > 1 for row in facets):
            return (self,)
        blocks: list[Measure] = []
        for axis, slope in enumerate(self.theta):
            side = Polyhedron.space(1).cut((row[axis], row[-1]) for row in facets if row[axis])
            blocks.append(
                Uniform(side) if side.is_bounded else Exponential(side, (slope,), (0,) * (axis in self.folded))
            )
        return tuple(blocks)

    @cached_property
    def _half_lines(self) -> list[tuple[int, Fraction]]:
        """In one dimension, the direction and the mean length of each half-line from 0. They are equally likely."""
        return [(-1, ONE), (1, ONE)] if self.folded else [(-1 if self.theta[0] > 0 else 1, 1 / abs(self.theta[0]))]

    def interval(self, low: End, high: End) -> Integral:
        shares = []
        for sign, mean in self._half_lines:
            near, far = (low, high) if sign > 0 else (high and -high, low and -low)
            near = near if near is not None and near > 0 else ZERO
            if far is None and not near:
                shares.append((ONE, sign * mean))
            elif far is None or far > near:
                scale = float(mean)
                start, width = saturated(near) / scale, HUGE if far is None else saturated(far - near) / scale
                height, within = math.exp(-start), -math.expm1(-width)
                moment = (1 + start) * within - width * math.exp(-width)
                shares.append((height * within, sign * scale * height * moment))  # type: ignore[arg-type]
        if not shares:
            return Integral.zero(1)
        total, first = [sum(column) / 2 for column in zip(*shares)] if self.folded else shares[0]
        return Integral(total, (first,), 5e-16 * max(1.0, float(mean)) if isinstance(total, float) else 0.0)

    def intervals(self, low: Any, high: Any) -> tuple[np.ndarray, np.ndarray]:
        import numpy as np

        mass: Any = 0.0
        moment: Any = 0.0
        for sign, mean in self._half_lines:
            ends = (np.clip(np.multiply(end, sign), 0, HUGE) / float(mean) for end in (low, high)[::sign])
            start, end = ends
            height, width = np.exp(-start) / len(self._half_lines), end - start
            within = -np.expm1(-width)
            mass = mass + height * within
            moment = moment + sign * float(mean) * height * ((1 + start) * within - width * np.exp(-width))
        return mass, moment

    def integrate(self, region: Polyhedron) -> Integral:
        if self.dimension == 1:
            return self.interval(*ends_of(region.rows))
        if region is self.polyhedron and len(self.folded) == self.dimension:
            return Integral(Fraction(1), (Fraction(0),) * self.dimension)
        *moment, mass = (_evaluate(total, self._total) for total in self._sums(region))
        rounded = [abs(entry) for entry in (mass, *moment) if isinstance(entry, float)]
        return Integral(mass, tuple(moment), 2e-16 * max(rounded, default=0.0))

    def merged(self, factors: Sequence[Any]) -> Measure:
        theta: list[Fraction] = []
        folded: list[int] = []
        for factor in factors:
            if isinstance(factor, Exponential):
                folded += [len(theta) + axis for axis in factor.folded]
            theta += factor.theta if isinstance(factor, Exponential) else [ZERO] * factor.dimension
        return Exponential(supports.cartesian([factor.support for factor in factors]), tuple(theta), tuple(folded))

    def bulk(self, tail: float) -> Polyhedron:
        depth = math.ceil(-math.log(tail) + 3 * (self.dimension - 1))
        return self.polyhedron.cut(
            integral([*(-fraction(entry) for entry in slope), -depth]) for _, slope in self._pieces(self.support)
        )

    def density(self, points: np.ndarray) -> np.ndarray:
        return self.inside(points) * self.interior_density(points)

    def interior_density(self, points: np.ndarray) -> np.ndarray:
        import numpy as np

        exponents = points @ np.array(self.theta, dtype=float)
        for axis in self.folded:
            exponents = exponents - abs(points[..., axis])
        return np.exp(np.minimum(exponents, 0)) / float(self._total)

    @property
    def nodes_per_unit(self) -> list[float]:
        return [0.35 * (abs(float(slope)) + (axis in self.folded)) for axis, slope in enumerate(self.theta)]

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


def _placed(simplex: tuple[Generator, ...], slope: Point) -> tuple[Fraction, list[Point], list[Point]]:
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


class ExponentialFamily(Family):
    name = "exponential"
    description = "Positive, with a density that falls off exponentially: give its mean or its rate."
    example = {"law": name, "mean": 2}
    keys = {"rays": Kind.MATRIX, "theta": Kind.VECTOR, "mean": Kind.VECTOR, "rate": Kind.VECTOR}
    key_aliases = {"θ": "theta"}
    why_keywords = "books disagree on whether the number in exponential(…) is the mean or the rate"
    keyword_forms = (("mean",), ("rate",))
    sizing_keys = ("rays", "mean", "rate")
    scipy_names = ("expon",)

    def dimension(self, table: Table) -> tuple[int | None, str]:
        self._form(table)
        return super().dimension(table)

    def _form(self, table: Table) -> str:
        key = fields.one_of(table, (("mean",), ("rate",), ("rays", "theta")), "its density")
        if key is None:
            raise InputError("the exponential law has no parameter", "Give mean, or rate, or rays and theta", "mean")
        return key

    def build(self, table: Table, size: int, warn: Warn) -> Law:
        key = self._form(table)
        if key == "rays":
            return Law((_on_cone(table, size),), table)
        from geometry.laws.families.product import independent

        with at(key):
            check_dimension(size)
        means = [_mean(key, number) for number in fields.vector(table, key)]
        return Law((Part(ONE, (ZERO,) * size, diagonal(means), independent([STANDARD] * size)),), table)

    def latex(self, table: Table, tex: Typesetter) -> str:
        for key in ("mean", "rate"):
            if key in table:
                return tex.call(r"\operatorname{Exp}", rf"\text{{{key}}} = {tex.value(table[key])}")
        cone = r"\operatorname{cone}" + tex.set(table.get("rays", []))
        return tex.density(rf"e^{{{tex.value(table.get('theta', []))} \cdot c}} \text{{ on }} {cone}")

    def from_scipy(self, frozen: Any) -> dict[str, Any]:
        locations, scales = scipy_parameters(frozen)
        standard = {"law": self.name, "rays": list(map(list, identity(len(scales)))), "theta": [-ONE] * len(scales)}
        if all(scales) and not any(locations):
            return {**standard, "theta": [-1 / scale for scale in scales]}
        return {"law": "affine", "offset": locations, "matrix": list(map(list, diagonal(scales))), "of": standard}

    def slice_means(self, table: Table, count: int) -> list[Fraction]:
        key = self._form(table)
        number = fields.single(table, key)
        if key == "rays":
            theta = fields.single(table, "theta")
            if number * theta >= 0:
                raise InputError("the density exp(θ·c) diverges along the ray", "Choose θ·ray < 0", "theta")
        mean = -1 / theta if key == "rays" else _mean(key, number)
        return [mean * value for value in rounded_slice_means(_moment_below_quantile, count)]


def _mean(key: str, number: Fraction) -> Fraction:
    """The mean that the key `mean` or `rate` gives."""
    if number <= 0:
        raise InputError(f"the {key} is {shown(number)}, which is not positive", "Use a number above 0", key)
    return number if key == "mean" else 1 / number


def _moment_below_quantile(p: float) -> float:
    return p + (1 - p) * math.log1p(-p) if p < 1 else 1.0


def _on_cone(table: Table, size: int) -> Part:
    rays, theta = fields.matrix(table, "rays"), fields.vector(table, "theta", size)
    for number, ray in enumerate(rays, 1):
        if not any(ray):
            raise InputError(f"ray {number} is zero", "Remove it", "rays")
        if dot(ray, theta) >= 0:
            cause = f"the density exp(θ·c) diverges along ray {number}, where θ·ray = {shown(dot(ray, theta))}"
            raise InputError(cause, "Choose theta with θ·ray < 0 for every ray", "theta")
    with at("rays"):
        check_dimension(size)
        axes, matrix = span_chart([integral(ray) for ray in rays], size)
        directions = (integral([*(ray[axis] for axis in axes), 0]) for ray in rays)
        cone = supports.from_generators(len(axes), [unit(len(axes) + 1, len(axes)), *directions])
    return Part(ONE, (ZERO,) * size, matrix, Exponential(cone, tuple(dot(theta, column) for column in zip(*matrix))))


STANDARD = Exponential(Polyhedron.space(1).cut([(-1, 0)]), (-ONE,))
