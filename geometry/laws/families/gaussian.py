"""The Gaussian law, as an image of independent centred coordinates. The paper's Section 5.3 treats cones."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import TYPE_CHECKING, Any

import gmpy2

from geometry.caching import cached_property
from geometry.errors import InputError, LimitError, at
from geometry.laws import fields
from geometry.laws.factors import Factors, listed, literal
from geometry.laws.family import Family, Kind
from geometry.laws.fields import Table
from geometry.laws.integration.cone_formulas import centred_cone, gaussian_cone
from geometry.laws.integration.gaussian_dilation import dilation_integral
from geometry.laws.integration.gaussian_series import face_integrals
from geometry.laws.integration.independent_blocks import factored_integral, tied
from geometry.laws.integration.intervals import HUGE, End, ends_of, saturated
from geometry.laws.integration.lineality import covariance_of, decompose, integral_across
from geometry.laws.integration.sobol import sampled_integral
from geometry.laws.integration.solid_angles import Lattice, arithmetic_of, is_accurate
from geometry.laws.law import Law, Part
from geometry.laws.limits import check_dimension
from geometry.laws.marginal import Marginal
from geometry.laws.measure import ATOM, ClosedForm, Integral, Measure
from geometry.laws.placement import ONE, ZERO, Matrix, diagonal
from geometry.laws.probabilities import Warn, shown
from geometry.laws.quantiles import rounded_slice_means
from geometry.laws.scipy_stats import scipy_numbers, scipy_parameters
from geometry.laws.typesetting import Typesetter
from geometry.polyhedra.integer_algebra import Point, Row, integral, negated, unit
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.text.phrases import counted

if TYPE_CHECKING:
    import numpy as np

# A thin cell is done again by a series, with more bits. One that is still lost has a mass below 1e-65, and gets 0.
PRECISIONS = (110, 256)
MAX_SERIES_DIMENSION = 6
# The faces of one dimension that a cell may have before it is sampled instead, by the dimension that its rows span.
MAX_FACES = {1: 10**9, 2: 10**9, 3: 10**9, 4: 3000, 5: 3000, 6: 3000, 7: 300, 8: 300}
# The relative error of a mass beyond which its centroid would keep fewer than about eleven digits.
THIN = 2e-9


@dataclass(frozen=True)
class Gaussian(Measure):
    """Independent centred normal coordinates, with variances from 1 to 4."""

    variances: Point
    merge_group = "gaussian"
    finds_tied_blocks = is_curved = True

    @cached_property
    def support(self) -> Polyhedron:
        return Polyhedron.space(len(self.variances))

    @property
    def dimension(self) -> int:
        return len(self.variances)

    @cached_property
    def independent_blocks(self) -> tuple[Measure, ...]:
        return tuple(Gaussian((variance,)) for variance in self.variances)

    @cached_property
    def _deviations(self) -> list[float]:
        return list(map(math.sqrt, self.variances))

    def interval(self, low: End, high: End) -> Integral:
        if low is None and high is None:
            return Integral(ONE, (ZERO,))
        (deviation,) = self._deviations
        a = -HUGE if low is None else saturated(low) / deviation
        b = HUGE if high is None else saturated(high) / deviation
        middle = (a + b) / 2
        if low is not None and high is not None and (b - a) * max(1, abs(middle)) < 0.05:
            if low >= high:
                return Integral.zero(1)
            mass, moment = _narrow_interval(middle, saturated(high - low) / deviation)
        else:
            near, far = (a, b) if middle > 0 else (-b, -a)
            mass = (math.erfc(near / math.sqrt(2)) - math.erfc(far / math.sqrt(2))) / 2
            moment = (math.exp(-a * a / 2) - math.exp(-b * b / 2)) / math.sqrt(2 * math.pi)
        if mass < 1e-65:
            return Integral(0.0, (0.0,), 1e-65)
        # In a tail the error is relative, which a high penalty needs.
        nearest = max(0.0, a, -b)
        return Integral(mass, (moment * deviation,), 1e-15 * min(1, (1 + nearest**2) * math.exp(-(nearest**2) / 2)))

    def intervals(self, low: Any, high: Any) -> tuple[np.ndarray, np.ndarray]:
        import numpy as np
        from scipy.special import ndtr

        (deviation,) = self._deviations
        a, b = (np.clip(end, -HUGE, HUGE) / deviation for end in (low, high))
        # The tail on the interval's own side keeps its digits.
        side = np.where(a > 0, -1.0, 1.0)
        moment = (np.exp(a * a / -2) - np.exp(b * b / -2)) * (deviation / math.sqrt(2 * math.pi))
        return abs(ndtr(side * b) - ndtr(side * a)), moment

    def integrate(self, region: Polyhedron) -> Integral:
        if self.dimension == 1:
            return self.interval(*ends_of(region.rows))
        rank = self.dimension - len(region.cone.lines)
        if not rank:
            return Integral(ONE, (ZERO,) * self.dimension)
        if rank > 2:
            blocks = [range(axis, axis + 1) for axis in range(self.dimension)]
            if len(groups := tied(blocks, region.facets)) > 1:
                return factored_integral(blocks, groups, region.facets, self._integrate_axes)
        found = None
        with suppress(LimitError):
            found = dilation_integral(region, self.variances, MAX_FACES[rank]) if rank in MAX_FACES else None
            if found and found.error <= max(THIN * found.mass, 1e-65):
                used = map(any, zip(*region.rows))
                return found._replace(moment=tuple([x if is_used else ZERO for x, is_used in zip(found.moment, used)]))
        if region.cone.lines:
            return integral_across(region.facets, self.variances, _integrate_rows)
        if self.dimension <= MAX_SERIES_DIMENSION:
            with suppress(LimitError):
                return self._integrate_by_series(region)
        if found and found.mass <= found.error:
            return Integral(0.0, (0.0,) * self.dimension, 2 * found.error)
        return found or sampled_integral(self, region)

    def _integrate_axes(self, axes: Sequence[int], rows: list[Row]) -> Integral:
        return _integrate_rows(tuple(self.variances[axis] for axis in axes), rows)

    def _integrate_by_series(self, region: Polyhedron) -> Integral:
        for bits in PRECISIONS:
            polytope = region.cut(_box_rows(self.variances, _reach(2.0**-bits)))
            if polytope.dimension < self.dimension:
                continue
            lattice = Lattice(polytope, self.variances, MAX_FACES[self.dimension])
            if not is_accurate(math.exp(-float(lattice.nearest) / 2), bits):
                continue
            with gmpy2.context(precision=bits):
                arithmetic = arithmetic_of(bits)
                mass, *facets = face_integrals(lattice, arithmetic, bits)
                if is_accurate(mass, bits):
                    moment = tuple(map(float, lattice.flux(facets, arithmetic)))
                    return Integral(min(float(mass), 1.0), moment, 2.0 ** (8 - bits) + 2e-16 * float(mass))
        return Integral(0.0, (0.0,) * self.dimension, 1e-65)

    def closed_form(self, region: Polyhedron) -> ClosedForm | None:
        cone = centred_cone(self, region)
        return None if cone is None else gaussian_cone(cone, self.variances)

    def merged(self, factors: Sequence[Any]) -> Measure:
        return Gaussian(tuple(variance for factor in factors for variance in factor.variances))

    def extremes(self, directions: np.ndarray, tail: float) -> np.ndarray:
        import numpy as np

        radii = np.sqrt(np.array(self.variances, dtype=float)) * _reach(tail)
        stretched = directions * radii
        lengths = np.linalg.norm(stretched, axis=1, keepdims=True)
        return radii * stretched / np.where(lengths > 0, lengths, 1)

    def simplified(self, matrix: tuple[Point, ...]) -> tuple[tuple[Point, ...], Measure]:
        return factorised(covariance_of(matrix, self.variances))

    def bulk(self, tail: float) -> Polyhedron:
        return self.support.cut(_box_rows(self.variances, _reach(tail)))

    def density(self, points: np.ndarray) -> np.ndarray:
        import numpy as np

        height = 1 / math.prod(math.sqrt(2 * math.pi) * deviation for deviation in self._deviations)
        return np.exp(points**2 @ (-0.5 / np.square(self._deviations))) * height

    @property
    def nodes_per_unit(self) -> list[float]:
        return [1.4 / deviation for deviation in self._deviations]

    def from_cube(self, points: np.ndarray) -> tuple[np.ndarray, float]:
        import numpy as np
        from scipy.special import ndtri

        return ndtri(points[:, :-1].clip(1e-17, 1 - 1e-16)) * np.sqrt(np.array(self.variances, dtype=float)), 1.0


def _narrow_interval(middle: float, width: float) -> tuple[float, float]:
    """The standard mass and moment of an interval whose ends' tails would cancel, by Taylor's series at its middle."""
    if abs(middle) > 20:
        return 0.0, 0.0
    m, w, height = middle**2, width**2, math.exp(-(middle**2) / 2) / math.sqrt(2 * math.pi)
    series = (
        1 + (m - 1) * w / 24 + (m * m - 6 * m + 3) * w**2 / 1920 + (m**3 - 15 * m * m + 45 * m - 15) * w**3 / 322560
    )
    return height * width * series, 2 * height * math.exp(-w / 8) * math.sinh(middle * width / 2)


def _integrate_rows(variances: Point, rows: list[Row]) -> Integral:
    return Gaussian(variances).integrate(Polyhedron.space(len(variances)).cut(rows))


def _reach(tail: float) -> float:
    """A number of standard deviations beyond which there is less than `tail`."""
    return math.sqrt(-2 * math.log(tail))


@lru_cache(maxsize=256)
def _box_rows(variances: Point, reach: float) -> list[Row]:
    size = len(variances)
    widths = [math.ceil(4 * reach * math.sqrt(variance)) for variance in variances]
    ends = ((end, width) for axis, width in enumerate(widths) for end in (unit(size, axis), negated(unit(size, axis))))
    return [integral([*end, Fraction(-width, 4)]) for end, width in ends]


def factorised(covariance: Sequence[Sequence[Fraction]]) -> tuple[tuple[Point, ...], Measure]:
    """A matrix with independent columns, and the measure whose image has this symmetric covariance."""
    matrix, variances, _ = decompose(covariance)
    return matrix, Gaussian(variances) if variances else ATOM


class Normal(Marginal):
    """The Gaussian law with a mean and a variance."""

    keyword = "NORMAL"
    meaning = "a mean and a variance"

    @property
    def is_valid(self) -> bool:
        return self.second >= 0

    @property
    def mean(self) -> Fraction:
        return self.first

    def mapped(self, shift: Fraction, scale: Fraction) -> Marginal:
        return Normal(shift + scale * self.first, scale * scale * self.second)

    @classmethod
    def joint_table(cls, coordinates: Sequence[Any]) -> dict[str, Any]:
        means, variances = zip(*((c.first, c.second) if isinstance(c, cls) else (c, ZERO) for c in coordinates))
        return {"law": "gaussian", "mean": list(means), "covariance": list(map(list, diagonal(variances)))}


class GaussianFamily(Family):
    name = "gaussian"
    aliases = ("normal", "gauss", "multivariate normal")
    description = "The bell curve, with a mean and a standard deviation or a covariance. Add lower = 0 to cut it there."
    example = {"law": name, "mean": 3, "sd": 1}
    keys = {"mean": Kind.VECTOR, "covariance": Kind.MATRIX, "sd": Kind.VECTOR}
    key_aliases = {"variance": "covariance", "std": "sd"}
    call_name = "normal"
    positional = ("mean", "sd")
    sizing_keys = ("covariance", "sd")
    is_symbol = True
    scipy_names = ("norm", "multivariate_normal")
    marginal = Normal

    def dimension(self, table: Table) -> tuple[int | None, str]:
        if fields.one_of(table, _SPREADS, "its spread") is None:
            remedy = "Add sd = … for a standard deviation, or covariance = … for a matrix"
            raise InputError("the gaussian law needs covariance or sd", remedy, "covariance")
        if any(map(fields.is_list, listed(table.get("sd", [])))):
            raise InputError("the standard deviation is a matrix", "Give a matrix as covariance = …", "sd")
        return super().dimension(table)

    def build(self, table: Table, size: int, warn: Warn) -> Law:
        covariance = _covariance(table)
        with at("sd" if "sd" in table else "covariance"):
            check_dimension(sum(map(any, covariance)))
            matrix, measure = factorised(covariance)
        return Law((Part(ONE, fields.shift(table, "mean", size), matrix, measure),), table)

    def latex(self, table: Table, tex: Typesetter) -> str:
        mean = tex.value(table.get("mean", 0))
        if "sd" in table:
            return tex.call(r"\mathcal{N}", mean, rf"\sigma = {tex.value(table['sd'])}")
        return tex.call(r"\mathcal{N}", mean, tex.matrix(table.get("covariance", 1)))

    def split(self, table: Table, size: int) -> Factors | None:
        key = "sd" if "sd" in table else "covariance"
        means, spreads = listed(table.get("mean", [0] * size)), listed(table.get(key, []))
        if set(table) - {"law", "mean", key} or not len(means) == len(spreads) == size:
            return None
        if key == "covariance":
            rows = list(map(listed, spreads))
            others = (entry for i, row in enumerate(rows) for j, entry in enumerate(row) if i != j)
            if any(len(row) != size for row in rows) or any(literal(entry) != 0 for entry in others):
                return None
            spreads = [row[i] for i, row in enumerate(rows)]
        return Factors.of_coordinates([_coordinate(mean, key, spread) for mean, spread in zip(means, spreads)])

    def from_scipy(self, frozen: Any) -> dict[str, Any]:
        if hasattr(frozen, "cov"):
            rows = [scipy_numbers(row, "cov") for row in frozen.cov]
            return {"law": self.name, "mean": scipy_numbers(frozen.mean, "mean"), "covariance": _symmetric(rows)}
        means, deviations = scipy_parameters(frozen)
        return Normal.joint_table([Normal(mean, deviation**2) for mean, deviation in zip(means, deviations)])

    def marginals(self, table: Table, size: int | None) -> list[Marginal] | None:
        from geometry.laws.families.uniform import Interval

        covariance = _covariance(table)
        if any(entry for i, row in enumerate(covariance) for j, entry in enumerate(row) if i != j):
            return None
        pairs = enumerate(zip(fields.shift(table, "mean", len(covariance)), covariance))
        return [Normal(mean, row[i]) if row[i] else Interval(mean, mean) for i, (mean, row) in pairs]

    def slice_means(self, table: Table, count: int) -> list[Fraction]:
        key = fields.one_of(table, _SPREADS, "its spread") or "sd"
        spread, mean = fields.single(table, key), fields.single(table, "mean", 0)
        if spread < 0:
            raise InputError(f"the spread is negative ({shown(spread)})", "Use a number above 0", key)
        if key == "covariance":
            spread = Fraction(math.isqrt(spread.numerator * spread.denominator * 10**24), spread.denominator * 10**12)
        return [mean + spread * value for value in rounded_slice_means(_moment_below_quantile, count)]


_SPREADS = (("covariance",), ("sd",))


def _coordinate(mean: Any, key: str, spread: Any) -> Any:
    """The table of one coordinate, by its standard deviation if that is rational, or its mean if it is fixed."""
    number = literal(spread)
    if number == 0:
        return mean
    if key == "covariance" and fields.is_number(number) and number > 0:
        root = Fraction(math.isqrt(number.numerator), math.isqrt(number.denominator))
        if root**2 == number:
            key, spread = "sd", root
    return {"law": "gaussian", "mean": mean, key: spread}


def _covariance(table: Table) -> Matrix:
    """The symmetric matrix that the key `covariance` or `sd` gives."""
    if fields.one_of(table, _SPREADS, "its spread") == "sd":
        deviations = fields.vector(table, "sd")
        if min(deviations, default=ZERO) < 0:
            cause = f"the standard deviation is negative ({shown(min(deviations))})"
            raise InputError(cause, "Use a number above 0", "sd")
        with at("sd"):
            check_dimension(sum(map(bool, deviations)))
        return diagonal([deviation**2 for deviation in deviations])
    covariance = fields.matrix(table, "covariance")
    size = len(covariance[0])
    if len(covariance) != size:
        cause = f"the covariance has {counted(len(covariance), 'row')} and {counted(size, 'column')}"
        raise InputError(cause, "Give a square matrix, like [[1, 0], [0, 1]]", "covariance")
    for i, j in product(range(size), repeat=2):
        if covariance[i][j] != covariance[j][i]:
            cause = f"the covariance is not symmetric: entries ({i + 1}, {j + 1}) and ({j + 1}, {i + 1}) differ"
            raise InputError(cause, "Make them equal", "covariance")
    return covariance


def _symmetric(rows: list[list[Fraction]]) -> list[list[Fraction]]:
    """A matrix computed in floating point may differ from its transpose by rounding, and by nothing more."""
    noise = max(abs(entry) for row in rows for entry in row) / 10**14
    pairs = (zip(row, column) for row, column in zip(rows, zip(*rows)))
    return [[(x + y) / 2 if abs(x - y) <= noise else x for x, y in row] for row in pairs]


def _moment_below_quantile(p: float) -> float:
    from statistics import NormalDist

    return -NormalDist().pdf(NormalDist().inv_cdf(p)) if 0 < p < 1 else 0.0
