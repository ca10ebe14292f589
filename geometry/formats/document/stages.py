"""One stage block to a Stage. What does not depend on the scenario is computed once, and shared."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Generic, TypeVar

from geometry.errors import ChambersError, InputError, Item, Place, at, place_text
from geometry.formats.algebra.constraints import (
    LabelledRow,
    check_rows,
    column_names,
    constraint_lines,
    constraint_rows,
    shifting_rows,
)
from geometry.formats.algebra.expressions import ZERO, Columns
from geometry.formats.algebra.numbers import Names, names_in, parse_number, parse_numbers
from geometry.formats.algebra.spellings import loose
from geometry.formats.document.law_tables import build_cost
from geometry.formats.document.scenarios import Notes, Outcome, Randomness
from geometry.formats.document.schema import StageBlock
from geometry.laws.law import Law
from geometry.limits import MAX_SCENARIO_ROWS, check
from geometry.model.instance import Scenario, Stage
from geometry.polyhedra.integer_algebra import Point
from geometry.text.linear_forms import linear_text
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import counted, quoted

T = TypeVar("T")
_KEYS = ("A", "B", "b", "cost")


class Dependent(Generic[T]):
    """A part of a stage, computed once for each value of the random names that it mentions."""

    def __init__(self, names: list[str], place: Place, compute: Callable[[Names], T]) -> None:
        self.names, self.place, self.compute = names, place, compute
        self.known: dict[tuple[Fraction | None, ...], T] = {}

    def __call__(self, outcome: Outcome, parameters: Names) -> T:
        key = tuple(map(outcome.values.get, self.names))
        result = self.known.get(key)
        if result is None:
            with at(self.place):
                result = self.known[key] = self._evaluate(outcome, parameters)
        return result

    def _evaluate(self, outcome: Outcome, parameters: Names) -> T:
        for name in self.names:
            if name not in outcome.values and name not in parameters:
                cause = f"{quoted(name)} has no value in {place_text(outcome.place)}"
                raise InputError(cause, "Add it to that scenario's values")
        try:
            return self.compute(ChainMap(outcome.values, parameters))  # type: ignore[arg-type]
        except ChambersError as error:
            if not self.names:
                raise
            cause = f"{error.cause.rstrip('.')}, in the scenario {quoted(outcome.name)}"
            raise type(error)(cause, error.remedy, error.path) from None


class StageBuilder:
    """Builds the stage of a block, which `place` names in warnings."""

    def __init__(self, block: StageBlock, columns: Columns, parameters: Names, notes: Notes, place: Place) -> None:
        self.block, self.columns, self.parameters, self.notes, self.place = block, columns, parameters, notes, place
        self.randomness = Randomness(block, parameters, notes, place)
        self.random_names: dict[str, list[str]] = {}
        for name in self.randomness.names:
            self.random_names.setdefault(loose(name), []).append(name)
        for name in [*parameters, *self.randomness.names]:
            if name in columns.visible:
                raise InputError(f"{quoted(name)} is both a variable and a constant", "Rename one", "variables")
        self.constraints = [self._constraint(*line) for line in constraint_lines(block.constraints)]
        self.spellings = column_names(columns.variables, columns.previous)
        self.shared: dict[str, list[Dependent[Any]]] = {}
        self.left_sides: dict[tuple[int, int], tuple[Point, Point, str]] = {}
        self.no_row = {"A": (ZERO,) * len(columns.variables), "B": (ZERO,) * len(columns.previous)}

    def build(self) -> Stage:
        scenarios: list[Scenario] = []
        rows: list[LabelledRow] = []
        block, parts = None, {}
        for outcome in self.randomness:
            if outcome.block is not block:
                block, parts = outcome.block, self._parts(outcome)
            rows = self._rows(outcome, parts, rows)
            check(self.randomness.count * len(rows), MAX_SCENARIO_ROWS, "rows over all scenarios", "Use fewer")
            A, B, b, labels = zip(*rows) if rows else ((), (), (), ())
            if scenarios:
                last = scenarios[-1]
                A, B, labels = _same(A, last.A), _same(B, last.B), _same(labels, last.labels)
            cost = parts["cost"][0](outcome, self.parameters)
            scenarios.append(Scenario(outcome.probability, A, B, b, cost, labels, outcome.name))
        return Stage(self.columns.variables, tuple(scenarios))

    def _dependent(self, given: Any, place: Place, compute: Callable[[Names], T]) -> Dependent[T]:
        mentioned = sorted(names_in(given)) if self.random_names else []
        return Dependent([name for word in mentioned for name in self.random_names.get(word, ())], place, compute)

    def _constraint(self, number: int, text: str) -> Dependent[list[LabelledRow]]:
        dependent: Dependent[list[LabelledRow]] = self._dependent(
            text, (Item("constraint", number),), lambda names: constraint_rows(text, self.columns, names)
        )
        if dependent.names and self.randomness.count > 2:
            with at(dependent.place):
                shifting = shifting_rows(text, self.columns, self.parameters, dependent.names)
            dependent.compute = shifting or dependent.compute
        return dependent

    def _parts(self, outcome: Outcome) -> dict[str, list[Dependent[Any]]]:
        """The rows of A, B and b, and the cost: each the scenario's if it has one, or else the stage's."""
        own = [key for key in _KEYS if getattr(outcome.block, key) is not None]
        places = {key: (*outcome.place, key) if key in own else (key,) for key in _KEYS}
        parts = {key: self._part(key, getattr(outcome.block, key), places[key]) for key in own}
        for key in _KEYS:
            if key not in own:
                if key not in self.shared:
                    self.shared[key] = self._part(key, getattr(self.block, key), places[key])
                parts[key] = self.shared[key]
        for key in ("A", "B"):
            if parts[key] and len(parts[key]) != len(parts["b"]):
                blamed = "b" if "b" in own or (key == "A" and key not in own) else key
                cause = f"{key} has {counted(len(parts[key]), 'row')} and b has {len(parts['b'])}"
                raise InputError(cause, "Give A, B and b the same number of rows", places[blamed])
        if parts["b"] and not parts["A"] and not parts["B"]:
            raise InputError("there is a b, but no A and no B", "Add the matrices", places["b"])
        return parts

    def _part(self, key: str, given: Any, place: Place) -> list[Dependent[Any]]:
        if key == "cost":
            return [self._dependent(given, place, lambda names: self._cost(given, names, place))]
        rows = given or []
        with at(place):
            check_rows(len(rows), self.columns)
            if key == "B" and not self.columns.previous and any(rows):
                raise InputError("the first stage has no B, since no stage comes before it", "Remove B")
        return [self._matrix_row(key, row, number, place) for number, row in enumerate(rows, 1)]

    def _cost(self, given: Any, names: Names, place: Place) -> Law:
        zeros = list(self.no_row["A"])
        return build_cost(zeros if given is None else given, len(zeros), names, self.notes.about(self.place + place))

    def _matrix_row(self, key: str, given: Any, number: int, place: Place) -> Dependent[Any]:
        if key == "b":
            return self._dependent(given, (*place, Item("entry", number)), lambda names: parse_number(given, names))
        place = (*place, Item("row", number))
        return self._dependent(given, place, lambda names: self._coefficients(key, given, names))

    def _coefficients(self, key: str, given: Any, names: Names) -> Point:
        row, size = parse_numbers(given, names), len(self.no_row[key])
        if len(row) != size:
            stage = "this" if key == "A" else "the previous"
            raise InputError(
                f"the row has {counted(len(row), 'number')}, and {stage} stage has {counted(size, 'variable')}",
                "Give every row one entry for each variable",
            )
        return row

    def _rows(
        self, outcome: Outcome, parts: dict[str, list[Dependent[Any]]], before: list[LabelledRow]
    ) -> list[LabelledRow]:
        A, B, b = ([part(outcome, self.parameters) for part in parts[key]] for key in ("A", "B", "b"))
        rows = list(map(self._labelled, A or [self.no_row["A"]] * len(b), B or [self.no_row["B"]] * len(b), b))
        for constraint in self.constraints:
            rows += constraint(outcome, self.parameters)
            check_rows(len(rows), self.columns)
        for index, (row, last) in enumerate(zip(rows, before)):
            if row.A is not last.A or row.B is not last.B:
                rows[index] = LabelledRow(_same(row.A, last.A), _same(row.B, last.B), row.b, row.label)
        return rows

    def _labelled(self, own: Point, earlier: Point, bound: Fraction) -> LabelledRow:
        # The rows are stored too, so that their identities are never reused.
        key = id(own), id(earlier)
        if key not in self.left_sides:
            self.left_sides[key] = own, earlier, linear_text(zip(own + earlier, self.spellings))
        return LabelledRow(own, earlier, bound, f"{self.left_sides[key][2]} <= {coefficient_text(bound)}")


def _same(new: T, old: T) -> T:
    return old if new == old else new
