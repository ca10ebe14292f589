"""Two models of one cost-to-go, in floating point: planes below it, and a convex hull above it."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from geometry.engine.solvers.batch_simplex import ROOM, boxed, minimize
from geometry.engine.solvers.bounds import Envelope
from geometry.engine.solvers.highs import ACCURACY, snapped
from geometry.laws.measure import float_rows
from geometry.polyhedra.integer_algebra import Row, homogeneous, integral

# A hull of more known states than this is pruned whenever it has grown by the second factor.
_FEW_STATES, _PRUNED_GROWTH = 100, 1.4


def distinct(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The index of one of each group of nearly equal rows, and each row's group."""
    sums = vectors @ np.sqrt(np.arange(2, 2 + vectors.shape[1]) * np.pi + np.exp(1))
    order = sums.argsort(kind="stable")
    rows = vectors[order]
    is_new = np.append(True, (np.abs(np.diff(rows, axis=0)) > 1e-12 * (1 + np.abs(rows[1:]))).any(axis=1))[: len(rows)]
    groups = np.empty(len(rows), dtype=int)
    groups[order] = np.cumsum(is_new) - 1
    return order[is_new], groups


class Model:
    """V is above the `planes` and inside the `walls`, both rows on (x, 1). At `states` it is at most `values`.

    The walls are the rows of its exact `domain`.
    """

    def __init__(self, size: int, domain: Sequence[Row]) -> None:
        self.domain, self.planes = domain, np.empty((0, size + 1))
        self.walls = float_rows([(*row[:-2], row[-1]) for row in domain], size)
        self.states, self.values = np.empty((0, size)), np.empty(0)
        # A state at which planes were last sought, if there is one.
        self.latest, self._kept = self.states, 0

    def below(self, x: np.ndarray) -> np.ndarray:
        return (x @ self.planes[:, :-1].T + self.planes[:, -1]).max(axis=1, initial=-np.inf)

    def above(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The hull's height, which is infinite outside it; and a number that grows with the distance from it."""
        if not len(self.states):
            return np.full(len(x), np.inf), np.abs(x - x.sum(axis=0) / max(1, len(x))).sum(axis=1)
        heights, distances, below = self._own_values(x), np.zeros(len(x)), self.below(x)
        is_unsettled = ~(heights - below <= noise(below) / 10) | np.isinf(below)
        if is_unsettled.any():
            interpolated, distances[is_unsettled] = self._interpolated(x[is_unsettled])
            heights[is_unsettled] = np.minimum(heights[is_unsettled], interpolated)
        return heights, distances

    def _own_values(self, x: np.ndarray) -> np.ndarray:
        """The value that is known at each of these very states, or infinity."""
        firsts, groups = distinct(np.vstack([self.states, x]))
        values = np.full(len(firsts), np.inf)
        values[groups[: len(self.states)]] = self.values
        return values[groups[len(self.states) :]]

    def _interpolated(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The height at each x is that of the highest plane that stays below all the known values."""
        centre, spread = self.states.mean(axis=0), np.ptp(self.states, axis=0)
        spread = np.where(spread > ACCURACY * (1 + np.abs(centre)), spread, 1 + np.abs(centre))
        known, asked = (np.column_stack([(each - centre) / spread, np.ones(len(each))]) for each in (self.states, x))
        floor, rise = self.values.min(), np.ptp(self.values) or 1.0
        box = np.append(np.full(x.shape[1], ROOM), ROOM**2)
        solved = minimize(*boxed(known, (self.values[None] - floor) / rise, box), -asked)
        is_known = solved.rows < len(known)
        distances = (solved.multipliers * ~is_known).sum(axis=1) + solved.is_infeasible
        inside = (solved.multipliers * is_known * self.values[solved.rows.clip(max=len(known) - 1)]).sum(axis=1)
        return np.where(
            distances < ACCURACY / 100, inside / (solved.multipliers * is_known).sum(axis=1).clip(0.5), np.inf
        ), distances

    def add_planes(self, x: np.ndarray, planes: np.ndarray, least_gain: float) -> int:
        """Keep the planes that rise above all others at their own state, and return their number.

        Those that rise by less than `least_gain` would be nearly parallel to another, which floats pivot on badly.
        """
        self.latest, heights = x[:1], (x * planes[:, :-1]).sum(axis=1) + planes[:, -1]
        known, kept, allowed = self.below(x), [], np.maximum(least_gain, noise(heights) / 10)
        while (is_higher := heights > known + allowed).any():
            kept.append(np.where(is_higher, heights - known, 0).argmax())
            known = np.maximum(known, x @ planes[kept[-1], :-1] + planes[kept[-1], -1])
            known[kept[-1]] = np.inf
        self.planes = np.vstack([self.planes, planes[kept]])
        return len(kept)

    def add_values(self, x: np.ndarray, values: np.ndarray, before: np.ndarray) -> int:
        """Keep the values that are lower than the hull was `before`, and return their number."""
        is_new = np.isfinite(values)
        is_new[is_new] = values[is_new] + noise(values[is_new]) / 10 < before[is_new]
        states, values = np.vstack([self.states, x[is_new]]), np.append(self.values, values[is_new])
        firsts, groups = distinct(states)
        self.states, self.values = states[firsts], np.full(len(firsts), np.inf)
        np.minimum.at(self.values, groups, values)
        if len(self.states) > max(_FEW_STATES, _PRUNED_GROWTH * self._kept):
            self._prune()
        return int(is_new.sum())

    def _prune(self) -> None:
        """Forget the values that later ones have left above the hull."""
        is_kept = self._interpolated(self.states)[0] >= self.values - noise(self.values)
        self.states, self.values, self._kept = self.states[is_kept], self.values[is_kept], int(is_kept.sum())

    def cuts(self) -> list[Row]:
        return self._rows(self.planes)

    def cuts_near(self, x: np.ndarray) -> list[Row]:
        """The walls, and the planes that are highest at a state or nearly so."""
        heights = self.planes @ np.append(x, 1)
        level = np.sort(heights)[-2 * (len(x) + 1) :][0]
        return self._rows(self.planes[heights >= level - noise(level)])

    def _rows(self, planes: np.ndarray) -> list[Row]:
        return [
            *self.domain,
            *(integral([*map(Fraction, plane[:-1]), -1, Fraction(plane[-1])]) for plane in planes.tolist()),
        ]

    def envelope(self) -> Envelope:
        points = [
            homogeneous([*map(snapped, x), Fraction(v)]) for x, v in zip(self.states.tolist(), self.values.tolist())
        ]
        return Envelope(self.states.shape[1], self.cuts(), points)


def noise(values: np.ndarray) -> np.ndarray:
    return ACCURACY * np.maximum(1, np.abs(values))
