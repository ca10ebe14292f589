"""The sections and records that the three files have in common."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from fractions import Fraction
from typing import NamedTuple

from geometry.errors import InputError
from geometry.formats.solver_data.decimals import FRACTIONS_NOTE, restored_fraction
from geometry.text.numbers import read_literal
from geometry.text.phrases import quoted, suggestion

_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_GAPS = (0, 3, 12, 13, 22, 23, 36, 37, 38, 47, 48)
_INTEGER = "integer variables are not supported, since the theory is for linear programs"
_QUADRATIC = "quadratic terms are not supported, since the theory is for linear programs"
_UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QSECTION", "QMATRIX", "QCMATRIX", "CSECTION", "PLINQUAD", "ROBUST"), _QUADRATIC),
    **dict.fromkeys(("SOS", "INDICATORS"), _INTEGER),
    **dict.fromkeys(("CHANCE", "ICC"), "chance constraints are not supported"),
    **{name: f"the section {name} is not supported" for name in ("SIMPLE", "NODES", "DISTRIB", "ARCS")},
}


class Record(NamedTuple):
    line: int
    fields: list[str]


class Section(NamedTuple):
    keyword: str
    header: Record
    records: list[Record]


def integer_error(name: str) -> InputError:
    return InputError(f"{quoted(name)} is not continuous: {_INTEGER}", "Remove the marker or bound to relax it")


class Source:
    """One file's text. In fixed columns a name may hold spaces; in free format, spaces separate the fields."""

    def __init__(self, text: str, is_fixed: bool) -> None:
        self.text, self.is_fixed = text, is_fixed
        self.has_fractions = f"* {FRACTIONS_NOTE}" in text

    def _fields(self, line: str) -> list[str]:
        if self.is_fixed and not any(line[gap : gap + 1].strip() for gap in _GAPS) and not line[61:72].strip():
            fields = [field for start, end in _FIELDS if (field := line[start:end].strip())]
        else:
            fields = line.split()
        return fields[: fields.index("$")] if "$" in fields else fields

    def sections(self, keywords: Collection[str]) -> Iterator[Section]:
        section = None
        for number, line in enumerate(self.text.replace("−", "-").split("\n"), 1):
            if line.lstrip().startswith("*") or not (fields := self._fields(line)):
                continue
            keyword = "" if line[0].isspace() else fields[0].upper()
            if keyword in _UNSUPPORTED and (len(fields) < 3 or not section):
                raise InputError(_UNSUPPORTED[keyword], "Remove the section", line=number)
            is_data = section and keyword in ("RHS", "RANGES") and len(fields) > 2
            if (keyword in keywords or keyword == "ENDATA") and not is_data:
                yield from [section] if section else []
                if keyword == "ENDATA":
                    return
                section = Section(keyword, Record(number, fields[1:]), [])
            elif section and (len(fields) > 1 or not keyword or section.keyword.startswith("OBJ")):
                section.records.append(Record(number, fields))
            else:
                raise InputError(f"unknown section {quoted(fields[0])}", suggestion(fields[0], keywords), line=number)
        raise InputError("the file does not end with ENDATA, so it may be cut short", "Add that line if it is whole")

    def number(self, text: str) -> Fraction:
        value = read_literal(text)
        if value is None:
            value = read_literal(re.sub("[dD]", "e", text))
        if value is None:
            raise InputError(f"{quoted(text)} is not a number", "Check the fields of this line")
        return restored_fraction(value) if self.has_fractions else value


def field_count_error(expected: str) -> InputError:
    return InputError("the line has the wrong number of fields", f"Write {expected}")


def row_value_pairs(fields: list[str], expected: str) -> list[tuple[str, str]]:
    """One or two pairs of a row and a value."""
    if len(fields) not in (2, 4):
        raise field_count_error(expected)
    return list(zip(fields[::2], fields[1::2]))


def known_name(name: str, names: Collection[str], noun: str) -> str:
    if name not in names:
        raise InputError(f"unknown {noun} {quoted(name)}", suggestion(name, names))
    return name
