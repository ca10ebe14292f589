"""Answers as JSON or as aligned text, and progress on standard error."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import isinf
from threading import Event, Thread
from time import monotonic
from typing import Any, NamedTuple, Self

from geometry.cli.numbers import SHORTENED_NOTE, has_long_fraction
from geometry.engine import MANY_DIGITS, Progress
from geometry.text.numbers import format_number

_QUIET_SECONDS = 2.0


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


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    lines = [list(headers), *map(list, rows)]
    widths = [min(40, max(map(len, column))) for column in zip(*lines)]
    lines.insert(1, ["-" * width for width in widths])
    return ["  ".join(cell.ljust(width) for cell, width in zip(line, widths)).rstrip() for line in lines]


class ProgressPrinter:
    """Silent on quick work. Afterwards, the latest news every two seconds, and one hint when the digits grow.

    A thread keeps the time, so that one long step does not look like a hang.
    """

    def __init__(self) -> None:
        self.news, self.hinted, self.done = "working", False, Event()
        self.thread = Thread(target=self._tick, daemon=True)

    def __enter__(self) -> Self:
        self.thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.done.set()
        self.thread.join()

    def __call__(self, progress: Progress) -> None:
        self.news = f"stage {progress.stage}: {progress.message}"
        if progress.digits > MANY_DIGITS and not self.hinted:
            self.hinted = True
            sys.stderr.write(
                f"note: exact numbers have {progress.digits:,} digits at stage {progress.stage}, and grow with each "
                "stage. --approximate rounds the values and keeps the geometry exact.\n"
            )

    def _tick(self) -> None:
        start, hint = monotonic(), ". Ctrl-C cancels"
        while not self.done.wait(_QUIET_SECONDS):
            sys.stderr.write(f"{self.news} ({monotonic() - start:.0f} s){hint}\n")
            hint = ""
