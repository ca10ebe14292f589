"""What a page needs to know of an instance's text before anything is solved."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from geometry.formats.latex_problem import problem_latex
from geometry.model.instance import Stage
from geometry.text.numbers import format_number
from pages.workers.engine_cache import document_of, instance_of

_LISTED_SCENARIOS = 500
_TYPESET_STAGES = 12


class File(NamedTuple):
    name: str
    content: bytes


@dataclass(frozen=True)
class StageOutline:
    """`scenarios` names the first few hundred of the `scenario_count`."""

    variables: tuple[str, ...]
    states: tuple[str, ...]
    scenarios: tuple[str, ...]
    scenario_count: int


@dataclass(frozen=True)
class Outline:
    """`latex` typesets the first few stage blocks."""

    title: str
    description: str
    warnings: tuple[str, ...]
    stages: tuple[StageOutline, ...]
    latex: tuple[str, ...]


def _stage_outline(stage: Stage, previous: tuple[str, ...]) -> StageOutline:
    names = tuple(
        f"{scenario.name or f'Scenario {number}'} (p = {format_number(scenario.probability)})"
        for number, scenario in enumerate(stage.scenarios[:_LISTED_SCENARIOS], 1)
    )
    states = tuple(previous[index] for index in stage.state_indices)
    return StageOutline(stage.variables, states, names, len(stage.scenarios))


def outline(text: str) -> Outline:
    """Raises the first mistake in the text, with its line."""
    instance, document = instance_of(text), document_of(text)
    previous = [(), *(stage.variables for stage in instance.stages)]
    stages = tuple(map(_stage_outline, instance.stages, previous))
    latex = problem_latex(document, _TYPESET_STAGES)
    return Outline(instance.title, instance.description, instance.warnings, stages, latex)
