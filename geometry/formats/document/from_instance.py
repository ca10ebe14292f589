"""An instance to a document, for an instance that was computed and so was never written."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from geometry.formats.document.as_algebra import stage_with_objectives
from geometry.formats.document.python_values import plain
from geometry.formats.document.schema import Document, ScenarioBlock, StageBlock
from geometry.model.instance import Instance, Scenario, Stage
from geometry.text.linear_forms import linear_text


def document_of(instance: Instance) -> Document:
    """A document of matrices and law tables that builds this instance again."""
    blocks: list[StageBlock] = []
    for before, stage in zip([None, *instance.stages], instance.stages):
        if stage is before:
            blocks[-1] = replace(blocks[-1], repeat=int(blocks[-1].repeat) + 1)
        else:
            blocks.append(_with_other_terms(_stage_block(stage), stage, before.variables if before else ()))
    return Document(
        stages=tuple(blocks),
        sense=instance.sense,
        title=instance.title,
        description=instance.description,
        approximate=instance.approximate,
    )


def _numbers(scenario: Scenario) -> dict[str, Any]:
    B = scenario.B if any(scenario.B) else ()
    return {"A": scenario.A, "B": B, "b": scenario.b, "cost": plain(scenario.cost)}


def _stage_block(stage: Stage) -> StageBlock:
    """What all the scenarios have in common is written once."""
    first, *_ = tables = [_numbers(scenario) for scenario in stage.scenarios]
    shared = [key for key in first if all(table[key] is first[key] or table[key] == first[key] for table in tables)]
    scenarios = tuple(
        ScenarioBlock(
            name=scenario.name,
            probability=scenario.probability,
            **{key: value for key, value in table.items() if key not in shared},
        )
        for scenario, table in zip(stage.scenarios, tables)
    )
    return StageBlock(
        variables=stage.variables,
        scenarios=scenarios if len(scenarios) > 1 else (),
        **{key: first[key] for key in shared if first[key]},
    )


def _with_other_terms(block: StageBlock, stage: Stage, previous: Sequence[str]) -> StageBlock:
    """A `cost` has no place for a constant or for the previous stage's variables, so those call for an `objective`."""
    names = [f"prev({name})" for name in previous]
    others = [[*zip(scenario.previous_cost, names), (scenario.constant, "")] for scenario in stage.scenarios]
    if not any(entry for terms in others for entry, _ in terms):
        return block
    block = stage_with_objectives(block, stage.variables, previous)

    def extended(objective: str | None, terms: list[tuple[Fraction, str]]) -> str:
        return linear_text([(1, objective), *terms] if objective and objective != "0" else terms)

    if not block.scenarios or (others.count(others[0]) == len(others) and block.scenarios[0].objective is None):
        return replace(block, objective=extended(block.objective, others[0]))
    scenarios = tuple(
        replace(scenario, objective=extended(scenario.objective or block.objective, terms))
        for scenario, terms in zip(block.scenarios, others)
    )
    return replace(block, objective=None, scenarios=scenarios)
