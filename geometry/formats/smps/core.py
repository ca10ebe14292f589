"""The core file: one linear program in MPS format."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from geometry.errors import InputError
from geometry.formats.smps.records import Source, field_count_error, row_value_pairs
from geometry.formats.solver_data.decimals import INFINITE
from geometry.formats.solver_data.mps_text import NEGATED_NOTE
from geometry.text.phrases import quoted, suggestion

_SECTIONS = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS")
# The sides that each type of bound sets: to its value, or to infinity.
FINITE_BOUNDS = {"LO": ("lower",), "UP": ("upper",), "FX": ("lower", "upper")}
_INFINITE_BOUNDS = {"FR": ("lower", "upper"), "MI": ("lower",), "PL": ("upper",)}
# The types that also make a column whole. BV is short for the bounds 0 and 1.
_INTEGER_BOUNDS = {"LI": "LO", "UI": "UP", "BV": "FR"}
# How MPL and PuLP mark a maximum, outside the format.
_MAXIMUM_MARK = r"(?m)^NAME\b.*\(MAX\)[ \t]*$|^\*SENSE:Maximize"


class Element(NamedTuple):
    """One number of the program. `kind` is entry (a cost, in the objective row), rhs, range, lower or upper."""

    kind: str
    row: str = ""
    column: str = ""

    def __str__(self) -> str:
        return quoted(" ".join(filter(None, ["" if self.kind == "entry" else self.kind, self.column, self.row])))


@dataclass
class Core:
    """`rows` gives the type of each row, in order. A bound that is not in `values` is infinite.

    `set_names` has the names of the sets of each kind: rhs, range and bound.
    """

    name: str = ""
    sense: Literal["min", "max"] = "min"
    objective: str = ""
    rows: dict[str, str] = field(default_factory=dict)
    columns: dict[str, None] = field(default_factory=dict)
    integers: dict[str, None] = field(default_factory=dict)
    values: dict[Element, Fraction] = field(default_factory=dict)
    set_names: dict[str, dict[str, None]] = field(default_factory=lambda: {"rhs": {}, "range": {}, "bound": {}})

    def is_cost(self, element: Element) -> bool:
        return element.kind == "entry" and element.row == self.objective


class CoreReader:
    """Reads the names first and the numbers later, so that a program that is too large is refused in between."""

    def __init__(self, source: Source) -> None:
        self.source, self.core = source, Core()
        self.sections = source.sections(_SECTIONS)
        # The set that gave each number, and its value. None is an infinite bound.
        self.given: dict[Element, tuple[str, Fraction | None]] = {}

    def _records(self, *keywords: str) -> Iterator[list[str]]:
        """The data of these sections. OBJSENSE and OBJNAME may have theirs on the header's line."""
        for section in self.sections:
            if section.keyword in keywords:
                has_value = section.words and section.keyword.startswith("OBJ")
                yield from self.source.each([(section.line, section.words)] if has_value else [])
                yield from self.source.each(section.records)

    def read_names(self) -> Core:
        """The core with its rows, columns and sense, and no values yet."""
        core = self.core
        core.name = next((" ".join(section.words) for section in self.sections if section.keyword == "NAME"), "")
        for _ in self._records("NAME"):
            raise InputError("the line belongs to no section", "Put the name of its section above it")
        self._read_sense()
        self._read_rows()
        self._read_columns()
        if not core.columns:
            raise InputError("there are no columns", "Add a COLUMNS section")
        if self.source.lacks_end and not (self.sections[-1].keyword in _SECTIONS[-3:] and self.sections[-1].records):
            raise InputError(f"the file stops in the section {self.sections[-1].keyword}")
        return core

    def _read_sense(self) -> None:
        senses = []
        for fields in self._records("OBJSENSE", "OBJSENS"):
            if not re.fullmatch("(MIN|MAX)(IMI[SZ]E)?", " ".join(fields).upper()):
                raise InputError(f"unknown sense {quoted(' '.join(fields))}", "Write MIN or MAX")
            senses.append(fields[0][:3].upper())
        if not senses and (mark := re.search(_MAXIMUM_MARK, self.source.text)):
            senses.append("MAX")
            self.source.warn("sense", f"the objective is maximised, as {quoted(mark[0])} says. Most solvers minimise")
        self.core.sense = "max" if senses[-1:] == ["MAX"] else "min"

    def _read_rows(self) -> None:
        core = self.core
        for fields in self._records("ROWS"):
            if len(fields) != 2 or fields[0].upper() not in ("N", "L", "G", "E"):
                raise InputError("this is not a row", "Write its type (N, L, G or E), and then its name")
            kind, name = fields[0].upper(), fields[1]
            if name in core.rows:
                if core.rows[name] != kind:
                    raise InputError(f"the row {quoted(name)} is declared twice", "Rename one")
                self.source.warn("row twice", f"the row {quoted(name)} is declared twice, and is read as one row")
            core.rows[name] = kind
        free = [name for name, kind in core.rows.items() if kind == "N"]
        for fields in self._records("OBJNAME"):
            core.objective = fields[0]
            if core.objective not in free:
                raise InputError(f"the objective {quoted(core.objective)} is not a row of type N", "Correct OBJNAME")
        if free and not core.objective:
            core.objective = free[0]
            if len(free) > 1:
                self.source.warn(
                    "objective", f"several rows have type N. The first, {quoted(free[0])}, is the objective"
                )

    def _is_marker(self, fields: list[str]) -> bool:
        return len(fields) == 3 and fields[1] not in self.core.rows and fields[1].strip("'\"").upper() == "MARKER"

    def _read_columns(self) -> None:
        is_integer = False
        for fields in self._records("COLUMNS"):
            if self._is_marker(fields):
                is_integer = "END" not in fields[2].upper()
            elif len(fields) % 2 == 0:
                raise field_count_error("a column, then one or two rows with their values")
            else:
                self.core.columns[fields[0]] = None
                if is_integer:
                    self.core.integers[fields[0]] = None

    def read_values(self) -> None:
        """Fill in the `values` of the core that `read_names` returned."""
        for fields in self._records("COLUMNS"):
            if not self._is_marker(fields):
                self._read_entries("entry", fields[1:], column=fields[0])
        for keyword, kind in (("RHS", "rhs"), ("RANGES", "range")):
            for fields in self._records(keyword):
                has_name = len(fields) % 2
                self._read_entries(kind, fields[has_name:], set_name=self._set(kind, fields[:has_name]))
        for fields in self._records("BOUNDS"):
            self._read_bound(fields)
        values = self.core.values
        values.update((element, value) for element, (_, value) in self.given.items() if value is not None)
        self._add_default_bounds()
        if values.get(Element("rhs", self.core.objective)):
            text = "the right-hand side of the objective is read as minus its constant. Some solvers read it as plus"
            self.source.warn("constant", text)
        if self.source.has_note(NEGATED_NOTE) and self.core.sense == "min":
            self.core.sense = "max"
            values.update({element: -value for element, value in values.items() if element.row == self.core.objective})

    def _set(self, kind: str, named: list[str]) -> str:
        """The name of a line's set, which may be left out."""
        names = self.core.set_names[kind]
        if named and named[0] not in names:
            if names:
                both = f"{quoted(next(iter(names)))} and {quoted(named[0])}"
                self.source.warn(f"{kind} sets", f"the {kind} sets {both} both apply. Some solvers read only the first")
            names[named[0]] = None
        return named[0] if named else ""

    def _read_entries(self, kind: str, fields: list[str], column: str = "", set_name: str = "") -> None:
        for row, text in row_value_pairs(fields, "a column" if column else "the set's name"):
            element = Element(kind, self.source.declared(row, self.core.rows, "row"), column)
            self._give(element, self.source.number(text), set_name)

    def _give(self, element: Element, value: Fraction | None, set_name: str) -> None:
        if element in self.given:
            earlier_set, earlier = self.given[element]
            is_bound = element.kind in ("lower", "upper")
            if earlier == value:
                if not is_bound:
                    self.source.warn("repeated", f"the number {element} is given twice, and counts once")
            elif earlier_set != set_name:
                cause = f"the sets {quoted(earlier_set)} and {quoted(set_name)} differ on the number {element}"
                raise InputError(cause, "Keep the value that is meant")
            elif not is_bound:
                raise InputError(f"the number {element} is given twice, with different values", "Give it once")
            elif earlier is not None:
                self.source.warn("bound twice", f"the bound {element} is given twice, and the last counts")
        self.given[element] = set_name, value

    def _read_bound(self, fields: list[str]) -> None:
        written, names = fields[0].upper(), fields[1:]
        if written in ("SC", "SI"):
            raise InputError("semi-continuous variables are not supported", "Model the choice with a binary variable")
        kind = _INTEGER_BOUNDS.get(written, written)
        sides = FINITE_BOUNDS.get(kind) or _INFINITE_BOUNDS.get(kind)
        if not sides:
            raise InputError(
                f"unknown type of bound {quoted(kind)}", suggestion(kind, FINITE_BOUNDS | _INFINITE_BOUNDS)
            )
        # A type that needs no value may have one all the same.
        ends_in_value = len(names) == 2 and names[0] in self.core.columns and names[1] not in self.core.columns
        text = names.pop() if len(names) == 3 or ends_in_value or (names and kind in FINITE_BOUNDS) else ""
        if len(names) not in (1, 2):
            raise field_count_error("the type of bound, the set's name, a column and a value")
        set_name, column = self._set("bound", names[:-1]), self.source.declared(names[-1], self.core.columns, "column")
        if written in _INTEGER_BOUNDS:
            self.core.integers[column] = None
        for side in sides:
            value = self._bound_value(side, text) if kind in FINITE_BOUNDS else None
            self._give(Element(side, column=column), Fraction(side == "upper") if written == "BV" else value, set_name)

    def _bound_value(self, side: str, text: str) -> Fraction | None:
        is_word = text.lower().lstrip("+-") in ("inf", "infinity")
        value = None if is_word else self.source.number(text)
        if value is not None and abs(value) < INFINITE:
            return value
        if text.startswith("-") != (side == "lower"):
            raise InputError(f"the {side} bound is infinite on the wrong side", "Correct its sign")
        return None

    def _add_default_bounds(self) -> None:
        """A column with no lower bound has the bound 0, unless its upper bound is negative."""
        for column in self.core.integers:
            if not any(Element(side, column=column) in self.given for side in ("lower", "upper")):
                text = (
                    f"the integer {quoted(column)} has no bounds, so it is 0 or 1. Some solvers give it no upper bound"
                )
                self.source.warn("binary", text)
                self.core.values[Element("upper", column=column)] = Fraction(1)
        for column in self.core.columns:
            lower = Element("lower", column=column)
            if lower in self.given:
                continue
            if self.core.values.get(Element("upper", column=column), 0) < 0:
                text = f"{quoted(column)} has a negative upper bound, so no lower bound. Some solvers keep the bound 0"
                self.source.warn("negative bound", text)
            else:
                self.core.values[lower] = Fraction(0)
