"""Why a cost-to-go is infinite, and what its bounds leave out."""

from __future__ import annotations

from fractions import Fraction

from geometry.engine.accuracy import Accuracy
from geometry.engine.methods.chooser import Method
from geometry.engine.methods.oracle import cost_row
from geometry.engine.polyhedral_function import Breach
from geometry.engine.query import Query
from geometry.engine.results import Unbounded
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.stage_problem import StageProblem, Successor
from geometry.laws.law import HalfSpace
from geometry.model.instance import Instance
from geometry.polyhedra.integer_algebra import Generator, Ray, affine, negated
from geometry.text.numbers import format_number


def caveat(instance: Instance) -> str:
    """The error that no bound or error figure counts, in a sentence; nothing if the data are exact."""
    if instance.discretized:
        names = ", ".join(instance.discretized[:6]) + ", …" * (len(instance.discretized) > 6)
        return (
            f"This answers the problem with {names} discretized. Its digits, bounds and errors leave out "
            "the error of discretizing, which may be far larger."
        )
    if instance.approximate:
        return "The problem's own data are approximate. Digits, bounds and errors leave out the error of those data."
    return ""


def infeasible_reason(instance: Instance, breach: Breach | None, stages_before: int = 0) -> str:
    """Which values of the continuous quantities cannot be met, if those are the cause; otherwise nothing."""
    if breach is None:
        return ""
    stage = breach.stage + stages_before
    if not breach.quantities:
        return (
            f"At stage {instance.number(stage)}, the worst outcome has no bound, since its law has none. "
            "Cut the law by adding lower = … or upper = … to it, or use cvar in place of worst."
        )
    rows = instance.stages[stage - 1].scenarios[breach.scenario].random_rows
    assert rows
    stage = instance.number(stage)
    pairs = list(zip(rows.names, breach.quantities))
    if breach.is_direction:
        moves = " and ".join(f"{name} is {'high' if step > 0 else 'low'} enough" for name, step in pairs if step)
        cuts = " and ".join(dict.fromkeys("upper = …" if step > 0 else "lower = 0" for _, step in pairs if step))
        return (
            f"At stage {stage}, no decision meets the constraints once {moves}, and its law has no bound there. "
            f"Cut the law by adding {cuts} to it, or allow a shortfall at a cost."
        )
    shown = ((name, format_number(value if value.denominator < 10**9 else float(value))) for name, value in pairs)
    values = " and ".join(f"{name} {text if text.startswith('≈') else f'= {text}'}" for name, text in shown)
    return f"At stage {stage}, the constraints must hold for every value of the law, and they fail near {values}."


def unbounded_reason(stage: StageProblem, state: Generator, query: Query, data: Accuracy) -> Unbounded:
    """The last stage at which the cost can fall for ever, followed from a state at which V is −∞."""
    while ahead := _unbounded_future(stage, state, query):
        stage, state = ahead
    rays = ((each, _unbounded_ray(each.problem, state, query)) for each in stage.successors)
    successor, ray = next((each, ray) for each, ray in rays if ray)
    return ray_reason(stage, successor, ray, data.plus(successor.problem.future_accuracy))


def ray_reason(stage: StageProblem, successor: Successor, ray: Ray, accuracy: Accuracy) -> Unbounded:
    """The costs for which a direction of a scenario's lifted fibers pays, and their probability."""
    law, sign = stage.plan.stage.scenarios[successor.scenario].cost, successor.problem.sign
    law = law if sign > 0 else -law
    row = negated(cost_row(ray, law.dimension))
    scale = max(map(abs, row[:-1]))
    direction = affine((*row[:-1], scale))
    costs = (tuple(sign * entry for entry in direction), accuracy.shown(Fraction(-row[-1], scale)))
    probability = law.integrate([HalfSpace(row, strict=True)]).mass
    return Unbounded(stage.number, successor.scenario, direction, costs, accuracy.shown(probability))


def first_stage_reason(ray: Ray, rise: Fraction, sign: int, accuracy: Accuracy) -> Unbounded:
    """The first decision can move along the ray for ever, and V₂ rises by this much with each step."""
    scale = max(map(abs, ray))
    direction = affine((*ray, scale))
    return Unbounded(1, 0, direction, (tuple(sign * e for e in direction), accuracy.shown(-rise / scale)), Fraction(1))


def _unbounded_future(stage: StageProblem, state: Generator, query: Query) -> tuple[StageProblem, Generator] | None:
    """A next stage whose V is −∞ too, and a feasible state of it."""
    for future, problem in {problem.future: problem for problem in reversed(stage.problems)}.items():
        if future:
            start = problem.extended(state)
            *y, scale = query.minimize(problem, (Fraction(0),) * problem.law.dimension, start).point
            ahead = (*(y[index] for index in problem.next_states), scale * start[-1])
            if query.answer(future, ahead).piece is None:
                return future, ahead
    return None


def _unbounded_ray(problem: ScenarioProblem, state: Generator, query: Query) -> Ray | None:
    if problem.plan.at_state(problem.law) != Method.ATOMS:
        return problem.oracle.unbounded_ray
    # With atoms the recession cone, which may be large, need not be listed.
    outcomes = (query.minimize(problem, part.offset, problem.extended(state)) for part in problem.law.parts)
    return next(filter(None, (outcome.ray for outcome in outcomes)), None)
