"""The time file: the period of each row and column."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from geometry.errors import InputError, at
from geometry.formats.smps.core import Core, Element
from geometry.formats.smps.records import Record, Source, field_count_error, known_name
from geometry.limits import MAX_STAGES, check
from geometry.text.phrases import quoted


class Periods(NamedTuple):
    """Periods count from 0. Rows of type N belong to none."""

    names: list[str]
    of_row: dict[str, int]
    of_column: dict[str, int]

    def of(self, element: Element) -> int:
        """The period in which a number is first needed. That of the objective's constant is the last."""
        return self.of_row.get(element.row, self.of_column.get(element.column, len(self.names) - 1))

    def named(self, name: str) -> int:
        return self.names.index(known_name(name.strip("'"), self.names, "period"))


def single_period(core: Core) -> Periods:
    return Periods([""], dict.fromkeys(_constraints(core), 0), dict.fromkeys(core.columns, 0))


def _constraints(core: Core) -> list[str]:
    return [row for row, kind in core.rows.items() if kind != "N"]


def read_periods(source: Source, core: Core) -> Periods:
    records: dict[str, list[Record]] = {"TIME": [], "NAME": [], "PERIODS": [], "ROWS": [], "COLUMNS": []}
    for section in source.sections(list(records)):
        records[section.keyword] += section.records
    listed = records["PERIODS"]
    check(len(listed), MAX_STAGES, "periods", "Use a shorter horizon")
    names = [record.fields[-1].strip("'") for record in listed]
    if not names or len(set(names)) < len(names):
        raise InputError("the periods are missing, or two have the same name", "List each once, under PERIODS")
    if records["COLUMNS"]:
        rows = _explicit(records["ROWS"], core.rows, _constraints(core), names, "row")
        return Periods(names, rows, _explicit(records["COLUMNS"], core.columns, core.columns, names, "column"))
    rows = _implicit(listed, 1, list(core.rows), "row", core.objective)
    return Periods(
        names, {row: rows[row] for row in _constraints(core)}, _implicit(listed, 0, list(core.columns), "column")
    )


def _explicit(
    records: list[Record], declared: Iterable[str], needed: Iterable[str], periods: list[str], noun: str
) -> dict[str, int]:
    given, names = {}, set(declared)
    for line, fields in records:
        with at("", line):
            if len(fields) != 2:
                raise field_count_error(f"a {noun} and its period")
            given[known_name(fields[0], names, noun)] = periods.index(known_name(fields[1], periods, "period"))
    for name in needed:
        if name not in given:
            raise InputError(f"the {noun} {quoted(name)} has no period", f"List it under {noun.upper()}S")
    return {name: given[name] for name in needed}


def _implicit(records: list[Record], field: int, names: list[str], noun: str, objective: str = "") -> dict[str, int]:
    """Each record gives the first column and the first row of a period."""
    starts: list[int] = []
    for line, fields in records:
        with at("", line):
            if len(fields) != 3:
                raise field_count_error("a period's first column, its first row and its name")
            start = names.index(known_name(fields[field], names, noun))
            # A period without rows names the next period's first row; or the objective, if it comes first.
            if starts and start < starts[-1] + (noun == "column"):
                raise InputError(f"the {noun} {quoted(fields[field])} is out of order", "Follow the core file's order")
            starts.append(0 if not starts and fields[field] == objective else start)
    return {name: max(bisect_right(starts, index) - 1, 0) for index, name in enumerate(names)}
