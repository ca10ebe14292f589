"""The triangular law, whose density rises in a line to its mode and falls in a line. It is exact."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from geometry.caching import cached_property
from geometry.errors import InputError, at
from geometry.laws import fields
from geometry.laws.families.product import independent
from geometry.laws.family import Family, Kind
from geometry.laws.fields import Table
from geometry.laws.integration.intervals import End, ends_of
from geometry.laws.law import Law, Part
from geometry.laws.limits import check_dimension
from geometry.laws.measure import Integral, Measure, Polynomial
from geometry.laws.placement import ONE, ZERO
from geometry.laws.probabilities import Warn, shown
from geometry.laws.quantiles import rounded_slice_means
from geometry.laws.scipy_stats import scipy_parameters
from geometry.laws.typesetting import Typesetter
from geometry.polyhedra.integer_algebra import Row, integral
from geometry.polyhedra.polyhedron import Polyhedron

if TYPE_CHECKING:
    import numpy as np


@dataclass(frozen=True)
class Triangular(Measure):
    """On [0, 1], with its peak at `mode`, which may be an end."""

    mode: Fraction
    is_rational = True

    @cached_property
    def support(self) -> Polyhedron:
        return Polyhedron.box([0], [1])

    @property
    def folds(self) -> tuple[Row, ...]:
        return (integral([1, -self.mode]),) if 0 < self.mode < 1 else ()

    @cached_property
    def polynomial_pieces(self) -> list[tuple[Polyhedron, Polynomial]]:
        pieces: list[tuple[Polyhedron, Polynomial]] = []
        if self.mode > 0:
            pieces.append((Polyhedron.box([0], [self.mode]), {(1,): 2 / self.mode}))
        if self.mode < 1:
            pieces.append((Polyhedron.box([self.mode], [1]), {(0,): 2 / (1 - self.mode), (1,): -2 / (1 - self.mode)}))
        return pieces

    def integrate(self, region: Polyhedron) -> Integral:
        return self.interval(*ends_of(region.rows))

    def interval(self, low: End, high: End) -> Integral:
        (first, inner, p), (last, outer, q) = self._below(low or ZERO), self._below(ONE if high is None else high)
        if last * p <= first * q:
            return Integral.zero(1)
        return Integral(Fraction(last * p - first * q, p * q), (Fraction(outer * p - inner * q, p * q),))

    def _below(self, end: Fraction) -> tuple[int, int, int]:
        """The mass and first moment up to an end, and their common denominator."""
        (x, d), (m, n) = end.as_integer_ratio(), self.mode.as_integer_ratio()
        if x <= 0:
            return 0, 0, 1
        if x >= d:
            return 3 * n, n + m, 3 * n
        if x * n <= m * d:
            return 3 * x * x * d * n, 2 * x**3 * n, 3 * d**3 * m
        # The whole, less the triangle above the end.
        whole, above = d**3 * (n - m), (d - x) ** 2 * n * n
        return 3 * (whole * n - above * d), whole * (n + m) - above * (d + 2 * x), 3 * whole * n

    def intervals(self, low: Any, high: Any) -> tuple[np.ndarray, np.ndarray]:
        import numpy as np

        mode = float(self.mode)
        rise, fall = 1 / max(mode, 1e-300), 1 / max(1 - mode, 1e-300)
        a, b = np.clip(low, 0, mode), np.clip(high, 0, mode)
        # Right of the mode, lengths are measured back from 1.
        c, d = 1 - np.clip(high, mode, 1), 1 - np.clip(low, mode, 1)
        left, right = (b - a) * rise, (d - c) * fall
        cubes = left * (a * (a + b) + b * b) - right * (c * (c + d) + d * d)
        return left * (a + b) + right * (c + d), right * (c + d) + cubes * (2 / 3)

    def density(self, points: np.ndarray) -> np.ndarray:
        return self.inside(points) * self.interior_density(points)

    def interior_density(self, points: np.ndarray) -> np.ndarray:
        import numpy as np

        u, mode = points[..., 0], float(self.mode)
        if mode in (0, 1):
            return 2 * (u if mode else 1 - u)
        return np.minimum(u * (2 / mode), (1 - u) * (2 / (1 - mode)))

    def from_cube(self, points: np.ndarray) -> tuple[np.ndarray, float]:
        import numpy as np

        p, mode = points[:, :1], float(self.mode)
        return np.where(p < mode, np.sqrt(p * mode), 1 - np.sqrt((1 - p) * (1 - mode))), 1.0


class TriangularFamily(Family):
    name = "triangular"
    aliases = ("triangle", "triang")
    description = "Between a lowest and a highest value, and likeliest at the mode."
    example = {"law": name, "lower": 0, "mode": 2, "upper": 6}
    keys = {"lower": Kind.VECTOR, "mode": Kind.VECTOR, "upper": Kind.VECTOR}
    key_aliases = {"low": "lower", "high": "upper"}
    positional = sizing_keys = ("lower", "mode", "upper")
    is_symbol = True
    scipy_names = ("triang",)

    def build(self, table: Table, size: int, warn: Warn) -> Law:
        lower, modes, upper = (fields.vector(table, key, size) for key in self.positional)
        free = [axis for axis in range(size) if lower[axis] < upper[axis]]
        shares = list(map(_share, lower, modes, upper))
        with at("lower"):
            check_dimension(len(free))
            measure = independent([Triangular(shares[axis]) for axis in free])
        matrix = tuple(tuple((upper[row] - lower[row]) * (row == axis) for axis in free) for row in range(size))
        return Law((Part(ONE, lower, matrix, measure),), table)

    def latex(self, table: Table, tex: Typesetter) -> str:
        return tex.call(r"\operatorname{Triangular}", *(tex.value(table.get(key, [])) for key in self.positional))

    def from_scipy(self, frozen: Any) -> dict[str, Any]:
        shares, lower, widths = scipy_parameters(frozen, "c")
        modes = [low + share * width for low, share, width in zip(lower, shares, widths)]
        return {"law": self.name, "lower": lower, "mode": modes, "upper": [a + b for a, b in zip(lower, widths)]}

    def slice_means(self, table: Table, count: int) -> list[Fraction]:
        low, peak, high = (fields.single(table, key) for key in self.positional)
        mode = float(_share(low, peak, high))

        def moment_below_quantile(p: float) -> float:
            if p <= mode:
                return 2 / 3 * p * (p * mode) ** 0.5
            return (1 + mode) / 3 - (1 - p) * (1 - 2 / 3 * ((1 - p) * (1 - mode)) ** 0.5)

        return [low + (high - low) * value for value in rounded_slice_means(moment_below_quantile, count)]


def _share(low: Fraction, mode: Fraction, high: Fraction) -> Fraction:
    """How far the mode is along the interval, from 0 to 1."""
    if not low <= mode <= high:
        cause = f"the numbers {shown(low)}, {shown(mode)}, {shown(high)} are not in increasing order"
        raise InputError(cause, "Give the lowest value, then the likeliest, then the highest", "mode")
    return (mode - low) / (high - low) if low < high else ZERO
