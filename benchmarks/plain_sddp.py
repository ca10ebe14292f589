"""Stochastic dual dynamic programming as a user would write it on highspy: the baseline for long problems."""

from __future__ import annotations

from math import inf, sqrt
from time import perf_counter
from typing import NamedTuple

import highspy
import numpy as np

from geometry.laws.law import Law
from geometry.model.instance import Instance, Scenario

# Each continuous law is cut into this many equally likely values.
VALUES = 12
# Training stops once so many iterations have raised the lower bound by less than this share of the tolerance.
_PATIENCE, _STALL = 10, 0.1
# The normal quantile for 99.9%, as in our own estimates, and the paths between two looks at the interval.
_QUANTILE, _BATCH = 3.3, 100
_FLOOR = -1e7


class Result(NamedTuple):
    seconds: float
    width: float
    paths: int


class _Outcome(NamedTuple):
    chance: float
    program: highspy.Highs
    cost: np.ndarray
    b: np.ndarray
    B: np.ndarray


def _values(law: Law) -> list[tuple[float, np.ndarray]]:
    if law.is_discrete:
        return [(float(part.weight), np.array(part.offset, dtype=float)) for part in law.parts]
    draws, _ = law.sobol(1024 * VALUES)
    slices = np.split(draws[draws[:, draws.std(axis=0).argmax()].argsort()], VALUES)
    return [(1 / VALUES, each.mean(axis=0)) for each in slices]


def _program(scenario: Scenario, is_last: bool) -> highspy.Highs:
    """Its last variable stands for the future."""
    size, program = scenario.cost.dimension, highspy.Highs()
    program.silent()
    program.setOptionValue("presolve", "off")
    program.addVars(size + 1, [-inf] * size + [0 if is_last else _FLOOR], [inf] * (size + 1))
    for row in np.array(scenario.A, dtype=float):
        program.addRow(-inf, 0, int(np.count_nonzero(row)), row.nonzero()[0], row[row != 0])
    return program


def _outcomes(instance: Instance, number: int) -> list[_Outcome]:
    """Outcomes with the same A share one program, and so its basis. Only b may have a continuous law."""
    programs: dict[object, highspy.Highs] = {}
    found = []
    for one in instance.stages[number].scenarios:
        if one.A not in programs:
            programs[one.A] = _program(one, number == len(instance.stages) - 1)
        for share, quantities in _values(one.random_rows.law) if one.random_rows else [(1.0, np.empty(0))]:
            b = np.array(one.b, dtype=float)
            for term in one.random_rows.terms if one.random_rows else ():
                b[term.row] += float(term.b) * quantities[term.name]
            for weight, cost in _values(one.cost):
                chance, B = float(one.probability) * share * weight, np.array(one.B, dtype=float)
                found.append(_Outcome(chance, programs[one.A], np.append(instance.sign * cost, 1), b, B))
    return found


def _solve(outcome: _Outcome, x: np.ndarray) -> highspy.HighsSolution:
    program, rows = outcome.program, len(outcome.b)
    program.changeColsCost(len(outcome.cost), np.arange(len(outcome.cost), dtype=np.int32), outcome.cost)
    sides = outcome.b - outcome.B @ x
    indices = np.arange(rows, dtype=np.int32)
    program.changeRowsBounds(rows, indices, np.full(rows, -inf), sides)  # type: ignore[attr-defined]
    program.run()
    return program.getSolution()


def _forward(stages: list[list[_Outcome]], random: np.random.Generator) -> tuple[list[np.ndarray], float, float]:
    """A path's decisions, its cost, and the lower bound."""
    decisions, total, lower = [np.empty(0)], 0.0, -inf
    for outcomes in stages:
        outcome = outcomes[np.searchsorted(np.cumsum([each.chance for each in outcomes[:-1]]), random.random())]
        y = np.array(_solve(outcome, decisions[-1]).col_value)
        lower = lower if len(decisions) > 1 else float(outcome.cost @ y)
        decisions.append(y[:-1])
        total += float(outcome.cost[:-1] @ y[:-1])
    return decisions, total, lower


def _backward(stages: list[list[_Outcome]], decisions: list[np.ndarray]) -> None:
    for number in range(len(stages) - 1, 0, -1):
        x, value, slope = decisions[number], 0.0, np.zeros(len(decisions[number]))
        for outcome in stages[number]:
            duals = np.array(_solve(outcome, x).row_dual[: len(outcome.b)])
            value += outcome.chance * outcome.program.getObjectiveValue()
            slope -= outcome.chance * duals @ outcome.B
        for program in {id(each.program): each.program for each in stages[number - 1]}.values():
            program.addRow(-inf, slope @ x - value, len(x) + 1, np.arange(len(x) + 1), np.append(slope, -1))


def plain_sddp(instance: Instance, tolerance: float, limit: float) -> Result:
    """Train until the lower bound stalls; then simulate until the interval is within the tolerance, or time is up."""
    start, random = perf_counter(), np.random.default_rng(0)
    stages = [_outcomes(instance, number) for number in range(len(instance.stages))]
    lowers: list[float] = []
    while len(lowers) <= _PATIENCE or lowers[-1] - lowers[-1 - _PATIENCE] > _STALL * tolerance * abs(lowers[-1]):
        decisions, _, lower = _forward(stages, random)
        _backward(stages, decisions)
        lowers.append(lower)
    totals: list[float] = []
    width = inf
    while width > tolerance and (not totals or perf_counter() - start < limit):
        totals += [_forward(stages, random)[1] for _ in range(_BATCH)]
        margin = _QUANTILE * float(np.std(totals, ddof=1)) / sqrt(len(totals))
        width = (max(float(np.mean(totals)) - lowers[-1], 0) + margin) / abs(lowers[-1])
    return Result(perf_counter() - start, width, len(totals))
