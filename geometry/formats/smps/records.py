"""The sections and records that the three files have in common."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

from geometry.errors import ChambersError, InputError
from geometry.formats.solver_data.decimals import FRACTIONS_NOTE, restored_fraction
from geometry.text.numbers import read_literal
from geometry.text.phrases import counted, quoted, suggestion

MODES = ("REPLACE", "ADD", "MULTIPLY")
_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_GAPS = (0, 3, 12, 13, 22, 23, 36, 37, 38, 47, 48)
_ENDS = ("ENDATA", "ENDDATA")
# Headers that may have a word after them, as in INDEP DISCRETE.
_QUALIFIED = ("OBJSENSE", "OBJSENS", "OBJNAME", "PERIODS", "INDEP", "BLOCKS", "SCENARIOS")
_QUADRATIC = "quadratic terms are not supported, since the theory is for linear programs"
_UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QSECTION", "QMATRIX", "QCMATRIX", "CSECTION", "PLINQUAD", "ROBUST"), _QUADRATIC),
    "SOS": "special ordered sets are not supported",
    "INDICATORS": "indicator constraints are not supported",
    **dict.fromkeys(("CHANCE", "ICC"), "chance constraints are not supported"),
    **{name: f"the section {name} is not supported" for name in ("SIMPLE", "NODES", "DISTRIB", "ARCS")},
}


class File(NamedTuple):
    name: str
    text: str


# The number of a line, and its fields.
Record = tuple[int, list[str]]


class Section(NamedTuple):
    """`words` follow the `keyword` on the header's `line`."""

    keyword: str
    words: list[str]
    line: int
    records: list[Record]


