"""The totals of a two-stage problem at many Sobol points, read off its cells with no linear program for each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from geometry.engine.engine import Engine
from geometry.engine.report.effort import engine_beside
from geometry.engine.report.moves import Move, rational
from geometry.model.instance import Scenario
from geometry.model.realisations import is_sure, objective_law, with_quantities_as_states

if TYPE_CHECKING:
    import numpy as np

POINTS = 2**15
_FEWEST_POINTS = 2**5


def sampled_totals(engine: Engine, first: Move, moves: Sequence[Move]) -> tuple[np.ndarray, np.ndarray] | None:
    """Totals and their weights, from the `moves` of all the cells. None if both costs and constraints are random."""
    import numpy as np

    stage, groups = engine.instance.stages[1], defaultdict(list)
    if any(one.random_rows and not is_sure(objective_law(one)) for one in stage.scenarios):
        return None
    for move in moves:
        groups[move.scenario].append(move)
    totals, weights = [], []
    for index, own in groups.items():
        scenario, chance = stage.scenarios[index], float(sum(move.probability for move in own))
        law = scenario.random_rows.law if scenario.random_rows else objective_law(scenario)
        pieces = _of_quantities(engine, scenario, own) if scenario.random_rows else _of_costs(scenario, first, own)
        points, shares = law.sobol(max(_FEWEST_POINTS, POINTS // len(groups), round(POINTS * chance)), index)
        values = engine.instance.sign * (np.c_[points, np.ones(len(points))] @ np.array(pieces, dtype=float).T)
        # An optimal value is convex in the right side, and concave in the cost.
        best = values.max(axis=1) if scenario.random_rows else values.min(axis=1)
        totals.append(float(first.paid) + engine.instance.sign * best)
        weights.append(chance * shares)
    return np.concatenate(totals), np.concatenate(weights)


def _of_costs(scenario: Scenario, first: Move, moves: Sequence[Move]) -> list[Sequence[Fraction | float]]:
    """What each cell's decision costs, as an affine function of the draw."""
    import numpy as np

    if scenario.objective is None:
        fixed = scenario.constant + sum(a * b for a, b in zip(scenario.previous_cost, first.decision))
        return [(*move.decision, fixed) for move in moves]
    coefficients = np.c_[np.array(scenario.objective.matrix, dtype=float), list(map(float, scenario.objective.offset))]
    return (np.array([(*move.decision, *first.decision, 1) for move in moves], dtype=float) @ coefficients).tolist()


def _of_quantities(engine: Engine, scenario: Scenario, moves: Sequence[Move]) -> list[Sequence[Fraction | float]]:
    """The optimal value on each cell, as an affine function of the quantities: its tangent at the cell's mean."""
    stage = engine.instance.stages[1]
    held = scenario.holding(dict(zip(stage.state_indices, rational(moves[0].state))))
    instance = with_quantities_as_states(engine.instance, replace(stage, scenarios=(held,)))
    function = engine_beside(engine, instance).cost_to_go()
    pieces: list[Sequence[Fraction | float]] = []
    for move in moves:
        found = function.evaluate([Fraction(move.quantities[index]) for index in function.state_indices])
        if found.subgradient is not None:
            slopes = dict(zip(function.state_indices, found.subgradient))
            slope = [slopes.get(index, Fraction(0)) for index in range(len(move.quantities))]
            pieces.append((*slope, found.value - sum(a * b for a, b in zip(slope, move.quantities))))
    return pieces
