"""One step of the backward induction: from Vₜ₊₁, through the lifted epigraph and the complex, to Vₜ."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

from geometry.drawing import ground, wording
from geometry.drawing.atlas import FEW_CELLS, Atlas
from geometry.drawing.explorer import Explorer
from geometry.drawing.lifting import Lifting
from geometry.drawing.outline import Outline, section
from geometry.drawing.scene import Item, Label, Line, Marker, Scene, notice, placed, raised
from geometry.drawing.situation import Situation
from geometry.drawing.value_view import ValueView
from geometry.drawing.window import Window, directions_of
from geometry.polyhedra.linear import Point, Rational

_MOST_SCENARIOS = 6


class StageViews:
    def __init__(self, explorer: Explorer) -> None:
        self.explorer, self.function = explorer, explorer.function
        self.next_name = wording.indexed("V", self.function.stage + 1)
        self.complex_name = wording.indexed("P", self.function.stage)
        first = ("future", "lifted") if self.function.recourse.following else ("coupling",)
        self.names = (*first, "complex", "regions", "fan", "value")
        self._lifted_still = lru_cache(maxsize=2)(self._lift)
        self._coarse = lru_cache(maxsize=2)(lambda a: Atlas(a.whole, a.axes, a.x, a.window, coarse=True))
        self._map = lru_cache(maxsize=4)(self._draw_map)

    def scene(self, name: str, x: Sequence[Rational]) -> Scene:
        own = {"future": self._future, "lifted": self._lifted, "complex": self._complex, "regions": self._regions}
        return own[name](self.explorer.at(x)) if name in own else self.explorer.scene(name, x)

    @cached_property
    def _next(self) -> Explorer:
        return Explorer(self.explorer.model, self.function.stage + 1)

    def _future(self, situation: Situation) -> Scene:
        corner = max(situation.corners, key=lambda corner: corner.probability, default=None)
        kept = self.function.recourse.kept
        scene = self._next.scene("value", [corner.y[i] for i in kept] if corner else self._next.default_point())
        if not corner or not kept:
            return scene
        caption = f"Known from the stage after. The point is where the likeliest vertex, {corner.name()}, leads."
        return replace(scene, caption=caption)

    def _lift(self, atlas: Atlas, others: Point) -> tuple[Lifting, Window, float, tuple[Item, ...]]:
        held = dict(enumerate(atlas.state((atlas.window.lower[0], *others))))
        del held[atlas.axes[0]]
        lifting, across = Lifting(self.function, self.explorer.scenario, held), atlas.window.on([0])
        over = lifting.epigraph.cut((row[0], 0, 0, row[1]) for row in across.rows)
        points = [vertex[1:] for vertex in over.vertices] + list(lifting.future.vertices if lifting.future else ())
        window = across * Window.around(2, points, [d[1:] for d in directions_of(over)], 0.08)
        (left, _), (front, _), (low, high) = window.bounds()
        floor, ground_plan = low - 0.35 * (high - low), window.on([0, 1])
        flat = Outline(lifting.coupling, ground_plan).items("plane", 0.25, hover="the coupling polyhedron P")
        for cell in lifting.cells:
            flat += Outline(cell, ground_plan).lines("alert", 1, arrows=False)
        flat += raised(ground.sliced_tiles(atlas, others), front)
        items = raised(flat, floor)
        if lifting.future:
            wall = Outline(lifting.future, window.on([1, 2])).items("muted", 0.15, hover=f"epi {self.next_name}")
            items += placed(wall, lambda p: (left, *p))
        body = Outline(lifting.epigraph, window)
        items += body.items("body", 0.2, width=1.2, hover="the lifted epigraph", solid=True)
        for corner in body.vertices if len(body.vertices) <= FEW_CELLS else ():
            x, y, z = body.points[corner]
            items.append(Line(((x, y, z), (x, y, floor), (x, front, floor)), "faint", 0.8, dashed=True))
        return lifting, window, floor, tuple(items)

    def _lifted(self, situation: Situation) -> Scene:
        atlas, title = situation.atlas, "Lifted epigraph"
        if not atlas.axes:
            return notice(title, "This stage mentions no state.")
        lifting, window, floor, still = self._lifted_still(atlas, situation.local[1:])
        x, (front, back), (_, top) = situation.position[0], *window.bounds()[1:]
        fiber = Outline(section(lifting.epigraph, {0: situation.local[0]}), window)
        moving = fiber.items(situation.colour, 0.7, "ink", 2, "the lifted fiber of x", arrows=False)
        moving += [
            Line(((x, front, floor), (x, back, floor)), "ink", 1),
            Marker((x, front, floor), hover=situation.x_text),
        ]
        height = "−" * (self.function.sign < 0) + self.next_name
        state = wording.previous(atlas.function.states[0], self.function.decisions)
        decision = wording.pretty(self.function.decisions[lifting.decision])
        axes = (state, decision, f"z ≥ {height}")
        caption = f"P, lifted to the epigraph of {height}. Its vertices fall on walls of the complex."
        if lifting.held or len(self.function.recourse.kept) > 1:
            caption = f"P, lifted to the epigraph of {height}: a slice in the states, projected on {decision}."
        bounds = (*window.bounds(0.02)[:2], (floor - 1e-3 * (top - floor), top))
        key = atlas.key(situation.local[1:])
        return Scene(title, caption, axes, bounds, still, tuple(moving), shape=(1, 0.7, 0.65), backdrop=key)

    def _scenario_rows(self, atlas: Atlas) -> list[Item]:
        """Over one state, each scenario's own complex, above their common refinement."""
        count = len(atlas.function.scenarios)
        items: list[Item] = []
        for scenario in range(count if 1 < count <= _MOST_SCENARIOS and not atlas.coarse else 0):
            level, row = 0.72 - 0.6 * scenario / count, list[Item]()
            for cell in atlas.function.scenario_complex(scenario).maximal:
                outline = Outline(cell, atlas.window)
                row += [*outline.lines("muted", 1.5), *outline.markers("ink", 7, f"a wall of scenario {scenario + 1}")]
            items += raised(row, level)
            items.append(Label((atlas.window.bounds()[0][0], level), f"scenario {scenario + 1}", "muted", (1, 1), 11))
        return items

    def _draw_map(self, atlas: Atlas, beneath: Atlas | None) -> tuple[Item, ...] | ValueView:
        """The cells alone; or the regions, with the walls of the chambers `beneath` showing through."""
        if len(atlas.axes) == 1 and not beneath:
            return (*ground.named_bands(atlas, 0.03, 1), *self._scenario_rows(atlas))
        if len(atlas.axes) != 2:
            return ValueView(atlas)
        fine = [
            line for o in (beneath.outlines.values() if beneath else ()) for line in o.lines("faint", 0.6, arrows=False)
        ]
        tiles = ground.tiles(atlas, 0.45, "ink" if beneath else "muted")
        return (*ground.without_repeats(fine), *tiles, *ground.cell_labels(atlas))

    def _mapped(self, situation: Situation, beneath: Atlas | None, title: str, caption: str) -> Scene:
        atlas, still = situation.atlas, self._map(situation.atlas, beneath)
        if isinstance(still, ValueView):
            return replace(still.scene(situation), title=title, caption=caption + atlas.slice_note)
        axes, bounds, hover = atlas.names, atlas.window.bounds(0.02), f"{situation.x_text}\n{situation.place}"
        moving: list[Item] = [Marker((*situation.position, 0.03)[:2], "ink", 10, hover=hover)]
        if len(axes) == 1:
            axes, bounds = (*axes, ""), (*bounds, (0, 1))
            moving.append(Line(tuple((*situation.position, level) for level in (0.03, 0.9)), "ink", 1))
        ticks = ground.wall_ticks(atlas) if len(atlas.axes) == 1 else ()
        return Scene(
            title, caption + atlas.slice_note, axes, bounds, still, tuple(moving), ticks=ticks, backdrop=atlas.key()
        )

    def _complex(self, situation: Situation) -> Scene:
        atlas, title = situation.atlas, f"Complex {self.complex_name}"
        if atlas.coarse:
            return notice(title, "Too many variables to list the complex.", "The regions of this law need none.")
        caption = (
            f"{wording.counted(len(atlas.cells), 'chamber')}: {atlas.symbol} is affine on each, whatever the laws."
        )
        return self._mapped(situation, None, title, caption)

    def _regions(self, situation: Situation) -> Scene:
        fine = situation.atlas
        coarse = self._coarse(fine)
        caption = f"Under these laws {fine.symbol} has {wording.counted(len(coarse.function.pieces), 'piece')}."
        caption += " Each region is a union of chambers."
        return self._mapped(Situation(coarse, self.explorer.corners, situation.x), fine, "Regions of this law", caption)


stage_views = lru_cache(maxsize=4)(StageViews)


def stage_scenes(explorer: Explorer, x: Sequence[Rational]) -> dict[str, Scene]:
    views = stage_views(explorer)
    return {name: views.scene(name, x) for name in views.names}
