"""The rows that the matrices A, B and b of a stage or scenario give, in each outcome."""

from __future__ import annotations

from collections.abc import Container, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from geometry.errors import InputError, Item, Place, at, place_text
from geometry.language.algebra.columns import Columns
from geometry.language.algebra.expressions import Evaluator
from geometry.language.algebra.names import Names
from geometry.language.algebra.numbers import parse_number, parse_numbers
from geometry.language.algebra.piecewise import CONSTANT, ZERO, split_key
from geometry.language.algebra.row_text import column_names
from geometry.language.algebra.rows import LabelledRow, RandomTerm, check_rows
from geometry.language.document.schema import Entry, ScenarioBlock, StageBlock
from geometry.language.lowering.dependence import Dependent, Outcome, Scope
from geometry.language.syntax.lines import parse_expression
from geometry.model.instance import RowSource
from geometry.polyhedra.integer_algebra import Point
from geometry.text.linear_forms import linear_text
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import counted

_KEYS = ("A", "B", "b")
Parts = dict[str, list[Dependent[Any]]]


class Entries(NamedTuple):
    """A row of A or B, or an entry of b, with its continuous names apart as terms on the left of the inequality."""

    numbers: Point
    random: tuple[RandomTerm, ...] = ()


class Matrices:
    """Each of A, B and b is the scenario's if it has one, or else the stage's, which all scenarios share."""

    def __init__(self, block: StageBlock, columns: Columns, scope: Scope, continuous: Container[str]) -> None:
        self.block, self.columns, self.scope, self.continuous = block, columns, scope, continuous
        self._zeros = {"A": Entries((ZERO,) * len(columns.variables)), "B": Entries((ZERO,) * len(columns.previous))}
        self._spellings = column_names(columns.variables, columns.previous)
        self._shared: Parts = {}
        self._left_sides: dict[tuple[int, int], tuple[Entries, Entries, str]] = {}
        self._scenario: ScenarioBlock | None = None
        self._parts: Parts = {}
        self._sources: list[RowSource] = []

    def rows(self, outcome: Outcome) -> list[LabelledRow]:
        """None of them, if there is a mistake."""
        if outcome.block is not self._scenario:
            self._scenario, self._parts = outcome.block, {key: [] for key in _KEYS}
            with self.scope.notes.checking(self.scope.place):
                self._parts = self._parts_of(outcome)
        A, B, b = ([self._drawn(part, outcome) for part in self._parts[key]] for key in _KEYS)
        if any(entries is None for rows in (A, B, b) for entries in rows):
            return []
        while len(self._sources) < len(b):
            self._sources.append(RowSource(f"{place_text(self.scope.label)}, row {len(self._sources) + 1}", None, 1))
        A, B = A or [self._zeros["A"]] * len(b), B or [self._zeros["B"]] * len(b)
        return list(map(self._labelled, A, B, b, self._sources))

    def _drawn(self, part: Dependent[Entries], outcome: Outcome) -> Entries | None:
        entries = part(outcome)
        if entries and entries.random:
            part.check_drawn((term.name for term in entries.random), outcome)
        return entries

    def _parts_of(self, outcome: Outcome) -> Parts:
        own = [key for key in _KEYS if getattr(outcome.block, key) is not None]
        places = {key: (*outcome.place, key) if key in own else (key,) for key in _KEYS}
        parts = {key: self._part(key, getattr(outcome.block, key), places[key]) for key in own}
        for key in _KEYS:
            if key not in own:
                if key not in self._shared:
                    self._shared[key] = self._part(key, getattr(self.block, key) or [], places[key])
                parts[key] = self._shared[key]
        for key in ("A", "B"):
            if parts[key] and len(parts[key]) != len(parts["b"]):
                blamed = "b" if "b" in own or (key == "A" and key not in own) else key
                cause = f"{key} has {counted(len(parts[key]), 'row')} and b has {len(parts['b'])}"
                raise InputError(cause, "Give A, B and b the same number of rows", places[blamed])
        if parts["b"] and not parts["A"] and not parts["B"]:
            raise InputError("there is a b, but no A and no B", "Add the matrices", places["b"])
        return parts

    def _part(self, key: str, rows: Sequence[Any], place: Place) -> list[Dependent[Any]]:
        with at(place):
            check_rows(len(rows), self.columns, is_whole=not self.block.constraints)
            if key == "B" and not self.columns.previous and any(rows):
                raise InputError("the first stage has no B, since no stage comes before it", "Remove B")
        noun = "entry" if key == "b" else "row"
        return [
            Dependent(self.scope, row, (*place, Item(noun, number)), partial(self._entries, key, row))
            for number, row in enumerate(rows, 1)
        ]

    def _entries(self, key: str, given: Any, names: Names) -> Entries:
        mentioned = self.scope.mentioned(given) if self.continuous else ()
        unknown = [name for name in mentioned if name in self.continuous and name not in names]
        if key == "b":
            bound, slopes = _affine(given, names, unknown)
            return Entries((bound,), tuple(RandomTerm(name, CONSTANT, -slope) for name, slope in slopes))
        entries = self._random_entries(key, given, names, unknown) if unknown else Entries(parse_numbers(given, names))
        size = len(self._zeros[key].numbers)
        if len(given) != size:
            stage = "this" if key == "A" else "the previous"
            raise InputError(
                f"the row has {counted(len(given), 'number')}, and {stage} stage has {counted(size, 'variable')}",
                "Give every row one entry for each variable",
            )
        return entries

    def _random_entries(self, key: str, given: Any, names: Names, unknown: Sequence[str]) -> Entries:
        numbers, terms = [], []
        for index, entry in enumerate(given):
            with at(Item("entry", index + 1)):
                number, slopes = _affine(entry, names, unknown)
            column = index + len(self.columns.variables) * (key == "B")
            numbers.append(number)
            terms += [RandomTerm(name, column, slope) for name, slope in slopes]
        return Entries(tuple(numbers), tuple(terms))

    def _labelled(self, own: Any, earlier: Any, bound: Any, source: RowSource) -> LabelledRow:
        # The rows are stored too, so that their identities are never reused.
        key = id(own), id(earlier)
        if key not in self._left_sides:
            terms = [
                (slope, f"{name}*{self._spellings[column]}") for name, column, slope in own.random + earlier.random
            ]
            self._left_sides[key] = (
                own,
                earlier,
                linear_text([*zip(own.numbers + earlier.numbers, self._spellings), *terms]),
            )
        (number,) = bound.numbers
        right = (
            linear_text([(number, ""), *((-slope, name) for name, _, slope in bound.random)])
            if bound.random
            else coefficient_text(number)
        )
        random = own.random + earlier.random + bound.random
        return LabelledRow(
            own.numbers, earlier.numbers, number, f"{self._left_sides[key][2]} <= {right}", random, source
        )


def _affine(entry: Entry, names: Names, unknown: Sequence[str]) -> tuple[Fraction, list[tuple[str, Fraction]]]:
    """The constant term of an entry, and its slope in each of the `unknown` names that it has."""
    if not unknown or not isinstance(entry, str):
        return parse_number(entry, names), []
    function = Evaluator(names, quantities=unknown)(parse_expression(entry))
    if function.curvature:
        raise InputError("an entry must be affine in the continuous names", "Write this row as a constraint")
    terms = ((split_key(key)[0], slope) for key, slope in function.pieces[0].items())
    return function.pieces[0].get(CONSTANT, ZERO), [
        (unknown[index], slope) for index, slope in terms if index is not None
    ]
