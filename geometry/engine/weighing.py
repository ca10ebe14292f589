"""From the answers of a stage's outcomes at one state, the stage's own answer.

A risk measure is the mean under the worst of many reweightings. The one that is worst at this state gives a piece that
is tight here, and that lies below V at every other state.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import TYPE_CHECKING

from geometry.engine.polyhedral_function import Answer, expectation, height
from geometry.polyhedra.integer_algebra import Generator, add_points

if TYPE_CHECKING:
    from geometry.engine.stage_problem import StageProblem, Successor


def weighed(stage: StageProblem, state: Generator, answers: Sequence[Answer]) -> Answer:
    """`answers` has one for each successor, without its fixed cost. Unless the risk is the mean, each is sure."""
    for successor, answer in zip(stage.successors, answers):
        if answer.cut:
            return placed(stage.number, successor, answer)
    if stage.risk.is_mean:
        weights, fixed_cost = stage.weights, stage.fixed_cost
    else:
        costs = [
            height(answer.piece, state) + height(problem.fixed_cost, state) if answer.piece else -inf
            for problem, answer in zip(stage.problems, answers)
        ]
        weights = list(stage.risk.weights(stage.weights, costs))
        fixed_cost = stage.fixed_cost_under(weights)
        # An outcome that has no weight may well be −∞.
        answers, weights = [answer for answer, w in zip(answers, weights) if w], list(filter(None, weights))
    found = expectation(weights, answers)
    return found._replace(piece=add_points(found.piece, fixed_cost)) if found.piece else found


def placed(stage: int, successor: Successor, answer: Answer) -> Answer:
    """The answer, with the stage and the scenario of its breach if it has one."""
    if answer.breach is None:
        return answer
    return answer._replace(breach=answer.breach._replace(stage=stage, scenario=successor.scenario))
