"""The rows of a typed constraint or objective, in each outcome of a stage."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Container
from contextlib import suppress
from typing import NamedTuple, TypeVar

from geometry.caching import cached_property
from geometry.errors import ChambersError, Place
from geometry.language.algebra.columns import Columns
from geometry.language.algebra.constraints import rows_of_constraint
from geometry.language.algebra.expressions import Evaluator
from geometry.language.algebra.loops import check_terms
from geometry.language.algebra.names import Names
from geometry.language.algebra.objectives import Goal, goal_of
from geometry.language.algebra.rows import LabelledRow
from geometry.language.lowering.dependence import Dependent, Scope
from geometry.language.syntax.lines import parse
from geometry.language.syntax.tree import Node

T = TypeVar("T")


class Setting(NamedTuple):
    """What all the lines of a stage share. The `continuous` names stay in the rows as random terms."""

    scope: Scope
    columns: Columns
    continuous: Container[str]
    outcomes: int


def written_out_size(text: str, place: Place, constants: Names) -> int:
    """The names and numbers of a text with ranges, once they are written out. A mistake is left for later."""
    if ".." in text or " in " in text:
        with suppress(ChambersError):
            return Evaluator(constants).loops.size(
                parse(text, "objective" if place[-1] == "objective" else "constraint")
            )
    return 0


class TypedLine(Dependent[T], ABC):
    """The text is read once, with its random names left as unknowns, and their values are put in afterwards.

    Only if it is not affine in them is it read again for each of their values.
    """

    def __init__(self, setting: Setting, text: str, place: Place) -> None:
        super().__init__(setting.scope, text, place, self._in_names)
        self.setting, self.text = setting, text
        # By column: the variables that the line makes whole, and those that it takes from before the previous stage.
        self.integers: dict[int, Node] = {}
        self.mentions: dict[int, Node] = {}

    @abstractmethod
    def _read(self, evaluate: Evaluator) -> T: ...

    @abstractmethod
    def _given(self, general: T, names: Names) -> T: ...

    def _evaluator(self, constants: Names, quantities: list[str]) -> Evaluator:
        evaluate = Evaluator(constants, self.setting.columns, quantities)
        evaluate.integers, evaluate.lookup.mentions = self.integers, self.mentions
        return evaluate

    @cached_property
    def _general(self) -> T | None:
        evaluate = self._evaluator(self.scope.constants, self.names)
        try:
            general = self._read(evaluate)
        except ChambersError as error:
            if not self.names:
                raise
            self.general_cause = error.cause
        else:
            # |d| is two rows while d is unknown, and one once it has a value.
            if not evaluate.is_bent_by_chance:
                return general
        size = written_out_size(self.text, self.place, self.scope.constants)
        check_terms(size * self.setting.outcomes, " over all scenarios")
        return None

    def _in_names(self, names: Names) -> T:
        if self._general is not None:
            return self._given(self._general, names)
        unknown = [name for name in self.names if name in self.setting.continuous and name not in names]
        return self._read(self._evaluator(names, unknown))


class TypedRows(TypedLine[list[LabelledRow]]):
    def _read(self, evaluate: Evaluator) -> list[LabelledRow]:
        return rows_of_constraint(self.text, evaluate)

    def _given(self, general: list[LabelledRow], names: Names) -> list[LabelledRow]:
        return [row.given(names) for row in general]


class TypedGoal(TypedLine[Goal]):
    def __init__(self, setting: Setting, text: str, place: Place, sign: int, takes_mean: bool) -> None:
        super().__init__(setting, text, place)
        self.sign, self.takes_mean = sign, takes_mean

    def _read(self, evaluate: Evaluator) -> Goal:
        return goal_of(self.text, evaluate, self.sign, self.takes_mean)

    def _given(self, general: Goal, names: Names) -> Goal:
        return general.given(names)
