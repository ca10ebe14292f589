"""Equalities, which come as pairs of opposite rows, are solved for some variables before the batch simplex starts.

A stage often has one for each state, so this saves most of the pivots, and most of the work of each.
"""

from __future__ import annotations

import numpy as np

from geometry.engine.solvers.batch_simplex import Memory, Solved, minimize

# An equality stays two rows if the others leave no entry of this size in it.
_LEAST_PIVOT = 1e-2
# What is left of a sum that cancels, as a share of its terms.
_CANCELLED = 1e-14


def opposite_pairs(rows: np.ndarray) -> tuple[tuple[int, int], ...]:
    """The numbers of the rows that are each other's negatives."""
    seen: dict[bytes, int] = {}
    pairs = []
    # Adding 0 gives every zero the same sign.
    for index, (row, opposite) in enumerate(zip(rows + 0.0, 0.0 - rows)):
        if opposite.tobytes() in seen:
            pairs.append((seen.pop(opposite.tobytes()), index))
        else:
            seen[row.tobytes()] = index
    return tuple(pairs)


class Equalities:
    """For systems that start with the rows of A, and whose sides are opposite on each of the `pairs` of rows.

    The points that meet the equalities are `particular`·(their sides) + `directions`·(the free variables).
    """

    def __init__(self, A: np.ndarray, pairs: tuple[tuple[int, int], ...]) -> None:
        size = A.shape[1]
        left, used, solved = A[[first for first, _ in pairs]], list[tuple[int, int]](), list[int]()
        # Of equal pivots, a variable with few rows is best: one that keeps its bounds can start at them.
        preference = 1 + 1e-3 / (1 + np.count_nonzero(A, axis=0))
        # The batch simplex needs one variable at least.
        while len(solved) < min(len(pairs), size - 1):
            row, column = divmod(int((np.abs(left) * preference).argmax()), size)
            if abs(left[row, column]) < _LEAST_PIVOT:
                break
            left = left - np.outer(left[:, column] / left[row, column], left[row])
            used.append(pairs[row])
            solved.append(column)
        self.firsts, self.seconds = np.array(used, dtype=int).reshape(-1, 2).T
        self.solved, self.free = np.array(solved, dtype=int), np.delete(np.arange(size), solved)
        self.particular = np.zeros((size, len(solved)))
        self.particular[solved] = np.linalg.inv(A[self.firsts][:, solved])
        self.directions = np.eye(size)[:, self.free] - _product(self.particular, A[self.firsts][:, self.free])

    def minimize(self, matrix: np.ndarray, sides: np.ndarray, costs: np.ndarray, memory: Memory | None) -> Solved:
        """As the batch simplex does. Each basis has one row of each equality: the one whose multiplier is positive."""
        if not len(self.solved):
            return minimize(matrix, sides, costs, memory)
        size, is_kept = matrix.shape[1], np.ones(len(matrix), dtype=bool)
        is_kept[self.firsts] = is_kept[self.seconds] = False
        is_kept[self.solved - size] = is_kept[self.solved - 2 * size] = False
        (kept,), start = is_kept.nonzero(), sides[:, self.firsts] @ self.particular.T
        rows = matrix[kept]
        found = minimize(
            _product(rows, self.directions), sides[:, kept] - start @ rows.T, _product(costs, self.directions), memory
        )
        rest = np.einsum("kr,krj->kj", found.multipliers, rows[found.rows]) + ~found.is_infeasible[:, None] * costs
        signed = -rest @ self.particular
        return found._replace(
            points=start + found.points @ self.directions.T,
            rows=np.hstack([np.where(signed >= 0, self.firsts, self.seconds), kept[found.rows]]),
            multipliers=np.hstack([np.abs(signed), found.multipliers]),
        )


def _product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """An entry that cancels is exactly 0, so that it is never taken for a pivot."""
    product = left @ right
    return np.where(np.abs(product) > _CANCELLED * (np.abs(left) @ np.abs(right)), product, 0)
