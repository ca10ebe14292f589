"""Thousands of small linear programs with the same rows, pivoted together by the dual simplex method.

HiGHS takes one program at a time, and at this size spends most of that time on the call.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from geometry.engine.interruption import checkpoint

# A row may be violated by this share of its terms, and a pivot must be at least this share of the largest.
_SLACK, PIVOT = 1e-11, 1e-8
# Drift excuses at most this much more.
_DRIFT = 1e-9
# A multiplier may fall below 0 by this share of the cost, if that allows a larger pivot. This is Harris's rule.
_LEEWAY = 1e-11
# That adds up over the pivots. A multiplier that ends below 0 by this share of the largest proves nothing.
NEGATIVE = 1e-9
# In a large batch, one program in this many is solved first. The others start from the best of those bases.
_PILOT, _MOST_PILOTS = 12, 200
# That pays from this many entries on, or from the second number if there are bases to start from already.
_LARGE_BATCH, _LARGE_WARM_BATCH = 20_000, 100_000
# A row with one entry that is smaller than this is no bound to start from.
_LEAST_BOUND = 1e-3
# A run of batches remembers this many bases, unless its matrix has at most the second number of entries.
_REMEMBERED, _TINY = 48, 60
# A batch has about this many numbers, and its excesses are found in parts that stay in the processor's cache.
_BATCH_ENTRIES, _CACHED_ENTRIES = 400_000, 30_000
# An artificial box is this much larger than the numbers that it must not disturb.
ROOM = 1e4


class BreakdownError(Exception):
    """Floating point cannot go on with this problem."""


class Solved(NamedTuple):
    """For each program: the last point, and the `rows` of its basis with their `multipliers`.

    Where the program `is_infeasible`, the multipliers combine the rows to 0 ≤ a negative number. Where it `is_boxed`,
    they use the artificial box, so that the program may be unbounded and they bound nothing. A program that
    rounding has defeated is both, and so proves nothing at all.
    """

    points: np.ndarray
    rows: np.ndarray
    multipliers: np.ndarray
    is_infeasible: np.ndarray
    is_boxed: np.ndarray


def boxed(G: np.ndarray, sides: np.ndarray, box: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The system G v ≤ side, followed by the rows of the artificial box |v| ≤ box, which gives a first basis."""
    walls = np.broadcast_to(np.append(box, box), (len(sides), 2 * len(box)))
    return np.vstack([G, np.eye(len(box)), -np.eye(len(box))]), np.hstack([sides, walls])


def exchange(inverses: np.ndarray, rates: np.ndarray, leaving: np.ndarray) -> np.ndarray:
    """Each inverse once a new row, whose product with it is `rates`, has taken the place `leaving` of its basis."""
    every = np.arange(len(leaving))
    columns = inverses[every, :, leaving] / rates[every, leaving, None]
    changed = inverses - np.einsum("ki,kj->kij", columns, rates)
    changed[every, :, leaving] = columns
    return changed


