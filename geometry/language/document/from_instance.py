"""An instance to a document, for an instance that was computed and so was never written."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from geometry.language.algebra.risk import risk_text
from geometry.language.document.as_algebra import stage_with_objectives
from geometry.language.document.python_values import plain
from geometry.language.document.schema import Document, Entry, RandomNames, ScenarioBlock, StageBlock
from geometry.language.syntax.spellings import safe_names
from geometry.model.instance import Instance, RandomRows, Scenario, Stage
from geometry.text.linear_forms import linear_text


def document_of(instance: Instance) -> Document:
    """A document of matrices and law tables that builds this instance again."""
    instance = _with_declarable_names(instance)
    blocks: list[StageBlock] = []
    has_regimes = any(stage.is_dependent for stage in instance.stages)
    for before, stage in zip([None, *instance.stages], instance.stages):
        if stage is before:
            blocks[-1] = replace(blocks[-1], repeat=int(blocks[-1].repeat) + 1)
        else:
            blocks.append(
                _with_other_terms(_stage_block(stage, has_regimes), stage, before.variables if before else ())
            )
    if whole := [f"integer {instance.stages[0].variables[index]}" for index in instance.integers]:
        blocks[0] = replace(blocks[0], constraints=(*blocks[0].constraints, *whole))
    return Document(
        stages=tuple(map(_without_idle_rows, blocks, [blocks[0], *blocks])),
        sense=instance.sense,
        title=instance.title,
        description=instance.description,
        approximate=instance.approximate,
        first_stage=instance.first_stage,
    )


def _with_declarable_names(instance: Instance) -> Instance:
    """A hidden variable such as buy[t-1] becomes an ordinary one. A run of one stage stays one object."""
    renamed: dict[int, Stage] = {}
    for stage in instance.stages:
        if stage.hidden and id(stage) not in renamed:
            hidden = safe_names(stage.variables[-stage.hidden :], stage.decisions)
            renamed[id(stage)] = replace(stage, variables=(*stage.decisions, *hidden), hidden=0)
    return replace(instance, stages=tuple(renamed.get(id(stage), stage) for stage in instance.stages))


def _numbers(scenario: Scenario) -> dict[str, Any]:
    numbers = {"A": scenario.A, "B": scenario.B if any(scenario.B) else (), "b": scenario.b}
    random = _random_rows(scenario, scenario.random_rows) if scenario.random_rows else {}
    return numbers | {"cost": plain(scenario.cost), "random": ()} | random


def _random_rows(scenario: Scenario, random: RandomRows) -> dict[str, Any]:
    """B and b with the continuous names in their entries, and the draw of those names."""
    rows: list[list[Entry]] = [[*row, bound] for row, bound in zip(scenario.B, scenario.b)]
    slopes: dict[tuple[int, int], list[tuple[Fraction, str]]] = {}
    for term in random.terms:
        for column, slope in enumerate((*term.B, term.b)):
            if slope:
                slopes.setdefault((term.row, column), []).append((slope, random.names[term.name]))
    for (row, column), terms in slopes.items():
        rows[row][column] = linear_text([(rows[row][column], ""), *terms])
    draw = RandomNames(", ".join(random.names), plain(random.law))
    return {"B": [row[:-1] for row in rows], "b": [row[-1] for row in rows], "random": (draw,)}


def _stage_block(stage: Stage, has_regimes: bool) -> StageBlock:
    """What all the scenarios have in common is written once. With regimes, those are the names that `after` needs."""
    first, *_ = tables = [_numbers(scenario) for scenario in stage.scenarios]
    shared = [key for key in first if all(table[key] is first[key] or table[key] == first[key] for table in tables)]
    scenarios = tuple(
        ScenarioBlock(
            name=scenario.regime if has_regimes else scenario.name,
            probability=scenario.probability,
            after=scenario.after,
            **{key: value for key, value in table.items() if key not in shared},
        )
        for scenario, table in zip(stage.scenarios, tables)
    )
    return StageBlock(
        variables=stage.variables,
        risk=None if stage.risk.is_mean else risk_text(stage.risk),
        scenarios=scenarios if len(scenarios) > 1 or (has_regimes and scenarios[0].name) else (),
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


def _without_idle_rows(block: StageBlock, before: StageBlock) -> StageBlock:
    """A scenario of probability 0 is gone from the instance, so `after` can no longer name it."""
    known = {scenario.name for scenario in (*before.scenarios, *block.scenarios)}
    scenarios = tuple(
        replace(scenario, after={name: p for name, p in scenario.after.items() if name in known})
        if scenario.after
        else scenario
        for scenario in block.scenarios
    )
    return replace(block, scenarios=scenarios)
