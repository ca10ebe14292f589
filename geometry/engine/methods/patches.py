"""The sets of outcomes on which a scenario's optimal value, at one state, is affine in its random quantities."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from geometry.engine.accuracy import EXACT, Accuracy
from geometry.engine.polyhedral_function import Answer
from geometry.laws.law import Part, atom
from geometry.polyhedra.integer_algebra import Point, Rational, Row, affine


class Patch(NamedTuple):
    """The outcomes of one `part` of a law whose own coordinates u satisfy the `rows`.

    There the optimal value is at least (u, 1)·`matrix`·(x, 1) at every state x, and equals that at the present one.
    """

    part: Part
    rows: Sequence[Row]
    matrix: tuple[Point, ...]
    accuracy: Accuracy = EXACT

    @classmethod
    def of(
        cls, part: Part, rows: Sequence[Row], value: Callable[[Point], Sequence[Rational]], accuracy: Accuracy = EXACT
    ) -> Patch:
        """`value` is the linear map from (the law's quantities, 1) to the coefficients of (x, 1)."""
        columns = [*((*column, Fraction(0)) for column in zip(*part.matrix)), (*part.offset, Fraction(1))]
        return cls(part, rows, tuple(tuple(map(Fraction, value(column))) for column in columns), accuracy)

    @classmethod
    def of_answer(cls, answer: Answer) -> list[Patch] | Answer:
        """The patch of a sure outcome, none if it is unbounded, and the answer itself if it is infeasible."""
        if answer.piece is None:
            return answer if answer.cut else []
        return [cls(atom(()), (), (affine(answer.piece),), answer.accuracy)]
