"""Whole variables in other people's files."""

from __future__ import annotations

from collections.abc import Sequence

from geometry.errors import InputError
from geometry.text.phrases import quoted


def integer_lines(names: Sequence[str]) -> list[str]:
    """The lines of a document's constraints that make these variables whole."""
    return [f"integer {name}" for name in names]


def late_integer_error(name: str, remedy: str) -> InputError:
    cause = f"the integer {quoted(name)} is decided after the first stage, so the cost-to-go would not be convex"
    return InputError(cause, remedy)
