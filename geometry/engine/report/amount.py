"""A number of a report, with what is known of it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import isinf, sqrt

from geometry.engine.results import Certainty, Evaluation, Solution
from geometry.laws.measure import Number

# An estimate from samples has a 99.9% confidence interval: so many standard errors, if the samples are many.
STANDARD_ERRORS = 3.29
# The share of a float that rounding may have changed.
_ROUNDING = 1e-12
OUT_OF_TIME = "The time was up before it was known. Allow more seconds."
_WEAKEST_FIRST: tuple[Certainty, ...] = ("estimate", "bounds", "exact")


@dataclass(frozen=True)
class Amount:
    """A `value` within `bounds`, with the `certainty` that a `Solution` has.

    If it is infinite, `reason` says why. If it is out of reach, it has only a `reason`, and the rest is None.

    >>> import geometry
    >>> ws = geometry.load("assets/gallery/13-textbook-newsvendor.slp").report().ws
    >>> ws.value, ws.certainty
    (Fraction(300, 1), 'exact')
    """

    value: Number | None
    bounds: tuple[Number, Number] | None
    certainty: Certainty | None
    reason: str = ""

    @property
    def is_finite(self) -> bool:
        return self.value is not None and not (isinstance(self.value, float) and isinf(self.value))

    @property
    def radius(self) -> float:
        """Half the distance between the bounds."""
        low, high = self.bounds or (0, 0)
        return 0.0 if low == high else float(high - low) / 2


def out_of_reach(reason: str) -> Amount:
    return Amount(None, None, None, reason)


def infinite(value: float, reason: str = "") -> Amount:
    return Amount(value, (value, value), "exact", reason)


def estimate(value: float, radius: float) -> Amount:
    radius += _ROUNDING * abs(value)
    return Amount(value + 0.0, (value - radius, value + radius), "estimate")


def computed(value: Number) -> Amount:
    """A fraction is exact, and a float is right but for rounding."""
    return estimate(value, 0.0) if isinstance(value, float) else Amount(value, (value, value), "exact")


def sample_mean(values: Sequence[float], standard_errors: float = STANDARD_ERRORS) -> Amount:
    mean = sum(values) / len(values)
    variance = sum((value - mean) ** 2 for value in values) / (len(values) - 1)
    return estimate(mean, standard_errors * sqrt(variance / len(values)))


def amount_of(found: Solution | Evaluation) -> Amount:
    """The value of an answer that is neither infeasible nor unbounded."""
    amount = Amount(found.value, found.bounds or (found.value, found.value), found.certainty)
    return amount if amount.is_finite else out_of_reach(OUT_OF_TIME)


def weakest(amounts: Iterable[Amount]) -> Certainty:
    return min((amount.certainty or "estimate" for amount in amounts), key=_WEAKEST_FIRST.index)


def combination(terms: Iterable[tuple[Fraction | int, Amount]]) -> Amount:
    """Σ weight·amount. A term that is not finite stands for the whole."""
    listed = list(terms)
    value: Number = Fraction(0)
    low = high = value
    for weight, amount in listed:
        if amount.value is None or amount.bounds is None:
            return amount
        if not amount.is_finite:
            return infinite(float(amount.value if weight > 0 else -amount.value), amount.reason)
        least, most = sorted(weight * end for end in amount.bounds)
        value, low, high = value + weight * amount.value, low + least, high + most
    certainty = weakest(amount for _, amount in listed)
    if certainty == "exact":
        return computed(value)
    # Sums of floats are rounded, and a proof must stay one.
    margin = 1e-15 * sum(abs(float(weight * (amount.value or 0))) for weight, amount in listed)
    return Amount(float(value) + 0.0, (float(low) - margin, float(high) + margin), certainty)


def at_least(amount: Amount, least: Number, sign: int = 1) -> Amount:
    """The amount, once it is known to be at least this; or at most, if the sign is −1."""
    if amount.value is None or amount.bounds is None or amount.certainty == "exact":
        return amount
    value, low, high = (
        sign * max(sign * float(end), sign * float(least)) + 0.0 for end in (amount.value, *amount.bounds)
    )
    return Amount(value, (low, high), amount.certainty, amount.reason)
