"""What a scenario costs: the law of its variables' coefficients, and the terms that no decision of its own changes."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from geometry.language.algebra.constraints import LabelledRow
from geometry.language.lowering.notes import Notes
from geometry.laws.combination import affine_image, joint_law
from geometry.laws.law import Law, discrete_law
from geometry.model.instance import Objective
from geometry.polyhedra.integer_algebra import Point

_ZERO = Fraction(0)


class Costs(NamedTuple):
    """The fields of a Scenario that its objective gives."""

    cost: Law
    previous_cost: Point = ()
    constant: Fraction = _ZERO
    objective: Objective | None = None


def costs_of(row: LabelledRow, names: Sequence[str], laws: Sequence[Law], notes: Notes) -> Costs:
    """The costs of an objective's row. Its random terms are in `names`, the coordinates of independent `laws`."""
    size, offset = len(row.A), (*row.A, *row.B, -row.b)
    if not laws:
        return Costs(discrete_law([row.A], [Fraction(1)]), row.B if any(row.B) else (), -row.b)
    axes = {name: axis for axis, name in enumerate(names)}
    rows = [[_ZERO] * len(names) for _ in offset]
    for name, column, coefficient in row.random:
        rows[column][axes[name]] = coefficient
    matrix = tuple(map(tuple, rows))
    objective = Objective(tuple(names), joint_law(laws), offset, matrix)
    *previous, constant = offset[size:]
    if any(map(any, matrix[size:])):
        *previous, constant = _means(objective, size, laws, notes)
    cost = affine_image(laws, row.A, matrix[:size])
    return Costs(cost, tuple(previous) if any(previous) else (), constant, objective)


def _means(objective: Objective, size: int, laws: Sequence[Law], notes: Notes) -> Point:
    """The mean coefficients of the previous stage's variables, and the mean constant."""
    means = [mean for law in laws for mean in law.mean]
    if any(
        isinstance(mean, float) and any(row[axis] for row in objective.matrix[size:]) for axis, mean in enumerate(means)
    ):
        notes.approximate = True
    return objective.coefficients(
        tuple(Fraction(repr(float(mean))) if isinstance(mean, float) else mean for mean in means)
    )[size:]
