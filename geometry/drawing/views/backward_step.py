"""One step of the backward induction: from Vₜ₊₁, through the lifted epigraph and the complex, to Vₜ."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from geometry.caching import cached_property
from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import FEW_CELLS, ChamberMap
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.scene.clipping import Outline, section
from geometry.drawing.scene.primitives import Item, Line, Marker, Scene, notice, placed, raised
from geometry.drawing.scene.viewport import Window, directions_of
from geometry.drawing.views import chamber_cells
from geometry.drawing.views.chambers import ChambersView
from geometry.drawing.views.lifted_epigraph import Lifting
from geometry.drawing.views.value import value_scene
from geometry.polyhedra.integer_algebra import Point
from geometry.text.phrases import counted


class StageViews:
    def __init__(self, explorer: Explorer) -> None:
        self.explorer, self.function = explorer, explorer.function
        self.next_name = captions.indexed("V", self.function.number + 1)
        self._lifted_still = lru_cache(maxsize=2)(self._lift)
        self._remade = lru_cache(maxsize=2)(
            lambda a, coarse: ChamberMap(a.whole, a.axes, a.x, a.window, coarse, a.coordinates)
        )
        self._map = lru_cache(maxsize=4)(ChambersView)

    @cached_property
    def _next(self) -> Explorer:
        engine, stage = self.explorer.engine, self.function.stage + 1
        regime = self.function.scenarios[self.explorer.scenario].regime
        return Explorer(engine, stage, given=engine.instance.given(stage, regime))

    def future(self, selected: SelectedState) -> Scene:
        vertex = max(selected.vertices, key=lambda vertex: vertex.probability, default=None)
        kept = self.function.next_states
        scene = value_scene(
            self._next, self._next.state([vertex.y[i] for i in kept]) if vertex else self._next.default_point()
        )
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
        floor, ground_plan = low - 0.25 * (high - low), window.on([0, 1])
        flat = Outline(lifting.coupling, ground_plan).items("faint", 0.3, "muted", 1, hover="the coupling polyhedron P")
        for cell in lifting.cells:
            flat += Outline(cell, ground_plan).lines("muted", 0.8, arrows=False)
        flat += raised(chamber_cells.painted(chamber_map, chamber_map.tiles(dict(enumerate(others, 1))), 1), front)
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

    def lifted(self, selected: SelectedState) -> Scene:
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
        state = captions.previous(chamber_map.names[0], self.function.decisions)
        decision = captions.pretty(self.function.decisions[lifting.decision])
        axes = (state, decision, f"z ≥ {height}")
        caption = f"Feasible states and decisions, raised onto {height}. Each corner casts a wall between chambers."
        if lifting.held or len(self.function.next_states) > 1:
            caption = f"Feasible states and decisions, raised onto {height}. One of each is shown."
        bounds = (*window.bounds(0.02)[:2], (floor - 1e-3 * (top - floor), top))
        key = chamber_map.key(selected.local[1:])
        return Scene(title, caption, axes, bounds, still, tuple(moving), shape=(1, 0.7, 0.8), backdrop=key)

    def complex(self, selected: SelectedState) -> Scene:
        chamber_map, title = selected.chamber_map, "Chamber complex"
        if chamber_map.whole.has_risk:
            return notice(title, "Under risk, chambers no longer make V affine.", "It bends where outcomes swap too.")
        if not chamber_map.whole.has_small_complex:
            return notice(title, "Too many variables to list the complex.", "The regions of this law need none.")
        if chamber_map.coarse:
            chamber_map = self._remade(chamber_map, False)
            selected = SelectedState(chamber_map, self.explorer.fiber_vertices, selected.x)
        return self._map(chamber_map).scene(selected, title)

    def regions(self, selected: SelectedState) -> Scene:
        fine = selected.chamber_map
        coarse = self._remade(fine, True)
        caption = f"Under these laws {fine.symbol} has {counted(len(coarse.function.pieces), 'piece')}."
        caption += "" if fine.whole.has_risk else " Each region is a union of chambers."
        there = SelectedState(coarse, self.explorer.fiber_vertices, selected.x)
        return self._map(coarse, fine).scene(there, "Regions of this law", caption)
