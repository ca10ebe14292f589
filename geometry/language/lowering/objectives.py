"""What a scenario costs: the law of its variables' coefficients, and the terms that no decision of its own changes."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from geometry.errors import InputError
from geometry.language.algebra.objectives import Goal, Helper
from geometry.language.algebra.piecewise import CONSTANT
from geometry.language.algebra.rows import LabelledRow
from geometry.language.lowering.notes import Notes
from geometry.laws.combination import affine_image, joint_law
from geometry.laws.law import Law, discrete_law
from geometry.model.instance import Objective
from geometry.polyhedra.integer_algebra import Point, unit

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


def widened_cost(law: Law, size: int) -> Law:
    """The law with a cost of 0 for each further variable."""
    zeros = (_ZERO,) * (size - law.dimension)
    if not zeros:
        return law
    if law.is_discrete:
        return discrete_law([(*part.offset, *zeros) for part in law.parts], [part.weight for part in law.parts])
    matrix = [[Fraction(row == column) for column in range(law.dimension)] for row in range(size)]
    return affine_image([law], [_ZERO] * size, matrix)


def check_signs(goal: Goal, cost: Law, first_helper: int) -> None:
    """A random price times a kink keeps the objective's shape only if the price never changes its sign."""
    for column, (_, node, sign) in enumerate(goal.helpers, first_helper):
        if node and cost.exceeds((*(-sign * entry for entry in unit(cost.dimension, column)), 0)):
            cause = "this term's random coefficient can have the sign for which it is no linear program"
            raise InputError(cause, "Cut its law, as in normal(5, 2, lower = 0)").marking(node.start, node.end)


def with_helper_for(names: Collection[str], goal: Goal, sign: int) -> Goal:
    """The same objective, in which one more helper stands for the terms in these random names."""
    size = len(goal.row.A)

    def widened(row: LabelledRow, entry: int, is_moved: bool) -> LabelledRow:
        terms = (term for term in row.random if row is not goal.row or (term.name in names) == is_moved)
        shifted = (term._replace(column=term.column + (term.column >= size)) for term in terms)
        return row._replace(A=(*row.A, Fraction(entry)), random=tuple(shifted))

    name = f"terms in {', '.join(sorted(names))}"
    moved = tuple(term._replace(coefficient=sign * term.coefficient) for term in widened(goal.row, 0, True).random)
    bound = LabelledRow((*[_ZERO] * size, Fraction(-sign)), (), _ZERO, f"the objective's {name}", moved)
    rows = (*(widened(row, 0, False) for row in goal.rows), bound)
    return Goal(widened(goal.row, 1, False), (*goal.helpers, Helper(name, None, 1)), rows)


def with_copies(goal: Goal, earlier: Sequence[str]) -> Goal:
    """The same objective, with all that is random in the cost of the stage's own columns.

    A helper copies each of the `earlier` variables that has a random coefficient, and one that equals 1 bears the
    random constant.
    """
    size = len(goal.row.A)
    copied = sorted({term.column for term in goal.row.random if not 0 <= term.column < size})
    zeros = (_ZERO,) * len(copied)

    def widened(row: LabelledRow, moved: Mapping[int, int]) -> LabelledRow:
        columns = (moved.get(term.column, term.column + len(copied) * (term.column >= size)) for term in row.random)
        random = tuple(term._replace(column=column) for term, column in zip(row.random, columns))
        return row._replace(A=(*row.A, *zeros), random=random)

    helpers, rows = list(goal.helpers), [widened(row, {}) for row in goal.rows]
    for own, column in enumerate(copied, size):
        name = "one" if column == CONSTANT else f"copy of {earlier[column - size]}"
        helpers.append(Helper(f"{name} in the objective", None, 1))
        for side in (Fraction(1), Fraction(-1)):
            A = tuple(side * entry for entry in unit(size + len(copied), own))
            B = tuple(-side * (index == column - size) for index in range(len(earlier)))
            rows.append(LabelledRow(A, B, side * (column == CONSTANT), f"the objective's {name}"))
    row = widened(goal.row, {column: own for own, column in enumerate(copied, size)})
    return Goal(row, tuple(helpers), tuple(rows))
