"""The graph of V over its chambers, alone or with the first stage's cost added: a curve, or a surface."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import FEW_CELLS, ChamberMap, Tile
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.scene.clipping import Outline
from geometry.drawing.scene.float_geometry import clip_polygon, clip_segment, moved, real, reals
from geometry.drawing.scene.primitives import (
    Bounds,
    Item,
    Label,
    Line,
    Marker,
    Position,
    Scene,
    notice,
    placed,
    raised,
    tagged,
)
from geometry.drawing.scene.viewport import padded
from geometry.drawing.views import chamber_cells
from geometry.drawing.views.curve import curve_along
from geometry.drawing.views.surface import SurfaceView
from geometry.engine import Piece
from geometry.laws.measure import Number
from geometry.polyhedra.integer_algebra import Point, dot

_NAMED_FACETS = 10


class Facet(NamedTuple):
    """An affine part of a graph: `plane` has the slopes and then the intercept, over a tile of the states."""

    tile: Tile
    plane: Position

    def lifted(self, position: Position) -> Position:
        return (*position, real(dot(position, self.plane) + self.plane[-1]))


def facets_of(chamber_map: ChamberMap, last: Point = ()) -> list[Facet]:
    """The graph of V over the first states of a map, where the last ones have these values."""
    if not chamber_map.piece_numbers:
        return []
    size, facets = len(chamber_map.axes) - len(last), []
    for tile in chamber_map.tiles(dict(enumerate(last, size))):
        plane = chamber_map.plane(tile.cell)
        facets.append(Facet(tile, (*plane[:size], plane[-1] + dot(plane[size:], reals(last)))))
    return facets


def graph(chamber_map: ChamberMap, colour: str, width: float = 3, facets: Sequence[Facet] | None = None) -> list[Item]:
    """A curve in one colour; or a surface in the colours of its cells, with edges of that colour."""
    facets = facets_of(chamber_map) if facets is None else facets
    items: list[Item] = []
    for facet in facets:
        cell, outline, pick = facet.tile
        hover, tag = chamber_map.hovers[cell], f"graph {chamber_map.key_of(cell)}"
        if outline.dimension < 2:
            flat = [
                *outline.lines(colour, width, hover, pick, tag=tag),
                *outline.items(colour) * (outline.dimension == 0),
            ]
        else:
            edge = chamber_cells.edge_width(len(facets))
            flat = outline.items(
                chamber_map.colours[cell], 1, colour, edge, hover, pick, solid=True, arrows=False, tag=tag
            )
        items += placed(flat, facet.lifted)
    return chamber_cells.without_repeats(items)


def kinks(facets: Sequence[Facet], colour: str, size: float = 6) -> list[Item]:
    """Where a curve bends or ends."""
    ends = ((facet, facet.tile.outline.points[index]) for facet in facets for index in facet.tile.outline.vertices)
    found: dict[Position, Item] = {end: Marker(facet.lifted(end), colour, size) for facet, end in ends}
    return list(found.values()) if len(found) <= 2 * FEW_CELLS else []


def heights_of(facets: Sequence[Facet]) -> list[float]:
    return [facet.lifted(point)[-1] for facet in facets for point in facet.tile.outline.points]


def line_of(piece: Piece, bounds: Bounds) -> tuple[Position, ...]:
    """The part of a piece's graph that is inside the bounds."""
    (left, right), (low, high) = bounds
    ends = [(x, real(piece.intercept) + real(piece.slope[0]) * x) for x in (left, right)]
    return clip_segment(ends[0], ends[1], [(0, 1, -high), (0, -1, low)])


