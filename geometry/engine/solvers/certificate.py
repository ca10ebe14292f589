"""An exact optimum from a basis that HiGHS found: two sparse rational solves, and a check of signs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from heapq import heapify, heappop, heappush
from typing import Any, NamedTuple

from gmpy2 import mpq

from geometry.engine.interruption import checkpoint
from geometry.polyhedra.integer_algebra import Rational

# The entries of a row that are not zero, by column.
Entries = Mapping[int, Rational]


class BasicSolution(NamedTuple):
    """For min cost·y with row·y ≤ bound: a feasible `point`, and `multipliers` of its tight rows, none of them 0.

    cost + Σ multiplier·row is 0 but for the `residuals`, by column.
    """

    point: list[Fraction]
    multipliers: dict[int, Fraction]
    residuals: dict[int, Fraction]

    @property
    def flaw(self) -> Fraction:
        """The steepest rate at which the cost can still fall. It is 0 if the point is optimal."""
        return max([Fraction(0), *(-mu for mu in self.multipliers.values()), *map(abs, self.residuals.values())])


def basic_solution(
    rows: Sequence[Entries], bounds: Sequence[Rational], cost: Sequence[Rational], basis: tuple[list[int], list[int]]
) -> BasicSolution | None:
    """`basis` has the tight rows, and the columns held at zero. None if it is not feasible in exact arithmetic."""
    tight, idle = basis
    matrix = [{column: mpq(entry) for column, entry in rows[index].items()} for index in tight]
    matrix += [{column: mpq(1)} for column in idle]
    if len(matrix) != len(cost):
        return None
    transposed: list[dict[int, Any]] = [{} for _ in cost]
    for place, row in enumerate(matrix):
        for column, entry in row.items():
            transposed[column][place] = entry
    y = _solve(matrix, [*(mpq(bounds[index]) for index in tight), *(mpq(0) for _ in idle)])
    if y is None or any(sum(mpq(a) * y[j] for j, a in row.items()) > bound for row, bound in zip(rows, bounds)):
        return None
    multipliers = _solve(transposed, [-mpq(entry) for entry in cost])
    if multipliers is None:
        return None
    return BasicSolution(
        list(map(_fraction, y)),
        {index: _fraction(mu) for index, mu in zip(tight, multipliers) if mu},
        {column: -_fraction(mu) for column, mu in zip(idle, multipliers[len(tight) :]) if mu},
    )


def _fraction(value: Any) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))


def _solve(rows: list[dict[int, Any]], sides: list[Any]) -> list[Any] | None:
    """A square system, by elimination in place. Taking the shortest row first keeps it sparse."""
    rows_with: list[set[int]] = [set() for _ in rows]
    for index, row in enumerate(rows):
        for column in row:
            rows_with[column].add(index)
    queue = [(len(row), index) for index, row in enumerate(rows)]
    heapify(queue)
    pivots: dict[int, int] = {}
    while queue:
        length, index = heappop(queue)
        row = rows[index]
        if index in pivots or length != len(row):
            continue
        if not row:
            return None
        checkpoint()
        for column in row:
            rows_with[column].remove(index)
        pivot = pivots[index] = min(row, key=lambda column: len(rows_with[column]))
        for other in list(rows_with[pivot]):
            target = rows[other]
            factor = target[pivot] / row[pivot]
            sides[other] -= factor * sides[index]
            for column, entry in row.items():
                if value := target.get(column, 0) - factor * entry:
                    target[column] = value
                    rows_with[column].add(other)
                else:
                    del target[column]
                    rows_with[column].remove(other)
            heappush(queue, (len(target), other))
    solution = [mpq(0)] * len(rows)
    for index, pivot in reversed(pivots.items()):
        row = rows[index]
        solution[pivot] = (sides[index] - sum(entry * solution[column] for column, entry in row.items())) / row[pivot]
    return solution
