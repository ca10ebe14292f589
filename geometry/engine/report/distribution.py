"""The distribution of the total over a path."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import accumulate
from math import inf, sqrt
from typing import TYPE_CHECKING

from geometry.arguments import NumberLike, as_number
from geometry.caching import cached_property
from geometry.engine.report.amount import STANDARD_ERRORS, Amount, computed
from geometry.errors import InputError
from geometry.laws.measure import Number

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Distribution:
    """The `mean` of a total, and its `values` in rising order with their `probabilities`.

    The values are those of so many sampled `paths`; or all that there are, if `paths` is 0.

    >>> import geometry
    >>> total = geometry.load("assets/gallery/13-textbook-newsvendor.slp").report().total
    >>> float(total.mean.value), total.paths > 0
    (262.5, True)
    """

    mean: Amount
    values: tuple[Number, ...] = field(repr=False)
    probabilities: tuple[Number, ...] = field(repr=False)
    paths: int = 0

    @cached_property
    def _cumulated(self) -> list[Number]:
        return list(accumulate(self.probabilities))

    def _at(self, level: Number) -> Number:
        return self.values[min(bisect_left(self._cumulated, level), len(self.values) - 1)]

    def quantile(self, level: NumberLike) -> Amount:
        """The least total that is not exceeded with probability `level`, which is between 0 and 1.

        >>> import geometry
        >>> total = geometry.load("assets/gallery/13-textbook-newsvendor.slp").report().total
        >>> round(total.quantile(0.95).value)
        375
        """
        share = as_number(level, "level")
        if not 0 < share < 1:
            raise InputError("a quantile's level is between 0 and 1", "Give one such as 0.95", "level")
        if not self.paths:
            return computed(self._at(share))
        # The number of paths below the true quantile is binomial.
        margin = STANDARD_ERRORS * sqrt(share * (1 - share) / self.paths)
        low = self._at(share - margin) if share > margin else -inf
        high = self._at(share + margin) if share + margin < 1 else inf
        rounding = computed(self._at(share)).radius
        return Amount(self._at(share), (low - rounding, high + rounding), "estimate")


def listed_distribution(mean: Amount, totals: Mapping[Number, Number]) -> Distribution:
    """The totals are marked as approximate if their mean is."""
    values = sorted(totals)
    shown = values if mean.certainty == "exact" else map(float, values)
    return Distribution(mean, tuple(shown), tuple(totals[value] for value in values))


def sampled_distribution(mean: Amount, totals: ArrayLike, weights: ArrayLike | None = None) -> Distribution:
    """Without `weights`, the totals are equally likely."""
    import numpy as np

    values, places = np.unique(totals, return_inverse=True)
    masses = np.bincount(places, weights)
    # Unequal weights leave fewer paths' worth of information.
    paths = len(places) if weights is None else round(masses.sum() ** 2 / np.square(weights).sum())
    return Distribution(mean, tuple(values.tolist()), tuple((masses / masses.sum()).tolist()), paths)
