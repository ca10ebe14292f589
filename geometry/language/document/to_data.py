"""A document to the keys and lists of an instance file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from geometry.language.algebra.numbers import simplified
from geometry.language.document.one_line import law_text
from geometry.language.document.python_values import decimal_value, plain
from geometry.language.document.schema import (
    Block,
    Document,
    Entry,
    FiniteValues,
    RandomNames,
    ScenarioBlock,
    StageBlock,
)
from geometry.text.numbers import coefficient_text

_SHORT_LAW = 80


def as_data(document: Document | Mapping[str, Any]) -> dict[str, Any]:
    """The table of a format 1 file, without the keys that have their default. A table is not checked."""
    if not isinstance(document, Document):
        return {"format": 1} | plain(document)
    # `plain` leaves out the keys whose value is None.
    return plain(
        {
            "format": 1,
            "title": document.title or None,
            "description": document.description or None,
            "sense": "max" if document.sense == "max" else None,
            "approximate": document.approximate or None,
            "warnings": document.warnings or None,
            "parameters": document.parameters or None,
            "initial": document.initial or None,
            "first_stage": None if document.first_stage == 1 else document.first_stage,
            "stage": [_stage(stage) for stage in document.stages],
        }
    )


def _block(block: Block) -> dict[str, Any]:
    random = {draw.names: _law(draw) for draw in block.random} or None
    return {
        "A": block.A,
        "B": block.B,
        "b": block.b,
        "cost": block.cost,
        "objective": block.objective,
        "random": random,
    }


def _repeat(stage: StageBlock) -> Entry:
    if stage.numbers is None:
        return stage.repeat
    first, last = map(coefficient_text, stage.numbers)
    return decimal_value(simplified(f"({last}) - ({first}) + 1"))


def _stage(stage: StageBlock) -> dict[str, Any]:
    return {
        "repeat": None if _repeat(stage) == 1 else _repeat(stage),
        "risk": stage.risk,
        "variables": stage.variables,
        "constraints": stage.constraints or None,
        **_block(stage),
        "case": [{"if": case.condition, **_block(case)} for case in stage.cases] or None,
        "scenario": [_scenario(scenario) for scenario in stage.scenarios] or None,
    }


def _scenario(scenario: ScenarioBlock) -> dict[str, Any]:
    return {
        "name": scenario.name or None,
        "if": scenario.condition,
        "probability": scenario.probability,
        "after": scenario.after or None,
        "values": scenario.values or None,
        **_block(scenario),
    }


def _law(draw: RandomNames) -> dict[str, Any] | str:
    if isinstance(draw.law, FiniteValues):
        return {"values": draw.law.values, "probabilities": draw.law.probabilities}
    if draw.discretize is None and len(text := law_text(draw.law)) <= _SHORT_LAW:
        return text
    return {**draw.law, "discretize": draw.discretize}
