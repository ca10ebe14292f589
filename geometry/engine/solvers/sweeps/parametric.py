"""Solved linear programs, followed along one random number u: in the cost, or in the right-hand sides.

Each pivot ends an interval of u on which one basis is optimal. Those intervals are the exact quantization.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geometry.engine.interruption import checkpoint
from geometry.engine.solvers.batch_simplex import PIVOT, BreakdownError, exchange


class Interval(NamedTuple):
    """For the programs with these `numbers`, the basis of `rows` is optimal while u moves from `start` to `end`.

    The points and the multipliers hold at u = 0, and change at the given rates.
    """

    numbers: np.ndarray
    start: np.ndarray
    end: np.ndarray
    rows: np.ndarray
    points: np.ndarray
    point_rates: np.ndarray
    multipliers: np.ndarray
    multiplier_rates: np.ndarray


def intervals(
    matrix: np.ndarray,
    sides: np.ndarray,
    cost: np.ndarray,
    rows: np.ndarray,
    side_rates: np.ndarray,
    cost_rates: np.ndarray,
    end: float,
) -> Iterator[Interval]:
    """Follow u from 0, where the bases that start these `rows` are optimal, up to `end`.

    Only the sides or the cost may have rates. The programs must stay feasible, which they do if they are at both
    ends. `matrix` and `sides` include the box.
    """
    numbers, size, is_price = np.arange(len(sides)), matrix.shape[1], cost_rates.any()
    basis, start = rows[:, :size].copy(), np.zeros(len(sides))
    inverses = np.linalg.inv(matrix[basis])
    for _ in range(200 + 20 * len(matrix)):
        checkpoint()
        every = np.arange(len(numbers))
        points = np.matmul(inverses, sides[numbers[:, None], basis][:, :, None])[:, :, 0]
        multipliers, still = -cost @ inverses, np.zeros(points.shape)
        slacks = sides[numbers] - points @ matrix.T
        if is_price:
            point_rates, multiplier_rates = still, -cost_rates @ inverses
            stop, leaving = _first_zero(multipliers, -multiplier_rates)
            _, entering = _first_zero(np.maximum(slacks, 0), -inverses[every, :, leaving] @ matrix.T)
        else:
            point_rates, multiplier_rates = np.matmul(inverses, side_rates[basis][:, :, None])[:, :, 0], still
            stop, entering = _first_zero(slacks, point_rates @ matrix.T - side_rates)
            rates = np.matmul(matrix[entering, None, :], inverses)[:, 0]
            step, leaving = _first_zero(np.maximum(multipliers, 0), rates)
            # A row that nothing can make room for is violated only by rounding.
            stop[np.isinf(step)] = np.inf
        stop = np.minimum(np.maximum(stop, start), end)
        yield Interval(numbers, start, stop, basis.copy(), points, point_rates, multipliers, multiplier_rates)
        going = stop < end * (1 - 1e-12)
        numbers, start, basis, inverses = numbers[going], stop[going], basis[going], inverses[going]
        if not len(numbers):
            return
        rates = np.matmul(matrix[entering[going], None, :], inverses)[:, 0]
        inverses = exchange(inverses, rates, leaving[going])
        basis[np.arange(len(numbers)), leaving[going]] = entering[going]
    raise BreakdownError


def _first_zero(amounts: np.ndarray, falls: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row of amounts that fall at these rates: when the first reaches 0, and which one it is."""
    is_falling = falls > PIVOT * np.abs(falls).max(axis=1, keepdims=True) + 1e-14
    times = np.divide(amounts, falls, out=np.full(falls.shape, np.inf), where=is_falling)
    first = times.argmin(axis=1)
    return times[np.arange(len(first)), first], first