class ValueView:
    """V over the first two states of a map at most. `third` holds the value of a third, if the map has one."""

    def __init__(self, explorer: Explorer, chamber_map: ChamberMap, third: Point) -> None:
        self.chamber_map, self.third, self.size = chamber_map, third, len(chamber_map.axes) - len(third)
        self.window = chamber_map.window.on(range(self.size))
        self.facets = self._facets()
        low, high = padded(heights_of(self.facets), *((0.16, 0.26) if self.size == 1 else (0.12, 0.04)))
        self.bounds = (*self.window.bounds(0.02 if self.size == 1 else 0), (low, high))
        self.floor = low + (high - low) * (0.03 if self.size == 1 else 0.002)
        self.still = (*self._graph(), *tagged(self._optimum(explorer.optimum, explorer.optimum_name), "optimum"))

    @property
    def title(self) -> str:
        return f"{'Cost' if self.chamber_map.whole.sign > 0 else 'Value'}-to-go {self.chamber_map.symbol}"

    @property
    def symbol(self) -> str:
        return self.chamber_map.symbol

    def _facets(self) -> list[Facet]:
        return facets_of(self.chamber_map, self.third)

    def _height(self, selected: SelectedState) -> Number | None:
        """The height of the graph at x, or None if it does not cover x."""
        return selected.evaluation.value if selected.inside and self.facets else None

    def _graph(self) -> list[Item]:
        chamber_map = self.chamber_map
        if self.size == 1:
            bands = chamber_cells.named_bands(chamber_map, self.floor, self.bounds[1][1])
            return [*bands, *graph(chamber_map, "body", 3, self.facets), *kinks(self.facets, "body", 7)]
        if not self.facets:
            tiles = chamber_map.tiles(dict(enumerate(self.third, 2)))
            return raised(chamber_cells.painted(chamber_map, tiles, 0.6), self.floor)
        names = [
            replace(name, position=facet.lifted(name.position), gap=0)
            for facet in (self.facets if len(self.facets) <= _NAMED_FACETS else ())
            for name in chamber_cells.names(chamber_map, [facet.tile])
        ]
        return [*graph(chamber_map, "edge", 3, self.facets), *names]

    def _facet_at(self, drawn: Point) -> Facet | None:
        return next((facet for facet in self.facets if drawn in facet.tile.outline.polyhedron), None)

    def _optimum(self, optimum: Point | None, name: str) -> list[Item]:
        chamber_map = self.chamber_map
        drawn = chamber_map.local(optimum)[: self.size] if optimum else ()
        if optimum is None or chamber_map.state((*drawn, *self.third)) != optimum or drawn not in self.window:
            return []
        if not (facet := self._facet_at(drawn)):
            return []
        shown = optimum if chamber_map.function.accuracy.is_exact else reals(optimum)
        hover = captions.listed(["best first decision", *chamber_map.coordinates.assignments(shown)])
        position = facet.lifted(reals(drawn))
        marker = Marker(position, "alert", 12, "diamond", hover=hover, pick=chamber_map.pick((*drawn, *self.third)))
        return [marker, Label(position, name, "alert", (0, -chamber_map.whole.sign), gap=9)]

    def _support(self, selected: SelectedState, facet: Facet) -> list[Item]:
        """The supporting line; or the rim of a patch of the supporting plane, which leaves the surface clear."""
        position, (low, high) = selected.position[: self.size], self.bounds[-1]
        slope = selected.evaluation.subgradient or ()
        hover = f"supports {self.symbol} at x\n{captions.named_point('slope', slope)}"
        if self.size == 1:
            ends = line_of(Piece(facet.plane[:1], facet.plane[1]), self.bounds)
            return [Line(ends, "ink", 1, dashed=True, hover=hover)] if ends else []
        (left, right), (front, back) = (
            (max(a, x - (b - a) / 7), min(b, x + (b - a) / 7)) for x, (a, b) in zip(position, self.bounds)
        )
        square = [facet.lifted(corner) for corner in ((left, front), (right, front), (right, back), (left, back))]
        # A hair above the plane, or its rim would flicker through the surface.
        patch = [moved(point, (0, 0, high - low), 0.004) for point in square]
        rim = clip_polygon(patch, [(0, 0, 1, -high), (0, 0, -1, low)])
        return [Line((*rim, rim[0]), "plane", 2.5, hover=hover)] if rim else []

    def _outside(self, selected: SelectedState) -> list[Item]:
        """The cut that separates x from the domain."""
        items = chamber_cells.cut_items(selected, self.third)
        if self.size == 1 and items and isinstance(wall := items[0], Marker):
            ends = tuple((*wall.position, level) for level in (self.floor, self.bounds[1][1]))
            return [Line(ends, "alert", hover=wall.hover)]
        return raised(items, self.floor) if self.size == 2 else []

    def _moving(self, selected: SelectedState) -> list[Item]:
        position, sign = selected.position[: self.size], self.chamber_map.whole.sign
        value, facet = self._height(selected), self._facet_at(selected.local[: self.size])
        foot, hover = (*position, self.floor), f"{selected.x_text}\n{selected.place}"
        if value is None or facet is None:
            label = Label(foot, self._missing(selected), "alert", gap=8)
            return [*self._outside(selected), Marker(foot, "alert", 10, "cross", hover=hover, tag=selected.tag), label]
        spot, lean = (
            facet.lifted(position),
            0 if self.size > 1 or not facet.plane[0] else -1 if facet.plane[0] > 0 else 1,
        )
        side = (lean * sign, sign) if self.size == 1 else (0, 1)
        return [
            Line((foot, spot), "muted", 1),
            *tagged(self._support(selected, facet), "support"),
            Marker(spot, "ink", 10, hover=f"{hover}\n{captions.equation(self.symbol, value)}", tag=selected.tag),
            Label(spot, captions.reading(self.symbol, value), side=side, size=13, gap=13),
        ]

    def _missing(self, selected: SelectedState) -> str:
        """The label of an x that the graph does not cover."""
        return captions.equation(self.symbol, selected.evaluation.value, 7)

    def _caption(self, selected: SelectedState) -> str:
        chamber_map = self.chamber_map
        meaning = captions.meaning(chamber_map.whole)
        if self.size == 1:
            return f"{meaning}, with its slope at x. It bends only between {chamber_map.noun}s."
        return f"{meaning}, one plane over each {chamber_map.noun}. Yellow: its slope at x."

    def scene(self, selected: SelectedState) -> Scene:
        chamber_map = self.chamber_map
        return Scene(
            self.title,
            (selected.trouble or self._caption(selected)) + chamber_map.slice_text(self.third),
            (*chamber_map.names[: self.size], self.symbol),
            self.bounds,
            self.still,
            tuple(self._moving(selected)),
            eye=self._eye(),
            shape=(1, 1, 0.75) if self.size == 2 else (),
            ticks=self._ticks(),
            backdrop=chamber_map.key(self.third),
        )

    def _ticks(self) -> tuple[tuple[int, tuple[tuple[float, str], ...]], ...]:
        """An infinite V has no heights to mark."""
        walls = chamber_cells.wall_ticks(self.chamber_map) if self.size == 1 else ()
        return walls if self.facets else (*walls, (self.size, ((self.floor, ""),)))

    def _eye(self) -> Position:
        """From the low side of a surface, so that it faces the viewer."""
        first, second = (-1 if sum(facet.plane[axis] for facet in self.facets) > 0 else 1 for axis in (0, -2))
        return (0.8 * first, 1.45 * second, 0.8)


