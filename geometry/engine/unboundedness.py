"""Why a cost-to-go is −∞."""

from __future__ import annotations

from fractions import Fraction

from geometry.engine.accuracy import Accuracy
from geometry.engine.methods.chooser import Method
from geometry.engine.methods.oracle import cost_row
from geometry.engine.query import Query
from geometry.engine.results import Unbounded
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.stage_problem import StageProblem
from geometry.laws.law import HalfSpace
from geometry.polyhedra.integer_algebra import Generator, Ray, affine, negated


def unbounded_reason(stage: StageProblem, state: Generator, query: Query, data: Accuracy) -> Unbounded:
    """The last stage at which the cost can fall for ever, followed from a state at which V is −∞."""
    while ahead := _unbounded_future(stage, state, query):
        stage, state = ahead
    rays = ((each, _unbounded_ray(each.problem, state, query)) for each in stage.successors)
    (_, scenario, problem), ray = next((each, ray) for each, ray in rays if ray)
    row, shown = negated(cost_row(ray, problem.law.dimension)), data.plus(problem.future_accuracy).shown
    scale = max(map(abs, row[:-1]))
    direction = affine((*row[:-1], scale))
    costs = (tuple(problem.sign * entry for entry in direction), shown(Fraction(-row[-1], scale)))
    probability = problem.law.integrate([HalfSpace(row, strict=True)]).mass
    return Unbounded(stage.number, scenario, direction, costs, shown(probability))


def _unbounded_future(stage: StageProblem, state: Generator, query: Query) -> tuple[StageProblem, Generator] | None:
    """A next stage whose V is −∞ too, and a feasible state of it."""
    for future, problem in {problem.future: problem for problem in reversed(stage.problems)}.items():
        if future:
            *y, scale = query.minimize(problem, (Fraction(0),) * problem.law.dimension, state).point
            ahead = (*(y[index] for index in problem.next_states), scale * state[-1])
            if query.answer(future, ahead).piece is None:
                return future, ahead
    return None


def _unbounded_ray(problem: ScenarioProblem, state: Generator, query: Query) -> Ray | None:
    if problem.plan.at_state(problem.law) != Method.ATOMS:
        return problem.oracle.unbounded_ray
    # With atoms the recession cone, which may be large, need not be listed.
    return next(filter(None, (query.minimize(problem, part.offset, state).ray for part in problem.law.parts)), None)
