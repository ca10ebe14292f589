"""A linear program whose numbers are already text, and its lines in MPS format."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

NEGATED_NOTE = "Chambers: the problem is a maximum. Its objective is negated here, and so is the optimum."


class TextRow(NamedTuple):
    """Σ coefficient·column ≤ bound, or = bound. `terms` pairs the index of a column with its coefficient."""

    name: str
    terms: list[tuple[int, str]]
    is_equality: bool
    bound: str


class TextProgram(NamedTuple):
    """Minimise, or maximise, costs·columns over free columns subject to the rows. `integers` index the columns."""

    name: str
    sense: str
    columns: list[str]
    costs: list[str]
    rows: list[TextRow]
    integers: tuple[int, ...] = ()


def mps_line(code: str, *fields: str) -> str:
    """A record in MPS's fixed columns, as far as its fields are short enough for them."""
    padded = [field.ljust(width) + " " * gap for field, width, gap in zip(fields, (8, 8, 12, 8, 12), (2, 2, 3, 2, 0))]
    return f" {code:<2} {''.join(padded)}".rstrip()


def mps_text(program: TextProgram, notes: Sequence[str]) -> str:
    """The file, with a comment for each of the `notes` that is not empty."""
    return "\n".join(_mps_lines(program, notes)) + "\n"


def _marker(kind: str) -> str:
    return mps_line("", "MARKER", "'MARKER'", "", f"'{kind}'")


def _mps_lines(program: TextProgram, notes: Sequence[str]) -> Iterator[str]:
    yield f"NAME          {program.name}"
    yield from (f"* {note}" for note in notes if note)
    yield from ["OBJSENSE", "    MAX"] if program.sense == "max" else []
    yield from ["ROWS", mps_line("N", "OBJ")]
    yield from (mps_line("E" if row.is_equality else "L", row.name) for row in program.rows)
    entries = [[("OBJ", cost)] for cost in program.costs]
    for row in program.rows:
        for column, entry in row.terms:
            entries[column].append((row.name, entry))
    yield "COLUMNS"
    for is_integer, run in groupby(range(len(entries)), set(program.integers).__contains__):
        lines = (mps_line("", program.columns[column], *entry) for column in run for entry in entries[column])
        yield from [_marker("INTORG"), *lines, _marker("INTEND")] if is_integer else lines
    yield "RHS"
    yield from (mps_line("", "RHS", row.name, row.bound) for row in program.rows if row.bound != "0")
    yield "BOUNDS"
    yield from (mps_line("FR", "BOUND", name) for name in program.columns)
    yield "ENDATA"
