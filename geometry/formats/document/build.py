"""A document to a checked Instance.

The place of an error is a path into the document, such as "stage 2, constraint 3" or "stage 2, scenario 1, cost,
covariance". It counts from 1, and it counts stage blocks, whatever their `repeat`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from geometry.errors import InputError, Item, at
from geometry.formats.algebra.expressions import Columns
from geometry.formats.algebra.numbers import Names, parse_count
from geometry.formats.algebra.spellings import declared_name
from geometry.formats.document.from_data import as_document
from geometry.formats.document.parameters import parameter_values, with_parameters
from geometry.formats.document.scenarios import Notes
from geometry.formats.document.schema import Document, StageBlock
from geometry.formats.document.stages import StageBuilder
from geometry.limits import MAX_ALL_SCENARIOS, MAX_STAGES, MAX_VARIABLES, check
from geometry.model.instance import Instance, Stage
from geometry.text.phrases import quoted


def build_instance(given: Document | Mapping[str, Any], parameters: Mapping[str, Any] | None = None) -> Instance:
    """The instance of a document, or of the keys of an instance file. `parameters` replace those of the same name."""
    document = with_parameters(as_document(given), parameters)
    constants = parameter_values(document.parameters)
    notes = Notes(document.warnings)
    stages = _stages(document.stages, constants, notes)
    return Instance(
        stages,
        sense=document.sense,
        title=document.title,
        description=document.description,
        parameters=constants,
        approximate=document.approximate or notes.approximate,
        warnings=tuple(notes.warnings),
    )


def declared_variables(listed: Sequence[str]) -> tuple[str, ...]:
    with at("variables"):
        check(len(listed), MAX_VARIABLES, "variables", "Use fewer")
        names: dict[str, None] = {}
        for name in map(declared_name, listed):
            if name in names:
                raise InputError(f"{quoted(name)} is declared twice", "Declare it once")
            names[name] = None
        if not names:
            raise InputError("the stage has no variables", 'Write variables = ["y1", "y2"]')
    return tuple(names)


def _stages(blocks: Sequence[StageBlock], parameters: Names, notes: Notes) -> tuple[Stage, ...]:
    # Every limit is checked before any stage is built.
    builders: list[tuple[StageBuilder, int]] = []
    previous: tuple[str, ...] = ()
    horizon = scenarios = 0
    for number, block in enumerate(blocks, 1):
        place = (Item("stage", number),)
        with at(place):
            with at("repeat"):
                repeat = parse_count(block.repeat, parameters)
                check(horizon := horizon + repeat, MAX_STAGES, "stages", "Use a shorter horizon")
            variables = declared_variables(block.variables)
            # The first copy differs from the others if it follows a stage with other variables.
            copies = [(previous, repeat)] if previous == variables else [(previous, 1), (variables, repeat - 1)]
            for before, count in copies:
                if count:
                    builders.append((StageBuilder(block, Columns(variables, before), parameters, notes, place), count))
            scenarios += builders[-1][0].randomness.count
            check(scenarios, MAX_ALL_SCENARIOS, "scenarios in the stages so far", "Use fewer, or use repeat")
            previous = variables
    stages: list[Stage] = []
    for builder, count in builders:
        with at(builder.place):
            stage = builder.build()
            if not stages:
                _check_deterministic(stage, builder.block)
            stages += [stage] * count
    return tuple(stages)


def _check_deterministic(stage: Stage, block: StageBlock) -> None:
    remedy = "Move what is random to stage 2"
    if len(stage.scenarios) > 1:
        raise InputError("stage 1 is deterministic", remedy, "random" if block.random else "scenario")
    cost = stage.scenarios[0].cost
    if not cost.is_discrete or len(cost.parts) > 1:
        raise InputError("the cost of stage 1 is deterministic", f"Give a list of numbers. {remedy}", "cost")
