"""The uniform law on a polytope, which may be flat. It is exact: see the paper's Section 5.1."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import comb
from typing import TYPE_CHECKING, Any

from geometry.caching import cached_property
from geometry.errors import InputError, at
from geometry.laws import fields, supports
from geometry.laws.factors import Factors, listed, literal
from geometry.laws.family import Family, Kind
from geometry.laws.fields import Table
from geometry.laws.integration.intervals import End, ends_of
from geometry.laws.law import Law, Part, atom
from geometry.laws.limits import check_dimension, in_floats
from geometry.laws.marginal import Marginal
from geometry.laws.measure import Integral, Measure, Polynomial
from geometry.laws.placement import ONE, Matrix, box_chart, diagonal, span_chart
from geometry.laws.probabilities import Warn, shown
from geometry.laws.scipy_stats import scipy_parameters
from geometry.laws.typesetting import Typesetter
from geometry.polyhedra.integer_algebra import Point, Row, dot, homogeneous, integral, primitive
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.volume import volume_and_moment

if TYPE_CHECKING:
    import numpy as np


@dataclass(frozen=True)
class Uniform(Measure):
    """Lebesgue measure on a full-dimensional polytope, divided by its volume."""

    polytope: Polyhedron
    is_rational = True
    is_uniform = True
    # It is the exponential measure with θ = 0.
    merge_group = "exponential"

    @property
    def support(self) -> Polyhedron:
        return self.polytope

    @cached_property
    def _whole(self) -> tuple[Fraction, Point]:
        return volume_and_moment(self.polytope)

    @property
    def volume(self) -> Fraction:
        return self._whole[0]

    @cached_property
    def box(self) -> tuple[Point, Point] | None:
        """The lowest and the highest corner, if the polytope is a box."""
        if any(sum(map(bool, row[:-1])) > 1 for row in self.polytope.facets):
            return None
        return self.polytope.vertices[0], self.polytope.vertices[-1]

    @cached_property
    def independent_blocks(self) -> tuple[Measure, ...]:
        if self.box is None or self.dimension == 1:
            return (self,)
        return tuple(Uniform(Polyhedron.box([low], [high])) for low, high in zip(*self.box))

    @cached_property
    def _ends(self) -> tuple[Fraction, Fraction]:
        (low,), (high,) = self.polytope.vertices
        return low, high

    def interval(self, low: End, high: End) -> Integral:
        first, last = self._ends
        a, p = (first if low is None or low < first else low).as_integer_ratio()
        b, q = (last if high is None or high > last else high).as_integer_ratio()
        length, scale = self.volume.as_integer_ratio()
        above, below = max(b * p - a * q, 0) * scale, p * q * length
        return Integral(Fraction(above, below), (Fraction(above * (b * p + a * q), below * 2 * p * q),))

    def intervals(self, low: Any, high: Any) -> tuple[np.ndarray, np.ndarray]:
        import numpy as np

        with in_floats():
            first, last, height = *map(float, self._ends), float(1 / self.volume)
        a, b = np.clip(low, first, last), np.clip(high, first, last)
        mass = (b - a) * height
        return mass, mass * (a + b) / 2

    def integrate(self, region: Polyhedron) -> Integral:
        if self.dimension == 1:
            return self.interval(*ends_of(region.rows))
        volume, moment = self._whole if region is self.polytope else volume_and_moment(region)
        return Integral(volume / self.volume, tuple([entry / self.volume for entry in moment]))

    def integrate_rows(self, rows: Sequence[Row]) -> Integral:
        # The pyramids' work grows like 3^size, and that of the sum over a box's vertices like the number of bases.
        size = self.dimension
        if size < 4 or not rows or self.box is None or 3 * comb(size + len(rows), size) > 3**size:
            return super().integrate_rows(rows)
        from geometry.laws.integration.cut_box import cut_cube_integral

        return self._cube_map.push_forward(
            cut_cube_integral(size, [primitive(self._cube_map.pulled(row)) for row in rows])
        )

    @cached_property
    def _cube_map(self) -> Part:
        """The map from the unit cube onto the box."""
        lower, upper = self.polytope.vertices[0], self.polytope.vertices[-1]
        return Part(ONE, lower, diagonal([high - low for low, high in zip(lower, upper)]), self)

    @property
    def polynomial_pieces(self) -> list[tuple[Polyhedron, Polynomial]]:
        return [(self.polytope, {(0,) * self.dimension: 1 / self.volume})]

    def simplified(self, matrix: Matrix) -> tuple[Matrix, Measure]:
        used = [axis for axis, column in enumerate(zip(*matrix)) if any(column)]
        if len(used) in (0, self.dimension) or self.box is None:
            return matrix, self
        # The coordinates of a box are independent, so those that no cost uses can go.
        lower, upper = ([corner[axis] for axis in used] for corner in self.box)
        return tuple(tuple(row[axis] for axis in used) for row in matrix), Uniform(Polyhedron.box(lower, upper))

    def merged(self, factors: Sequence[Any]) -> Measure:
        for factor in factors:
            if not isinstance(factor, Uniform):
                return factor.merged(factors)
        return Uniform(supports.cartesian([factor.support for factor in factors]))

    def density(self, points: np.ndarray) -> np.ndarray:
        return self.inside(points) * self.interior_density(points)

    def interior_density(self, points: np.ndarray) -> float:
        return float(1 / self.volume)

    def from_cube(self, points: np.ndarray) -> tuple[np.ndarray, float]:
        from geometry.laws.integration.cube_maps import from_cube

        return from_cube(self.polytope, points), 1.0


class Interval(Marginal):
    """The uniform law between two ends. Equal ends make a fixed number."""

    keyword = "UNIFORM"
    meaning = "its two ends"

    @property
    def is_valid(self) -> bool:
        return self.first <= self.second

    @property
    def mean(self) -> Fraction:
        return (self.first + self.second) / 2

    @property
    def is_constant(self) -> bool:
        return self.first == self.second

    def mapped(self, shift: Fraction, scale: Fraction) -> Marginal:
        return Interval(*sorted([shift + scale * self.first, shift + scale * self.second]))

    @classmethod
    def joint_table(cls, coordinates: Sequence[Any]) -> dict[str, Any]:
        lower, upper = zip(*((c.first, c.second) if isinstance(c, cls) else (c, c) for c in coordinates))
        return {"law": "uniform", "lower": list(lower), "upper": list(upper)}


class UniformFamily(Family):
    name = "uniform"
    description = "Equally likely anywhere in an interval, a box or a polytope."
    example = {"law": name, "lower": 0, "upper": 6}
    keys = {"lower": Kind.VECTOR, "upper": Kind.VECTOR, "vertices": Kind.MATRIX, "G": Kind.MATRIX, "h": Kind.VECTOR}
    key_aliases = {"low": "lower", "high": "upper"}
    positional = ("lower", "upper")
    sizing_keys = ("lower", "vertices", "G")
    is_symbol = True
    scipy_names = ("uniform",)
    marginal = Interval

    def dimension(self, table: Table) -> tuple[int | None, str]:
        fields.required(table, self._form(table))
        return super().dimension(table)

    def _form(self, table: Table) -> str:
        key = fields.one_of(table, (("lower", "upper"), ("vertices",), ("G", "h")), "its support")
        if key is None:
            raise InputError("the uniform law has no support", "Give lower and upper, or vertices, or G and h", "lower")
        return key

    def build(self, table: Table, size: int, warn: Warn) -> Law:
        key = self._form(table)
        if key == "lower":
            lower, upper = fields.bounds(table, size)
            with at(key):
                return Law((on_box(lower, upper),), table)
        rows = fields.matrix(table, key)
        if key == "vertices":
            with at(key):
                return Law((_on_points(list(dict.fromkeys(rows))),), table)
        bounds = fields.vector(table, "h", len(rows))
        with at(key):
            return Law((_on_inequalities(rows, bounds),), table)

    def latex(self, table: Table, tex: Typesetter) -> str:
        if "vertices" in table:
            region = r"\operatorname{conv}" + tex.set(table["vertices"])
        elif "G" in table:
            region = rf"\{{c : {tex.matrix(table['G'])}\, c \le {tex.value(table.get('h', []))}\}}"
        else:
            region = tex.box(table)
        return tex.call(r"\mathcal{U}", region)

    def split(self, table: Table, size: int) -> Factors | None:
        lower, upper = listed(table.get("lower", [])), listed(table.get("upper", []))
        if set(table) != {"law", "lower", "upper"} or len(lower) != len(upper):
            return None
        return Factors.of_coordinates(
            [
                a if literal(a) == literal(b) else {"law": self.name, "lower": a, "upper": b}
                for a, b in zip(lower, upper)
            ]
        )

    def from_scipy(self, frozen: Any) -> dict[str, Any]:
        lower, widths = scipy_parameters(frozen)
        return {"law": self.name, "lower": lower, "upper": [low + width for low, width in zip(lower, widths)]}

    def marginals(self, table: Table, size: int | None) -> list[Marginal] | None:
        if "lower" not in table:
            return None
        return [Interval(*ends) for ends in zip(fields.vector(table, "lower"), fields.vector(table, "upper"))]

    def slice_means(self, table: Table, count: int) -> list[Fraction]:
        self._form(table)
        low, high = fields.single(table, "lower"), fields.single(table, "upper")
        if low > high:
            raise InputError("the lower bound is above the upper one", "Swap them", "lower")
        return [low + (high - low) * Fraction(2 * index + 1, 2 * count) for index in range(count)]


def on_box(lower: Point, upper: Point) -> Part:
    free, offset, matrix = box_chart(lower, upper)
    if not free:
        return atom(offset)
    if len(free) <= 3:
        return Part(ONE, offset, matrix, Uniform(Polyhedron.box([lower[i] for i in free], [upper[i] for i in free])))
    from geometry.laws.families.product import independent

    return Part(ONE, offset, matrix, independent([Uniform(Polyhedron.box([lower[i]], [upper[i]])) for i in free]))


def _on_points(points: Sequence[Point], polytope: Polyhedron | None = None) -> Part:
    """The uniform law on the hull of the points, which is `polytope` if that is known."""
    first = points[0]
    axes, matrix = span_chart([integral([x - y for x, y in zip(point, first)]) for point in points], len(first))
    if not axes:
        return atom(first)
    check_dimension(len(axes))
    offset = tuple(entry - dot(row, [first[axis] for axis in axes]) for entry, row in zip(first, matrix))
    if polytope is None:
        shadow = supports.from_generators(len(axes), (homogeneous(point[axis] for axis in axes) for point in points))
    else:
        pulled = (
            [*(dot(row, column) for column in zip(*matrix)), dot(row, offset) + row[-1]] for row in polytope.facets
        )
        shadow = supports.from_rows(len(axes), map(integral, pulled))
    return Part(ONE, offset, matrix, Uniform(shadow))


def _on_inequalities(G: Matrix, h: Point) -> Part:
    size = len(G[0])
    check_dimension(size)
    polytope = supports.from_rows(size, (integral([*row, -bound]) for row, bound in zip(G, h)))
    if polytope.is_empty:
        raise InputError("no cost satisfies G c ≤ h, so the uniform law's support is empty", "Relax a row")
    if not polytope.is_bounded:
        direction = ", ".join(shown(Fraction(entry)) for entry in (*polytope.rays, *polytope.lines)[0])
        cause = f"G c ≤ h is unbounded in the direction ({direction}), so there is no uniform law on it"
        raise InputError(cause, "Add rows that bound it, or use an exponential law")
    return _on_points(polytope.vertices, polytope)
