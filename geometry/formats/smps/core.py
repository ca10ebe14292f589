"""The core file: one linear program in MPS format."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from geometry.errors import InputError, at
from geometry.formats.smps.records import Section, Source, field_count_error, integer_error, known_name, row_value_pairs
from geometry.formats.solver_data.decimals import INFINITE
from geometry.text.phrases import quoted

_SECTIONS = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS")
BOUND_KINDS = {"LO": ("lower",), "UP": ("upper",), "FX": ("lower", "upper")}


class Element(NamedTuple):
    """One number of the program. `kind` is entry (a cost, in the objective row), rhs, range, lower or upper."""

    kind: str
    row: str = ""
    column: str = ""

    def __str__(self) -> str:
        return quoted(" ".join(filter(None, ["" if self.kind == "entry" else self.kind, self.column, self.row])))


@dataclass
class Core:
    """`rows` gives the type of each row, in order. A bound that is not in `values` is infinite."""

    name: str = ""
    sense: str = "min"
    objective: str = ""
    rows: dict[str, str] = field(default_factory=dict)
    columns: dict[str, None] = field(default_factory=dict)
    values: dict[Element, Fraction] = field(default_factory=dict)
    set_names: dict[str, str] = field(default_factory=dict)


def read_core(source: Source) -> Core:
    reader = _Reader(source)
    for section in source.sections(_SECTIONS):
        reader.read(section)
    if not reader.core.columns:
        raise InputError("there are no columns", "Add a COLUMNS section")
    if reader.core.objective and reader.core.rows.get(reader.core.objective) != "N":
        raise InputError(f"the objective {quoted(reader.core.objective)} is not a row of type N", "Correct OBJNAME")
    return reader.core


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source, self.core = source, Core()
        self.has_lower: set[str] = set()
        self.is_integer = False

    def read(self, section: Section) -> None:
        if section.keyword == "NAME":
            self.core.name = " ".join(section.header.fields)
        has_value = section.keyword.startswith("OBJ") and section.header.fields
        for line, fields in [section.header, *section.records] if has_value else section.records:
            with at("", line):
                getattr(self, f"_{section.keyword.lower()}")(fields)

    def _name(self, fields: list[str]) -> None:
        raise InputError("the line belongs to no section", "Start the name of a section in the first column")

    def _objsense(self, fields: list[str]) -> None:
        if fields[0].upper() not in ("MIN", "MAX", "MINIMIZE", "MAXIMIZE") or len(fields) > 1:
            raise InputError(f"unknown sense {quoted(' '.join(fields))}", "Write MIN or MAX")
        self.core.sense = fields[0][:3].lower()

    _objsens = _objsense

    def _objname(self, fields: list[str]) -> None:
        self.core.objective = fields[0]

    def _rows(self, fields: list[str]) -> None:
        if len(fields) != 2 or fields[0].upper() not in ("N", "L", "G", "E"):
            raise InputError("this is not a row", "Write its type (N, L, G or E), and then its name")
        kind, name = fields[0].upper(), fields[1]
        if name in self.core.rows:
            raise InputError(f"the row {quoted(name)} is declared twice", "Rename one")
        self.core.rows[name] = kind
        if kind == "N" and not self.core.objective:
            self.core.objective = name

    def _columns(self, fields: list[str]) -> None:
        if len(fields) == 3 and fields[1].strip("'\"").upper() == "MARKER" and fields[1] not in self.core.rows:
            self.is_integer = "END" not in fields[2].upper()
            return
        column = fields[0]
        if self.is_integer:
            raise integer_error(column)
        if column not in self.core.columns:
            self.core.columns[column] = None
            self.core.values[Element("lower", column=column)] = Fraction(0)
        for row, value in row_value_pairs(fields[1:], "a column, then one or two rows with their values"):
            self._set(Element("entry", known_name(row, self.core.rows, "row"), column), value)

    def _set(self, element: Element, text: str) -> None:
        if element in self.core.values:
            raise InputError(f"the number {element} is given twice", "Give it once")
        self.core.values[element] = self.source.number(text)

    def _use_set(self, kind: str, name: str) -> None:
        if self.core.set_names.setdefault(kind, name) != name:
            cause = f"there are two {kind} sets, {quoted(self.core.set_names[kind])} and {quoted(name)}"
            raise InputError(cause, "Keep the one that is meant")

    def _rhs(self, fields: list[str], kind: str = "rhs") -> None:
        if len(fields) % 2:
            self._use_set(kind, fields[0])
        for row, value in row_value_pairs(
            fields[len(fields) % 2 :], "the set's name, then one or two rows with their values"
        ):
            self._set(Element(kind, known_name(row, self.core.rows, "row")), value)

    def _ranges(self, fields: list[str]) -> None:
        self._rhs(fields, "range")

    def _bounds(self, fields: list[str]) -> None:
        kind, *names = fields
        kind = known_name(kind.upper(), (*BOUND_KINDS, "FR", "MI", "PL", "BV", "LI", "UI", "SC", "SI"), "type of bound")
        text = names.pop() if len(names) == 3 or (names and kind in (*BOUND_KINDS, "LI", "UI")) else ""
        if len(names) not in (1, 2):
            raise field_count_error("the type of bound, the set's name, a column and a value")
        if kind not in (*BOUND_KINDS, "FR", "MI", "PL"):
            raise integer_error(names[-1])
        if len(names) == 2:
            self._use_set("bound", names[0])
        column = known_name(names[-1], self.core.columns, "column")
        for side in BOUND_KINDS.get(kind) or {"FR": ("lower", "upper"), "MI": ("lower",), "PL": ("upper",)}[kind]:
            self._bound(side, column, self._finite(side, text) if kind in BOUND_KINDS else None)

    def _finite(self, side: str, text: str) -> Fraction | None:
        is_word = text.lower().lstrip("+-") in ("inf", "infinity")
        value = None if is_word else self.source.number(text)
        if value is not None and abs(value) < INFINITE:
            return value
        if text.startswith("-") != (side == "lower"):
            raise InputError(f"the {side} bound is infinite on the wrong side", "Correct its sign")
        return None

    def _bound(self, side: str, column: str, value: Fraction | None) -> None:
        if side == "lower":
            self.has_lower.add(column)
        elif value is not None and value < 0 and column not in self.has_lower:
            # By MPS's custom, a negative upper bound lifts the default lower bound of 0.
            self.core.values.pop(Element("lower", column=column), None)
        self.core.values.pop(Element(side, column=column), None)
        if value is not None:
            self.core.values[Element(side, column=column)] = value
