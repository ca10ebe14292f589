"""Thousands of small linear programs with the same rows, pivoted together by the dual simplex method.

HiGHS takes one program at a time, and at this size spends most of that time on the call.
"""

from __future__ import annotations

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
# One program in this many is solved first. The others start from the best of those bases.
_PILOT = 12
_BATCH_ENTRIES = 400_000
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
    return inverses - columns[:, :, None] * (rates - np.eye(rates.shape[1])[leaving])[:, None, :]


def minimize(matrix: np.ndarray, sides: np.ndarray, costs: np.ndarray) -> Solved:
    """min cost·v over a `boxed` system. `sides` and `costs` each have a row a program, or one row for all.

    The entries of the matrix should be of about 1.
    """
    size, count = matrix.shape[1], max(len(sides), len(costs))
    step = max(1, _BATCH_ENTRIES // (len(matrix) + size * size))
    pilots = None
    if len(costs) == 1 and count > 2 * _PILOT:
        pilots = _Batch(matrix, sides[:: max(_PILOT, count // step + 1)], costs, None)
    parts = []
    for start in range(0, count, step):
        own_sides, own_costs = (each[start : start + step] if len(each) > 1 else each for each in (sides, costs))
        parts.append(_Batch(matrix, own_sides, own_costs, pilots).solved())
    return Solved(*map(np.concatenate, zip(*parts)))


class _Batch:
    """Each program has a basis of rows and its inverse, and multipliers that are never negative."""

    def __init__(self, matrix: np.ndarray, sides: np.ndarray, costs: np.ndarray, pilots: _Batch | None) -> None:
        count, size = max(len(sides), len(costs)), matrix.shape[1]
        self.matrix, self.own = matrix, len(matrix) - 2 * size
        self.sides, self.costs = np.broadcast_to(sides, (count, len(matrix))), np.broadcast_to(costs, (count, size))
        self.has_failed: np.ndarray = np.zeros(count, dtype=bool)
        if pilots is None:
            is_rising = self.costs >= 0
            self.basis = self.own + np.arange(size) + size * is_rising
            self.inverses = np.where(is_rising, -1.0, 1.0)[:, None, :] * np.eye(size)
        else:
            duals = np.zeros((len(pilots.basis), len(matrix)))
            np.put_along_axis(duals, pilots.basis, pilots.multipliers(), axis=1)
            used = duals.any(axis=0)
            best = np.where(pilots.has_failed, np.inf, sides[:, used] @ duals[:, used].T).argmin(axis=1)
            self.basis, self.inverses = pilots.basis[best], pilots.inverses[best]
        self.blocked = np.full(count, -1)
        self._pivot_until_feasible()
        # The updates have gathered rounding errors.
        bases = matrix[self.basis]
        drift = np.abs(self.inverses @ bases - np.eye(size)).max(axis=(1, 2))
        self.has_failed |= ~(drift < 1e-3)
        self.inverses[self.has_failed] = 0
        is_stale = (drift > 1e-14) & ~self.has_failed
        self.inverses[is_stale] = np.linalg.inv(bases[is_stale])

    def multipliers(self, among: np.ndarray | slice = slice(None)) -> np.ndarray:
        return -np.matmul(self.costs[among, None, :], self.inverses[among])[:, 0]

    def _points(self, among: np.ndarray) -> np.ndarray:
        return np.matmul(self.inverses[among], self.sides[among[:, None], self.basis[among]][:, :, None])[:, :, 0]

    def _pivot_until_feasible(self) -> None:
        active, size = np.arange(len(self.basis)), self.matrix.shape[1]
        # Ties in the ratio test are broken at random, which ends any cycle.
        random = np.random.default_rng(0)
        for _ in range(200 + 30 * size):
            checkpoint()
            points = self._points(active)
            excess = points @ self.matrix.T
            excess -= self.sides[active] if self.sides.strides[0] else self.sides[0]
            # Nearly parallel cuts make an inverse drift. No row can be met more closely than those of the basis are.
            drift = np.minimum(4 * np.abs(np.take_along_axis(excess, self.basis[active], axis=1)).max(axis=1), _DRIFT)
            entering = excess.argmax(axis=1)
            terms = 1 + np.abs(points * self.matrix[entering]).sum(axis=1)
            is_violated = excess[np.arange(len(active)), entering] > _SLACK * terms + drift
            active, entering = active[is_violated], entering[is_violated]
            rates = np.matmul(self.matrix[entering, None, :], self.inverses[active])[:, 0]
            can_leave = rates > PIVOT * np.abs(rates).max(axis=1, keepdims=True)
            is_open = can_leave.any(axis=1)
            self.blocked[active[~is_open]] = entering[~is_open]
            active, entering, rates, can_leave = (each[is_open] for each in (active, entering, rates, can_leave))
            if not len(active):
                return
            padding = (
                _LEEWAY * (1e-9 + np.abs(self.costs[active]).max(axis=1, keepdims=True)) * random.uniform(1, 2, size)
            )
            ratios = (self.multipliers(active).clip(0) + padding) / np.where(can_leave, rates, 1)
            leaving = np.where(can_leave, ratios, np.inf).argmin(axis=1)
            self.inverses[active] = exchange(self.inverses[active], rates, leaving)
            self.basis[active, leaving] = entering
        self.has_failed[active] = True

    def solved(self) -> Solved:
        is_infeasible, blocked = self.blocked >= 0, self.blocked.clip(0)
        rays = -np.matmul(self.matrix[blocked, None, :], self.inverses)[:, 0]
        multipliers = np.column_stack([np.where(is_infeasible[:, None], rays, self.multipliers()), is_infeasible])
        rows, scale = np.column_stack([self.basis, blocked]), np.abs(multipliers).max(axis=1, keepdims=True)
        has_failed = self.has_failed | (multipliers < -NEGATIVE * scale).any(axis=1)
        multipliers[multipliers < 1e-12 * scale] = 0
        is_boxed = ((rows >= self.own) & (multipliers > 0)).any(axis=1)
        return Solved(
            self._points(np.arange(len(rows))), rows, multipliers, is_infeasible | has_failed, is_boxed | has_failed
        )
