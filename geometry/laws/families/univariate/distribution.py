"""A law of scipy.stats, by its name and its shape parameters."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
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
    name: str
    shapes: tuple[Fraction | float, ...]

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
        return None if np.isinf(low) else Fraction(repr(low)), None if np.isinf(high) else Fraction(repr(high))

    def masses(self, low: Any, high: Any) -> np.ndarray:
        """P(low < U ≤ high), from the tail that loses the fewest digits."""
        below, above = self("cdf", high), self("sf", low)
        is_low = below < above
        from_below = below - self("cdf", low) if is_low.any() else 0.0
        return np.where(is_low, from_below, 0.0 if is_low.all() else above - self("sf", high))
