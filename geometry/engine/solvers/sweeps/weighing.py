"""From the costs of a stage's outcomes at many states, the stage's own: their mean, or another risk measure."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from geometry.engine.solvers.highs import data_floats
from geometry.engine.solvers.sweeps.outcomes import Moves, Outcomes
from geometry.engine.stage_problem import StageProblem
from geometry.model.risk import Risk
from geometry.polyhedra.integer_algebra import affine


def weighed_planes(
    stage: StageProblem, outcomes: Sequence[Outcomes], x: np.ndarray, found: Sequence[Moves]
) -> tuple[np.ndarray, np.ndarray]:
    """For each state, a plane below V from the outcomes' cuts, and whether all of those are valid."""
    is_valid = ~np.any([(moves.is_infeasible | moves.is_boxed).any(axis=1) for moves in found], axis=0)
    if stage.risk.is_mean:
        terms = (np.einsum("kjd,j->kd", moves.cuts, each.weights) for each, moves in zip(outcomes, found))
        return sum(terms, fixed_cost(stage)), is_valid
    cuts = _whole_cuts(outcomes, found)
    return np.einsum("kjd,kj->kd", cuts, _weights_of_cuts(stage, outcomes, x, cuts)), is_valid


def weighed_costs(
    stage: StageProblem, outcomes: Sequence[Outcomes], x: np.ndarray, costs: Sequence[np.ndarray]
) -> np.ndarray:
    """`costs` has a row a state and a column an outcome, without the fixed cost. Some may be infinite."""
    if stage.risk.is_mean:
        fixed = fixed_cost(stage)
        return sum((own @ each.weights for each, own in zip(outcomes, costs)), x @ fixed[:-1] + fixed[-1])
    totals = np.hstack([own + _with_one(x) @ each.fixed_costs.T for each, own in zip(outcomes, costs)])
    is_finite = np.isfinite(totals).all(axis=1)
    totals[~is_finite] = 0
    return np.where(is_finite, (risk_weights(stage.risk, _chances(outcomes), totals) * totals).sum(axis=1), np.inf)


def importances(
    stage: StageProblem, outcomes: Sequence[Outcomes], x: np.ndarray, found: Sequence[Moves]
) -> list[np.ndarray]:
    """How much each outcome matters at each state. One that the cuts put outside the tail may yet belong to it."""
    if stage.risk.is_mean:
        return [each.weights for each in outcomes]
    weights = (_weights_of_cuts(stage, outcomes, x, _whole_cuts(outcomes, found)) + _chances(outcomes)) / 2
    return np.split(weights, np.cumsum([len(each.weights) for each in outcomes[:-1]], dtype=int), axis=1)


def risk_weights(risk: Risk, chances: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """`Risk.weights` for each row of costs."""
    order = np.argsort(-costs, axis=1, kind="stable")
    worse = np.cumsum(chances[order], axis=1)
    reached = sum(float(weight) * np.minimum(1, worse / float(size) if size else 1) for size, weight in risk.tails)
    weights = np.empty_like(worse)
    np.put_along_axis(weights, order, np.diff(reached + 0 * worse, axis=1, prepend=0), axis=1)
    return weights


def _weights_of_cuts(stage: StageProblem, outcomes: Sequence[Outcomes], x: np.ndarray, cuts: np.ndarray) -> np.ndarray:
    return risk_weights(stage.risk, _chances(outcomes), np.einsum("kjd,kd->kj", cuts, _with_one(x)))


def _whole_cuts(outcomes: Sequence[Outcomes], found: Sequence[Moves]) -> np.ndarray:
    return np.concatenate([moves.cuts + each.fixed_costs for each, moves in zip(outcomes, found)], axis=1)


def _chances(outcomes: Sequence[Outcomes]) -> np.ndarray:
    return np.concatenate([each.weights for each in outcomes])


def _with_one(x: np.ndarray) -> np.ndarray:
    return np.column_stack([x, np.ones(len(x))])


def fixed_cost(stage: StageProblem) -> np.ndarray:
    return np.array(data_floats(affine(stage.fixed_cost)))
