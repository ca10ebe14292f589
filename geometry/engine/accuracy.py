"""How far a computed number can be trusted."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from geometry.errors import LimitError
from geometry.laws.measure import Number


class Accuracy(NamedTuple):
    """Inside the engine every number is rational. One that is not `is_exact` stands in for the true one.

    `error` estimates the distance between the two that comes from numerical integration.
    """

    is_exact: bool = True
    error: float = 0.0

    def plus(self, other: Accuracy) -> Accuracy:
        """The accuracy of the sum of two numbers."""
        return Accuracy(self.is_exact and other.is_exact, self.error + other.error)

    @staticmethod
    def of_mean(terms: Iterable[tuple[Fraction, Accuracy]]) -> Accuracy:
        """The accuracy of a weighted sum."""
        inexact = [(weight, each) for weight, each in terms if not each.is_exact or each.error]
        error = sum((weight * each.error for weight, each in inexact), 0.0)
        return Accuracy(all(each.is_exact for _, each in inexact), error)

    def shown(self, value: Number) -> Number:
        """The number as a user gets it: a float unless it is exact."""
        if self.is_exact:
            return value
        try:
            return float(value) + 0.0
        except OverflowError:
            raise LimitError("an approximate answer is larger than 1e308", "Rescale the problem") from None


EXACT = Accuracy()
ROUNDED = Accuracy(is_exact=False)
