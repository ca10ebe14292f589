"""The rows of a typed constraint or objective, in each outcome of a stage."""

from __future__ import annotations

from collections.abc import Callable, Container
from contextlib import suppress

from geometry.caching import cached_property
from geometry.errors import ChambersError, Place
from geometry.language.algebra.constraints import LabelledRow
from geometry.language.algebra.expressions import Evaluator
from geometry.language.algebra.loops import check_terms
from geometry.language.algebra.names import Columns, Names
from geometry.language.lowering.dependence import Dependent, Scope
from geometry.language.syntax.lines import parse

Read = Callable[[str, Evaluator], list[LabelledRow]]


def written_out_size(text: str, place: Place, constants: Names) -> int:
    """The names and numbers of a text with ranges, once they are written out. A mistake is left for later."""
    if ".." in text:
        with suppress(ChambersError):
            return Evaluator(constants).loops.size(
                parse(text, "objective" if place[-1] == "objective" else "constraint")
            )
    return 0


class TypedRows(Dependent[list[LabelledRow]]):
    """The text is read once, with its random names left as unknowns, and their values are put in afterwards.

    Only if it is not affine in them is it read again for each of their values. The names in `continuous` stay in the
    rows as random terms. `outcomes` is their number in the stage.
    """

    def __init__(
        self,
        scope: Scope,
        text: str,
        place: Place,
        read: Read,
        columns: Columns,
        continuous: Container[str],
        outcomes: int,
    ) -> None:
        super().__init__(scope, text, place, self._rows)
        self.text, self.read, self.columns, self.continuous, self.outcomes = text, read, columns, continuous, outcomes

    def _evaluator(self, constants: Names, quantities: list[str]) -> Evaluator:
        evaluate = Evaluator(constants, self.columns, quantities)
        evaluate.lookup.also_known = self.scope.random_names
        return evaluate

    @cached_property
    def _general(self) -> list[LabelledRow] | None:
        evaluate = self._evaluator(self.scope.constants, self.names)
        try:
            rows = self.read(self.text, evaluate)
        except ChambersError as error:
            if not self.names:
                raise
            self.general_cause = error.cause
        else:
            # |d| is two rows while d is unknown, and one once it has a value.
            if not evaluate.is_bent_by_chance:
                return rows
        check_terms(
            written_out_size(self.text, self.place, self.scope.constants) * self.outcomes, " over all scenarios"
        )
        return None

    def _rows(self, names: Names) -> list[LabelledRow]:
        if self._general is not None:
            return [row.given(names) for row in self._general]
        unknown = [name for name in self.names if name in self.continuous and name not in names]
        return self.read(self.text, self._evaluator(names, unknown))
