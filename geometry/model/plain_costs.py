"""An instance rewritten for formats in which a stage's objective is c·y and nothing else."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from geometry.laws.law import Law, discrete_law
from geometry.laws.registry import build_law
from geometry.model.instance import Instance, Scenario, Stage
from geometry.polyhedra.integer_algebra import Point, unit

_ZERO = Fraction(0)


def with_plain_costs(instance: Instance) -> Instance:
    """The instance with the same optimum and the same cost-to-go, and no `previous_cost` or `constant`.

    A stage that has such terms gains a last variable of cost 1, which an equality ties to their sum.
    """
    stages: list[Stage] = []
    for stage in instance.stages:
        before = len(stages[-1].variables) if stages else 0
        has_terms = any(scenario.constant or any(scenario.previous_cost) for scenario in stage.scenarios)
        if not has_terms and before == len(instance.stages[len(stages) - 1].variables) * bool(stages):
            stages.append(stage)
            continue
        scenarios = [widened(one, before) for one in stage.scenarios]
        variables = stage.variables
        if has_terms:
            name = _unused("other_terms", {*variables, *instance.parameters})
            variables = (*variables, name)
            scenarios = [_with_variable(one, name, len(variables), before) for one in scenarios]
        stages.append(replace(stage, variables=variables, scenarios=tuple(scenarios)))
    return replace(instance, stages=tuple(stages))


def _padded(row: Point, size: int) -> Point:
    return (*row, *(_ZERO,) * (size - len(row)))


def widened(scenario: Scenario, before: int) -> Scenario:
    """The scenario after a stage of this many variables, of which it ignores the added one."""
    rows = scenario.random_rows
    if rows:
        rows = replace(rows, terms=tuple(term._replace(B=_padded(term.B, before)) for term in rows.terms))
    objective = scenario.objective
    if objective:
        size, zeros = scenario.cost.dimension + before, (_ZERO,) * len(objective.names)
        matrix = (*objective.matrix[:-1], *[zeros] * (size + 1 - len(objective.matrix)), objective.matrix[-1])
        objective = replace(
            objective, offset=(*_padded(objective.offset[:-1], size), objective.offset[-1]), matrix=matrix
        )
    B = tuple(_padded(row, before) for row in scenario.B)
    return replace(scenario, B=B, random_rows=rows, objective=objective)


def _unused(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "_"
    return name


def _with_variable(scenario: Scenario, name: str, size: int, before: int) -> Scenario:
    own = tuple(map(Fraction, unit(size, size - 1)))
    earlier = _padded(scenario.previous_cost, before)
    return replace(
        scenario.with_cost(_with_unit_cost(scenario.cost)),
        A=(*(_padded(row, size) for row in scenario.A), own, tuple(-entry for entry in own)),
        B=(*scenario.B, tuple(-entry for entry in earlier), earlier),
        b=(*scenario.b, scenario.constant, -scenario.constant),
        labels=(*scenario.labels, *(f"{name} is the rest of the objective",) * 2),
        previous_cost=(),
        constant=_ZERO,
    )


def _with_unit_cost(law: Law) -> Law:
    if not law.is_discrete:
        return build_law({"law": "product", "components": [law, [Fraction(1)]]})
    return discrete_law([(*part.offset, Fraction(1)) for part in law.parts], [part.weight for part in law.parts])
