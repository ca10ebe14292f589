"""Numbers as the terminal shows them. A fraction that is too long to read gives way to a decimal."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context
from fractions import Fraction
from typing import Any

from geometry.laws.measure import Number
from geometry.text.linear_forms import shown_sum
from geometry.text.numbers import decimal_text, float_text, format_number

# A fraction is long when its numerator and denominator have more than about 30 digits together.
_LONG_BITS = 100
SHORTENED_NOTE = "Long exact fractions are shown as decimals. --json gives them whole."


def number(value: Number | int) -> str:
    """A short fraction as it is, and anything else as a decimal after ≈."""
    return f"≈ {_digits(value, 9)}" if _is_long(value) else format_number(_exact(value))


def decimal(value: Number) -> str:
    """The decimal that helps to read a short fraction, as "3.5" or "about 4.02778". Other numbers need none."""
    if isinstance(value, float) or value.denominator == 1 or _is_long(value):
        return ""
    return decimal_text(value, 6) or f"about {_digits(value, 6 if abs(value) < 1000 else 9)}"


def with_decimal(value: Number) -> str:
    """As in "145/36 (about 4.02778)"."""
    return f"{number(value)} ({decimal(value)})" if decimal(value) else number(value)


def vector(entries: Iterable[Number | int]) -> str:
    texts = list(map(number, entries))
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"


def linear(coefficients: Sequence[Number], names: Sequence[str], constant: Number = Fraction(0)) -> str:
    """As in "-1/3 x - 5/12", with one ≈ in front if any coefficient is shown as a decimal."""

    def size(value: Number) -> str:
        return _digits(value, 9) if isinstance(value, float) or _is_long(value) else number(value)

    text = shown_sum([*zip(coefficients, names), (constant, "")], size)
    return f"≈ {text}" if has_long_fraction([*coefficients, constant]) and not text.startswith("≈") else text


def has_long_fraction(data: Any) -> bool:
    """Whether some number in nested lists and dicts is one that the terminal shortens."""
    if isinstance(data, dict | list | tuple):
        return any(map(has_long_fraction, data.values() if isinstance(data, dict) else data))
    return _is_long(data)


def _is_long(value: Any) -> bool:
    if not isinstance(value, Fraction | int):
        return False
    return value.numerator.bit_length() + value.denominator.bit_length() > _LONG_BITS


def _exact(value: Number | int) -> Number:
    return Fraction(value) if isinstance(value, int) else value


def _digits(value: Number | int, count: int) -> str:
    """The number to so many significant digits, even if it is outside the range of a float."""
    if isinstance(value, float):
        return float_text(value, count)
    if abs(value.numerator.bit_length() - value.denominator.bit_length()) < 1000:
        return f"{float(value):.{count}g}"
    context = Context(count, Emin=MIN_EMIN, Emax=MAX_EMAX)
    return f"{context.normalize(context.divide(value.numerator, value.denominator)):e}"
