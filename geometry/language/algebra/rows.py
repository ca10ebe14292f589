"""A row of A y + B x ≤ b, whose entries may still have random terms."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from geometry.language.algebra.columns import Columns
from geometry.language.algebra.kinks import FIRST_COLUMN
from geometry.language.algebra.piecewise import CONSTANT, ZERO, Affine, split_key
from geometry.limits import MAX_ENTRIES, MAX_ROWS, check
from geometry.model.instance import RowSource
from geometry.polyhedra.integer_algebra import Point
from geometry.text.numbers import bounded


class RandomTerm(NamedTuple):
    """coefficient · name · the variable in this column, or coefficient · name if the column is CONSTANT."""

    name: str
    column: int
    coefficient: Fraction


class LabelledRow(NamedTuple):
    """A·y + B·x + the random terms ≤ b, and the constraint that it comes from.

    A may go on past the stage's variables, with an objective's helpers. B has the columns that were known so far.
    """

    A: Point
    B: Point
    b: Fraction
    label: str
    random: tuple[RandomTerm, ...] = ()
    source: RowSource = RowSource()

    def given(self, values: Mapping[str, Any]) -> LabelledRow:
        """The row with these values of random names. A and B stay the same objects if they do not change."""
        if not self.random:
            return self
        A, B, b = self[:3]
        entries: list[Fraction] = []
        for name, column, coefficient in self.random:
            if name in values and column == CONSTANT:
                b = _plus_product(b, -1, coefficient, values[name])
            elif name in values:
                entries = entries or [*A, *B]
                entries[column] = _plus_product(entries[column], 1, coefficient, values[name])
        if entries:
            A, B = tuple(entries[: len(A)]), tuple(entries[len(A) :])
        random = tuple([term for term in self.random if term.name not in values])
        return LabelledRow(A, B, b, self.label, random, self.source)


def _plus_product(start: Fraction, sign: int, a: Fraction, b: Fraction) -> Fraction:
    """start + sign·a·b, reduced only once, since thousands of scenarios come this way."""
    (p, q), (r, s), (t, u) = start.as_integer_ratio(), a.as_integer_ratio(), b.as_integer_ratio()
    return bounded(Fraction(p * s * u + sign * r * t * q, q * s * u))


def check_rows(count: int, columns: Columns, is_whole: bool = True) -> None:
    """`is_whole` says that no more rows will be added to the count."""
    more = "" if is_whole else "or more "
    check(count, MAX_ROWS, f"{more}rows in a stage", "Use fewer constraints")
    check(
        count * (len(columns.variables) + len(columns.previous)), MAX_ENTRIES, f"{more}entries in A and B", "Use fewer"
    )


def row_of(piece: Affine, label: str, columns: Columns, quantities: Sequence[str], helpers: int = 0) -> LabelledRow:
    """The row piece ≤ 0."""
    own = len(columns.variables)
    dense = [ZERO] * (columns.width + helpers + 1)
    random = []
    for key, entry in piece.items():
        quantity, column = split_key(key)
        if column >= own:
            column = column - FIRST_COLUMN + own if column >= FIRST_COLUMN else column + helpers
        if quantity is None:
            dense[column] = entry
        else:
            random.append(RandomTerm(quantities[quantity], column, entry))
    size = own + helpers
    return LabelledRow(tuple(dense[:size]), tuple(dense[size:CONSTANT]), -dense[CONSTANT], label, tuple(random))
