"""Sums of coefficient·name: as a user would type them, and as they are shown."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from fractions import Fraction

from geometry.text.numbers import coefficient_text, float_text, fraction_text, read_literal

_SIMPLE_FACTOR = re.compile(r"(-?)((?:[0-9.]+\*)?[^\W\d]\w*)")


def _joined(terms: Iterable[tuple[bool, str, str]], times: str) -> str:
    """Each term is (is negative, size, name). An empty name stands for 1."""
    text = ""
    for is_negative, size, name in terms:
        term = size if not name else name if size == "1" else f"{size}{times}{name}"
        text += f" {'-' if is_negative else '+'} {term}" if text else "-" * is_negative + term
    return text or "0"


def linear_text(terms: Iterable[tuple[Fraction | int | str, str]]) -> str:
    """As in "2*x - (a + 1)*y + 3", which reads back. A coefficient may be an expression."""

    def factor(entry: Fraction | int | str) -> tuple[bool, str]:
        if isinstance(entry, str):
            simple = _SIMPLE_FACTOR.fullmatch(entry.strip())
            return (bool(simple[1]), simple[2]) if simple else (False, f"({entry.strip()})")
        return entry < 0, coefficient_text(entry).lstrip("-")

    def literal(given: Fraction | int | str) -> Fraction | int | str:
        return given if not isinstance(given, str) or (value := read_literal(given.strip())) is None else value

    return _joined(((*factor(entry), name) for given, name in terms if (entry := literal(given))), "*")


def _size_text(size: Fraction | float) -> str:
    return float_text(size, 9) if isinstance(size, float) else fraction_text(size)


def shown_sum(
    terms: Iterable[tuple[Fraction | float, str]], write: Callable[[Fraction | float], str] = _size_text
) -> str:
    """As in "-1/3 x - 5/12", with one ≈ in front if any coefficient is a float."""
    listed = list(terms)
    text = _joined(((value < 0, write(-value if value < 0 else value), name) for value, name in listed if value), " ")
    return "≈ " * any(isinstance(value, float) for value, _ in listed) + text
