"""A law of scipy.stats, by its name and its shape parameters."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from math import log2
from typing import Any

import numpy as np
from scipy import stats

from geometry.errors import InputError
from geometry.laws.integration.intervals import End


def generator_of(name: str) -> Any:
    """The law of one quantity that has this name in scipy.stats, or None."""
    found = vars(stats).get(name)
    return found if isinstance(found, stats.rv_continuous | stats.rv_discrete) else None


def is_count(generator: Any) -> bool:
    return isinstance(generator, stats.rv_discrete)


@dataclass(frozen=True)
class Distribution:
    """`ends` and `masses` are those of U = (X − origin) / unit, for scipy's X."""

    name: str
    shapes: tuple[Fraction | float, ...]
    origin: Fraction = Fraction(0)
    unit: Fraction = Fraction(1)

    def standardised(self) -> Distribution:
        """The same law with a U of about size 1, as solvers in floats expect. It is moved only if no end is near."""
        first, middle, last = self("ppf", [0.05, 0.5, 0.95]).tolist()
        if not 1e-100 < last - first < 1e100:
            return self
        unit = Fraction(2) ** round(log2((last - first) / 4))
        is_far = all(abs(middle - end) > 16 * unit for end in (0, *self("support")))
        return replace(self, origin=round(middle / unit) * unit * is_far, unit=unit)

    def __call__(self, method: str, *points: Any) -> Any:
        """One of scipy's methods, such as "sf"."""
        with self._quietly():
            return getattr(generator_of(self.name), method)(*points, *map(float, self.shapes))

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """The tables judge their own errors, so scipy's warnings about far tails would only alarm."""
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                yield
        except (ArithmeticError, ValueError, TypeError, RuntimeError, IndexError, MemoryError):
            cause = f"scipy.stats cannot compute the law {self.name} with these numbers"
            raise InputError(cause, "Use less extreme ones") from None

    def ends(self) -> tuple[End, End]:
        """Those of the support."""
        low, high = map(float, self("support"))
        if not low <= high:
            cause = f"the law {self.name} is not defined for these numbers"
            raise InputError(cause, f"See the ranges that scipy.stats.{self.name} allows")
        first, last = (
            None if np.isinf(end) else (Fraction(repr(end)) - self.origin) / self.unit for end in (low, high)
        )
        return first, last

    def masses(self, low: Any, high: Any) -> np.ndarray:
        """P(low < U ≤ high), from the tail that loses the fewest digits."""
        low, high = (float(self.origin) + float(self.unit) * np.asarray(end) for end in (low, high))
        below, above = self("cdf", high), self("sf", low)
        is_low = below < above
        from_below = below - self("cdf", low) if is_low.any() else 0.0
        return np.where(is_low, from_below, 0.0 if is_low.all() else above - self("sf", high))
