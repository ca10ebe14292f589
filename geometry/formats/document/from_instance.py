"""An instance to a document, for an instance that was computed and so was never written."""

from __future__ import annotations

from dataclasses import replace
from itertools import groupby
from typing import Any

from geometry.formats.document.python_values import plain
from geometry.formats.document.schema import Document, ScenarioBlock, StageBlock
from geometry.model.instance import Instance, Scenario, Stage


def document_of(instance: Instance) -> Document:
    """A document of matrices and law tables that builds this instance again."""
    runs = [list(run) for _, run in groupby(instance.stages, id)]
    return Document(
        stages=tuple(replace(_stage_block(run[0]), repeat=len(run)) for run in runs),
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
