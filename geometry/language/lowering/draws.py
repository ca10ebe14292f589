"""One independent draw of some random names: its finitely many choices, or its law."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from geometry.caching import cached_property
from geometry.errors import InputError, Item, Place, at
from geometry.language.algebra.declarations import Declared
from geometry.language.algebra.expressions import Evaluator
from geometry.language.algebra.loops import count_of
from geometry.language.algebra.names import Constant, Names, entries_of
from geometry.language.algebra.numbers import is_range, parse_constant, parse_count, parse_numbers
from geometry.language.document.law_tables import as_lists, evaluated
from geometry.language.document.schema import FiniteValues, LawTable, RandomNames, Value
from geometry.language.lowering.cut_tails import cut_tails_of
from geometry.language.lowering.dependence import Dependent, Scope
from geometry.language.syntax.lines import parse_expression
from geometry.laws.law import Law
from geometry.laws.probabilities import normalised
from geometry.laws.registry import build_law, slice_means, stated_dimension
from geometry.limits import MAX_DISCRETIZATION, check, check_scenarios
from geometry.polyhedra.integer_algebra import Point
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import counted


class Choice(NamedTuple):
    probability: Fraction
    values: dict[str, Fraction]
    label: str


def written_law(given: RandomNames) -> Any:
    """Everything in the draw that can mention a name."""
    law = given.law
    written = [law.values, law.probabilities] if isinstance(law, FiniteValues) else law
    return [written, given.discretize]


class Draw:
    """The names of one pass of a `~` line. `choices` and `law` give None where there is a mistake."""

    def __init__(self, given: RandomNames, declared: Declared, scope: Scope, place: Place) -> None:
        self.given, self.names, self.scope, self.place = given, declared.names, scope, place
        self._indices = {
            name: index if isinstance(index, str) else Fraction(index) for name, index in declared.indices.items()
        }
        self._warn = scope.warn(place)

    # These wait until every random name of the stage is declared.
    @cached_property
    def choices(self) -> Dependent[list[Choice]]:
        return self._dependent(self._choices)

    @cached_property
    def law(self) -> Dependent[Law]:
        return self._dependent(partial(self._law, self.given.law))

    def _dependent(self, compute: Callable[[Names], Any]) -> Dependent[Any]:
        return Dependent(
            self.scope, written_law(self.given), self.place, lambda names: compute({**names, **self._indices})
        )

    def _law(self, table: Any, names: Names) -> Law:
        numbers = evaluated(table, names, self.names)
        stated = stated_dimension(numbers)[0]
        if stated is not None and stated != len(self.names):
            raise self._wrong_dimension(stated)
        law = build_law(numbers, len(self.names), warn=self._warn)
        self.scope.notes.approximate |= law.is_rounded
        self.scope.cut_tails |= dict.fromkeys(cut_tails_of(law, self.names), self.place)
        return law

    def _wrong_dimension(self, size: int) -> InputError:
        cause = f"the law has {counted(size, 'coordinate')}, for {counted(len(self.names), 'name')}"
        if size == 1:
            return InputError(cause, "Give each name a line of its own, or write d[j] ~ … for j in 1..3")
        return InputError(cause, "Write one name for each coordinate, with commas between them")

    def _choices(self, names: Names) -> list[Choice]:
        law = self.given.law
        if isinstance(law, FiniteValues):
            weighted = self._listed(law, names)
        elif self.given.discretize is not None:
            weighted = self._sliced(law, names)
        else:
            weighted = [(part.weight, part.offset) for part in self._law(law, names).parts]
        return [self._choice(probability, point) for probability, point in weighted if probability]

    def _choice(self, probability: Fraction, point: Point) -> Choice:
        values = dict(zip(self.names, point))
        return Choice(probability, values, values_label(values))

    def _listed(self, law: FiniteValues, names: Names) -> list[tuple[Fraction, Point]]:
        if isinstance(law.values, str):
            return self._listed(self._written_out(law, parse_constant(law.values, names)), names)
        points: list[Point] = []
        with at("values"):
            check_scenarios(len(law.values))
            for number, value in enumerate(law.values, 1):
                with at(Item("entry", number)):
                    points += self._points(value, names)
                check_scenarios(len(points), is_whole=False)
            if not points:
                raise InputError("there are no values", "Write values = [3, 5, 7]")
        if law.probabilities is None:
            return [(Fraction(1, len(points)), point) for point in points]
        with at("probabilities"):
            probabilities = parse_numbers(law.probabilities, names)
            if len(probabilities) != len(points):
                cause = f"the list has {counted(len(probabilities), 'number')}, for {counted(len(points), 'value')}"
                raise InputError(cause, "Give one probability for each value")
            return list(zip(normalised(probabilities, self._warn), points))

    def _written_out(self, law: FiniteValues, found: Constant) -> FiniteValues:
        """The values of a list, or of a table, whose entries are probabilities if its indices are numbers."""
        if not isinstance(found, tuple | dict):
            raise InputError("this is one number, and not a law", "Write it like uniform(0, 6), or {3, 5, 7}").marking(
                is_unfinished=True
            )
        indices, entries = (
            [index for index, _ in entries_of(found)],
            [as_lists(entry) for _, entry in entries_of(found)],
        )
        if isinstance(found, dict) and not any(isinstance(index, str) for index in indices):
            return FiniteValues(indices, entries)
        return replace(law, values=entries)

    def _points(self, value: Value, names: Names) -> list[Point]:
        """One value, or the numbers of a range such as 1..6."""
        if is_range(value):
            numbers = Evaluator(names).loops.collection(parse_expression(str(value)))
            check_scenarios(count_of(numbers))
            points: list[Point] = [(Fraction(number),) for number in numbers]
        else:
            found = (
                parse_numbers(value, names)
                if isinstance(value, list | tuple)
                else as_lists(parse_constant(value, names))
            )
            points = [parse_numbers(found) if isinstance(found, list | tuple) else (found,)]
        if points and len(points[0]) != len(self.names):
            raise self._wrong_dimension(len(points[0]))
        return points

    def _sliced(self, table: LawTable, names: Names) -> list[tuple[Fraction, Point]]:
        with at("discretize"):
            count = parse_count(self.given.discretize, names)
            check(count, MAX_DISCRETIZATION, "values", "Use fewer")
            if len(self.names) > 1:
                raise InputError("only the law of one name can be discretised", "Give each name a law of its own")
        means = slice_means(evaluated(table, names, self.names), count)
        self.scope.notes.approximate = True
        self.scope.notes.discretized[self.names[0]] = None
        self._warn(f"the continuous law is replaced by {counted(count, 'value')}, so every answer is approximate.")
        return [(Fraction(1, count), (mean,)) for mean in means]


def values_label(values: Mapping[str, Fraction]) -> str:
    """As in "demand = 3", which names a scenario that has no name of its own."""
    return ", ".join(f"{name} = {coefficient_text(value)}" for name, value in islice(values.items(), 4))
