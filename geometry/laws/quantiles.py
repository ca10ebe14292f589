"""Slices of equal probability, for laws whose quantiles are irrational."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise


def rounded_slice_means(moment: Callable[[float], float], count: int) -> list[Fraction]:
    """The mean of each of `count` slices, to nine places. `moment(p)` integrates the quantile function from 0 to p."""
    moments = [moment(index / count) for index in range(count + 1)]
    return [Fraction(f"{(upper - lower) * count:.9f}") for lower, upper in pairwise(moments)]
