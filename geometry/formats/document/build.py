"""A document, which is the plain dict of a format 1 file, to a checked Instance.

The place of an error is a path into the document, such as "stage 2, constraint 3" or "stage 2, scenario 1, cost,
covariance". It counts from 1, and it counts [[stage]] tables, whatever their `repeat`.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import Any, Literal

from geometry.errors import InputError, at
from geometry.formats.algebra.expressions import Columns
from geometry.formats.algebra.numbers import Names, names_in, parse_count, parse_number
from geometry.formats.algebra.spellings import declared_name, loose
from geometry.formats.document.discretization import ContinuousConstraintError, discretized
from geometry.formats.document.python_values import Document, plain
from geometry.formats.document.scenarios import Notes
from geometry.formats.document.shapes import as_list, as_table, as_text, key_place
from geometry.formats.document.stages import StageBuilder
from geometry.limits import MAX_ALL_SCENARIOS, MAX_PARAMETERS, MAX_STAGES, MAX_VARIABLES, check
from geometry.model.instance import Instance, Stage
from geometry.text.numbers import format_number
from geometry.text.phrases import quoted, suggestion

__all__ = ["ContinuousConstraintError", "Document", "build_instance", "discretized", "read_parameters"]

KEYS = ("format", "title", "description", "sense", "approximate", "parameters", "stage")
STAGE_KEYS = ("variables", "repeat", "constraints", "A", "B", "b", "cost", "random", "scenario")


def build_instance(document: Mapping[str, Any], parameters: Mapping[str, Any] | None = None) -> Instance:
    """The instance of a document, with `parameters` in place of those of the same name.

    The document may also hold tuples, arrays, floats, Decimals, Laws and frozen scipy laws.
    """
    table = as_table(plain(document, keep_laws=True))
    with at("format"):
        _check_format(table.get("format", 1))
    as_table(table, KEYS)
    constants = read_parameters(table, parameters)
    texts = {}
    for key in ("title", "description"):
        with at(key):
            texts[key] = as_text(table.get(key, ""))
    with at("sense"):
        sense = _sense(as_text(table.get("sense", "min")))
    approximate = table.get("approximate", False)
    if not isinstance(approximate, bool):
        raise InputError(f"expected true or false, and found {quoted(approximate)}", "Write true", "approximate")
    notes = Notes()
    stages = _stages(table.get("stage", []), constants, notes)
    approximate = approximate or notes.approximate
    return Instance(stages, sense, texts["title"], texts["description"], constants, approximate, tuple(notes.warnings))


def _check_format(given: Any) -> None:
    version = parse_number(given)
    if version > 1:
        raise InputError(
            f"the file has format {format_number(version)}, newer than the format 1 that this version reads",
            "Upgrade Chambers",
        )
    if version != 1:
        raise InputError("there is no such format", "Write format = 1")


def _sense(text: str) -> Literal["min", "max"]:
    word = text.strip().lower()
    if word in ("min", "minimize", "minimise"):
        return "min"
    if word in ("max", "maximize", "maximise"):
        return "max"
    raise InputError(f"unknown sense {quoted(text)}", 'Write "min" or "max"')


def read_parameters(document: Mapping[str, Any], replaced: Mapping[str, Any] | None = None) -> dict[str, Fraction]:
    """The values of a document's [parameters]. They may use one another, in any order."""
    given: dict[str, Any] = {}
    values: dict[str, Fraction] = {}
    with at("parameters"):
        table = as_table(document.get("parameters", {}))
        check(len(table), MAX_PARAMETERS, "parameters", "Write the numbers in place")
        for key, value in table.items():
            with at(key_place(key)):
                if (name := declared_name(key)) in given:
                    raise InputError(f"{quoted(name)} is given twice", "Give it once")
                given[name] = value
        for key, value in (replaced or {}).items():
            if (name := declared_name(key)) not in given:
                raise InputError(f"unknown parameter {quoted(name)}", suggestion(name, given) or "Declare it first")
            given[name] = value
        for name in _in_order_of_need(given):
            with at(name):
                values[name] = parse_number(given[name], values)
    return {name: values[name] for name in given}


def _in_order_of_need(given: Mapping[str, Any]) -> list[str]:
    declared = {loose(name): name for name in given}
    needs = {name: [declared[word] for word in sorted(names_in(given[name])) if word in declared] for name in given}
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        name = error.args[1][0]
        raise InputError(f"{quoted(name)} is defined by itself", "Give it a number", name) from None


def read_variables(given: Any) -> tuple[str, ...]:
    """The names in a stage's `variables`: a list, or a text with commas or spaces."""
    with at("variables"):
        listed = given.replace(",", " ").split() if isinstance(given, str) else as_list(given, "names")
        check(len(listed), MAX_VARIABLES, "variables", "Use fewer")
        names: dict[str, None] = {}
        for name in map(declared_name, listed):
            if name in names:
                raise InputError(f"{quoted(name)} is declared twice", "Declare it once")
            names[name] = None
        if not names:
            raise InputError("the stage has no variables", 'Write variables = ["y1", "y2"]')
    return tuple(names)


def _stages(given: Any, parameters: Names, notes: Notes) -> tuple[Stage, ...]:
    if not isinstance(given, list) or not given:
        raise InputError("there is no list of stages", "Start each stage with [[stage]], in double brackets", "stage")
    # Every limit is checked before any stage is built.
    builders: list[tuple[StageBuilder, int]] = []
    previous: tuple[str, ...] = ()
    horizon = scenarios = 0
    for number, table in enumerate(given, 1):
        with at(place := f"stage {number}"):
            as_table(table, STAGE_KEYS)
            with at("repeat"):
                repeat = parse_count(table.get("repeat", 1), parameters)
                check(horizon := horizon + repeat, MAX_STAGES, "stages", "Use a shorter horizon")
            variables = read_variables(table.get("variables", []))
            # The first copy differs from the others if it follows a stage with other variables.
            copies = [(previous, repeat)] if previous == variables else [(previous, 1), (variables, repeat - 1)]
            for before, count in copies:
                if count:
                    builders.append((StageBuilder(table, Columns(variables, before), parameters, notes, place), count))
            scenarios += builders[-1][0].randomness.count
            check(scenarios, MAX_ALL_SCENARIOS, "scenarios in the stages so far", "Use fewer, or use repeat")
            previous = variables
    stages: list[Stage] = []
    for builder, count in builders:
        with at(builder.place):
            stage = builder.build()
            if not stages:
                _check_deterministic(stage, builder.table)
            stages += [stage] * count
    return tuple(stages)


def _check_deterministic(stage: Stage, table: Mapping[str, Any]) -> None:
    remedy = "Move what is random to stage 2"
    if len(stage.scenarios) > 1:
        raise InputError("stage 1 is deterministic", remedy, "random" if table.get("random") else "scenario")
    cost = stage.scenarios[0].cost
    if not cost.is_discrete or len(cost.parts) > 1:
        raise InputError("the cost of stage 1 is deterministic", f"Give a list of numbers. {remedy}", "cost")
