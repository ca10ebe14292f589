"""The triangular law, whose density rises in a line to its mode and falls in a line. It is exact."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from geometry.errors import InputError, at
from geometry.laws import fields
from geometry.laws.families.product import independent
from geometry.laws.family import Family, Kind
from geometry.laws.fields import Table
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
        below_low, below_high = (self._below(end) for (end,) in region.vertices)
        return Integral(below_high[0] - below_low[0], (below_high[1] - below_low[1],))

    def _below(self, end: Fraction) -> tuple[Fraction, Fraction]:
        """The mass and first moment of [0, end]."""
        if end < self.mode or self.mode == 1:
            mass = end * end / self.mode
            return mass, mass * end * 2 / 3
        above = (1 - end) ** 2 / (1 - self.mode)
        return 1 - above, (1 + self.mode - above * (1 + 2 * end)) / 3

    def density(self, points: np.ndarray) -> np.ndarray:
        import numpy as np

        u, mode = points[..., 0], float(self.mode)
        return self.inside(points) * np.interp(u, [0, mode, 1], [2.0 * (mode == 0), 2, 2.0 * (mode == 1)])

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


FAMILY = TriangularFamily()
