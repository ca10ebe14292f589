"""The subject of the multistage page's tab on dependent stages."""

from __future__ import annotations

from dataclasses import dataclass, replace

from geometry.drawing.scene.primitives import Scene, Table
from geometry.drawing.views.regimes import graph_scene, transition_table, transitions, value_scenes
from geometry.polyhedra.integer_algebra import Point
from pages.jobs.subject import Focused
from pages.workers.engine_cache import explorer_of, instance_of

_SIDE_BY_SIDE = 5


@dataclass(frozen=True)
class Regimes(Focused):
    """The graph, and V along the state `axis` after each regime. Of many, those around the one in focus are drawn."""

    axis: int = 0

    def scenes(self, x: Point) -> dict[str, Scene]:
        focus, instance = self.focus, instance_of(self.focus.source.text)
        regimes: list[str | None] = [*transitions(instance, focus.stage)] if instance.regimes(focus.stage) else [None]
        place = regimes.index(focus.given) if focus.given in regimes else 0
        start = max(0, min(place - _SIDE_BY_SIDE // 2, len(regimes) - _SIDE_BY_SIDE))
        explorers = [
            explorer_of(replace(focus, scenario=None, given=regime))
            for regime in regimes[start : start + _SIDE_BY_SIDE]
        ]
        values = {f"regime-{number}": scene for number, scene in enumerate(value_scenes(explorers, x, self.axis), 1)}
        return {"graph": graph_scene(instance, focus.stage), **values}

    def tables(self, x: Point) -> dict[str, Table]:
        return {"transitions": transition_table(instance_of(self.focus.source.text), self.focus.stage)}
