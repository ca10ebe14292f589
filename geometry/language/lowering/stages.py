"""One stage block to the rows and costs of its outcomes. What does not depend on the outcome is computed once."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from functools import partial
from typing import Any

from geometry.caching import cached_property
from geometry.errors import InputError, Item, Place
from geometry.language.algebra.columns import Columns, Reach
from geometry.language.algebra.constraints import constraint_lines
from geometry.language.algebra.declarations import restrictions_of
from geometry.language.algebra.loops import check_terms
from geometry.language.algebra.names import Names
from geometry.language.algebra.numbers import names_in
from geometry.language.algebra.objectives import Goal
from geometry.language.algebra.risk import risk_of
from geometry.language.algebra.rows import LabelledRow, check_rows
from geometry.language.document.law_tables import build_cost
from geometry.language.document.schema import Block, StageBlock
from geometry.language.lowering.assembly import Draft, helper_names, same
from geometry.language.lowering.dependence import Dependent, Outcome, Scope
from geometry.language.lowering.draws import Draw
from geometry.language.lowering.matrices import Matrices
from geometry.language.lowering.objectives import with_copies, with_helper_for
from geometry.language.lowering.scenarios import Randomness
from geometry.language.lowering.typed_rows import Setting, TypedGoal, TypedLine, TypedRows, written_out_size
from geometry.language.syntax.tree import Node
from geometry.laws.law import Law
from geometry.limits import MAX_ENTRIES, MAX_SCENARIO_ROWS, check
from geometry.model.risk import MEAN
from geometry.text.phrases import quoted


class StageBuilder:
    """Reads the stage of a block. `siblings` is how many like it there are, each for another value of t.

    `sign` is that of the sense, and `lagged` are the names that some stage mentions with a lag.
    """

    def __init__(
        self, block: StageBlock, columns: Columns, scope: Scope, sign: int, lagged: Collection[str], siblings: int
    ) -> None:
        self.block, self.columns, self.scope, self.sign, self.siblings = block, columns, scope, sign, siblings
        self.randomness = Randomness(block, scope, lagged)
        columns.drawn, columns.drawn_families = scope.random_names, scope.families
        self._continuous = {name for outcome, _ in self.randomness.scenarios for name in outcome.laws}
        self._setting = Setting(scope, columns, self._continuous, self.randomness.count)
        bounds = [line for text in block.variables for line in restrictions_of(text)]
        self._constraints = [TypedRows(self._setting, text, ("variables",)) for text in bounds]
        for number, text in constraint_lines(block.constraints):
            self._constraints.append(TypedRows(self._setting, text, (Item("constraint", number),)))
        self.terms = self._counted_terms()
        self._matrices = Matrices(block, columns, scope, self._continuous)
        self._objectives: dict[Place, Dependent[Any]] = {}
        self._separated: dict[tuple[int, frozenset[str]], Goal] = {}
        self._with_copies: dict[int, Goal] = {}
        self.drafts: list[Draft] = []
        self.risk = MEAN
        # The measure may have been written as a part of the objective.
        self.risk_place: Place = ("risk",)

    def _counted_terms(self) -> int:
        texts: list[tuple[Place, str | None]] = [(row.place, row.text) for row in self._constraints]
        texts.append((("objective",), self.block.objective))
        for number, scenario in enumerate(self.block.scenarios, 1):
            texts.append(((Item("scenario", number), "objective"), scenario.objective))
        count = 0
        for place, text in texts:
            if size := written_out_size(text or "", place, self.scope.constants):
                with self.scope.notes.checking(self.scope.place + place):
                    check_terms(size)
                count += size
        return count

    @cached_property
    def words(self) -> set[str]:
        """The names that its constraints, objectives and matrices mention."""
        blocks = (self.block, *self.block.scenarios)
        own = ([one.objective, one.cost, one.A, one.B, one.b] for one in blocks)
        return names_in([*(row.text for row in self._constraints), *own])

    def check_names(self, parameters: Names) -> None:
        """A name is a variable, a parameter or random, and only one of them."""
        variables = {*self.columns.visible, *self.columns.families, *self.columns.previous_families}
        numbers = [name for name, value in parameters.items() if not isinstance(value, str)]
        for name in [*numbers, *self.scope.random_names]:
            if name in variables:
                error = InputError(f"{quoted(name)} is both a variable and a constant", "Rename one")
                self.scope.refuse(error, self.scope.random_names.get(name, ("variables",)))
        for stem, family in self.scope.families.items():
            if isinstance(parameters.get(stem), tuple | dict) and stem in self.words:
                error = InputError(f"{quoted(stem)} is both a list and a family of random names", "Rename one")
                self.scope.refuse(error, self.scope.random_names[next(iter(family.values()))])
        for name in self._continuous.intersection(numbers):
            error = InputError(f"{quoted(name)} is both a parameter and a random name", "Rename one")
            self.scope.refuse(error, self.scope.random_names[name])

    def read_risk(self) -> None:
        if self.block.risk is not None:
            with self.scope.notes.checking(self.scope.place + self.risk_place):
                self.risk = risk_of(self.block.risk, self.scope.constants)

    def read(self, pinned: Mapping[str, Fraction]) -> None:
        """Fill `drafts`, but for the outcomes whose cost has a mistake. Only the laws ignore the `pinned` values."""
        rows: list[LabelledRow] = []
        for outcome in self.randomness:
            # Every law is built, so that a mistake in one that is not used yet is found too.
            laws = {draw: draw.law(outcome) for draw in outcome.laws.values()}
            if pinned:
                outcome = outcome._replace(values={name: pinned.get(name, own) for name, own in outcome.values.items()})
            rows, objective = self._rows(outcome, rows), self._objective_of(outcome)
            cost = objective(outcome)
            if isinstance(cost, Goal):
                objective.check_drawn(
                    sorted({term.name for row in (cost.row, *cost.rows) for term in row.random}), outcome
                )
                cost = self._apart_from_rows(cost, rows, laws) if cost.row.random else cost
                cost = self._with_own_costs(cost) if cost.row.random and not self.risk.is_mean else cost
            self._check_size(len(rows) + len(cost.rows if isinstance(cost, Goal) else ()))
            self.scope.notes.approximate |= isinstance(cost, Law) and cost.is_rounded
            if cost is not None:
                self.drafts.append(Draft(outcome, laws, rows, cost, objective.place))

    @cached_property
    def helpers(self) -> tuple[str, ...]:
        return helper_names(self.drafts, bool(self.columns.variables))

    def reaches(self) -> Iterator[tuple[Reach, Place, Node]]:
        """The values from before the previous stage that have a coefficient somewhere, each with its first mention."""
        if not self.columns.reaches:
            return
        rows = {id(row): row for draft in self.drafts for row in draft.rows}
        goals = (draft.cost for draft in self.drafts if isinstance(draft.cost, Goal))
        rows |= {id(row): row for goal in goals for row in (goal.row, *goal.rows)}
        used = {index for row in rows.values() for index, entry in enumerate(row.B) if entry}
        used |= {term.column - len(row.A) for row in rows.values() for term in row.random}
        lines = [line for line in (*self._constraints, *self._objectives.values()) if isinstance(line, TypedLine)]
        mentions = {column: (line.place, node) for line in reversed(lines) for column, node in line.mentions.items()}
        for reach, column in self.columns.reaches.items():
            if column - len(self.columns.variables) in used:
                yield reach, *mentions[column]

    def integers(self) -> Iterator[tuple[int, TypedRows, Node]]:
        """The columns of the variables that must be whole numbers, each with the line and the node that say so."""
        return ((column, line, node) for line in self._constraints for column, node in line.integers.items())

    def _check_size(self, rows: int) -> None:
        check_rows(rows, self.columns)
        rows *= self.siblings
        check(self.randomness.count * rows, MAX_SCENARIO_ROWS, "rows over all scenarios", "Use fewer")
        check(rows * self.columns.width, MAX_ENTRIES, "entries in A and B, over the stages that use t", "Use fewer")

    def _rows(self, outcome: Outcome, before: list[LabelledRow]) -> list[LabelledRow]:
        rows = self._matrices.rows(outcome)
        for constraint in self._constraints:
            check_rows(len(rows), self.columns, is_whole=False)
            own = constraint(outcome) or []
            constraint.check_drawn((term.name for row in own for term in row.random), outcome)
            rows += own
        for index, (row, last) in enumerate(zip(rows, before)):
            if row.A is not last.A or row.B is not last.B:
                rows[index] = row._replace(A=same(row.A, last.A), B=same(row.B, last.B))
        return rows

    def _objective_of(self, outcome: Outcome) -> Dependent[Any]:
        """The scenario's cost or objective if it has one, or else the stage's."""
        is_own = outcome.block.cost is not None or outcome.block.objective is not None
        block: Block = outcome.block if is_own else self.block
        place = (*(outcome.place if is_own else ()), "cost" if block.objective is None else "objective")
        size = len(self.columns.variables)
        if place not in self._objectives:
            if block.objective is None and (size or block.cost):
                cost = [0] * size if block.cost is None else block.cost
                build = partial(build_cost, cost, size, warn=self.scope.warn(place))
                self._objectives[place] = Dependent(self.scope, cost, place, build)
            else:
                text = "0" if block.objective is None else block.objective
                self._objectives[place] = TypedGoal(self._setting, text, place, self.sign, self.risk.is_mean)
                if block.cost:
                    self.scope.refuse(InputError("there is both a cost and an objective", "Keep one of them"), place)
        return self._objectives[place]

    def _apart_from_rows(self, goal: Goal, rows: list[LabelledRow], laws: Mapping[Draw, Law | None]) -> Goal:
        """A draw that moves the constraints may add to the cost too, if it multiplies none of the stage's variables.

        Under risk its terms cannot be replaced by their means. So they go to a row even if it is in no other, unless
        the cost has a continuous law anyway.
        """
        in_rows = {term.name for row in (*rows, *goal.rows) for term in row.random}
        priced = {term.name for term in goal.row.random if 0 <= term.column < len(goal.row.A)}
        if not self.risk.is_mean:
            continuous = {name for draw, law in laws.items() if law and not law.is_discrete for name in draw.names}
            in_rows |= continuous if continuous.isdisjoint(priced) else set()
        draws = (draw.names for draw in laws if not in_rows.isdisjoint(draw.names) and priced.isdisjoint(draw.names))
        names = frozenset(name for names in draws for name in names) & {term.name for term in goal.row.random}
        if names and (id(goal.row), names) not in self._separated:
            self._separated[id(goal.row), names] = with_helper_for(names, goal, self.sign)
        return self._separated[id(goal.row), names] if names else goal

    def _with_own_costs(self, goal: Goal) -> Goal:
        if id(goal.row) not in self._with_copies:
            earlier = [*self.columns.previous, *(reach.name for reach in self.columns.reaches)]
            self._with_copies[id(goal.row)] = with_copies(goal, earlier)
        return self._with_copies[id(goal.row)]
