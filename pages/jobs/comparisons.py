"""The subjects of the pages that put V beside something else: its dual, other laws, samples, a curve."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache, partial

from geometry.drawing import captions
from geometry.drawing.paper.five_laws import standard_laws
from geometry.drawing.paper.limits import EXAMPLES, example_scene
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.palette import vertex_colour
from geometry.drawing.scene.primitives import Line, Scene, Table
from geometry.drawing.views.comparison import laws_scene
from geometry.drawing.views.dual import dual_tables
from geometry.drawing.views.sampling import decisions_table, error_scene, sampled_scene
from geometry.engine import Engine
from geometry.polyhedra.integer_algebra import Point
from pages.jobs.source import Focus, Source
from pages.jobs.subject import Explored, Focused, Sourced, Subject
from pages.workers.engine_cache import chambers_of, engine_of, instance_of, report_of


@dataclass(frozen=True)
class Dual(Explored):
    def tables(self, x: Point) -> dict[str, Table]:
        return dual_tables(chambers_of(self.focus), x)

    def table(self, name: str, x: Point, start: int = 0, count: int | None = None) -> Table:
        return Subject.table(self, name, x, start, count)


@lru_cache(2)
def _under_laws(source: Source, stage: int) -> dict[str, Engine]:
    others = standard_laws(instance_of(source.text), stage)
    engines = {name: Engine(engine.instance, approximate=source.approximate) for name, engine in others.items()}
    return engines | {next(iter(engines)): engine_of(source)}


@lru_cache(4)
def _laws_scenes(focus: Focus, held: Point, axis: int) -> dict[str, Scene]:
    draw = partial(laws_scene, _under_laws(focus.source, focus.stage), focus.stage, held, axis, focus.given)
    return {"laws": draw(), "difference": draw(is_relative=True)}


def _marked(scene: Scene, at: float) -> Scene:
    low, high = scene.bounds[1]
    line = Line(((at, low), (at, high - 0.08 * (high - low))), "ink", 1)
    return replace(scene, moving=(line,)) if scene.framed else scene


@dataclass(frozen=True)
class LawsCompared(Focused):
    axis: int = 0

    def scenes(self, x: Point) -> dict[str, Scene]:
        if not x:
            return {"laws": _laws_scenes(self.focus, x, 0)["laws"]}
        # The curves depend on the other states alone.
        held = (*x[: self.axis], self.explorer.default_point()[self.axis], *x[self.axis + 1 :])
        scenes = _laws_scenes(self.focus, held, self.axis)
        return {name: _marked(scene, real(x[self.axis])) for name, scene in scenes.items()}

    def tables(self, x: Point) -> dict[str, Table]:
        rows = []
        for name, engine in _under_laws(self.focus.source, self.focus.stage).items():
            found, best = engine.cost_to_go(self.focus.stage, self.focus.given).evaluate(x), engine.solve()
            slope, decision = (captions.point(vector) if vector else "" for vector in (found.subgradient, best.x))
            rows.append((name, captions.number(found.value), slope, captions.number(best.value), decision))
        headers = ("Law", "V at x", "Slope at x", "Optimal value", "First decision")
        return {"laws": Table("Laws", headers, tuple(rows), tuple(map(vertex_colour, range(len(rows)))))}


_error_scene = lru_cache(2)(error_scene)


@dataclass(frozen=True)
class Sampled(Sourced):
    size: int
    seed: int
    axis: int
    has_errors: bool

    def scenes(self, x: Point) -> dict[str, Scene]:
        report = report_of(self.source)
        scenes = {"sampled": sampled_scene(report, self.size, self.seed, self.axis)}
        return scenes | ({"error": _error_scene(report.engine)} if self.has_errors else {})

    def tables(self, x: Point) -> dict[str, Table]:
        return {"decisions": decisions_table(report_of(self.source), self.size, self.seed)}


@dataclass(frozen=True)
class Curved(Subject):
    scenarios: int

    def scenes(self, x: Point) -> dict[str, Scene]:
        return {f"example-{number}": example_scene(number, self.scenarios) for number in EXAMPLES}
