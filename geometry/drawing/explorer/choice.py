"""Which explorer draws a stage."""

from __future__ import annotations

from collections.abc import Sequence

from geometry.drawing.explorer.linked_views import Explorer
from geometry.drawing.pointwise.explorer import PointwiseExplorer
from geometry.drawing.pointwise.knowledge import Effort
from geometry.engine import Engine, Solution

AnyExplorer = Explorer | PointwiseExplorer


def open_explorer(
    engine: Engine,
    stage: int = 2,
    scenario: int | None = None,
    state_axes: Sequence[int] | None = None,
    decision_axes: Sequence[int] | None = None,
    given: str | None = None,
    effort: Effort | None = None,
    may_solve: bool = True,
) -> AnyExplorer:
    """The one with chambers, unless V is curved, or an `effort` asks for bounds alone."""
    if effort or engine.cost_to_go(stage, given).is_curved:
        return PointwiseExplorer(engine, stage, scenario, state_axes, given, effort)
    return Explorer(engine, stage, scenario, state_axes, decision_axes, given, may_solve)


def solution_of(explorer: AnyExplorer) -> Solution:
    """The one whose optimum the explorer's pictures show."""
    return explorer.engine.solve() if isinstance(explorer, Explorer) else explorer.knowledge.solution
