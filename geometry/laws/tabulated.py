"""Any law on the line that has a mean, from its distribution function alone, and conditioned on an interval."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np

from geometry.caching import cached_property
from geometry.errors import InputError, LimitError
from geometry.laws.integration.intervals import HUGE, End, ends_of, saturated
from geometry.laws.integration.tail_table import FLOOR, Tail
from geometry.laws.measure import Integral, Measure
from geometry.laws.probabilities import no_mass
from geometry.polyhedra.integer_algebra import Row, integral
from geometry.polyhedra.polyhedron import Polyhedron

# A law is not conditioned on less, since its own tails would then be too small for floats.
LEAST_MASS = 1e-200
# A law is refused if the error of its mean is more than this share of its mean distance from the median.
WORST_ERROR = 1e-6
# A tail is heavy if its rarest part has more than this share of that distance. So is a Pareto law's of shape under 2.5.
_RARE, _HEAVY_SHARE = 1e-6, 2e-4


class Source(Protocol):
    """A law on the line. Every measure of one dimension is one."""

    def __hash__(self) -> int: ...

    def masses(self, low: Any, high: Any) -> np.ndarray:
        """The masses of intervals, each to a precision that is relative to the tail that it lies in."""


class Tails(NamedTuple):
    """A law on either side of a point near its median. The lower tail is held as the upper tail of −X."""

    middle: float
    lower: Tail
    upper: Tail


@dataclass(frozen=True)
class Tabulated(Measure):
    """The `source` between two ends, which lie in its support. `mean` is given where it is known to be rational."""

    source: Source
    low: End
    high: End
    mean: Fraction | None = None
    is_irregular = True
    framing_tail = 0.1

    @cached_property
    def support(self) -> Polyhedron:
        return _segment(self.low, self.high)

    @property
    def dimension(self) -> int:
        return 1

    @property
    def folds(self) -> tuple[Row, ...]:
        return self.source.folds if isinstance(self.source, Measure) else ()

    @cached_property
    def tails(self) -> Tails:
        return _tails(self.source, *floats(self.low, self.high))

    @cached_property
    def has_heavy_tail(self) -> bool:
        return self.excess(_RARE) > _HEAVY_SHARE * self.excess(1 / 2)

    def excess(self, tail: float) -> float:
        return float(sum(own.beyond(own.quantiles(np.array(tail)))[1] for own in (self.tails.lower, self.tails.upper)))

    def checked(self) -> Tabulated:
        """The measure, unless it has no mass between its ends, or no mean."""
        _ = self.tails
        return self

    def intervals(self, low: Any, high: Any) -> tuple[np.ndarray, np.ndarray]:
        middle, lower, upper = self.tails
        low, high = np.broadcast_arrays(np.clip(low, -HUGE, HUGE), np.clip(high, -HUGE, HUGE))
        mass, moment = np.zeros(low.shape), np.zeros(low.shape)
        for side, tail, near, far in ((1, upper, low, high), (-1, lower, -high, -low)):
            near = np.maximum(near, side * middle)
            if (is_met := far > near).any():
                ends = np.array([near[is_met], far[is_met]])
                beyond, excess = tail.beyond(ends)
                within, width = np.maximum(beyond[0] - beyond[1], 0), ends[1] - ends[0]
                past_near = np.clip(excess[0] - excess[1] - width * beyond[1], 0, width * within)
                mass[is_met] += within
                moment[is_met] += side * (ends[0] * within + past_near)
        return mass, moment

    def interval(self, low: End, high: End) -> Integral:
        low, high = common_ends((low, high), (self.low, self.high))
        is_whole = (low, high) == (self.low, self.high)
        if is_whole and self.mean is not None:
            return Integral(Fraction(1), (self.mean,))
        if low is not None and high is not None and low >= high:
            return Integral.zero(1)
        (middle, lower, upper), (first, last) = self.tails, floats(low, high)
        mass, moment = map(float, self.intervals(first, last))
        error = sum(upper.error(max(end, middle)) for end in (first, last) if last > middle)
        error += sum(lower.error(-min(end, middle)) for end in (first, last) if first < middle)
        return Integral(Fraction(1) if is_whole else min(mass, 1.0), (moment,), error + FLOOR)

    def integrate(self, region: Polyhedron) -> Integral:
        return self.interval(*ends_of(region.rows))

    def quantiles(self, masses: Any, is_upper: Any) -> np.ndarray:
        """The points that have these masses above them where `is_upper`, and else below. None is far over 1/2."""
        masses, is_upper = np.broadcast_arrays(masses, is_upper)
        points = np.empty(masses.shape)
        points[is_upper] = self.tails.upper.quantiles(masses[is_upper])
        points[~is_upper] = -self.tails.lower.quantiles(masses[~is_upper])
        return points

    def levels(self, shares: np.ndarray) -> np.ndarray:
        """The inverse of the distribution function."""
        is_upper = shares > self.intervals(-np.inf, self.tails.middle)[0]
        return self.quantiles(np.where(is_upper, 1 - shares, shares), is_upper)

    def from_cube(self, points: np.ndarray) -> tuple[np.ndarray, float]:
        return self.levels(points[:, :1].clip(1e-17, 1 - 1e-16)), 1.0

    @lru_cache(maxsize=256)  # noqa: B019
    def bulk(self, tail: float) -> Polyhedron:
        first, last = self.quantiles(min(tail, 0.5) / 2, [False, True]).tolist()
        # Short numbers keep the exact work that follows quick.
        step = Fraction(2) ** int(np.log2(max(last - first, 1 / HUGE)) - 6)
        wider = Fraction(first) // step * step - step, Fraction(last) // step * step + step
        return _segment(*common_ends(wider, (self.low, self.high)))

    def density(self, points: np.ndarray) -> np.ndarray:
        (middle, lower, upper), x = self.tails, points[..., 0]
        return np.where(x >= middle, upper.density(np.maximum(x, middle)), lower.density(np.maximum(-x, -middle)))

    def slice_means(self, count: int) -> list[Fraction]:
        """The means on `count` intervals of equal probability, to twelve digits."""
        ends = np.array([-np.inf, *self.levels(np.arange(1, count) / count), np.inf])
        masses, moments = self.intervals(ends[:-1], ends[1:])
        means = np.divide(moments, masses, out=ends[1:].copy(), where=masses > 0)
        return [Fraction(f"{mean:.12g}") for mean in means]


def tabulated(measure: Measure, low: End = None, high: End = None) -> Tabulated:
    """A measure of one dimension, conditioned on an interval."""
    ends = common_ends((low, high), ends_of(measure.support.rows))
    if not isinstance(measure, Tabulated):
        return Tabulated(measure, *ends)
    return measure if ends == (measure.low, measure.high) else Tabulated(measure.source, *ends)


def common_ends(*intervals: tuple[End, End]) -> tuple[End, End]:
    lows, highs = ([end for end in ends if end is not None] for ends in zip(*intervals))
    return max(lows, default=None), min(highs, default=None)


def floats(low: End, high: End) -> tuple[float, float]:
    return -np.inf if low is None else saturated(low), np.inf if high is None else saturated(high)


def _segment(low: End, high: End) -> Polyhedron:
    ends = ((-1, low), (1, high))
    return Polyhedron.space(1).cut([integral([side, -side * end]) for side, end in ends if end is not None])


@lru_cache(maxsize=256)
@np.errstate(all="ignore")
def _tails(source: Source, low: float, high: float) -> Tails:
    total = float(source.masses(low, high)) if low < high else 0.0
    if not total > LEAST_MASS:
        raise no_mass()

    def share(start: Any, end: Any) -> np.ndarray:
        return np.nan_to_num(source.masses(start, end) / total).clip(0, 1)

    first, middle, last = _quartiles(lambda x: share(low, x), low, high)
    if not (low < middle < high and -HUGE < first <= middle <= last < HUGE):
        raise _beyond_floats()
    lower = Tail(lambda x: share(low, -x), -middle, middle - first, -low)
    upper = Tail(lambda x: share(x, high), middle, last - middle, high)
    if np.isinf(lower.remainder + upper.remainder):
        cause = "the law has no mean, so an expected cost need not exist"
        raise InputError(cause, "Give it a lighter tail, or cut the tail with lower = … or upper = …")
    spread = lower.beyond(np.array(-middle))[1] + upper.beyond(np.array(middle))[1]
    if not lower.area_error + upper.area_error <= WORST_ERROR * spread < HUGE:
        raise _beyond_floats()
    return Tails(middle, lower, upper)


def _beyond_floats() -> LimitError:
    cause = "the law is too narrow, or its tail too heavy, to be integrated in floating point"
    return LimitError(cause, "Use less extreme numbers, or cut the tail with lower = … or upper = …")


def _quartiles(distribution: Any, low: float, high: float) -> list[float]:
    """By bisection on the bits of a float, which needs no scale."""
    reach = 1.0
    while reach < HUGE and not np.diff(distribution(np.clip([-reach, reach], low, high)))[0] > 0.9:
        reach *= 256
    # Floats of one sign are in the order of their bits.
    ends = np.clip([-reach, reach], low, high)
    below, above = (np.full(3, bits) for bits in np.sign(ends).astype(np.int64) * abs(ends).view(np.int64))
    for _ in range(64):
        bits = (below >> 1) + (above >> 1) + (below & above & 1)
        points = np.sign(bits) * abs(bits).view(float)
        is_short = distribution(points) < [0.25, 0.5, 0.75]
        below, above = np.where(is_short, bits, below), np.where(is_short, above, bits)
    return points.tolist()
