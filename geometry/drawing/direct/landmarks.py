"""The points by which a law can be taken hold of: its corners, its atoms and its means."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Literal, NamedTuple

from geometry.laws.law import Law
from geometry.laws.measure import Number

_MOST_PARTS = 12
_MOST_DIMENSIONS = 6


class Landmark(NamedTuple):
    """`part` numbers the law's part that this belongs to."""

    kind: Literal["corner", "atom", "mean"]
    part: int
    point: tuple[Number, ...]


def landmarks(law: Law, axes: Sequence[int]) -> Iterator[Landmark]:
    """Those of the law's shadow on some axes. A law of many parts has none."""
    for index, part in enumerate(law.parts if len(law.parts) <= _MOST_PARTS else ()):
        matrix, offset, measure = [part.matrix[k] for k in axes], tuple(part.offset[k] for k in axes), part.measure
        if not any(map(any, matrix)):
            yield Landmark("atom", index, offset)
        elif measure.dimension <= _MOST_DIMENSIONS:
            if measure.support.is_bounded and not measure.is_round:
                corners = measure.support.image(matrix, offset).vertices
                yield from (Landmark("corner", index, corner) for corner in corners)
            mean = Law((replace(part, weight=Fraction(1)),)).mean
            yield Landmark("mean", index, tuple(mean[axis] for axis in axes))
