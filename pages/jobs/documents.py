"""What a page needs to know of an instance's text before anything is solved."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from geometry.drawing import captions
from geometry.drawing.explorer.coordinates import Coordinates, coordinates_of
from geometry.drawing.explorer.cost_axes import has_fixed_costs
from geometry.engine import caveat
from geometry.formats.latex_problem import problem_latex
from geometry.model.instance import Instance, Stage
from pages.workers.engine_cache import document_of, instance_of

LISTED_SCENARIOS = 500
_TYPESET_STAGES = 12
# A count goes on for dozens of outcomes that are rarer than this, which would bury the others in a menu.
_RARE = 1e-6


class File(NamedTuple):
    name: str
    content: bytes


@dataclass(frozen=True)
class StageOutline:
    """`scenarios` has, for each regime of the stage before, the first few hundred that can follow it, by number.

    Its only key is None if the stage depends on no regime. V `has_risk` if a stage from here on has a risk measure, and
    `is_curved` if that or a constraint has a continuous law. `axes` names those over which V can be drawn, by their
    places among the `states`.
    """

    variables: tuple[str, ...]
    decisions: tuple[str, ...]
    states: tuple[str, ...]
    scenarios: dict[str | None, dict[int, str]]
    scenario_count: int
    is_curved: bool
    has_risk: bool
    axes: dict[int, str]
    has_fixed_costs: bool
    likeliest: dict[str | None, int]

    @property
    def regimes(self) -> list[str]:
        return [regime for regime in self.scenarios if regime is not None]


@dataclass(frozen=True)
class Outline:
    """`latex` typesets the first few stage blocks. `first_stage` is the user's number for the first stage."""

    title: str
    description: str
    warnings: tuple[str, ...]
    stages: tuple[StageOutline, ...]
    latex: tuple[str, ...]
    first_stage: int
    caveat: str


def _scenario_names(stage: Stage, regime: str, is_rounded: bool) -> dict[int, str]:
    successors = stage.successors(regime)
    if is_rounded:
        successors = [(chance, index) for chance, index in successors if chance > _RARE] or successors
    return {
        index + 1: f"{stage.scenarios[index].name or f'Scenario {index + 1}'} ({captions.equation('p', chance, 5)})"
        for chance, index in successors[:LISTED_SCENARIOS]
    }


def _likeliest(stage: Stage, regime: str) -> int:
    return 1 + max(stage.successors(regime), key=lambda successor: successor[0])[1]


def _stage_outlines(instance: Instance) -> Iterator[StageOutline]:
    curved_at = max((number for number, stage in enumerate(instance.stages, 1) if stage.is_curved), default=0)
    risk_at = max((number for number, stage in enumerate(instance.stages, 1) if stage.risk.sizes), default=0)
    previous: tuple[str, ...] = ()
    reached = [""]
    for number, stage in enumerate(instance.stages, 1):
        regimes = reached if instance.regimes(number) else reached[:1]
        names = {instance.given(number, each): _scenario_names(stage, each, instance.approximate) for each in regimes}
        states = tuple(previous[index] for index in stage.state_indices)
        coordinates = coordinates_of(instance, number) if number > 1 else Coordinates(())
        axes = {axis: coordinates.names[axis] for axis in coordinates.free}
        yield StageOutline(
            stage.variables,
            stage.decisions,
            states,
            names,
            len(stage.scenarios),
            number <= curved_at,
            number <= risk_at,
            axes,
            has_fixed_costs(stage),
            {instance.given(number, regime): _likeliest(stage, regime) for regime in regimes},
        )
        possible = sorted({index for regime in regimes for _, index in stage.successors(regime)})
        previous, reached = stage.variables, list(dict.fromkeys(stage.scenarios[index].regime for index in possible))


def outline(text: str) -> Outline:
    """Raises the first mistake in the text, with its line."""
    instance, document = instance_of(text), document_of(text)
    stages = tuple(_stage_outlines(instance))
    latex = problem_latex(document, _TYPESET_STAGES)
    return Outline(
        instance.title, instance.description, instance.warnings, stages, latex, instance.first_stage, caveat(instance)
    )