class Source:
    """One file as it is read: its sections, the `line` that errors and warnings refer to, and those warnings.

    In fixed columns a name may hold spaces; in free format, spaces separate the fields. A field that starts with $ or *
    starts a comment, unless it is one of the `marked_names`, which the three files share.
    """

    def __init__(self, file: File, is_fixed: bool, marked_names: set[str]) -> None:
        self.name, self.text = file
        self.is_fixed, self.marked_names = is_fixed, marked_names
        self.line: int | None = None
        self.lacks_end = False
        self._has_fractions = self.has_note(FRACTIONS_NOTE)
        self._numbers: dict[str, Fraction] = {}
        self._by_lower_case: dict[str, dict[str, list[str]]] = {}
        self._first_warnings: dict[str, str] = {}
        self._warning_counts: Counter[str] = Counter()

    def has_note(self, note: str) -> bool:
        """Whether the file has this comment, which an export of ours may have left."""
        return f"* {note}" in self.text

    @contextmanager
    def placing_errors(self) -> Iterator[None]:
        """An error raised inside is given this file's name and the current line."""
        try:
            yield
        except ChambersError as error:
            if self.lacks_end and isinstance(error, InputError):
                error.remedy = "The file does not end with ENDATA, so it may be cut short. Add that line if it is whole"
            raise error.within(self.name, self.line) from None

    def warn(self, topic: str, text: str) -> None:
        """Warn about the current line. Further warnings on the same `topic` are only counted."""
        where = f"{self.name} (line {self.line})" if self.line else self.name
        self._first_warnings.setdefault(topic, f"{where}: {text}")
        self._warning_counts[topic] += 1

    @property
    def warnings(self) -> list[str]:
        return [
            f"{text}. The same goes for {counted(others, 'other place')}" if others else text
            for topic, text in self._first_warnings.items()
            for others in [self._warning_counts[topic] - 1]
        ]

    def sections(self, keywords: Collection[str]) -> list[Section]:
        """The sections up to ENDATA, in order."""
        sections: list[Section] = []
        headers = {*keywords, *_ENDS, *_UNSUPPORTED}
        lines = enumerate(self.text.replace("−", "-").split("\n"), 1)
        for self.line, line in lines:
            if not (fields := self._fields(line)):
                continue
            keyword, is_indented = fields[0].upper(), line[0].isspace()
            if keyword in headers and (not sections or _is_header(keyword, fields, is_indented)):
                if keyword in _ENDS:
                    self._check_rest(lines)
                    break
                _refuse_unsupported(keyword)
                sections.append(Section(keyword, fields[1:], self.line, []))
            elif sections and (is_indented or len(fields) > 1 or sections[-1].keyword.startswith("OBJ")):
                sections[-1].records.append((self.line, fields))
            else:
                raise InputError(f"unknown section {quoted(fields[0])}", suggestion(fields[0], keywords))
        else:
            self.line, self.lacks_end = None, True
            self.warn("end", "the file does not end with ENDATA. It is read as it stands, so check that it is whole")
        self.line = None
        return sections

    def each(self, records: Iterable[Record]) -> Iterator[list[str]]:
        """The fields of each record, which meanwhile is the current line."""
        for self.line, fields in records:
            yield fields
        self.line = None

    def _check_rest(self, lines: Iterable[tuple[int, str]]) -> None:
        """What follows ENDATA is left out. Some writers put a quadratic objective there, which must not be."""
        first = None
        for self.line, line in lines:
            if fields := self._fields(line):
                _refuse_unsupported(fields[0])
                first = first or (self.line if fields[0].upper() not in _ENDS else None)
        if first:
            self.line = first
            self.warn("rest", "the text after ENDATA is left out")

    def _fields(self, line: str) -> list[str]:
        if self.is_fixed and not any(line[gap : gap + 1].strip() for gap in _GAPS) and not line[61:72].strip():
            fields = [field for start, end in _FIELDS if (field := line[start:end].strip())]
        else:
            fields = line.split()
        if not fields or fields[0][0] == "*" or line[0] == "$" or fields[0] == "#":
            return []
        return self._without_comment(fields) if "$" in line or "*" in line else fields

    def _without_comment(self, fields: list[str]) -> list[str]:
        for index, field in enumerate(fields):
            if field[0] not in "$*" or field in self.marked_names:
                continue
            # A name is declared after a code, as in "N $COST", or before a row and a number.
            is_after_code = index == 1 and len(fields[0]) <= 2
            is_before_entry = index == 0 and len(fields) in (3, 5) and read_literal(fields[2]) is not None
            if len(field) == 1 or not (is_after_code or is_before_entry):
                return fields[:index]
            self.marked_names.add(field)
        return fields

    def number(self, text: str) -> Fraction:
        """The value of a field. Fortran's 1.5D+2 and 1.5+02 are numbers too."""
        value = self._numbers.get(text)
        if value is None:
            value = read_literal(text)
            if value is None:
                value = read_literal(re.sub(r"[dD]", "e", re.sub(r"^([-+]?\d*\.\d*)(?=[-+]\d\d$)", r"\1e", text)))
            if value is None:
                raise InputError(f"{quoted(text)} is not a number", "Check the fields of this line")
            value = self._numbers[text] = restored_fraction(value) if self._has_fractions else value
        return value

    def declared(self, name: str, names: Collection[str], noun: str) -> str:
        """The one of `names` that a field refers to, in another case of letters if need be."""
        if name in names:
            return name
        if noun not in self._by_lower_case or name.lower() not in self._by_lower_case[noun]:
            self._by_lower_case[noun] = {}
            for other in names:
                self._by_lower_case[noun].setdefault(other.lower(), []).append(other)
        alike = self._by_lower_case[noun].get(name.lower(), [])
        if len(alike) != 1:
            raise InputError(f"unknown {noun} {quoted(name)}", suggestion(name, names))
        self.warn("case", f"{quoted(name)} is taken for the {noun} {quoted(alike[0])}")
        return alike[0]


def _is_header(keyword: str, fields: list[str], is_indented: bool) -> bool:
    """Whether a line that starts with a section's keyword is its header, and not data with such a name."""
    if is_indented:
        has_qualifier = len(fields) == 2 or (len(fields) == 3 and fields[2].upper() in MODES)
        return len(fields) == 1 or (keyword in _QUALIFIED and has_qualifier)
    return len(fields) < 3 or keyword not in ("RHS", "RANGES", *_UNSUPPORTED)


def _refuse_unsupported(keyword: str) -> None:
    if keyword in _UNSUPPORTED:
        raise InputError(_UNSUPPORTED[keyword], "Remove the section")


def field_count_error(expected: str) -> InputError:
    return InputError("the line has the wrong number of fields", f"Write {expected}")


def row_value_pairs(fields: list[str], start: str) -> Iterable[tuple[str, str]]:
    """The rows on a line, each with its value. `start` says what comes before them, for an error."""
    if not fields or len(fields) % 2:
        raise field_count_error(f"{start}, then one or two rows with their values")
    return zip(fields[::2], fields[1::2])
