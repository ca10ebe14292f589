"""Changes to the shape of a document: stages, scenarios and random names."""

from __future__ import annotations

from copy import deepcopy
from fractions import Fraction
from itertools import count
from typing import Any

from geometry.errors import ChambersError
from geometry.formats.algebra.spellings import plain_text
from geometry.formats.document.from_data import listed_variables
from geometry.formats.document.python_values import Document
from geometry.formats.document.variables import declared_variables
from pages.editor.rows import Header, Stage
from pages.editor.values import literal, read_names, show_vector, value_at

BLANK = """format = 1
title = "My problem"

[[stage]]
variables = ["x"]
constraints = ["0 <= x <= 1"]

[[stage]]
variables = ["y"]
constraints = ["0 <= y <= x"]
cost = { law = "uniform", lower = [-1], upper = [1] }
"""


def _are_tables(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(entry, dict) for entry in value)


def fits_form(document: Document) -> bool:
    """Whether the document has the outline of an instance, whatever is wrong within it."""
    stages = document.get("stage", [])
    if not _are_tables(stages) or not isinstance(document.get("parameters", {}), dict):
        return False
    return all(_are_tables(stage.get("scenario", [])) and isinstance(stage.get("random", {}), dict) for stage in stages)


def variables_of(stage: Stage) -> tuple[str, ...]:
    try:
        return declared_variables(listed_variables(stage.get("variables", [])))
    except ChambersError:
        return tuple(read_names(show_vector(stage.get("variables"))))


def header_of(document: Document, index: int) -> Header:
    stage = document["stage"][index]
    tables = [document.get("parameters"), stage.get("random"), *(s.get("values") for s in stage.get("scenario", []))]
    constants = dict.fromkeys(plain_text(name) for table in tables if isinstance(table, dict) for name in table)
    return Header(variables_of(stage), variables_of(document["stage"][index - 1]) if index else (), tuple(constants))


def _unused(document: Document, letters: str) -> str:
    headers = [header_of(document, index) for index in range(len(document.get("stage", [])))]
    names = {name for header in headers for name in (*header.variables, *header.constants)}
    taken = {name[:1] for name in names}
    numbered = (name for number in count(2) if (name := f"{letters[0]}{number}") not in names)
    return next((letter for letter in letters if letter not in taken), None) or next(numbered)


def add_stage(document: Document) -> None:
    """The new stage is valid as it comes, and tied to the one before it."""
    name, stages = _unused(document, "xyzuvw"), document.setdefault("stage", [])
    stage: Stage = {"variables": [name], "constraints": [f"-1 <= {name} <= 1"]}
    if stages:
        stage["constraints"] = [f"|{name} - {previous}| <= 1" for previous in variables_of(stages[-1])[:1]]
        stage["cost"] = {"law": "uniform", "lower": [-1], "upper": [2]}
    stages.append(stage)


def add_random_name(document: Document, index: int) -> None:
    name = _unused(document, "defgh")
    document["stage"][index].setdefault("random", {})[name] = {"values": [0, 1]}


def rename(table: dict[str, Any], old: str, new: str) -> None:
    """In place. A name that is taken gets a space after it, so that the document refuses it and nothing is lost."""
    while new != old and new in table:
        new += " "
    entries = [(new if name == old else name, value) for name, value in table.items()]
    table.clear()
    table.update(entries)


def rescale(weights: list[Any], total: Fraction) -> list[Any]:
    """Weights in the same proportions with this sum, if they are all written out."""
    values = [value for value in map(literal, weights) if value is not None]
    whole = sum(values, Fraction(0))
    return [value * total / whole for value in values] if len(values) == len(weights) and whole else weights


def _reweigh(scenarios: list[dict[str, Any]], total: Fraction) -> None:
    if all("probability" in scenario for scenario in scenarios):
        for scenario, weight in zip(scenarios, rescale([one["probability"] for one in scenarios], total)):
            scenario["probability"] = weight


def add_scenario(stage: Stage) -> None:
    """A copy of the last, with an equal share of the probability. A stage with no scenarios gets two."""
    scenarios = stage["scenario"] = stage.get("scenario") or [{"probability": 1}]
    share = Fraction(1, len(scenarios) + 1)
    _reweigh(scenarios, 1 - share)
    copy = {key: deepcopy(value) for key, value in scenarios[-1].items() if key != "name"}
    scenarios.append(copy | ({"probability": share} if "probability" in copy else {}))


def remove_scenario(stage: Stage, index: int) -> None:
    if value_at(stage, ("scenario", index)) is not None:
        del stage["scenario"][index]
        _reweigh(stage["scenario"], Fraction(1))
        if not stage["scenario"]:
            del stage["scenario"]
