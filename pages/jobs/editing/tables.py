"""The matrices and lists of a text as tables of cells, and the edits that put changed tables back."""

from __future__ import annotations

from base64 import b64decode
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from geometry.errors import ChambersError, InputError
from geometry.formats.csv.tables import read_matrix
from geometry.language.document.from_tree import list_items
from geometry.language.document.one_line import entry_text
from geometry.language.lowering.parameters import parameter_values
from geometry.language.lowering.variables import declared_variables
from geometry.language.notation.printer import matrix_text
from geometry.language.notation.source_map import SourceMap, Statement, source_map
from geometry.language.syntax.tree import Node, words_of
from geometry.limits import check
from geometry.text.numbers import coefficient_text
from pages.jobs.conversion import is_foreign
from pages.jobs.editing.edits import Json, edit, indentation, line_end, line_start
from pages.jobs.editing.fixes import declared_names
from pages.jobs.editing.guard import harmless
from pages.workers.engine_cache import checked_of

Rows = list[list[str]]

_LISTED_TABLES = 200
_PASTED_CELLS = 200_000


@dataclass(frozen=True)
class Literal:
    """A list in brackets, or a list of such lists of one length. A flat list has one row of `cells`."""

    key: str
    node: Node
    statement: Statement
    cells: list[tuple[Node, ...]]
    rows: Rows
    is_flat: bool

    def edits(self, rows: Rows, text: str) -> list[Json]:
        """While the shape stays, only the changed cells are touched, so that the layout and the comments stay."""
        if list(map(len, rows)) != list(map(len, self.cells)):
            written = _list_text(rows[0] if self.is_flat else rows, indentation(text, self.node.start))
            return [edit(self.node.start, self.node.end, written)]
        pairs = (cell for row in zip(self.cells, self.rows, rows) for cell in zip(*row))
        return [edit(cell.start, cell.end, entry_text(new)) for cell, old, new in pairs if old != new]


def _list_text(value: Rows | list[str], indent: str) -> str:
    return matrix_text(value).replace("\n", f"\n{indent}")


def _literals(text: str, source: SourceMap) -> Iterator[Literal]:
    for statement in source.statements:
        for named in statement.node.walk() if statement.is_sound else ():
            node = named.children[-1] if named.kind in ("parameter", "matrix", "keyword") else named
            if node is named or node.kind != "list" or not (items := list_items(node, text)):
                continue
            nested = [list_items(item, text) or () for item in items]
            is_flat = not any(nested)
            cells = [items] if is_flat else nested
            is_plain = not any(
                inner.kind in ("list", "keyword") for row in cells for cell in row for inner in cell.walk()
            )
            if is_plain and len(set(map(len, cells))) == 1:
                rows = [[words_of(text, cell.start, cell.end) for cell in row] for row in cells]
                yield Literal(named.text, node, statement, cells, rows, is_flat)


@dataclass(frozen=True)
class ListTable:
    literal: Literal

    @property
    def lines(self) -> range:
        span = self.literal.statement.span
        return range(span.line, span.end_line + 1)

    def shown(self) -> Json:
        literal = self.literal
        note = "A list, numbered from 1." if literal.is_flat else "A list of rows."
        title = f"{literal.key}, on line {self.lines[0]}"
        return {"title": title, "note": note, "headings": None, "rows": literal.rows, "canAddRows": not literal.is_flat}

    def edits(self, rows: Rows, text: str) -> list[Json]:
        for number, row in enumerate(rows, 1):
            if "" in row:
                raise InputError("a cell is empty", "Fill it in, with 0 if that is meant", f"row {number}")
        return self.literal.edits(rows, text)


