"""From the answers of a stage's outcomes at one state, the stage's own answer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from geometry.engine.polyhedral_function import Answer, expectation
from geometry.polyhedra.integer_algebra import Generator, add_points

if TYPE_CHECKING:
    from geometry.engine.stage_problem import StageProblem, Successor


def weighed(stage: StageProblem, state: Generator, answers: Sequence[Answer]) -> Answer:
    """`answers` has one for each successor, without its fixed cost."""
    for successor, answer in zip(stage.successors, answers):
        if answer.cut:
            return placed(stage.number, successor, answer)
    found = expectation(stage.weights, answers)
    return found._replace(piece=add_points(found.piece, stage.fixed_cost)) if found.piece else found


def placed(stage: int, successor: Successor, answer: Answer) -> Answer:
    """The answer, with the stage and the scenario of its breach if it has one."""
    if answer.breach is None:
        return answer
    return answer._replace(breach=answer.breach._replace(stage=stage, scenario=successor.scenario))
