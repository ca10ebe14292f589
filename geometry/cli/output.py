"""Answers as JSON or as aligned text."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import isinf
from typing import Any, NamedTuple

from geometry.cli.numbers import SHORTENED_NOTE, has_long_fraction
from geometry.text.numbers import format_number


class Report(NamedTuple):
    """One answer in its two forms. The lines are only made if they are printed."""

    data: dict[str, Any]
    lines: Iterable[str]


def to_json(data: Any) -> str:
    """Exact numbers and infinities are strings; approximate numbers, counts and indices are JSON numbers."""

    def convert(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: convert(entry) for key, entry in value.items()}
        if isinstance(value, list | tuple):
            return [convert(entry) for entry in value]
        if isinstance(value, Fraction) or (isinstance(value, float) and isinf(value)):
            return format_number(value)
        return value

    return json.dumps(convert(data))


def to_text(report: Report) -> str:
    lines = list(map(printable, report.lines))
    return "\n".join([*lines, "", SHORTENED_NOTE] if has_long_fraction(report.data) else lines)


def printable(text: str) -> str:
    """Text from a file, without the control characters that a terminal would obey."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], widest: int = 40) -> list[str]:
    lines = [list(headers), *map(list, rows)]
    widths = [min(widest, max(map(len, column))) for column in zip(*lines)]
    lines.insert(1, ["-" * width for width in widths])
    return ["  ".join(cell.ljust(width) for cell, width in zip(line, widths)).rstrip() for line in lines]
