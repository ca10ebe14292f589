"""Rows of A y + B x ≤ b, written as constraints that read back as those rows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from geometry.text.linear_forms import linear_text
from geometry.text.numbers import coefficient_text


def column_names(variables: Sequence[str], previous: Sequence[str]) -> list[str]:
    """How a constraint spells each of this stage's variables, and then each of the previous stage's."""
    own = set(variables)
    return [*variables, *(f"prev({name})" if name in own else name for name in previous)]


def row_text(entries: Iterable[Any], bound: Any, names: Sequence[str], relation: str = "<=") -> str:
    return f"{linear_text(zip(entries, names))} {relation} {coefficient_text(bound)}"


def lines_of_rows(
    A: Sequence[Sequence[Any]],
    B: Sequence[Sequence[Any]],
    b: Sequence[Any],
    variables: Sequence[str],
    previous: Sequence[str] = (),
) -> list[str]:
    """A line for each row, which reads back as that row. Entries may be expressions, such as "-R/2"."""
    names = column_names(variables, previous)
    return [row_text([*own, *earlier], bound, names) for own, earlier, bound in zip(A, B or [()] * len(A), b)]


def bounds_text(lower: Fraction | str | None, middle: str, upper: Fraction | str | None) -> list[str]:
    """The constraint lower <= middle <= upper, where None is infinite. There is none if both are."""
    if lower is None:
        return [] if upper is None else [f"{middle} <= {coefficient_text(upper)}"]
    if upper is None or lower == upper:
        return [f"{middle} {'>=' if upper is None else '='} {coefficient_text(lower)}"]
    return [f"{coefficient_text(lower)} <= {middle} <= {coefficient_text(upper)}"]
