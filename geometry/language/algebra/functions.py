"""Powers, roots, exp and log of numbers: exact where the result is rational, and otherwise rounded."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Context, Decimal
from fractions import Fraction

from geometry.errors import InputError, LimitError
from geometry.language.algebra.remarks import report_rounding
from geometry.limits import MAX_EXPONENT, MAX_POWER_DIGITS
from geometry.text.numbers import bit_size, coefficient_text, division_by_zero

DIGITS = 16
_WORKING = Context(prec=3 * DIGITS)


def power(base: Fraction, exponent: Fraction) -> Fraction:
    if not base and exponent < 0:
        raise division_by_zero()
    if exponent.denominator > 1 and base < 0:
        raise InputError("a negative number has no root or fractional power", "Check its sign")
    root = _exact_root(base, exponent.denominator)
    if root is None:
        logarithm = _WORKING.multiply(_WORKING.ln(_decimal(base)), _decimal(exponent))
        return _exponential(logarithm, f"sqrt({_shown(base)})" if exponent == 0.5 else f"a power of {_shown(base)}")
    if bit_size(root) * abs(exponent.numerator) > MAX_POWER_DIGITS * 10 // 3:
        raise LimitError(f"a power has more digits than the limit of {MAX_POWER_DIGITS:,}", "Rescale the problem")
    return root**exponent.numerator


def _exact_root(number: Fraction, degree: int) -> Fraction | None:
    if degree == 1 or number in (0, 1):
        return number
    if degree > bit_size(number):
        return None
    from gmpy2 import iroot

    (above, is_above_exact), (below, is_below_exact) = (iroot(part, degree) for part in number.as_integer_ratio())
    return Fraction(int(above), int(below)) if is_above_exact and is_below_exact else None


def _exp(number: Fraction) -> Fraction:
    return _exponential(_decimal(number), f"exp({_shown(number)})") if number else Fraction(1)


def _log(number: Fraction) -> Fraction:
    if number <= 0:
        raise InputError("only a positive number has a logarithm", "Check its sign")
    return Fraction(0) if number == 1 else _rounded(_WORKING.ln(_decimal(number)), f"log({_shown(number)})")


FUNCTIONS: dict[str, Callable[[Fraction], Fraction]] = {
    "sqrt": lambda number: power(number, Fraction(1, 2)),
    "exp": _exp,
    "log": _log,
    "ln": _log,
}


def _exponential(logarithm: Decimal, what: str) -> Fraction:
    if logarithm.copy_abs() > MAX_EXPONENT * _WORKING.ln(10):
        raise LimitError(f"an exponent is past the limit of ±{MAX_EXPONENT:,}", "Rescale the problem")
    return _rounded(_WORKING.exp(logarithm), what)


def _decimal(number: Fraction) -> Decimal:
    return _WORKING.divide(Decimal(number.numerator), Decimal(number.denominator))


def _rounded(number: Decimal, what: str) -> Fraction:
    report_rounding(what)
    return Fraction(Context(prec=DIGITS).plus(number))


def _shown(number: Fraction) -> str:
    return coefficient_text(number) if bit_size(number) < 40 else "…"
