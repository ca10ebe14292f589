"""Stochastic dual dynamic programming as a user would write it on highspy: the baseline for long problems."""

from __future__ import annotations

from bisect import bisect
from math import inf, sqrt
from random import Random
from time import perf_counter
from typing import NamedTuple

import highspy
import numpy as np

from geometry.laws.law import Law
from geometry.model.instance import Instance
from geometry.polyhedra.integer_algebra import Point

# A continuous number is cut into this many equally likely values, and several numbers get this many Sobol points.
VALUES, POINTS = 12, 32
# Training stops once so many iterations have raised the lower bound by less than this share of the tolerance.
_PATIENCE, _STALL = 10, 0.1
# The normal quantile for 99.9%, as in our own estimates, and the paths between two looks at the interval.
_QUANTILE, _BATCH = 3.3, 100
_FLOOR = -1e7


class Result(NamedTuple):
    """The cuts first stalled after `training` seconds. `value` is their last bound, and `width` is relative to it."""

    seconds: float
    training: float
    value: float
    width: float


class _Program:
    """One for all the outcomes with the same A, which so share its basis. Its last variable stands for the future.

    A fixed row with one entry is a bound, and two opposite rows are one equality.
    """

    def __init__(self, A: np.ndarray, sides: np.ndarray, is_last: bool) -> None:
        """For each outcome and row, `sides` has the right-hand side as a function of (x, 1)."""
        is_fixed = (sides == sides[0]).all(axis=(0, 2)) & ~sides[0, :, :-1].any(axis=1)
        is_bound = is_fixed & (np.count_nonzero(A, axis=1) == 1)
        lower, upper = np.full(A.shape[1], -inf), np.full(A.shape[1], inf)
        for row, side in zip(A[is_bound], sides[0, is_bound, -1]):
            (j,) = row.nonzero()[0]
            lower[j], upper[j] = (
                (max(lower[j], side / row[j]), upper[j]) if row[j] < 0 else (lower[j], min(upper[j], side / row[j]))
            )
        whole = np.hstack([A, *sides])
        is_opposite = np.triu((whole[:, None] == -whole).all(axis=2), 1) & ~is_bound
        pairs = {int(first): int(second) for first, second in np.argwhere(is_opposite)}
        self.rows = [row for row in range(len(A)) if not is_bound[row] and row not in pairs.values()]
        self.slack = np.array([0 if row in pairs else inf for row in self.rows])
        self.highs, self.cost = highspy.Highs(), np.empty(0)
        self.highs.silent()
        self.highs.setOptionValue("presolve", "off")
        self.highs.addVars(len(lower) + 1, np.append(lower, 0 if is_last else _FLOOR), np.append(upper, inf))
        for row in A[self.rows]:
            self.highs.addRow(-inf, 0, int(np.count_nonzero(row)), row.nonzero()[0], row[row != 0])
        self._numbers = np.arange(max(len(A), len(lower) + 1), dtype=np.int32)

    def solve(self, cost: np.ndarray, sides: np.ndarray) -> highspy.HighsSolution:
        if cost is not self.cost:
            self.cost = cost
            self.highs.changeColsCost(len(cost), self._numbers[: len(cost)], cost)
        numbers = self._numbers[: len(sides)]
        self.highs.changeRowsBounds(len(sides), numbers, sides - self.slack, sides)  # type: ignore[attr-defined]
        self.highs.run()
        return self.highs.getSolution()


class _Outcome(NamedTuple):
    chance: float
    program: _Program
    cost: np.ndarray
    b: np.ndarray
    B: np.ndarray

    def solve(self, x: np.ndarray) -> highspy.HighsSolution:
        return self.program.solve(self.cost, self.b - self.B @ x)


def _values(law: Law) -> list[tuple[float, np.ndarray]]:
    if law.is_discrete:
        return [(float(part.weight), np.array(part.offset, dtype=float)) for part in law.parts]
    if any(part.measure.dimension > 1 for part in law.parts):
        return [(1 / POINTS, draw) for draw in law.sobol(POINTS)[0]]
    draws, _ = law.sobol(1024 * VALUES)
    slices = np.split(draws[draws[:, draws.std(axis=0).argmax()].argsort()], VALUES)
    return [(1 / VALUES, each.mean(axis=0)) for each in slices]


