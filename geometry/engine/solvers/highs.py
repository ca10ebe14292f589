"""Linear programs in floating point, through HiGHS."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import inf

import highspy
import numpy as np

from geometry.polyhedra.integer_algebra import Rational

# HiGHS is asked for this accuracy, and a bound that rests on it is widened by this share of its size.
ACCURACY = 1e-9
# HiGHS drops smaller entries, and refuses larger ones.
_SMALLEST, _LARGEST = 1e-11, 1e14

# Columns in increasing order, and their entries.
SparseRow = tuple[Sequence[int], Sequence[float]]


class FloatProgram:
    """min cost·y subject to row·y ≤ side. Each solve starts from the last one's basis.

    If only so many variables are `free`, the others are not negative. Data that HiGHS cannot hold raise OverflowError.
    """

    def __init__(self, cost: Sequence[float] | np.ndarray, presolve: bool = False, free: int | None = None) -> None:
        self.size, self.rows = len(cost), 0
        self.highs = highspy.Highs()
        self.highs.silent()
        options = {"primal_feasibility_tolerance": ACCURACY, "dual_feasibility_tolerance": ACCURACY}
        for name, value in {**options, "presolve": "on" if presolve else "off", "small_matrix_value": 1e-12}.items():
            self.highs.setOptionValue(name, value)
        self._columns = np.arange(self.size, dtype=np.int32)
        floors = np.where(self._columns < (self.size if free is None else free), -inf, 0)
        self.highs.addVars(self.size, floors, np.full(self.size, inf))
        self.set_cost(cost)

    def set_cost(self, cost: Sequence[float] | np.ndarray) -> None:
        """Of the first variables."""
        self.highs.changeColsCost(len(cost), self._columns[: len(cost)], _checked(cost))

    def add_rows(self, rows: Sequence[SparseRow], sides: Sequence[float], are_equalities: bool = False) -> None:
        starts = np.cumsum([0, *(len(columns) for columns, _ in rows)], dtype=np.int32)
        columns = np.array([column for row, _ in rows for column in row], dtype=np.int32)
        entries = _checked([entry for _, row in rows for entry in row])
        floors = _checked(sides) if are_equalities else np.full(len(rows), -inf)
        self.highs.addRows(len(rows), floors, _checked(sides), len(entries), starts[:-1], columns, entries)
        self.rows += len(rows)

    def set_sides(self, sides: Iterable[float]) -> None:
        """Of the first rows."""
        for row, side in enumerate(sides):
            self.highs.changeRowBounds(row, -inf, side)

    def hold_tight(self, row: int, side: float) -> None:
        self.highs.changeRowBounds(row, side, side)

    def solve(self) -> float | None:
        """The optimal value; None if there is none, or if HiGHS failed."""
        self.highs.run()
        is_optimal = self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return self.highs.getObjectiveValue() if is_optimal else None

    def point(self) -> list[float]:
        return self.highs.getSolution().col_value

    def basis(self) -> tuple[list[int], list[int]]:
        """The rows that the basis holds tight, and the columns that it holds at zero."""
        basis, basic = self.highs.getBasis(), highspy.HighsBasisStatus.kBasic
        rows, columns = ([i for i, s in enumerate(part) if s != basic] for part in (basis.row_status, basis.col_status))
        return rows, columns


def sparse(row: Iterable[Rational | float]) -> tuple[list[int], list[float]]:
    entries = [(column, float(entry)) for column, entry in enumerate(row) if entry]
    return [column for column, _ in entries], [entry for _, entry in entries]


def data_floats(entries: Iterable[Rational]) -> list[float]:
    """The problem's own numbers, none of which may be lost."""
    floats = [(float(entry), bool(entry)) for entry in entries]
    if any(is_set and not _SMALLEST < abs(entry) < _LARGEST for entry, is_set in floats):
        raise OverflowError("HiGHS cannot hold a number of the problem")
    return [entry for entry, _ in floats]


def _checked(entries: Sequence[float] | np.ndarray) -> np.ndarray:
    array = np.asarray(entries, dtype=float)
    if len(array) and not np.abs(array).max() < _LARGEST:
        raise OverflowError("HiGHS takes a number of this size for infinite")
    return array


def snapped(value: float) -> Fraction:
    """The simple fraction that a solver's float most likely stands for, or else the float itself."""
    # Only rounding may be undone: under a steep penalty, any larger move would change a value.
    simple = Fraction(value).limit_denominator(10**6)
    return simple if abs(simple - value) <= 1e-15 * max(1, abs(value)) else Fraction(value)
