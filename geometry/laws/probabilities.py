"""Probabilities as people type them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from decimal import Context
from fractions import Fraction

from geometry.errors import InputError

TOLERANCE = Fraction(2, 1000)
# Floats such as 1/3 miss 1 by less than this, which is not worth a warning.
ROUNDING = Fraction(5, 10**12)
Warn = Callable[[str], None] | None


def shown(number: Fraction) -> str:
    """A number, short enough for a message."""
    if max(abs(number.numerator), number.denominator) < 10**6 and 10**6 % number.denominator:
        return str(number)
    return f"{Context().divide(number.numerator, number.denominator):.12g}"


def normalised(probabilities: Iterable[Fraction], warn: Warn = None) -> tuple[Fraction, ...]:
    """Probabilities that sum to 1. A sum within 0.002 of 1 is rescaled with a warning, and any other is refused."""
    given = tuple(map(Fraction, probabilities))
    for number, probability in enumerate(given, 1):
        if probability < 0:
            raise InputError(f"probability {number} is negative ({shown(probability)})", "Use numbers from 0 to 1")
    total = sum(given, Fraction(0))
    if abs(total - 1) > TOLERANCE:
        error = InputError(f"the probabilities sum to {shown(total)}, not 1", 'Make them sum to 1; "1/3" is exact')
        raise error.marking(is_unfinished=total < 1)
    if abs(total - 1) > ROUNDING and warn:
        warn(f"the probabilities sum to {shown(total)}, so they were rescaled to sum to 1")
    return tuple(probability / total for probability in given)


def no_mass() -> InputError:
    return InputError("the law has no probability between lower and upper", "Move them to where its values lie")