class Memory:
    """Optimal bases of earlier batches with one cost. Rows may be added before the box, so it counts from the end."""

    def __init__(self) -> None:
        self.bases: np.ndarray | None = None

    def recalled(self, matrix: np.ndarray, cost: np.ndarray) -> _Starts | None:
        if self.bases is None:
            return None
        bases = self.bases % len(matrix)
        try:
            inverses = np.linalg.inv(matrix[bases])
        except np.linalg.LinAlgError:
            return None
        multipliers = -cost @ inverses
        is_sound = multipliers.min(axis=1) >= -_LEEWAY * np.abs(cost).max()
        is_sound &= np.abs(inverses).max(axis=(1, 2)) < 1 / PIVOT
        return _Starts(bases[is_sound], inverses[is_sound], multipliers[is_sound]) if is_sound.any() else None

    def note(self, matrix: np.ndarray, solved: Solved) -> None:
        size = matrix.shape[1]
        bases = solved.rows[~(solved.is_infeasible | solved.is_boxed), :size]
        bases = bases[:: len(bases) // (4 * _REMEMBERED) + 1]
        bases = np.sort(np.where(bases < len(matrix) - 2 * size, bases, bases - len(matrix)))
        bases = bases if self.bases is None else np.vstack([bases, self.bases])
        if len(bases):
            firsts = np.unique(np.sqrt(bases + 2 * size + np.pi).sum(axis=1), return_index=True)[1]
            self.bases = bases[np.sort(firsts)[:_REMEMBERED]]


class _Starts(NamedTuple):
    """Bases whose multipliers are not negative under the one cost of a batch, so that any program can start there."""

    bases: np.ndarray
    inverses: np.ndarray
    multipliers: np.ndarray

    def best_for(self, sides: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each program, the basis that gives the highest bound, and its inverse."""
        duals = np.zeros((len(self.bases), sides.shape[1]))
        duals[np.arange(len(duals))[:, None], self.bases] = self.multipliers
        best = (sides @ duals.T).argmin(axis=1)
        return self.bases[best], self.inverses[best]


def minimize(matrix: np.ndarray, sides: np.ndarray, costs: np.ndarray, memory: Memory | None = None) -> Solved:
    """min cost·v over a `boxed` system. `sides` and `costs` each have a row a program, or one row for all.

    The entries of the matrix should be of about 1.
    """
    size, count = matrix.shape[1], max(len(sides), len(costs))
    step, starts = max(1, _BATCH_ENTRIES // (size * size + (len(matrix) if len(sides) > 1 else 100))), None
    memory = memory if len(costs) == 1 and size * len(matrix) > _TINY else None
    if memory:
        starts = memory.recalled(matrix, costs[0])
    is_large = count * (len(matrix) + size * size) > (_LARGE_WARM_BATCH if starts else _LARGE_BATCH)
    if len(costs) == 1 and count > 2 * _PILOT and is_large:
        starts = _Batch(matrix, sides[:: max(_PILOT, count // _MOST_PILOTS + 1)], costs, starts).starts() or starts
    parts = []
    for start in range(0, count, step):
        own_sides, own_costs = (each[start : start + step] if len(each) > 1 else each for each in (sides, costs))
        parts.append(_Batch(matrix, own_sides, own_costs, starts).solved())
    solved = parts[0] if len(parts) == 1 else Solved(*map(np.concatenate, zip(*parts)))
    if memory:
        memory.note(matrix, solved)
    return solved


def _bound_basis(matrix: np.ndarray, costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each variable at the bound that its cost favours, which is the box's if it has no other. And the inverses."""
    size = matrix.shape[1]
    bounds = matrix * (np.count_nonzero(matrix, axis=1) == 1)[:, None]
    lower, upper = (bounds < -_LEAST_BOUND).argmax(axis=0), (bounds > _LEAST_BOUND).argmax(axis=0)
    has_lower = lower < len(matrix) - 2 * size
    basis = np.where((costs > 0) | ((costs == 0) & has_lower), lower, upper)
    return basis, np.eye(size) / matrix[basis, np.arange(size)][:, None, :]


class _Batch:
    """Each program has a basis of rows and its inverse, and multipliers that are never negative."""

    def __init__(self, matrix: np.ndarray, sides: np.ndarray, costs: np.ndarray, starts: _Starts | None) -> None:
        count, size = max(len(sides), len(costs)), matrix.shape[1]
        self.matrix, self.own = matrix, len(matrix) - 2 * size
        self.sides, self.costs = np.broadcast_to(sides, (count, len(matrix))), np.broadcast_to(costs, (count, size))
        self.has_failed: np.ndarray = np.zeros(count, dtype=bool)
        self.basis, self.inverses = starts.best_for(sides) if starts else _bound_basis(matrix, self.costs)
        self.blocked, self._is_shared = np.full(count, -1), len(sides) == 1
        # Shared sides are one more term of the product that gives each row's excess.
        self._columns = np.vstack([matrix.T, -sides]) if self._is_shared else np.ascontiguousarray(matrix.T)
        self._pivot_until_feasible()
        # The updates have gathered rounding errors.
        bases = matrix[self.basis]
        drift = np.abs(self.inverses @ bases - np.eye(size)).reshape(count, -1).max(axis=1)
        self.has_failed |= ~(drift < 1e-3)
        self.inverses[self.has_failed] = 0
        if (is_stale := (drift > 1e-14) & ~self.has_failed).any():
            self.inverses[is_stale] = np.linalg.inv(bases[is_stale])

    def multipliers(self) -> np.ndarray:
        return -_times(self.costs, self.inverses)

    def starts(self) -> _Starts | None:
        kept = ~self.has_failed
        return _Starts(self.basis[kept], self.inverses[kept], self.multipliers()[kept]) if kept.any() else None

    def _pivot_until_feasible(self) -> None:
        """The local arrays hold only the programs that are still `active`."""
        matrix, size = self.matrix, self.matrix.shape[1]
        active, basis, inverses, costs = np.arange(len(self.basis)), self.basis, self.inverses, self.costs
        leeway = _LEEWAY * (1e-9 + np.abs(costs).max(axis=1, keepdims=True))
        for padding in _paddings(size):
            checkpoint()
            points = np.einsum("kij,kj->ki", inverses, self.sides[active[:, None], basis])
            entering, excess, drift = self._most_violated(active, points, basis)
            rows = matrix[entering]
            terms = 1 + np.einsum("ki,ki->k", np.abs(points), np.abs(rows))
            # Nearly parallel cuts make an inverse drift. No row can be met more closely than those of the basis are.
            is_violated = excess > _SLACK * terms + np.minimum(4 * drift, _DRIFT)
            rates = _times(rows, inverses)
            can_leave = rates > PIVOT * np.abs(rates).max(axis=1, keepdims=True)
            goes_on = is_violated & can_leave.any(axis=1)
            if not goes_on.all():
                is_over = ~goes_on
                over = active[is_over]
                self.basis[over], self.inverses[over] = basis[is_over], inverses[is_over]
                self.blocked[over] = np.where(is_violated, entering, -1)[is_over]
                if len(over) == len(active):
                    return
                active, basis, inverses, costs, leeway, entering, rates, can_leave = (
                    each[goes_on] for each in (active, basis, inverses, costs, leeway, entering, rates, can_leave)
                )
            room = np.maximum(-_times(costs, inverses), 0) + leeway * padding
            leaving = np.divide(room, rates, out=np.full(rates.shape, np.inf), where=can_leave).argmin(axis=1)
            inverses = exchange(inverses, rates, leaving)
            basis[np.arange(len(active)), leaving] = entering
        self.has_failed[active] = True

    def _most_violated(self, active: np.ndarray, points: np.ndarray, basis: np.ndarray) -> tuple[np.ndarray, ...]:
        """For each point: the row with the most excess, that excess, and the largest on a row of the basis."""
        if self._is_shared:
            points = np.column_stack([points, np.ones(len(points))])
        found, step = [], max(8, _CACHED_ENTRIES // len(self.matrix))
        for part in (slice(start, start + step) for start in range(0, len(active), step)):
            excess = points[part] @ self._columns
            if not self._is_shared:
                excess -= self.sides[active[part]]
            every, entering = np.arange(len(excess)), excess.argmax(axis=1)
            found.append((entering, excess[every, entering], excess[every[:, None], basis[part]]))
        entering, largest, on_basis = found[0] if len(found) == 1 else map(np.concatenate, zip(*found))
        return entering, largest, np.abs(on_basis).max(axis=1)

    def solved(self) -> Solved:
        is_infeasible, blocked = self.blocked >= 0, np.maximum(self.blocked, 0)
        combined = np.where(is_infeasible[:, None], self.matrix[blocked], self.costs)
        multipliers = np.column_stack([-_times(combined, self.inverses), is_infeasible])
        rows, scale = np.column_stack([self.basis, blocked]), np.abs(multipliers).max(axis=1, keepdims=True)
        has_failed = self.has_failed | (multipliers < -NEGATIVE * scale).any(axis=1)
        multipliers[multipliers < 1e-12 * scale] = 0
        is_boxed = ((rows >= self.own) & (multipliers > 0)).any(axis=1)
        points = np.einsum("kij,kj->ki", self.inverses, self.sides[np.arange(len(rows))[:, None], self.basis])
        return Solved(points, rows, multipliers, is_infeasible | has_failed, is_boxed | has_failed)


def _times(rows: np.ndarray, matrices: np.ndarray) -> np.ndarray:
    return np.matmul(rows[:, None, :], matrices)[:, 0]


@cache
def _paddings(size: int) -> np.ndarray:
    """A row for each pivot that is allowed. They break ties in the ratio test at random, which ends any cycle."""
    return np.random.default_rng(0).uniform(1, 2, (200 + 30 * size, size))
