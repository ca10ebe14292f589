"""Plain numbers to and from text, exactly, and whatever their length."""

from __future__ import annotations

import math
import re
from fractions import Fraction

from geometry.errors import InputError, LimitError
from geometry.limits import MAX_DIGITS, MAX_EXPONENT, check

_LITERAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:/([0-9]+)|(?:\.([0-9]*))?(?:[eE]([+-]?)([0-9]+))?)")
_MAX_BITS = MAX_DIGITS * 10 // 3
# Python converts integers this short whatever its own limit has been set to.
_SHORT = 600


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
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def bounded(number: Fraction) -> Fraction:
    if bit_size(number) > _MAX_BITS:
        raise LimitError(f"a number has more digits than the limit of {MAX_DIGITS:,}", "Round it")
    return number


def fraction_text(number: Fraction | int) -> str:
    above = _digits(number.numerator)
    return above if number.denominator == 1 else f"{above}/{_digits(number.denominator)}"


def decimal_text(number: Fraction | int, places: int = 12) -> str | None:
    """The number as a decimal with at most this many places, or None if it has no such spelling."""
    if 10**places % number.denominator:
        return None
    digits = _digits(abs(number.numerator) * (10**places // number.denominator)).rjust(places + 1, "0")
    return f"{'-' * (number < 0)}{digits[:-places]}.{digits[-places:]}".rstrip("0").rstrip(".")


def format_number(number: Fraction | float) -> str:
    """A fraction if the number is exact, and "≈ 0.123456" if it is a float."""
    if not isinstance(number, float):
        return fraction_text(number)
    if math.isinf(number):
        return "+inf" if number > 0 else "-inf"
    return f"≈ {number + 0.0:.6g}" if abs(number) < 1 else f"≈ {number:.9g}"


def coefficient_text(entry: Fraction | int | str) -> str:
    """A number as people would write it: 1/2 and 2/3, but 0.3 and 19.2. An expression stays as it is."""
    if isinstance(entry, str):
        return entry.strip()
    return (entry.denominator % 5 == 0 and decimal_text(entry, 20)) or fraction_text(entry)
