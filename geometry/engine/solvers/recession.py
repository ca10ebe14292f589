"""An exact proof that a feasible problem has a finite optimum. A ray that pays very little is invisible to floats."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import inf

from geometry.engine.options import Options
from geometry.engine.reachable import Box, reachable_from
from geometry.engine.solvers import trajectories
from geometry.engine.solvers.task import Task
from geometry.laws.law import Law
from geometry.model.instance import Scenario, Stage
from geometry.polyhedra.integer_algebra import Point, integral, unit
from geometry.polyhedra.simplex import Simplex

_ZERO = Fraction(0)


def is_bounded(task: Task) -> bool:
    """The directions in which decisions can go for ever solve the problem with right sides of 0. None may pay."""
    instance, stages, may_pay = task.instance, [], False
    known: dict[tuple[int, Box], tuple[Stage, Box, bool]] = {}
    directions: Box = ()
    boxes: dict[tuple[object, ...], Box] = {}
    for stage in instance.stages:
        key = id(stage), directions
        if key not in known:
            known[key] = _recession_stage(stage, directions, instance.sign, boxes)
        homogeneous, directions, pays = known[key]
        stages.append(homogeneous)
        may_pay = may_pay or pays
    if not may_pay:
        return True
    recession = Task(replace(instance, stages=tuple(stages), integers=()), task.data, Options())
    return any(bounds.lower > -inf for bounds in trajectories.bounds(recession, 0))


def _recession_stage(
    stage: Stage, before: Box, sign: int, boxes: dict[tuple[object, ...], Box]
) -> tuple[Stage, Box, bool]:
    """The stage with right sides of 0; the ways in which each variable can go; and whether some cost favours one.

    Stages that differ only in b or in their costs share their entry of `boxes`.
    """
    scenarios = list(map(_homogeneous, stage.scenarios))
    distinct = {
        (*map(id, one.A), *map(id, one.B), one.random_rows and one.random_rows.terms): one for one in scenarios
    }.values()
    by_value = {
        (one.A, one.B, one.random_rows and (one.random_rows.terms, id(one.random_rows.law))): one for one in distinct
    }
    if (key := (*by_value, before)) not in boxes:
        boxes[key] = _directions(replace(stage, scenarios=tuple(by_value.values())), before)
    directions, costs = boxes[key], {id(one.cost): one.cost for one in scenarios}
    laws = {number: _on_moving(law, directions) for number, law in costs.items()}
    pays = any(_favours(law if sign > 0 else -law, directions) for law in laws.values()) or any(
        (high if sign * entry < 0 else low) != 0
        for one in scenarios
        for entry, (low, high) in zip(one.previous_cost, before)
        if entry
    )
    return replace(stage, scenarios=tuple(one.with_cost(laws[id(one.cost)]) for one in scenarios)), directions, pays


def _directions(stage: Stage, before: Box) -> Box:
    moving, size = tuple(before[j] for j in stage.state_indices), len(stage.variables)
    if not any(map(any, moving)) and all(_bounds_every_variable(one.A, size) for one in stage.scenarios):
        return ((_ZERO, _ZERO),) * size
    return reachable_from(stage, moving, tuple(range(size)))


def _bounds_every_variable(A: Sequence[Point], size: int) -> bool:
    """Whether only 0 has A y ≤ 0. It does if no row can be slack there, and the rows have full rank."""
    rows = list(map(integral, A))
    simplex = Simplex(size, rows)
    outcome = simplex.solve(tuple(map(sum, zip(*rows, (0,) * size))), [0] * len(rows))
    return outcome.status == "optimal" and None not in simplex.basis


def _homogeneous(scenario: Scenario) -> Scenario:
    rows = scenario.random_rows
    terms = tuple(term._replace(b=_ZERO) for term in rows.terms if any(term.B)) if rows else ()
    random_rows = replace(rows, terms=terms) if rows and terms else None
    return replace(scenario, b=(_ZERO,) * len(scenario.b), constant=_ZERO, random_rows=random_rows)


def _on_moving(law: Law, directions: Box) -> Law:
    """The cost of a variable that is bounded becomes 0, which spares its integrals."""
    size, zeros = law.dimension, (_ZERO,) * law.dimension
    matrix = tuple(tuple(map(Fraction, unit(size, j))) if any(ends) else zeros for j, ends in enumerate(directions))
    return Law(tuple(part.mapped(zeros, matrix) for part in law.parts))


def _favours(law: Law, directions: Box) -> bool:
    """Whether some variable may cost less the further it goes in a direction that is open to it."""
    rows = (
        tuple(side * entry for entry in unit(law.dimension + 1, j))
        for j, ends in enumerate(directions)
        for side, end in zip((1, -1), ends)
        if end
    )
    return any(map(law.exceeds, rows))
