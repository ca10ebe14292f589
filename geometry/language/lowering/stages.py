"""One stage block to a Stage. What does not depend on the scenario is computed once, and shared."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any, TypeVar

from geometry.caching import cached_property
from geometry.errors import InputError, Item, Place
from geometry.language.algebra.constraints import (
    LabelledRow,
    check_rows,
    constraint_lines,
    rows_of_constraint,
    rows_of_objective,
)
from geometry.language.algebra.declarations import stems_in
from geometry.language.algebra.loops import check_terms
from geometry.language.algebra.names import Columns, Names, stems_of
from geometry.language.algebra.numbers import names_in
from geometry.language.document.law_tables import build_cost
from geometry.language.document.schema import Block, StageBlock
from geometry.language.lowering.dependence import Dependent, Outcome, Scope
from geometry.language.lowering.draws import Draw
from geometry.language.lowering.matrices import Matrices
from geometry.language.lowering.objectives import Costs, costs_of
from geometry.language.lowering.random_rows import RandomRowsBuilder
from geometry.language.lowering.scenarios import Randomness
from geometry.language.lowering.typed_rows import Read, TypedRows, written_out_size
from geometry.laws.law import Law
from geometry.limits import MAX_ENTRIES, MAX_SCENARIO_ROWS, check
from geometry.model.instance import Scenario, Stage
from geometry.text.phrases import quoted

T = TypeVar("T")


class StageBuilder:
    """Builds the stage of a block. `siblings` is how many like it there are, each for another value of t."""

    def __init__(self, block: StageBlock, columns: Columns, scope: Scope, siblings: int = 1) -> None:
        self.block, self.columns, self.scope, self.siblings = block, columns, scope, siblings
        self.randomness = Randomness(block, scope)
        self._continuous = {name for outcome, _ in self.randomness.scenarios for name in outcome.laws}
        lines = constraint_lines(block.constraints)
        self._constraints = [
            self._typed(text, (Item("constraint", number),), rows_of_constraint) for number, text in lines
        ]
        texts: dict[Place, str] = {row.place: row.text for row in self._constraints}
        texts["objective",] = block.objective or ""
        for number, scenario in enumerate(block.scenarios, 1):
            if scenario.objective:
                texts[Item("scenario", number), "objective"] = scenario.objective
        self.terms = 0
        for place, text in texts.items():
            if size := written_out_size(text, place, scope.constants):
                with scope.notes.checking(scope.place + place):
                    check_terms(size)
                self.terms += size
        self._matrices = Matrices(block, columns, scope, self._continuous)
        self._random_rows = RandomRowsBuilder(scope)
        self._objectives: dict[Place, Dependent[Any]] = {}
        self._costs: dict[tuple[int, ...], Costs] = {}

    def _typed(self, text: str, place: Place, read: Read) -> TypedRows:
        return TypedRows(self.scope, text, place, read, self.columns, self._continuous, self.randomness.count)

    @cached_property
    def words(self) -> set[str]:
        """The names that its constraints, objectives and matrices mention."""
        blocks = (self.block, *self.block.scenarios)
        return names_in([self.block.constraints, *([one.objective, one.cost, one.A, one.B, one.b] for one in blocks)])

    def check_names(self, parameters: Names) -> None:
        """A name is a variable, a parameter or random, and only one of them."""
        variables = {*self.columns.visible, *self.columns.families, *self.columns.previous_families}
        for name in [*parameters, *self.scope.random_names]:
            if name in variables:
                error = InputError(f"{quoted(name)} is both a variable and a constant", "Rename one")
                self.scope.refuse(error, self.scope.random_names.get(name, ("variables",)))
        for name, place in self.scope.random_names.items():
            for stem in stems_of(name):
                if isinstance(parameters.get(stem), tuple) and stem in stems_in(str(place[-1])) and stem in self.words:
                    error = InputError(f"{quoted(stem)} is both a list and a family of random names", "Rename one")
                    self.scope.refuse(error, place)
        for name in self._continuous.intersection(parameters):
            error = InputError(f"{quoted(name)} is both a parameter and a random name", "Rename one")
            self.scope.refuse(error, self.scope.random_names[name])

    def build(self) -> Stage | None:
        """None if there is a mistake, in this stage or before. The stage is checked all the same."""
        scenarios: list[Scenario] = []
        rows: list[LabelledRow] = []
        for outcome in self.randomness:
            # Every law is built, so that a mistake in one that is not used yet is found too.
            laws = {draw: draw.law(outcome) for draw in outcome.laws.values()}
            rows, costs = self._rows(outcome, rows), self._costs_in(outcome, laws)
            self._check_size(len(rows))
            random_rows = self._random_rows.build(rows, laws, costs.objective if costs else None) if laws else None
            if costs is None:
                continue
            A, B, b, labels, _ = zip(*rows) if rows else ((), (), (), (), ())
            if scenarios:
                last = scenarios[-1]
                A, B, labels = _same(A, last.A), _same(B, last.B), _same(labels, last.labels)
            scenarios.append(
                Scenario(
                    outcome.probability,
                    A,
                    B,
                    b,
                    labels=labels,
                    name=outcome.name,
                    regime=outcome.block.name,
                    after=outcome.after,
                    random_rows=random_rows,
                    values=outcome.values,
                    **costs._asdict(),
                )
            )
        return Stage(self.columns.variables, tuple(scenarios)) if len(scenarios) == self.randomness.count else None

    def _check_size(self, rows: int) -> None:
        check_rows(rows, self.columns)
        rows *= self.siblings
        check(self.randomness.count * rows, MAX_SCENARIO_ROWS, "rows over all scenarios", "Use fewer")
        width = len(self.columns.variables) + len(self.columns.previous)
        check(rows * width, MAX_ENTRIES, "entries in A and B, over the stages that use t", "Use fewer")

    def _rows(self, outcome: Outcome, before: list[LabelledRow]) -> list[LabelledRow]:
        rows = self._matrices.rows(outcome)
        for constraint in self._constraints:
            check_rows(len(rows), self.columns, is_whole=False)
            own = constraint(outcome) or []
            constraint.check_drawn((term.name for row in own for term in row.random), outcome)
            rows += own
        for index, (row, last) in enumerate(zip(rows, before)):
            if row.A is not last.A or row.B is not last.B:
                rows[index] = row._replace(A=_same(row.A, last.A), B=_same(row.B, last.B))
        return rows

    def _objective_of(self, outcome: Outcome) -> Dependent[Any]:
        """The scenario's cost or objective if it has one, or else the stage's."""
        is_own = outcome.block.cost is not None or outcome.block.objective is not None
        block: Block = outcome.block if is_own else self.block
        place = (*(outcome.place if is_own else ()), "cost" if block.objective is None else "objective")
        if place not in self._objectives:
            if block.objective is None:
                cost = [0] * len(self.columns.variables) if block.cost is None else block.cost
                build = partial(build_cost, cost, len(self.columns.variables), warn=self.scope.warn(place))
                self._objectives[place] = Dependent(self.scope, cost, place, build)
            else:
                self._objectives[place] = self._typed(block.objective, place, rows_of_objective)
                if block.cost is not None:
                    self.scope.refuse(InputError("there is both a cost and an objective", "Keep one of them"), place)
        return self._objectives[place]

    def _costs_in(self, outcome: Outcome, laws: Mapping[Draw, Law | None]) -> Costs | None:
        objective = self._objective_of(outcome)
        found = objective(outcome)
        if not isinstance(found, list):
            self.scope.notes.approximate |= bool(found and found.is_rounded)
            return found and Costs(found)
        (row,) = found
        names = {term.name for term in row.random}
        objective.check_drawn(sorted(names), outcome)
        used = {draw: law for draw, law in laws.items() if law and not names.isdisjoint(draw.names)}
        coordinates = [name for draw in used for name in draw.names]
        key = (id(row), *map(id, used.values()))
        if key not in self._costs and names.issubset(coordinates):
            with self.scope.notes.checking(self.scope.place + objective.place):
                self._costs[key] = costs_of(row, coordinates, list(used.values()), self.scope.notes)
        return self._costs.get(key)


def _same(new: T, old: T) -> T:
    return old if new == old else new
