"""The rows that the matrices A, B and b of a stage or scenario give, in each outcome."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from geometry.errors import InputError, Item, Place, at
from geometry.formats.algebra.constraints import LabelledRow, check_rows, column_names
from geometry.formats.algebra.names import Columns, Names
from geometry.formats.algebra.numbers import parse_number, parse_numbers
from geometry.formats.algebra.piecewise import ZERO
from geometry.formats.document.dependence import Dependent, Outcome, Scope
from geometry.formats.document.schema import ScenarioBlock, StageBlock
from geometry.polyhedra.integer_algebra import Point
from geometry.text.linear_forms import linear_text
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import counted

_KEYS = ("A", "B", "b")
Parts = dict[str, list[Dependent[Any]]]


class Matrices:
    """Each of A, B and b is the scenario's if it has one, or else the stage's, which all scenarios share."""

    def __init__(self, block: StageBlock, columns: Columns, scope: Scope) -> None:
        self.block, self.columns, self.scope = block, columns, scope
        self._zeros = {"A": (ZERO,) * len(columns.variables), "B": (ZERO,) * len(columns.previous)}
        self._spellings = column_names(columns.variables, columns.previous)
        self._shared: Parts = {}
        self._left_sides: dict[tuple[int, int], tuple[Point, Point, str]] = {}
        self._scenario: ScenarioBlock | None = None
        self._parts: Parts = {}

    def rows(self, outcome: Outcome) -> list[LabelledRow]:
        """None of them, if there is a mistake."""
        if outcome.block is not self._scenario:
            self._scenario, self._parts = outcome.block, {key: [] for key in _KEYS}
            with self.scope.notes.checking(self.scope.place):
                self._parts = self._parts_of(outcome)
        A, B, b = ([part(outcome) for part in self._parts[key]] for key in _KEYS)
        if any(entry is None for entries in (A, B, b) for entry in entries):
            return []
        return list(map(self._labelled, A or [self._zeros["A"]] * len(b), B or [self._zeros["B"]] * len(b), b))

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
        noun, read = ("entry", parse_number) if key == "b" else ("row", partial(self._coefficients, key))
        return [
            Dependent(self.scope, row, (*place, Item(noun, number)), partial(read, row))
            for number, row in enumerate(rows, 1)
        ]

    def _coefficients(self, key: str, given: Any, names: Names) -> Point:
        row, size = parse_numbers(given, names), len(self._zeros[key])
        if len(row) != size:
            stage = "this" if key == "A" else "the previous"
            raise InputError(
                f"the row has {counted(len(row), 'number')}, and {stage} stage has {counted(size, 'variable')}",
                "Give every row one entry for each variable",
            )
        return row

    def _labelled(self, own: Any, earlier: Any, bound: Any) -> LabelledRow:
        # The rows are stored too, so that their identities are never reused.
        key = id(own), id(earlier)
        if key not in self._left_sides:
            self._left_sides[key] = own, earlier, linear_text(zip(own + earlier, self._spellings))
        return LabelledRow(own, earlier, bound, f"{self._left_sides[key][2]} <= {coefficient_text(bound)}")
