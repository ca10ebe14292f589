"""The coupling polyhedron, cut at x, over the chambers."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import FEW_CELLS, ChamberMap
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.scene.clipping import Outline, section, shadow
from geometry.drawing.scene.float_geometry import reals
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Marker, Position, Scene, raised
from geometry.drawing.views import chamber_cells
from geometry.drawing.views.faces import face_describer, face_tagger
from geometry.drawing.views.fiber import FiberView
from geometry.drawing.views.level import fiber_scene
from geometry.polyhedra.integer_algebra import Point
from geometry.polyhedra.polyhedron import Polyhedron


class CouplingView:
    """Two decisions over one state, or one decision over two. The other states are held at x."""

    def __init__(self, explorer: Explorer, chamber_map: ChamberMap) -> None:
        fiber = explorer.kept(FiberView, explorer.home if chamber_map.window == explorer.home.window else chamber_map)
        self.chamber_map, self.axes, scenario = chamber_map, fiber.axes[:2], explorer.scenario
        self.states = min(len(chamber_map.axes), 3 - len(self.axes))
        function = chamber_map.function
        decisions = [captions.pretty(function.decisions[axis]) for axis in self.axes]
        states = [captions.previous(name, function.decisions) for name in chamber_map.names[: self.states]]
        self.names = (*states, *decisions)
        self.whole, self.labels = function.coupling(scenario), function.scenarios[scenario].labels
        self._backdrop = lru_cache(maxsize=2)(self._build)
        self.window = chamber_map.window.on(range(self.states)) * fiber.extent.on(range(len(self.axes)))
        *others, (low, high) = self.window.bounds(0.02)
        self.floor = low - (0.16 if self.states == 1 else 0.45) * (high - low)
        self.bounds = (*others, (self.floor - 0.03 * (high - low) * (len(others) == 1) - 1e-3 * (high - low), high))

    def _build(self, last: Point) -> tuple[Polyhedron, tuple[Item, ...]]:
        whole = self.whole.slice(dict(enumerate(last, self.states))) if last else self.whole
        axes = [*range(self.states), *(self.states + axis for axis in self.axes)]
        body, describe = shadow(whole, axes), face_describer(whole, self.labels, axes, self.names)
        outline = Outline(body, self.window)
        is_few = len(outline.points) <= FEW_CELLS
        items = outline.items(
            "body", 0.14, width=1.5 if is_few else 0.8, hover=describe, solid=True, tag=face_tagger(whole, axes)
        )
        items += outline.markers("body", 5, describe) if is_few else []
        return body, (*self._chambers(last), *items)

    def _chambers(self, last: Point) -> list[Item]:
        chamber_map, floor = self.chamber_map, self.floor
        if len(self.names) == 2:
            return chamber_cells.named_bands(chamber_map, floor, self.bounds[1][1], 0.14)
        tiles = chamber_map.tiles(dict(enumerate(last, self.states)))
        if self.states == 2:
            flat = [*chamber_cells.painted(chamber_map, tiles, 0.7), *chamber_cells.names(chamber_map, tiles)]
        else:
            front, back = self.window.bounds()[1]
            names = raised(chamber_cells.names(chamber_map, tiles), front + 0.35 * (back - front))
            flat = [*chamber_cells.bands(chamber_map, front, back, 0.45, last), *names]
        return raised(flat, floor)

    def _cutting_plane(self, selected: SelectedState) -> list[Item]:
        """What cuts the fiber out of P: a plane over one state and two decisions, and a line otherwise."""
        at, top, colour = selected.position[: self.states], self.bounds[-1][1], "muted" if selected.inside else "alert"
        foot: Position = (*at, self.floor)
        items: list[Item] = [Line((foot, (*at, top)), colour, 1.5)]
        if len(self.axes) == 2:
            front, back = self.window.bounds()[1]
            foot = (*at, front, self.floor)
            sheet = (foot, (*at, back, self.floor), (*at, back, top), (*at, front, top))
            items = [Face(sheet, colour, 0.07), Line((*sheet, foot), colour, 1)]
        hover = f"{selected.x_text}\n{selected.place}"
        # x can be dragged here only if the states drawn are those that move with it.
        tag = selected.tag if self.states == min(len(self.chamber_map.axes), 2) else ""
        return [*items, Marker(foot, "ink" if selected.inside else "alert", 8, hover=hover, tag=tag)]

    def scene(self, selected: SelectedState) -> Scene:
        chamber_map, at, last = self.chamber_map, selected.local[: self.states], selected.local[self.states :]
        body, still = self._backdrop(last)
        fiber = Outline(section(body, dict(enumerate(at))), self.window)
        moving = [*self._cutting_plane(selected), *fiber.items(selected.colour, 1, "ink", 2, "the fiber of x")]
        is_whole = len(self.axes) == len(chamber_map.function.decisions)
        for vertex in selected.vertices[:FEW_CELLS]:
            spot = (*at, *(vertex.y[axis] for axis in self.axes))
            if (is_whole or (vertex.probability and len(selected.vertices) <= 8)) and spot in self.window:
                moving.append(Marker(reals(spot), vertex.colour, 8, hover=vertex.hover, tag=vertex.tag("vertex")))
        if not body.rows or body.is_empty:
            middle = tuple((low + high) / 2 for low, high in self.bounds)
            moving.append(Label(middle, "P is empty" if body.is_empty else "P is everything", "muted", (0, 0), 14))
        caption = "All feasible states and decisions. The cut at x is the fiber."
        caption = caption if selected.inside else selected.trouble
        if len(self.axes) < len(chamber_map.function.declared):
            caption += f" {len(self.axes)} of {len(chamber_map.function.declared)} decisions are drawn."
        caption += chamber_map.slice_text(last)
        return Scene(
            "Coupling polyhedron P",
            caption,
            self.names,
            self.bounds,
            still,
            tuple(moving),
            eye=(0.95, -1.4, 0.55),
            shape=(1, 0.55, 0.5) if len(self.axes) == 2 else (1, 1, 0.7) if self.states == 2 else (),
            ticks=chamber_cells.wall_ticks(chamber_map) if len(self.names) == 2 else (),
            backdrop=chamber_map.key(last),
        )


def coupling_scene(explorer: Explorer, x: Point) -> Scene:
    if not x:
        caption = "With no state, P is its own only fiber."
        return replace(fiber_scene(explorer, x), title="Coupling polyhedron P", caption=caption)
    return explorer.kept(CouplingView, explorer.at(x).chamber_map).scene(explorer.at(x))
