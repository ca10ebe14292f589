"""The fiber of x, with the outer normal cone of each vertex."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import TypeVar

from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import FEW_CELLS, ChamberMap
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.fiber_vertices import FiberVertex
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.scene.clipping import Outline, cone_glyph, shadow
from geometry.drawing.scene.float_geometry import (
    arc,
    beside,
    centre_of,
    clip_polygon,
    clip_segment,
    moved,
    normalised,
    reals,
    scaled_row,
)
from geometry.drawing.scene.primitives import (
    Face,
    Item,
    Label,
    Line,
    Marker,
    Position,
    Scene,
    enlarged,
    on_a_line,
    tagged,
)
from geometry.drawing.scene.viewport import Window, directions_of
from geometry.drawing.views.faces import face_describer, face_tagger
from geometry.polyhedra.integer_algebra import Point, Row, dot, homogeneous, negated
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.text.phrases import counted

Entry = TypeVar("Entry")
_DISC = arc((0, 0), 1, 0, 2 * math.pi)[:-1]


def cone_items(cone: Polyhedron, colour: str, edge: str = "", opacity: float = 0.4, hover: str = "") -> list[Item]:
    """A cone at the origin, out to radius 1: a sector in the plane, a pyramid in space."""
    rays = [normalised(scaled_row(ray)) for ray in directions_of(cone)]
    origin = (0.0,) * cone.ambient
    if cone.ambient == 3:
        glyph = cone_glyph(cone)
        return [*glyph.faces(colour, opacity, hover), *(Line((origin, ray), edge or colour, 1) for ray in rays)]
    sector = clip_polygon(_DISC, map(scaled_row, cone.rows)) if cone.dimension == 2 else ()
    # The ray that is listed for a half-plane is no edge of it.
    rays = rays[len(cone.rays) :] if cone.lines and cone.dimension == 2 else rays
    arrows = [Line((origin, moved(origin, ray, 1.12)), edge or colour, 1.2, arrow=True) for ray in rays]
    return [*([Face(sector, colour, opacity, hover)] if sector else []), *arrows]


@lru_cache(maxsize=1024)
def _glyph(rows: tuple[Row, ...], axes: tuple[int, ...], colour: str, name: str) -> tuple[list[Item], Position]:
    """The normal cone whose opposite has these rows, and a direction inside it."""
    cone = Polyhedron.space(len(axes)).cut(negated((*(row[axis] for axis in axes), 0)) for row in rows)
    items = cone_items(cone, colour, hover=f"N({name}), the outer normal cone")
    points = [point for item in items if isinstance(item, Face | Line) for point in item.points]
    return items, normalised(centre_of(points)) if points and cone.facets else ()


class FiberView:
    """Fibers over the states of a map, in one window for every x.

    If that would dwarf the fiber of the default state, the window is nearer to it, and grows when another needs it.
    """

    may_have_cones = True
    least_margin = 0.05

    def __init__(self, explorer: Explorer, chamber_map: ChamberMap) -> None:
        scenario, axes, usual = explorer.scenario, explorer.fiber_axes.axes, explorer.default_point()
        self.chamber_map, self.scenario, self.axes = chamber_map, scenario, tuple(axes)
        function, states = chamber_map.function, len(chamber_map.axes)
        self.names = tuple(captions.pretty(function.decisions[axis]) for axis in axes)
        self.is_whole = explorer.fiber_axes.directions is not None
        self.has_cones = self.is_whole and function.is_last and self.may_have_cones
        whole = function.coupling(scenario)
        rows = [(*row[:-1], *(0,) * len(function.decisions), row[-1]) for row in chamber_map.window.rows]
        swept = shadow(Polyhedron(whole.ambient, [*whole.rows, *rows]), [states + axis for axis in axes])
        points = [*swept.vertices, *(self._drawn(vertex.y) for vertex in explorer.sampled_vertices)]
        self.extent = Window.around(len(axes), points, directions_of(swept), 0.05)
        fiber = shadow(chamber_map.whole.coupling(scenario).slice(dict(enumerate(usual))), axes)
        points = self._near(points, fiber)
        margin = 0.18 if self.has_cones and len(axes) == 2 else self.least_margin
        self.window = Window.around(len(axes), points, directions_of(swept), margin, 0.5 * self.has_cones)
        self.equal = len(axes) > 1 and (self.has_cones or max(self.window.sides) < 2.5 * min(self.window.sides))
        self.eye = self._facing(fiber) if (fiber.dimension, fiber.ambient) == (2, 3) else Scene.eye

    def _facing(self, fiber: Polyhedron) -> Position:
        """A view from nearly in front of a flat fiber, which an equality makes. The usual one may see only its edge."""
        equation = next(row for row in fiber.rows if not any(dot(row, each) for each in fiber.cone.spanning))
        scales = (1, 1, 1) if self.equal else self.window.sides
        normal = normalised([entry * scale for entry, scale in zip(scaled_row(equation[:-1]), scales)])
        sign = 1 if (normal[2] or dot(normal, Scene.eye)) > 0 else -1
        return moved(Scene.eye, normal, 5 * sign)

    def _near(self, points: list[Point], fiber: Polyhedron) -> list[Point]:
        """The points, drawn in to within the fiber's own size of it. A flat or unbounded fiber sets no size."""
        if not fiber.is_bounded or fiber.dimension < fiber.ambient:
            return points
        ends = [(min(column), max(column)) for column in zip(*fiber.vertices)]
        widths = [high - low for low, high in ends]
        return self._within(points, ends, [max(widths)] * len(widths) if self.has_cones else widths)

    @staticmethod
    def _within(points: list[Point], ends: Sequence[tuple[Fraction, Fraction]], rooms: list[Fraction]) -> list[Point]:
        limits = [(low - room, high + room) for (low, high), room in zip(ends, rooms)]
        return [tuple(min(max(entry, low), high) for entry, (low, high) in zip(point, limits)) for point in points]

    def _drawn(self, y: Sequence[Entry]) -> tuple[Entry, ...]:
        return tuple(y[axis] for axis in self.axes)

    def _kinks(self, selected: SelectedState, window: Window) -> list[Item]:
        """Before the last stage: the edges of the lifted fiber, seen from above."""
        function = self.chamber_map.whole
        if function.is_last or not self.is_whole or len(self.axes) == 1 or len(selected.vertices) > 4 * FEW_CELLS:
            return []
        cone = function.lifted_fibers(self.scenario).fiber(homogeneous(selected.x)).cone
        lines: list[Item] = []
        for first, second in combinations(range(len(cone.rays)), 2):
            shared = cone.masks[first] & cone.masks[second]
            start, end = sorted((cone.rays[first], cone.rays[second]), key=lambda generator: not generator[-1])
            if (
                start[-1]
                and any(end[:-2] if not end[-1] else [1])
                and sum(shared & m == shared for m in cone.masks) == 2
            ):
                tail = tuple(entry / start[-1] for entry in self._drawn(start))
                far = moved(tail, scaled_row(self._drawn(end)), 2 * max(window.sides))
                head = tuple(entry / end[-1] for entry in self._drawn(end)) if end[-1] else far
                if ends := clip_segment(tail, head, window.float_rows):
                    lines.append(Line(ends, "muted", 1))
        return lines

    def _vertices(
        self, vertices: list[FiberVertex], window: Window, centre: Position
    ) -> tuple[list[Item], list[Label]]:
        items: list[Item] = []
        labels, radius = [], max(window.sides) * (0.105 if len(vertices) <= 12 else 0.08)
        across_line = None if self.has_cones else beside([reals(self._drawn(vertex.y)) for vertex in vertices])
        for vertex in vertices:
            spot, gap = reals(self._drawn(vertex.y)), 6
            label_spot = spot
            outward = normalised([(a - b) / side for a, b, side in zip(spot, centre, window.sides)])
            if self.has_cones and vertex.cell is not None and len(vertices) <= FEW_CELLS:
                glyph, inner = _glyph(tuple(row for row, _ in vertex.cell), self.axes, vertex.colour, vertex.name())
                items += tagged(enlarged(glyph, spot, radius), vertex.tag("cone"))
                if len(spot) > 1 and any(inner):
                    outward, label_spot, gap = inner, moved(spot, inner, radius * (1 if len(spot) == 2 else 1.4)), 1
            size = (9 if len(spot) < 3 else 7.5) if vertex.probability and len(vertices) <= FEW_CELLS else 5
            items.append(Marker(spot, vertex.colour, size, hover=vertex.hover, tag=vertex.tag("vertex")))
            side = (outward[0], outward[1]) if len(spot) == 2 and any(outward) else (0, gap > 1)
            labels.append(
                Label(
                    label_spot,
                    vertex.name(),
                    vertex.colour,
                    across_line or side,
                    13 - 2 * (len(spot) == 3),
                    gap=gap,
                    tag=vertex.tag("name"),
                )
            )
        return items, labels if len(labels) <= (8 if len(self.axes) == 3 else FEW_CELLS // 2) else []

    def _colour(self, selected: SelectedState) -> str:
        return selected.colour

    def _annotations(
        self, selected: SelectedState, window: Window, names: list[Label]
    ) -> tuple[list[Item], list[Label]]:
        """What else is drawn under the vertices, and the labels, given the vertices' `names`."""
        return [], names

    def _fiber(self, selected: SelectedState) -> Polyhedron:
        function = self.chamber_map.whole
        if len(self.axes) == len(function.decisions):
            return shadow(function.fiber(selected.x, self.scenario), self.axes)
        return shadow(function.coupling(self.scenario).slice(dict(enumerate(selected.x))), self.axes)

    def _caption(self, selected: SelectedState, fiber: Polyhedron) -> str:
        function = self.chamber_map.whole
        if selected.trouble:
            return selected.trouble
        if not self.is_whole:
            return f"The feasible {' and '.join(self.names)} at x. A dot is a decision that some cost chooses."
        if not function.is_last:
            following = captions.indexed("V", function.number + 1)
            return f"The feasible decisions at x. Where {following} bends there are more vertices to choose from."
        if fiber.lines:
            return "The fiber contains a line, so its lowest faces stand for vertices. Outer normal cones N are drawn."
        count = counted(len(selected.vertices), "vertex", "vertices")
        if len(selected.vertices) > FEW_CELLS:
            return f"The feasible decisions at x: {count}, too many to draw their normal cones."
        rest = " Equalities give the other decisions." if len(self.axes) < len(function.declared) else ""
        return f"The feasible decisions at x: {count}, with outer normal cones N.{rest}"

    def scene(self, selected: SelectedState) -> Scene:
        function, window = self.chamber_map.whole, self.window
        vertices = [vertex for vertex in selected.vertices if self.is_whole or vertex.probability]
        whole = function.coupling(self.scenario).slice(dict(enumerate(selected.x)))
        fiber = self._fiber(selected)
        for point in (*fiber.vertices, *(self._drawn(vertex.y) for vertex in vertices)):
            window = window.reaching(point)
        outline, bounds = Outline(fiber, window), window.bounds(0.02)
        describe = face_describer(whole, function.scenarios[self.scenario].labels, self.axes, self.names)
        items = outline.items(
            self._colour(selected),
            0.5 if len(self.axes) < 3 else 0.35,
            "ink",
            1.5,
            describe,
            solid=True,
            tag=face_tagger(whole, self.axes),
        )
        centre = outline.centre if outline.points else tuple((low + high) / 2 for low, high in bounds)
        marks, labels = self._vertices(vertices, window, centre)
        notes, labels = self._annotations(selected, window, labels)
        items += [*self._kinks(selected, window), *notes, *marks]
        if fiber.is_empty:
            labels.append(Label(centre, "the fiber is empty", "alert", (0, 0), 14))
        elif (unbounded := selected.unbounded) and any(direction := reals(self._drawn(unbounded.direction))):
            tip = moved(centre, direction, 0.25 / math.hypot(*(d / side for d, side in zip(direction, window.sides))))
            items.append(Line((centre, tip), "alert", 2.5, arrow=True, hover=selected.trouble))
            labels.append(Label(centre, captions.point(unbounded.direction), "alert", (0, -1)))
        moving = (*items, *labels)
        caption = self._caption(selected, fiber)
        scene = Scene(
            "Fiber Pₓ", caption, self.names, bounds, (), moving, self.equal, eye=self.eye, backdrop=str(bounds)
        )
        return on_a_line(replace(scene, is_open=fiber.is_bounded))
