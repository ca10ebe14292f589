"""The rows and costs of a stage's outcomes, laid out as a Stage once its hidden variables are known."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

from geometry.errors import InputError, Place
from geometry.language.algebra.columns import Columns
from geometry.language.algebra.objectives import Goal
from geometry.language.algebra.piecewise import CONSTANT, ONE, ZERO
from geometry.language.algebra.rows import LabelledRow, RandomTerm
from geometry.language.lowering.dependence import Outcome, Scope
from geometry.language.lowering.draws import Draw
from geometry.language.lowering.history import Layout
from geometry.language.lowering.objectives import Costs, check_signs, costs_of, widened_cost
from geometry.language.lowering.random_rows import RandomRowsBuilder
from geometry.language.lowering.start import PLACEHOLDER
from geometry.laws.law import Law
from geometry.model.instance import Scenario, Stage
from geometry.model.risk import Risk
from geometry.polyhedra.integer_algebra import Point
from geometry.text.phrases import quoted

T = TypeVar("T")


class Draft(NamedTuple):
    """One outcome, with the laws of its other random names. `place` is that of its cost or objective."""

    outcome: Outcome
    laws: Mapping[Draw, Law | None]
    rows: Sequence[LabelledRow]
    cost: Law | Goal
    place: Place


def same(new: T, old: T) -> T:
    """Equal parts of scenarios are one object, which saves memory and lets the engine share its work."""
    return old if new == old else new


def helper_names(drafts: Sequence[Draft], has_variables: bool) -> tuple[str, ...]:
    """Those of the outcome that has the most. Each scenario uses as many of them as it needs."""
    goals = (draft.cost.helpers for draft in drafts if isinstance(draft.cost, Goal))
    names: dict[str, None] = {}
    for helper in max(goals, key=len, default=()):
        names[helper.name if helper.name not in names else f"{helper.name} #{len(names) + 1}"] = None
    return tuple(names) or (() if has_variables else (PLACEHOLDER,))


class Assembly:
    """A stage's columns are its own variables, the carried ones, and then the helpers."""

    def __init__(self, columns: Columns, scope: Scope, layout: Layout, helpers: Sequence[str]) -> None:
        self.columns, self.scope, self.layout = columns, scope, layout
        self.variables = (*columns.variables, *(name for name, _ in layout.carried), *helpers)
        self._first_helper = len(self.variables) - len(helpers)
        self._earlier = [*range(len(columns.previous)), *layout.reached]
        self._is_plain = self.variables == columns.variables and layout[1:] == ((), len(columns.previous))
        self._random_rows = RandomRowsBuilder(scope)
        self._costs: dict[tuple[int, ...], Costs] = {}
        # The rows that were widened are kept too, so that their identities are never reused.
        self._widened: dict[tuple[int, int], tuple[LabelledRow, Point, Point]] = {}

    def stage(self, drafts: Sequence[Draft], risk: Risk) -> Stage | None:
        scenarios: list[Scenario] = []
        for draft in drafts:
            rows, costs = draft.rows if self._is_plain else list(self._rows(draft)), self._costs_of(draft)
            random_rows = (
                self._random_rows.build(rows, draft.laws, costs.objective if costs else None) if draft.laws else None
            )
            if costs is None:
                continue
            A, B, b, labels, _, sources = zip(*rows) if rows else ((),) * 6
            if scenarios:
                last = scenarios[-1]
                A, B, labels, sources = (
                    same(A, last.A),
                    same(B, last.B),
                    same(labels, last.labels),
                    same(sources, last.sources),
                )
            outcome = draft.outcome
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
                    sources=sources,
                    **costs._asdict(),
                )
            )
        hidden = len(self.variables) - len(self.columns.variables)
        return Stage(self.variables, tuple(scenarios), hidden, risk) if len(scenarios) == len(drafts) else None

    def _rows(self, draft: Draft) -> Iterator[LabelledRow]:
        goal = draft.cost if isinstance(draft.cost, Goal) else None
        yield from map(self._placed, [*draft.rows, *(goal.rows if goal else ())])
        for column, (name, source) in enumerate(self.layout.carried, len(self.columns.variables)):
            yield from self._equality(column, f"{name} is kept for a later stage", source, draft.outcome)
        for column in range(self._first_helper + len(goal.helpers if goal else ()), len(self.variables)):
            yield from self._equality(column, f"{self.variables[column]} is not used here", None, draft.outcome)

    def _equality(self, column: int, label: str, source: int | str | None, outcome: Outcome) -> Iterator[LabelledRow]:
        """The variable equals one of the previous stage, a random name, or else 0."""
        is_drawn = isinstance(source, str) and source not in outcome.values
        if isinstance(source, str) and is_drawn and source not in outcome.laws:
            cause = f"a later stage uses {quoted(source)}, which has no value in one scenario"
            self.scope.refuse(InputError(cause, "Give it one in each"), outcome.place)
        for side in (ONE, -ONE):
            A = tuple(side if index == column else ZERO for index in range(len(self.variables)))
            B = tuple(-side if index == source else ZERO for index in range(self.layout.before))
            value = outcome.values.get(source, ZERO) if isinstance(source, str) else ZERO
            yield LabelledRow(
                A, B, side * value, label, (RandomTerm(str(source), CONSTANT, -side),) if is_drawn else ()
            )

    def _placed(self, row: LabelledRow) -> LabelledRow:
        """The row in the stage's final columns."""
        own, size = len(self.columns.variables), len(self.variables)
        key = id(row.A), id(row.B)
        if key not in self._widened:
            A = (*row.A[:own], *[ZERO] * len(self.layout.carried), *row.A[own:])
            B: list[Fraction] = [ZERO] * self.layout.before
            for column, entry in zip(self._earlier, row.B):
                if entry and column is not None:
                    B[column] += entry
            self._widened[key] = row, (*A, *[ZERO] * (size - len(A))), tuple(B)
        slopes: dict[tuple[str, int], Fraction] = {}
        for name, column, coefficient in row.random:
            if column >= len(row.A):
                column = size + (self._earlier[column - len(row.A)] or 0)
            elif column >= own:
                column += len(self.layout.carried)
            slopes[name, column] = slopes.get((name, column), ZERO) + coefficient
        random = tuple(RandomTerm(*where, coefficient) for where, coefficient in slopes.items())
        return row._replace(A=self._widened[key][1], B=self._widened[key][2], random=random)

    def _costs_of(self, draft: Draft) -> Costs | None:
        goal = draft.cost
        if not isinstance(goal, Goal):
            if (id(goal),) not in self._costs:
                self._costs[id(goal),] = Costs(widened_cost(goal, len(self.variables)))
            return self._costs[id(goal),]
        names = {term.name for term in goal.row.random}
        used = {draw: law for draw, law in draft.laws.items() if law and not names.isdisjoint(draw.names)}
        coordinates = [name for draw in used for name in draw.names]
        key = (id(goal.row), *map(id, used.values()))
        if key not in self._costs and names.issubset(coordinates):
            with self.scope.notes.checking(self.scope.place + draft.place):
                row = goal.row if self._is_plain else self._placed(goal.row)
                costs = costs_of(row, coordinates, list(used.values()), self.scope.notes)
                check_signs(goal, costs.cost, self._first_helper)
                self._costs[key] = costs
        return self._costs.get(key)
