"""A stage's constraints as lines of text and as one table [A B b], whichever way the document spells them.

An edit rewrites only what it touches, so `|y1| + |y2| <= 1` stays as typed while another row of the table changes.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from geometry.errors import ChambersError
from geometry.formats.algebra.constraints import column_names, constraint_rows, row_text
from geometry.formats.algebra.expressions import Columns
from geometry.formats.algebra.numbers import names_in
from geometry.formats.algebra.spellings import loose
from geometry.text.linear_forms import linear_text
from pages.editor.values import read_entry, show_entry

Stage = dict[str, Any]
Cells = tuple[str, ...]

MATRICES = ("A", "B", "b")
MAX_TABLE_CELLS = 20_000
# Values at which an entry must agree with the affine function of the constants that was fitted to it.
_PROBES = (Fraction(10**9, 7), Fraction(-(10**9), 11), Fraction(1, 10**9))


class Header(NamedTuple):
    """The names that a stage's constraints may use."""

    variables: tuple[str, ...]
    previous: tuple[str, ...]
    constants: tuple[str, ...] = ()

    @property
    def columns(self) -> list[str]:
        return column_names(self.variables, self.previous)


class Grid(NamedTuple):
    """`sources` gives each row's line in `constraints`, or None for a row of the matrices.

    The lines in `apart` have no rows: they have a mistake, or are not affine in the constants.
    """

    rows: list[Cells]
    sources: list[int | None]
    apart: list[str]


def constraint_texts(stage: Stage) -> list[str]:
    given = stage.get("constraints", [])
    return [line for item in (given if isinstance(given, list) else [given]) for line in str(item).split("\n")]


def matrix_rows(stage: Stage, header: Header) -> list[Cells] | None:
    """None if the matrices must be edited apart: they are ragged, or scenarios replace them."""
    scenarios = stage.get("scenario", [])
    A, B, b = (stage.get(key, []) for key in MATRICES)
    if any(key in scenario for scenario in scenarios for key in MATRICES):
        return None
    if not all(isinstance(part, list) for part in (A, B, b)):
        return None
    blocks = []
    for matrix, width in ((A, len(header.variables)), (B, len(header.previous))):
        blocks.append(matrix or [[0] * width] * len(b))
        if len(blocks[-1]) != len(b) or not all(isinstance(row, list) and len(row) == width for row in blocks[-1]):
            return None
    return [tuple(map(show_entry, (*own, *earlier, bound))) for own, earlier, bound in zip(*blocks, b)]


def _line(cells: Cells, header: Header) -> str:
    return row_text(cells[:-1], cells[-1], header.columns)


def lines_of(stage: Stage, header: Header) -> list[str]:
    return [_line(cells, header) for cells in matrix_rows(stage, header) or []] + constraint_texts(stage)


def set_lines(stage: Stage, header: Header, lines: list[str]) -> None:
    """The rows of the matrices stay so, up to the first that was changed."""
    rows = matrix_rows(stage, header) or []
    pairs = zip(rows, lines)
    kept = next(
        (k for k, (cells, line) in enumerate(pairs) if _line(cells, header) != line), min(len(rows), len(lines))
    )
    if kept < len(rows):
        for key in MATRICES:
            _put(stage, key, stage.get(key, [])[:kept])
    _put(stage, "constraints", lines[kept:])


def _put(stage: Stage, key: str, value: list[Any]) -> None:
    if value:
        stage[key] = value
    else:
        stage.pop(key, None)


def set_matrices(stage: Stage, header: Header, rows: Sequence[Sequence[Any]]) -> None:
    size = len(header.variables)
    entries = [[read_entry(show_entry(cell)) or 0 for cell in row] for row in rows]
    _put(stage, "A", [row[:size] for row in entries])
    _put(stage, "B", [row[size:-1] for row in entries if header.previous])
    _put(stage, "b", [row[-1] for row in entries])


def replace_rows(stage: Stage, header: Header, rows: Sequence[Sequence[Any]]) -> None:
    stage.pop("constraints", None)
    set_matrices(stage, header, rows)


def _expanded(line: str, header: Header) -> list[Cells] | None:
    """The rows of a line, with each entry as an affine expression in the constants, if it is one."""
    mentioned = names_in(line)
    names = [name for name in header.constants if loose(name) in mentioned]
    columns, width = Columns(header.variables, header.previous), len(header.columns) + 1

    def entries(values: Mapping[str, Fraction]) -> list[Fraction]:
        return [entry for row in constraint_rows(line, columns, values) for entry in (*row.A, *row.B, row.b)]

    origin = {name: Fraction(2 + index) for index, name in enumerate(names)}
    try:
        base = entries(origin)
        moved = [entries(origin | {name: origin[name] + 1}) for name in names]
        slopes = [[after - entry for after in others] for entry, *others in zip(base, *moved, strict=True)]
        offsets = [entry - sum(s * v for s, v in zip(slope, origin.values())) for entry, slope in zip(base, slopes)]
        for probe in _PROBES if names else ():
            values = {name: probe * (1 + index) for index, name in enumerate(names)}
            fitted = [c + sum(s * v for s, v in zip(slope, values.values())) for c, slope in zip(offsets, slopes)]
            if entries(values) != fitted:
                return None
    except (ChambersError, ValueError):
        return None
    texts = [linear_text([*zip(slope, names), (offset, "")]) for slope, offset in zip(slopes, offsets)]
    return [tuple(texts[start : start + width]) for start in range(0, len(texts), width)]


def grid_of(stage: Stage, header: Header) -> Grid | None:
    """None if it is too large to edit as a table."""
    rows = matrix_rows(stage, header) or []
    grid = Grid(rows, [None] * len(rows), [])
    for index, line in enumerate(constraint_texts(stage)):
        text = line.partition("#")[0].strip()
        expanded = _expanded(text, header) if text else []
        if expanded is None:
            grid.apart.append(text)
        grid.rows.extend(expanded or [])
        grid.sources.extend([index] * len(expanded or []))
        if len(grid.rows) * len(header.columns) > MAX_TABLE_CELLS:
            return None
    return grid if len(grid.rows) * len(header.columns) <= MAX_TABLE_CELLS else None


def set_grid(stage: Stage, header: Header, grid: Grid, edited: Sequence[Cells | None], added: Sequence[Cells]) -> None:
    """`edited` has an entry for each row of the grid, which is None if that row was deleted."""
    touched = {source for source, old, new in zip(grid.sources, grid.rows, edited) if old != new}
    by_source: dict[int | None, list[Cells]] = {source: [] for source in touched}
    for source, cells in zip(grid.sources, edited):
        if source in touched and cells is not None:
            by_source[source].append(cells)
    if None in touched:
        set_matrices(stage, header, by_source[None])
    lines = []
    for index, line in enumerate(constraint_texts(stage)):
        if index in touched:
            lines += [line[line.index("#") :]] if "#" in line else []
            lines += [_line(cells, header) for cells in by_source[index]]
        else:
            lines.append(line)
    if added or touched - {None}:
        _put(stage, "constraints", lines + [_line(cells, header) for cells in added])
