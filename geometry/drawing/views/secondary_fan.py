"""The secondary fan with the image of x; and the fiber polytope beside the universal fan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial

from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import FEW_CELLS, ChamberMap
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.scene.clipping import Outline
from geometry.drawing.scene.float_geometry import reals
from geometry.drawing.scene.palette import vertex_colour
from geometry.drawing.scene.primitives import Item, Label, Line, Marker, Scene, enlarged, notice, on_a_line
from geometry.drawing.scene.viewport import Window
from geometry.drawing.views import chamber_cells
from geometry.drawing.views.fiber import cone_items
from geometry.engine import heights
from geometry.polyhedra.coupling import Coupling
from geometry.polyhedra.integer_algebra import Point, dot
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.secondary_fan import fiber_polytope, secondary_dimension, secondary_fan, universal_fan
from geometry.text.phrases import counted

_MOST_CHAMBERS = 1500


class SecondaryView:
    def __init__(self, explorer: Explorer) -> None:
        self.explorer, rows = explorer, explorer.function.scenarios[explorer.scenario].A
        self.size = secondary_dimension(rows)
        self.fan = secondary_fan(rows) if 1 <= self.size <= 3 else None
        self._backdrop = lru_cache(maxsize=2)(self._build)

    def _image(self, x: Sequence[Fraction]) -> Point:
        assert self.fan
        return self.fan(heights(self.explorer.function, x, self.explorer.scenario))

    def _build(self, chamber_map: ChamberMap) -> tuple[Window, list[Outline], tuple[Item, ...]]:
        assert self.fan
        images = {
            i: [self._image(chamber_map.state(v)) for v in o.clipped.vertices] for i, o in chamber_map.outlines.items()
        }
        points = [(Fraction(0),) * self.size, *(point for image in images.values() for point in image)]
        window = Window.around(self.size, points, margin=0.2, squareness=0.6)
        cones, items = [Outline(cone, window) for cone in self.fan.cones.maximal], list[Item]()
        for cone in cones:
            items += cone.items("muted", 0.07, width=1.2) if self.size > 1 else cone.lines("muted", 1)
        is_few = len(images) <= FEW_CELLS // 4
        for index, image in images.items():
            outline, pick = Outline(Polyhedron.from_generators(image), window), chamber_map.picks[index]
            items += outline.items(chamber_map.colours[index], 0.6, hover=chamber_map.hovers[index], pick=pick)
            items += [Label(outline.centre, chamber_map.name(index), side=(1, 1), gap=5)] * (
                is_few and bool(outline.points)
            )
        return window, cones, tuple(chamber_cells.without_repeats(items))

    def scene(self, selected: SelectedState) -> Scene:
        title = "Secondary fan"
        if not self.fan:
            caption = "Its dimension is the number of rows less the rank of A. It is drawn when that is 1, 2 or 3."
            return notice(title, f"The secondary fan has {self.size} dimensions.", caption)
        window, cones, still = self._backdrop(selected.chamber_map)
        image = self._image(selected.x)
        moving: list[Item] = [face for i in self.fan.cones.containing(image) for face in cones[i].faces("plane", 0.25)]
        moving.append(Marker(reals(image), "ink", 10, hover=f"{selected.x_text}\nheights {captions.point(image)}"))
        axes = tuple(captions.indexed("h", max(i for i, entry in enumerate(row) if entry) + 1) for row in self.fan.gale)
        caption = (
            f"{counted(len(cones), 'cone')}, one for each shape of fiber. x crosses a wall when b − Bx changes cone."
        )
        return on_a_line(
            Scene(title, caption, axes, window.bounds(), still, tuple(moving), backdrop=selected.chamber_map.key())
        )


def _polytope_scene(polytope: Polyhedron, cones: Sequence[Polyhedron], names: tuple[str, ...], caption: str) -> Scene:
    window = Window.showing(polytope, 0.22, 0.7)
    items, radius = Outline(polytope, window).items("body", 0.2, "ink", solid=True), 0.1 * max(window.sides)
    for index, cone in enumerate(cones):
        vertex = max(polytope.vertices, key=partial(dot, cone.interior_point))
        colour, spot = vertex_colour(index), reals(vertex)
        if len(cones) <= FEW_CELLS:
            items += enlarged(cone_items(cone, colour), spot, radius)
        items.append(Marker(spot, colour, 8 if len(cones) <= FEW_CELLS else 4, hover=captions.point(vertex)))
    return on_a_line(Scene("Fiber polytope", caption, names, window.bounds(), tuple(items), equal=len(names) > 1))


def universal_scenes(explorer: Explorer) -> tuple[Scene, Scene]:
    """The fiber polytope and the universal fan, in matching colours. Unbounded states are cut to the window."""
    chamber_map, size = explorer.home, len(explorer.function.decisions)
    coupling, titles = chamber_map.function.fibers(explorer.scenario), ("Fiber polytope", "Universal fan")
    if size > 3 or not 0 < len(chamber_map.outlines) <= _MOST_CHAMBERS:
        count = "There are too many chambers." if chamber_map.outlines else "No state in view is feasible."
        reason = "It has more than three dimensions." if size > 3 else count
        return notice(titles[0], reason), notice(titles[1], reason)
    names, cones = tuple(map(captions.pretty, explorer.function.decisions)), universal_fan(coupling).maximal
    items: list[Item] = [Marker((0.0,) * size, "ink", 4)]
    for index, cone in enumerate(cones):
        glyph = cone_items(cone, vertex_colour(index), "ink" if size > 1 else "", hover=captions.set_text(cone, names))
        items += [replace(a, arrow=len(cones) <= FEW_CELLS and size < 3) if isinstance(a, Line) else a for a in glyph]
    count = counted(len(cones), "cone")
    caption = f"The outer normal fans N of all fibers, overlaid: {count} that serve at every x."
    fan = Scene(
        titles[1], caption, names, ((-1.2, 1.2),) * size, tuple(chamber_cells.without_repeats(items)), equal=size > 1
    )
    if coupling.recession.rays or coupling.recession.lines:
        return notice(titles[0], "The fibers are unbounded, so they have no average."), on_a_line(fan)
    caption = "The average of all fibers. Its normal fan is the universal fan."
    if not coupling.polyhedron.is_bounded:
        rows = chamber_map.window.rows
        coupling = Coupling(coupling.states, size, coupling.A + ((0,) * size,) * len(rows), (*coupling.R, *rows))
        caption = "The average of the fibers over the states in view. Its normal fan is the universal fan."
    return _polytope_scene(fiber_polytope(coupling), cones, names, caption + chamber_map.slice_note), on_a_line(fan)
