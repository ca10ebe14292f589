"""One step of the backward induction: from Vₜ₊₁, through the lifted epigraph and the complex, to Vₜ."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from geometry.caching import cached_property
from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import FEW_CELLS, ChamberMap
from geometry.drawing.explorer.linked_views import Explorer
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.scene.clipping import Outline, section
from geometry.drawing.scene.primitives import Item, Label, Line, Marker, Scene, notice, placed, raised
from geometry.drawing.scene.viewport import Window, directions_of
from geometry.drawing.views import chamber_cells
from geometry.drawing.views.lifted_epigraph import Lifting
from geometry.drawing.views.value import ValueView
from geometry.polyhedra.integer_algebra import Point, Rational
from geometry.text.phrases import counted

_MOST_SCENARIOS = 6


class StageViews:
    def __init__(self, explorer: Explorer) -> None:
        self.explorer, self.function = explorer, explorer.function
        self.next_name = captions.indexed("V", self.function.stage + 1)
        self.complex_name = captions.indexed("P", self.function.stage)
        first = ("coupling",) if self.function.is_last else ("future", "lifted")
        self.names = (*first, "complex", "regions", "fan", "value")
        self._lifted_still = lru_cache(maxsize=2)(self._lift)
        self._coarse = lru_cache(maxsize=2)(lambda a: ChamberMap(a.whole, a.axes, a.x, a.window, coarse=True))
        self._map = lru_cache(maxsize=4)(self._draw_map)

    def scene(self, name: str, x: Sequence[Rational]) -> Scene:
        own = {"future": self._future, "lifted": self._lifted, "complex": self._complex, "regions": self._regions}
        return own[name](self.explorer.at(x)) if name in own else self.explorer.scene(name, x)

    @cached_property
    def _next(self) -> Explorer:
        return Explorer(self.explorer.engine, self.function.stage + 1)

    def _future(self, selected: SelectedState) -> Scene:
        vertex = max(selected.vertices, key=lambda vertex: vertex.probability, default=None)
        kept = self.function.next_states
        scene = self._next.scene("value", [vertex.y[i] for i in kept] if vertex else self._next.default_point())
        if not vertex or not kept:
            return scene
        caption = f"Known from the stage after. The point is where the likeliest vertex, {vertex.name()}, leads."
        return replace(scene, caption=caption)

    def _lift(self, chamber_map: ChamberMap, others: Point) -> tuple[Lifting, Window, float, tuple[Item, ...]]:
        held = dict(enumerate(chamber_map.state((chamber_map.window.lower[0], *others))))
        del held[chamber_map.axes[0]]
        lifting, across = Lifting(self.function, self.explorer.scenario, held), chamber_map.window.on([0])
        over = lifting.epigraph.cut((row[0], 0, 0, row[1]) for row in across.rows)
        points = [vertex[1:] for vertex in over.vertices] + list(lifting.future.vertices if lifting.future else ())
        window = across * Window.around(2, points, [d[1:] for d in directions_of(over)], 0.08)
        (left, _), (front, _), (low, high) = window.bounds()
        floor, ground_plan = low - 0.35 * (high - low), window.on([0, 1])
        flat = Outline(lifting.coupling, ground_plan).items("plane", 0.25, hover="the coupling polyhedron P")
        for cell in lifting.cells:
            flat += Outline(cell, ground_plan).lines("alert", 1, arrows=False)
        flat += raised(chamber_cells.sliced_tiles(chamber_map, others), front)
        items = raised(flat, floor)
        if lifting.future:
            wall = Outline(lifting.future, window.on([1, 2])).items("muted", 0.15, hover=f"epi {self.next_name}")
            items += placed(wall, lambda p: (left, *p))
        body = Outline(lifting.epigraph, window)
        items += body.items("body", 0.2, width=1.2, hover="the lifted epigraph", solid=True)
        for vertex in body.vertices if len(body.vertices) <= FEW_CELLS else ():
            x, y, z = body.points[vertex]
            items.append(Line(((x, y, z), (x, y, floor), (x, front, floor)), "faint", 0.8, dashed=True))
        return lifting, window, floor, tuple(items)

    def _lifted(self, selected: SelectedState) -> Scene:
        chamber_map, title = selected.chamber_map, "Lifted epigraph"
        if not chamber_map.axes:
            return notice(title, "This stage mentions no state.")
        lifting, window, floor, still = self._lifted_still(chamber_map, selected.local[1:])
        x, (front, back), (_, top) = selected.position[0], *window.bounds()[1:]
        fiber = Outline(section(lifting.epigraph, {0: selected.local[0]}), window)
        moving = fiber.items(selected.colour, 0.7, "ink", 2, "the lifted fiber of x", arrows=False)
        moving += [
            Line(((x, front, floor), (x, back, floor)), "ink", 1),
            Marker((x, front, floor), hover=selected.x_text),
        ]
        height = "−" * (self.function.sign < 0) + self.next_name
        state = captions.previous(chamber_map.function.states[0], self.function.decisions)
        decision = captions.pretty(self.function.decisions[lifting.decision])
        axes = (state, decision, f"z ≥ {height}")
        caption = f"P, lifted to the epigraph of {height}. Its vertices fall on walls of the complex."
        if lifting.held or len(self.function.next_states) > 1:
            caption = f"P, lifted to the epigraph of {height}: a slice in the states, projected on {decision}."
        bounds = (*window.bounds(0.02)[:2], (floor - 1e-3 * (top - floor), top))
        key = chamber_map.key(selected.local[1:])
        return Scene(title, caption, axes, bounds, still, tuple(moving), shape=(1, 0.7, 0.65), backdrop=key)

    def _scenario_rows(self, chamber_map: ChamberMap) -> list[Item]:
        """Over one state, each scenario's own complex, above their common refinement."""
        count = len(chamber_map.function.scenarios)
        items: list[Item] = []
        for scenario in range(count if 1 < count <= _MOST_SCENARIOS and not chamber_map.coarse else 0):
            level, row = 0.72 - 0.6 * scenario / count, list[Item]()
            for cell in chamber_map.function.scenario_complex(scenario).maximal:
                outline = Outline(cell, chamber_map.window)
                row += [*outline.lines("muted", 1.5), *outline.markers("ink", 7, f"a wall of scenario {scenario + 1}")]
            items += raised(row, level)
            items.append(
                Label((chamber_map.window.bounds()[0][0], level), f"scenario {scenario + 1}", "muted", (1, 1), 11)
            )
        return items

    def _draw_map(self, chamber_map: ChamberMap, beneath: ChamberMap | None) -> tuple[Item, ...] | ValueView:
        """The cells alone; or the regions, with the walls of the chambers `beneath` showing through."""
        if len(chamber_map.axes) == 1 and not beneath:
            return (*chamber_cells.named_bands(chamber_map, 0.03, 1), *self._scenario_rows(chamber_map))
        if len(chamber_map.axes) != 2:
            return ValueView(chamber_map)
        fine = [
            line for o in (beneath.outlines.values() if beneath else ()) for line in o.lines("faint", 0.6, arrows=False)
        ]
        tiles = chamber_cells.tiles(chamber_map, 0.45, "ink" if beneath else "muted")
        return (*chamber_cells.without_repeats(fine), *tiles, *chamber_cells.cell_labels(chamber_map))

    def _mapped(self, selected: SelectedState, beneath: ChamberMap | None, title: str, caption: str) -> Scene:
        chamber_map, still = selected.chamber_map, self._map(selected.chamber_map, beneath)
        if isinstance(still, ValueView):
            return replace(still.scene(selected), title=title, caption=caption + chamber_map.slice_note)
        axes, bounds, hover = chamber_map.names, chamber_map.window.bounds(0.02), f"{selected.x_text}\n{selected.place}"
        moving: list[Item] = [Marker((*selected.position, 0.03)[:2], "ink", 10, hover=hover)]
        if len(axes) == 1:
            axes, bounds = (*axes, ""), (*bounds, (0, 1))
            moving.append(Line(tuple((*selected.position, level) for level in (0.03, 0.9)), "ink", 1))
        ticks = chamber_cells.wall_ticks(chamber_map) if len(chamber_map.axes) == 1 else ()
        return Scene(
            title,
            caption + chamber_map.slice_note,
            axes,
            bounds,
            still,
            tuple(moving),
            ticks=ticks,
            backdrop=chamber_map.key(),
        )

    def _complex(self, selected: SelectedState) -> Scene:
        chamber_map, title = selected.chamber_map, f"Complex {self.complex_name}"
        if chamber_map.coarse:
            return notice(title, "Too many variables to list the complex.", "The regions of this law need none.")
        count = counted(len(chamber_map.cells), "chamber")
        caption = f"{count}: {chamber_map.symbol} is affine on each, whatever the laws."
        return self._mapped(selected, None, title, caption)

    def _regions(self, selected: SelectedState) -> Scene:
        fine = selected.chamber_map
        coarse = self._coarse(fine)
        caption = f"Under these laws {fine.symbol} has {counted(len(coarse.function.pieces), 'piece')}."
        caption += " Each region is a union of chambers."
        return self._mapped(
            SelectedState(coarse, self.explorer.fiber_vertices, selected.x), fine, "Regions of this law", caption
        )


stage_views = lru_cache(maxsize=4)(StageViews)


def stage_scenes(explorer: Explorer, x: Sequence[Rational]) -> dict[str, Scene]:
    views = stage_views(explorer)
    return {name: views.scene(name, x) for name in views.names}
