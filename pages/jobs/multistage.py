"""The subjects of the multistage page."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

from geometry.drawing import captions
from geometry.drawing.explorer.defaults import cost_matters
from geometry.drawing.explorer.tables import PAGE
from geometry.drawing.scene.primitives import Scene, Table
from geometry.drawing.views.cutting_planes import bounds_scene, cuts_scene
from geometry.drawing.views.paths import mean_text, paths_scenes
from geometry.drawing.views.policy import PolicyView
from geometry.drawing.views.regimes import first_regime
from geometry.drawing.views.tree import Decisions, opening_path, tree_scene, tree_table
from geometry.engine import Simulation, simulate
from geometry.model.tree import Tree
from geometry.polyhedra.integer_algebra import Point
from pages.jobs.source import Focus, Source
from pages.jobs.subject import Focused, Sourced
from pages.workers.engine_cache import engine_of, explorer_of, solution_of

_LISTED_PATHS = 500
_TRIED_STAGES = 3
_POLICY_VIEWS = 4


def opening_stage(source: Source) -> int:
    """The latest of the last few stages at which the cost matters, or else the last."""
    instance = engine_of(source).instance
    horizon = len(instance.stages)
    for stage in range(horizon, max(horizon - _TRIED_STAGES, 1), -1):
        explorer = explorer_of(Focus(source, stage, given=first_regime(instance, stage)))
        if not explorer.has_chambers or cost_matters(explorer.chances(explorer.default_point())):
            return stage
    return horizon


@lru_cache(2)
def _tree(source: Source) -> Tree:
    return engine_of(source).tree()


@lru_cache(2)
def _decisions(source: Source) -> Decisions:
    return Decisions(engine_of(source))


@dataclass(frozen=True)
class OpenedTree(Sourced):
    """`pick` is the branch taken at each stage, with spaces between. It is followed as far as it exists.

    With none, the tree opens along its likeliest branches.
    """

    pick: str

    @property
    def _path(self) -> list[int]:
        node = _tree(self.source).root
        for text in self.pick.split():
            if not text.isdecimal() or int(text) >= len(node.branches):
                break
            node = node.child(int(text))
        return list(node.path) if self.pick else opening_path(node.tree)

    def scenes(self, x: Point) -> dict[str, Scene]:
        return {"tree": tree_scene(_tree(self.source), _decisions(self.source), self._path)}

    def tables(self, x: Point) -> dict[str, Table]:
        return {"nodes": self.table("nodes", x, 0, PAGE)}

    def table(self, name: str, x: Point, start: int = 0, count: int | None = None) -> Table:
        """The children of the open node, or the siblings of a leaf."""
        tree = _tree(self.source)
        return tree_table(tree, _decisions(self.source), self._path[: len(tree.branches) - 2], start, count)


@lru_cache(2)
def _simulation(source: Source, paths: int, seed: int) -> Simulation:
    return simulate(engine_of(source), paths, seed, *source.limits)


@dataclass(frozen=True)
class Simulated(Sourced):
    paths: int
    seed: int

    @property
    def simulation(self) -> Simulation:
        return _simulation(self.source, self.paths, self.seed)

    def scenes(self, x: Point) -> dict[str, Scene]:
        return paths_scenes(engine_of(self.source), self.simulation)

    def tables(self, x: Point) -> dict[str, Table]:
        instance = engine_of(self.source).instance
        names = [stage.decisions for stage in instance.stages[:12]]
        headers = (f"Stage {instance.number(t)}: {captions.listed(own, ', ')}" for t, own in enumerate(names, 1))
        rows = tuple(
            (
                str(number),
                captions.number(path.total),
                *(captions.point(y[: len(own)]) for y, own in zip(path.decisions, names)),
            )
            for number, path in enumerate(self.simulation.paths[:_LISTED_PATHS], 1)
        )
        return {
            "paths": Table("Paths", ("Path", "Total", *headers), rows, caption="The decisions along the first paths.")
        }


def verdict(simulated: Simulated) -> str:
    found, value = simulated.simulation, simulated.simulation.value
    if found.risk:
        return (
            f"Mean {mean_text(found)}, with 95% confidence.\n"
            f"The optimum, {captions.exact(captions.shortened(value, 4))}, is risk-adjusted, and need not agree."
        )
    where = "inside" if abs(found.mean - value) <= found.half_width + 1e-9 * abs(found.mean) else "outside"
    return (
        f"Mean {mean_text(found)}, with 95% confidence.\n"
        f"The computed value, {captions.exact(captions.shortened(value, 4))}, is {where} this interval."
    )


@dataclass(frozen=True)
class Cut(Sourced):
    axis: int
    count: int

    def scenes(self, x: Point) -> dict[str, Scene]:
        explorer = explorer_of(Focus(self.source))
        return {
            "cuts": cuts_scene(explorer, self.count, self.axis),
            "bounds": bounds_scene(solution_of(self.source), self.count),
        }


@dataclass(frozen=True)
class PolicyDrawn(Focused):
    """A `decision` against each state and random quantity. With None, each view picks one that responds to its axis."""

    decision: str | None = None

    def scenes(self, x: Point) -> dict[str, Scene]:
        view, state = self.explorer.kept(PolicyView), self.explorer.state(x)
        states = [axis for axis in view.axes if axis.kind == "state"]
        random = [axis for axis in view.axes if axis.kind != "state"]
        axes = [*states[: _POLICY_VIEWS - min(len(random), _POLICY_VIEWS // 2)], *random][:_POLICY_VIEWS]
        return {f"policy-{place}": view.scene(state, self.decision, axis) for place, axis in enumerate(axes or [None])}

    def tables(self, x: Point) -> dict[str, Table]:
        return {"decisions": self.explorer.kept(PolicyView).table(self.explorer.state(x))}
