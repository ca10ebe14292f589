"""The exact simplex method for a large stage, which pivots only where HiGHS's basis turns out not to be optimal."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction

from geometry.engine.solvers.certificate import basic_solution
from geometry.engine.solvers.highs import FloatProgram
from geometry.polyhedra.integer_algebra import Row, Vector, homogeneous
from geometry.polyhedra.simplex import Outcome, Simplex


class GuidedSimplex(Simplex):
    def __init__(self, size: int, rows: Iterable[Row] = ()) -> None:
        self._entries: list[dict[int, int]] = []
        self._floats: FloatProgram | None = None
        self._guess: list[int] = []
        self._unique: Outcome | None = None
        super().__init__(size, rows)

    def __reduce__(self) -> tuple[type[GuidedSimplex], tuple[int, list[Row]]]:
        return GuidedSimplex, (self.size, self.rows)

    def add(self, row: Row) -> None:
        super().add(row)
        self._entries.append({column: entry for column, entry in enumerate(row) if entry})

    def suggest(self, guess: Iterable[int]) -> None:
        """HiGHS will find the basis sooner than exact pivots could bring these rows in."""

    def solve(self, cost: Vector, offsets: Sequence[int]) -> Outcome:
        self._unique, self._guess = None, []
        with suppress(OverflowError):
            if outcome := self._certified(cost, offsets):
                self._unique = outcome if len(outcome.multipliers) == self.size else None
                return outcome
        return self._exact(cost, offsets)

    def break_ties(self, cost: Vector, offsets: Sequence[int]) -> Outcome:
        if self._unique:
            return self._unique
        self._exact(cost, offsets)
        return super().break_ties(cost, offsets)

    def _exact(self, cost: Vector, offsets: Sequence[int]) -> Outcome:
        if self._guess:
            self.restart(sorted(self._guess, key=lambda index: len(self._entries[index])))
        return super().solve(cost, offsets)

    def _certified(self, cost: Vector, offsets: Sequence[int]) -> Outcome | None:
        # Integer rows and costs have lost their scale, so each gets one at which HiGHS's tolerances make sense.
        floats = self._floats = self._floats or FloatProgram([0.0] * self.size)
        new = list(zip(self._entries, self.norms))[floats.rows :]
        floats.add_rows([(list(row), [entry / norm for entry in row.values()]) for row, norm in new], [0.0] * len(new))
        bounds = [-offset / norm for offset, norm in zip(offsets, self.norms)]
        sizes = sorted(filter(None, map(abs, bounds))) or [1.0]
        floats.set_sides(bound / sizes[len(sizes) // 2] for bound in bounds)
        largest = max(map(abs, cost)) or 1
        floats.set_cost([entry / largest for entry in cost])
        is_optimal, basis = floats.solve() is not None, floats.basis()
        self._guess = basis[0]
        found = basic_solution(self._entries, [-offset for offset in offsets], cost, basis) if is_optimal else None
        if found is None or found.flaw:
            return None
        y, multipliers, _ = found
        # The point's weight is the multipliers' denominator too.
        *scaled, weight = homogeneous([*y, *map(Fraction, multipliers.values())])
        return Outcome("optimal", (*scaled[: self.size], weight), (), tuple(zip(multipliers, scaled[self.size :])))