@dataclass(frozen=True)
class StageTable:
    """The rows A y + B x ≤ b of one stage, side by side. The stage may have none yet."""

    statements: list[Statement]
    title: str
    variables: tuple[str, ...]
    previous: tuple[str, ...]
    literals: dict[str, Literal]

    @property
    def lines(self) -> range:
        return range(self.statements[0].span.line, self.statements[-1].span.end_line + 1)

    @property
    def _widths(self) -> dict[str, int]:
        return {"A": len(self.variables), "B": len(self.previous), "b": 1}

    def _block(self, key: str) -> Rows:
        count = len(self.literals["b"].rows[0]) if "b" in self.literals else 0
        if key not in self.literals:
            return [["0"] * self._widths[key]] * count
        return [[entry] for entry in self.literals["b"].rows[0]] if key == "b" else self.literals[key].rows

    @property
    def fits(self) -> bool:
        """Whether the matrices have the shapes that the variables ask for."""
        shapes = ((list(map(len, self._block(key))), width) for key, width in self._widths.items())
        return all(shape == [width] * len(self._block("b")) for shape, width in shapes)

    def shown(self) -> Json:
        previous = [f"prev({name})" if name in self.variables else name for name in self.previous]
        return {
            "title": f"{self.title}: constraints as matrices",
            "note": "Each row is one more constraint: its numbers times the variables add up to at most b.",
            "headings": [*self.variables, *previous, "≤ b"],
            "rows": [A + B + b for A, B, b in zip(*map(self._block, "ABb"))],
            "canAddRows": True,
        }

    def edits(self, rows: Rows, text: str) -> list[Json]:
        """An empty cell is 0, and an empty row is dropped."""
        rows, size = [[cell or "0" for cell in row] for row in rows if any(row)], len(self.variables)
        if not rows:
            spans = [literal.statement.span for literal in self.literals.values()]
            return [edit(line_start(text, span.start) - 1, line_end(text, span.end), "") for span in spans]
        blocks = {"A": [row[:size] for row in rows], "B": [row[size:-1] for row in rows], "b": [[r[-1] for r in rows]]}
        edits = [one for key, literal in self.literals.items() for one in literal.edits(blocks[key], text)]
        last = self.statements[-1].span
        indent, added = indentation(text, last.start), ""
        for key, block in blocks.items():
            if key not in self.literals and (key != "B" or any(cell != "0" for row in block for cell in row)):
                added += f"\n{indent}matrix {key} = {_list_text(block[0] if key == 'b' else block, indent)}"
        return edits + [edit(line_end(text, last.end), line_end(text, last.end), added)] * bool(added)


def _stage_tables(text: str, literals: list[Literal]) -> Iterator[StageTable]:
    """A stage is left out if its variables cannot be read, or if its matrices are not all its own plain lists."""
    document, _, _, source = checked_of(text)
    previous: tuple[str, ...] = ()
    with suppress(ChambersError):
        for index, block in enumerate(document.stages[:_LISTED_TABLES] if document else ()):
            assert document
            variables = declared_variables(block.variables, parameter_values(document.parameters))
            own = [one for one in source.statements if one.stage == index]
            keys = [key for key in "ABb" if getattr(block, key) is not None]
            found = {
                one.key: one for one in literals if one.statement.kind == "matrix" and one.statement.stage == index
            }
            title = text[own[0].span.start : own[0].span.end].rstrip(": ").capitalize()
            table = StageTable(own, title, variables, previous, {key: found[key] for key in keys if key in found})
            is_shared = not any(scenario.A or scenario.B or scenario.b for scenario in block.scenarios)
            if list(table.literals) == keys and table.fits and (keys or is_shared):
                yield table
            previous = variables


def _tables(text: str) -> list[StageTable | ListTable]:
    if is_foreign(text):
        raise InputError("tables are edited in the notation", "Write the text in the notation first")
    literals = list(_literals(text, checked_of(text).source))
    stages = list(_stage_tables(text, literals))
    shown = {literal.node.start for table in stages for literal in table.literals.values()}
    lists = [ListTable(literal) for literal in literals if literal.node.start not in shown][:_LISTED_TABLES]
    return sorted([*stages, *lists], key=lambda table: table.lines.start)


def listed(text: str, line: int) -> Json:
    """The tables, and which of them to show first: that of the caret's line, or else the first that has cells."""
    if not (tables := _tables(text)):
        raise InputError("there is no list to edit, and the stages cannot be read", "Mend the text first")
    shown = [table.shown() for table in tables]
    around = [index for index, table in enumerate(tables) if line in table.lines]
    filled = [index for index, table in enumerate(shown) if table["rows"]]
    return {"tables": shown, "nearest": [*reversed(around), *filled, len(tables) - 1][0]}


def applied(text: str, changes: list[tuple[int, Rows]]) -> Json:
    """Each change is the index of a table in `listed`, and its new rows."""
    tables, edits = _tables(text), []
    for index, rows in changes:
        edits += tables[index].edits([[" ".join(cell.split()) for cell in row] for row in rows], text)
    return harmless(text, edits)


def cells(text: str, pasted: str | bytes) -> Json:
    """The cells of a paste, without its headings and labels. They may mention parameters and random names."""
    constants = declared_names(source_map(text), has_variables=False)
    rows = read_matrix(pasted, dict.fromkeys(constants, Fraction(1)))
    check(sum(map(len, rows)), _PASTED_CELLS, "cells", "Keep a table of this size in a file")
    return {"rows": [list(map(coefficient_text, row)) for row in rows]}


def cells_of_file(text: str, files: dict[str, str]) -> Json:
    return cells(text, b64decode(next(iter(files.values()))))