def _outcomes(instance: Instance, number: int) -> list[_Outcome]:
    """The stages must be independent, with no constant and no term of the previous stage in an objective."""
    groups: dict[tuple[Point, ...], list[tuple[float, np.ndarray, np.ndarray]]] = {}
    costs: dict[bytes, np.ndarray] = {}
    for one in instance.stages[number].scenarios:
        assert not (one.constant or one.previous_cost or one.after)
        for share, quantities in _values(one.random_rows.law) if one.random_rows else [(1.0, np.empty(0))]:
            sides = np.column_stack([-np.array(one.B, dtype=float), np.array(one.b, dtype=float)])
            for term in one.random_rows.terms if one.random_rows else ():
                sides[term.row] += quantities[term.name] * np.array(
                    [*(-entry for entry in term.B), term.b], dtype=float
                )
            for weight, cost in _values(one.cost):
                own = costs.setdefault(cost.tobytes(), np.append(instance.sign * cost, 1))
                groups.setdefault(one.A, []).append((float(one.probability) * share * weight, own, sides))
    found = []
    for A, members in groups.items():
        is_last = number == len(instance.stages) - 1
        program = _Program(np.array(A, dtype=float), np.array([sides for _, _, sides in members]), is_last)
        for chance, cost, sides in members:
            found.append(_Outcome(chance, program, cost, sides[program.rows, -1], -sides[program.rows, :-1]))
    return found


class _Policy:
    def __init__(self, instance: Instance) -> None:
        self.stages = [_outcomes(instance, number) for number in range(len(instance.stages))]
        self.thresholds = [np.cumsum([each.chance for each in outcomes[:-1]]).tolist() for outcomes in self.stages]
        self.random, self.lower = Random(0), -inf

    def forward(self) -> tuple[list[np.ndarray], float]:
        """A path's decisions, and its cost."""
        decisions, total = [np.empty(0)], 0.0
        for outcomes, thresholds in zip(self.stages, self.thresholds):
            outcome = outcomes[bisect(thresholds, self.random.random())]
            y = np.array(outcome.solve(decisions[-1]).col_value)
            self.lower = self.lower if len(decisions) > 1 else float(outcome.cost @ y)
            decisions.append(y[:-1])
            total += float(outcome.cost[:-1] @ y[:-1])
        return decisions, total

    def backward(self, decisions: list[np.ndarray]) -> None:
        for number in range(len(self.stages) - 1, 0, -1):
            x, value, slope = decisions[number], 0.0, np.zeros(len(decisions[number]))
            for outcome in self.stages[number]:
                duals = np.array(outcome.solve(x).row_dual[: len(outcome.b)])
                value += outcome.chance * outcome.program.highs.getObjectiveValue()
                slope -= outcome.chance * duals @ outcome.B
            for program in {each.program for each in self.stages[number - 1]}:
                program.highs.addRow(-inf, slope @ x - value, len(x) + 1, np.arange(len(x) + 1), np.append(slope, -1))

    def train(self, tolerance: float, deadline: float) -> None:
        lowers: list[float] = []
        while len(lowers) <= _PATIENCE or lowers[-1] - lowers[-1 - _PATIENCE] > _STALL * tolerance * abs(lowers[-1]):
            self.backward(self.forward()[0])
            lowers.append(self.lower)
            if perf_counter() > deadline:
                return


def plain_sddp(instance: Instance, tolerance: float, limit: float) -> Result:
    """Train until the lower bound stalls, and simulate until the interval is within the tolerance, or time is up.

    If the paths show that the policy is too poor for that, it is trained further. Training has half of the time.
    """
    start, policy = perf_counter(), _Policy(instance)
    policy.train(tolerance, start + limit / 2)
    training, totals, width = perf_counter() - start, list[float](), inf
    while width > tolerance and (not totals or perf_counter() < start + limit):
        totals += [policy.forward()[1] for _ in range(_BATCH)]
        margin = _QUANTILE * float(np.std(totals, ddof=1)) / sqrt(len(totals) * policy.lower**2)
        excess = (float(np.mean(totals)) - policy.lower) / abs(policy.lower)
        width = max(excess, 0) + margin
        if excess > max(margin, tolerance / 2) and width > tolerance and perf_counter() < start + limit / 2:
            policy.train(tolerance / 10, start + limit / 2)
            totals = []
    return Result(perf_counter() - start, training, instance.sign * policy.lower, width)
