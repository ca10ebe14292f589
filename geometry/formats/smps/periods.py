"""The time file: the period of each row and column."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from geometry.errors import InputError
from geometry.formats.smps.core import Core, Element
from geometry.formats.smps.records import Record, Source, field_count_error
from geometry.limits import MAX_ROWS, MAX_STAGES, MAX_VARIABLES, check
from geometry.text.phrases import quoted


class Periods(NamedTuple):
    """Periods count from 0. Rows of type N belong to none."""

    names: list[str]
    of_row: dict[str, int]
    of_column: dict[str, int]

    def of(self, element: Element) -> int:
        """The period in which a number is first needed. That of the objective's constant is the last."""
        return self.of_row.get(element.row, self.of_column.get(element.column, len(self.names) - 1))

    def check_sizes(self) -> None:
        for periods, limit, noun in ((self.of_column, MAX_VARIABLES, "columns"), (self.of_row, MAX_ROWS, "rows")):
            check(max(Counter(periods.values()).values(), default=0), limit, f"{noun} in one period", "Use fewer")


def single_period(core: Core) -> Periods:
    return Periods([""], dict.fromkeys(_constraints(core), 0), dict.fromkeys(core.columns, 0))


def _constraints(core: Core) -> list[str]:
    return [row for row, kind in core.rows.items() if kind != "N"]


def read_periods(source: Source, core: Core) -> Periods:
    """The periods of an implicit time file, which says where each starts, or of an explicit one, which lists all."""
    records: dict[str, list[Record]] = {"TIME": [], "NAME": [], "PERIODS": [], "ROWS": [], "COLUMNS": []}
    for section in source.sections(list(records)):
        records[section.keyword] += section.records
    listed = records["PERIODS"] or records["TIME"] or records["NAME"]
    check(len(listed), MAX_STAGES, "periods", "Use a shorter horizon")
    is_explicit = bool(records["COLUMNS"])
    names = [
        fields[-1].strip("'") if is_explicit or len(fields) != 2 else f"PERIOD{number}"
        for number, (_, fields) in enumerate(listed, 1)
    ]
    if not names or len(set(names)) < len(names):
        raise InputError("the periods are missing, or two have the same name", "List each once, under PERIODS")
    if source.lacks_end and len(names) == 1:
        raise InputError("there is only one period")
    if is_explicit:
        rows = _listed_periods(source, records["ROWS"], core.rows, names, "row")
        columns = _listed_periods(source, records["COLUMNS"], core.columns, names, "column")
    else:
        rows, columns = _implicit_periods(source, listed, core)
    of_row = {row: _period_of(row, rows, "row") for row in _constraints(core)}
    return Periods(names, of_row, {column: _period_of(column, columns, "column") for column in core.columns})


def _period_of(name: str, periods: dict[str, int], noun: str) -> int:
    if name not in periods:
        raise InputError(f"the {noun} {quoted(name)} has no period", f"List it under {noun.upper()}S")
    return periods[name]


def _listed_periods(
    source: Source, records: list[Record], declared: Collection[str], periods: list[str], noun: str
) -> dict[str, int]:
    given: dict[str, int] = {}
    for fields in source.each(records):
        if len(fields) != 2:
            raise field_count_error(f"a {noun} and its period")
        period = periods.index(source.declared(fields[1].strip("'"), periods, "period"))
        if given.setdefault(source.declared(fields[0], declared, noun), period) != period:
            raise InputError(f"the {noun} {quoted(fields[0])} is in two periods", "List it once")
    return given


def _implicit_periods(source: Source, records: list[Record], core: Core) -> tuple[dict[str, int], dict[str, int]]:
    """The period of each row and of each column, when each record gives a period's first column and first row."""
    rows, columns = ({name: index for index, name in enumerate(names)} for names in (core.rows, core.columns))
    row_starts: list[int] = []
    column_starts: list[int] = []
    for fields in source.each(records):
        if len(fields) not in (2, 3):
            raise field_count_error("a period's first column, its first row and its name")
        column, row = fields[:2]
        if column not in columns and column in rows and row in columns:
            source.warn("order", "the row comes before the column, and the two are read the other way round")
            column, row = row, column
        column, row = source.declared(column, columns, "column"), source.declared(row, rows, "row")
        if column_starts and columns[column] <= column_starts[-1]:
            raise InputError(f"the column {quoted(column)} is out of order", "Follow the core file's order")
        # A period without rows names the next period's first row; or the objective, if it is the first period.
        if row_starts and rows[row] < row_starts[-1]:
            raise InputError(f"the row {quoted(row)} is out of order", "Follow the core file's order")
        row_starts.append(0 if not row_starts and row == core.objective else rows[row])
        column_starts.append(columns[column])
    return _between(rows, row_starts), _between(columns, column_starts)


def _between(indices: dict[str, int], starts: list[int]) -> dict[str, int]:
    return {name: max(bisect_right(starts, index) - 1, 0) for name, index in indices.items()}
