"""Plain numbers to and from text, exactly, and whatever their length."""

from __future__ import annotations

import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction

from geometry.errors import InputError, LimitError
from geometry.limits import MAX_DIGITS, MAX_EXPONENT, check

_LITERAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:/([0-9]+)|(?:\.([0-9]*))?(?:[eE]([+-]?)([0-9]+))?)")
_MAX_BITS = MAX_DIGITS * 10 // 3
# Python converts integers this short whatever its own limit has been set to.
_SHORT = 600
# A number in the middle of an interval around 0 that is this narrow is shown as 0.
_NEGLIGIBLE = 1e-6


def _integer(digits: str) -> int:
    if len(digits) <= _SHORT:
        return int(digits)
    check(len(digits), MAX_DIGITS, "digits in a number", "Round it")
    from gmpy2 import mpz

    return int(mpz(digits, 10))


def _digits(integer: int) -> str:
    if integer.bit_length() <= 3 * _SHORT:
        return str(integer)
    from gmpy2 import mpz

    return str(mpz(integer))


def read_literal(text: str) -> Fraction | None:
    """The integer, decimal or fraction that the text spells, or None if it is anything else."""
    match = _LITERAL.fullmatch(text)
    if not match:
        return None
    sign, whole, below, decimals, exponent_sign, exponent = match.groups("")
    numerator = -_integer(whole + decimals) if sign == "-" else _integer(whole + decimals)
    if below:
        if not below.strip("0"):
            raise division_by_zero()
        return Fraction(numerator, _integer(below))
    exponent = exponent.lstrip("0") or "0"
    if len(exponent) > 9 or int(exponent) > MAX_EXPONENT:
        raise LimitError(f"an exponent is past the limit of ±{MAX_EXPONENT:,}", "Rescale the problem")
    shift = int(exponent_sign + exponent) - len(decimals)
    return Fraction(numerator * 10**shift) if shift >= 0 else Fraction(numerator, 10**-shift)


def division_by_zero() -> InputError:
    return InputError("division by zero", "Change the denominator")


def bit_size(number: Fraction | int) -> int:
    above, below = number.as_integer_ratio()
    return max(above.bit_length(), below.bit_length())


def bounded(number: Fraction) -> Fraction:
    if bit_size(number) > _MAX_BITS:
        raise LimitError(f"a number has more digits than the limit of {MAX_DIGITS:,}", "Round it")
    return number


def fraction_text(number: Fraction | int) -> str:
    above = _digits(number.numerator)
    return above if number.denominator == 1 else f"{above}/{_digits(number.denominator)}"


def decimal_text(number: Fraction | int, places: int = 12) -> str | None:
    """The number as a decimal with at most this many places, or None if it has no such spelling."""
    above, below = number.as_integer_ratio()
    factor, rest = divmod(10**places, below)
    if rest:
        return None
    digits = _digits(abs(above) * factor).rjust(places + 1, "0")
    return f"{'-' * (above < 0)}{digits[:-places]}.{digits[-places:]}".rstrip("0").rstrip(".")


class Enclosed(float):
    """An approximate number, with the `bounds` between which the true one lies. Only digits they agree on are shown."""

    bounds: tuple[float, float]

    def __new__(cls, value: float, bounds: tuple[float, float]) -> Enclosed:
        number = super().__new__(cls, value)
        number.bounds = bounds
        return number

    def __reduce__(self) -> tuple[type[Enclosed], tuple[float, tuple[float, float]]]:
        return Enclosed, (float(self), self.bounds)

    def __neg__(self) -> Enclosed:
        return Enclosed(-float(self), (-self.bounds[1], -self.bounds[0]))


def float_text(number: float, digits: int) -> str:
    """At most so many digits. Where bounds leave fewer than three that are right, as in "105.4 (104 to 107)"."""
    if not isinstance(number, Enclosed):
        return f"{number + 0.0:.{digits}g}"
    low, high = number.bounds
    for count in range(digits, 2, -1):
        if (text := f"{low + 0.0:.{count}g}") == f"{high + 0.0:.{count}g}":
            return text
    if low <= 0 <= high < low + _NEGLIGIBLE and abs(number) <= (high - low) / 10:
        return "0"
    return f"{float(f'{number + 0.0:.4g}'):g} ({' to '.join(ends_text(low, high, 2))})"


def margin_text(number: float, margin: float) -> str:
    """As in "766.1 ± 8.9": the number stops at the margin's second digit."""
    if 0 < margin < math.inf:
        number = round(number, 1 - math.floor(math.log10(margin)))
    return f"{number + 0.0:.9g} ± {float(f'{margin:.2g}'):g}"


def ends_text(low: float, high: float, least: int = 3) -> list[str]:
    """The ends of an interval, rounded outward, with so many digits and as many more as tell them apart."""
    size, gap = max(abs(low), abs(high)), high - low
    digits = min(15, least + max(0, math.ceil(math.log10(size / gap)))) if 0 < gap < math.inf else 15 if not gap else 6
    return [
        f"{end:+}"
        if math.isinf(end)
        else f"{float(Context(digits, rounding).create_decimal_from_float(end)) + 0.0:.{max(digits, 6)}g}"
        for end, rounding in ((low, ROUND_FLOOR), (high, ROUND_CEILING))
    ]


def format_number(number: Fraction | float) -> str:
    """A fraction if the number is exact, and "≈ 0.123456" if it is a float."""
    if not isinstance(number, float):
        return fraction_text(number)
    if math.isinf(number):
        return "+inf" if number > 0 else "-inf"
    return f"≈ {float_text(number, 6 if abs(number) < 1 else 9)}"


def coefficient_text(entry: Fraction | int | str) -> str:
    """A number as people would write it: 1/2 and 2/3, but 0.3 and 19.2. An expression stays as it is."""
    if isinstance(entry, str):
        return entry.strip()
    return (entry.denominator % 5 == 0 and decimal_text(entry, 20)) or fraction_text(entry)