class TotalView(ValueView):
    """The first stage's cost plus V, over the feasible first decisions. The optimum is its lowest point."""

    def __init__(self, explorer: Explorer, chamber_map: ChamberMap, third: Point) -> None:
        held = chamber_map.held | dict(zip(chamber_map.axes[2:], third))
        self.caption = captions.total_caption(explorer.engine.instance)
        self.first_cost = explorer.earlier.first_cost(chamber_map.axes[:2], held)
        super().__init__(explorer, chamber_map, third)

    @property
    def title(self) -> str:
        return f"First-stage {'cost' if self.chamber_map.whole.sign > 0 else 'gain'} + {self.chamber_map.symbol}"

    @property
    def symbol(self) -> str:
        return "total"

    def _facets(self) -> list[Facet]:
        facets = []
        for tile, plane in super()._facets():
            for region, cost in self.first_cost:
                outline = Outline(tile.outline.polyhedron & region, self.window)
                if outline.points:
                    pick = self.chamber_map.pick((*outline.simple_point, *self.third))
                    added = moved(plane, reals((*cost.slope, cost.intercept)))
                    facets.append(Facet(Tile(tile.cell, outline, pick), added))
        dimension = max((facet.tile.outline.dimension for facet in facets), default=0)
        return [facet for facet in facets if facet.tile.outline.dimension == dimension]

    def scene(self, selected: SelectedState) -> Scene:
        scene = super().scene(selected)
        is_thin = self.size == 2 and self.facets and self.facets[0].tile.outline.dimension == 1
        return self._along_the_segment(scene) if is_thin else scene

    def _along_the_segment(self, scene: Scene) -> Scene:
        """An equality of the first stage leaves only a segment of the states. The total is then seen from its side."""
        start, end = self.facets[0].tile.outline.points
        axis = 0 if start[0] != end[0] else 1
        still, moving = (placed(items, lambda point: (point[axis], point[2])) for items in (scene.still, scene.moving))
        ends = [point[axis] for facet in self.facets for point in facet.tile.outline.points]
        # Dragging needs both states in the picture.
        moving = [replace(item, tag="") for item in moving]
        caption = f"{scene.caption} {scene.axes[1 - axis]} follows from {scene.axes[axis]}."
        axes, bounds = (scene.axes[axis], scene.axes[2]), (padded(ends, 0.04, 0.04), padded(scene.bounds[2], 0, 0.15))
        still = [item for item in still if item.tag != "wall"]
        return Scene(scene.title, caption, axes, bounds, tuple(still), tuple(moving), backdrop=scene.backdrop)

    def _height(self, selected: SelectedState) -> Number | None:
        drawn, future = selected.local[: self.size], super()._height(selected)
        costs = [cost(drawn) for region, cost in self.first_cost if drawn in region]
        return costs[0] + future if costs and future is not None else None

    def _support(self, selected: SelectedState, facet: Facet) -> list[Item]:
        return []

    def _missing(self, selected: SelectedState) -> str:
        return (
            captions.equation(self.chamber_map.symbol, selected.evaluation.value)
            if selected.trouble
            else "not feasible"
        )

    def _caption(self, selected: SelectedState) -> str:
        if not self.facets:
            return "No first decision in view is feasible with a finite cost."
        return self.caption


def value_scene(explorer: Explorer, x: Point, is_total: bool = False) -> Scene:
    """V, or the total: over its chambers if it has any, and otherwise through its values at some points."""
    if not x:
        found = explorer.readout(x)
        title = f"{'Cost' if explorer.function.sign > 0 else 'Value'}-to-go"
        caption = found["note"] if found["isInfinite"] else "This stage mentions no state, so V is a constant."
        return notice(title, str(found["value"]), str(caption))
    if explorer.has_chambers:
        selected = explorer.at(x)
        view = explorer.kept(TotalView if is_total else ValueView, selected.chamber_map, selected.local[2:])
        return view.scene(selected)
    if explorer.has_surface:
        return explorer.kept(SurfaceView, explorer.slice_at(explorer.dragged, x), is_total).scene(x)
    return curve_along(explorer, explorer.dragged[0], x, is_total).scene(x)
