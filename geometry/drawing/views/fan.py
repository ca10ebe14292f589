"""The law of the random quantities, cut into the cells that choose each vertex, with their centroids."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from math import dist, sqrt

from geometry.drawing import captions
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.fiber_vertices import FiberVertex
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.scene.clipping import Outline
from geometry.drawing.scene.float_geometry import beside, centre_of, moved, normalised, real, reals
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Marker, Position, Scene, tagged
from geometry.drawing.views.chamber_cells import without_repeats
from geometry.drawing.views.law import LawPicture
from geometry.drawing.views.tail import shade_of_costs, tail_caption
from geometry.engine import Unbounded
from geometry.laws.law import HalfSpace
from geometry.polyhedra.integer_algebra import Point, integral
from geometry.polyhedra.polyhedron import Polyhedron

# How many centroids are labelled, on a line, in the plane and in space.
_MOST_LABELS = {1: 4, 2: 8, 3: 4}
_LAW = "law law 0"


def _as_cell(items: list[Item], vertex: FiberVertex) -> list[Item]:
    """A cell lights up by its faces, if it has any. Its walls are shared with its neighbours."""
    has_faces = any(isinstance(item, Face) for item in items)
    return [replace(a, tag=vertex.tag("cell") if isinstance(a, Face) or not has_faces else "side") for a in items]


class FanView:
    def __init__(self, explorer: Explorer) -> None:
        function, axes = explorer.function, explorer.cost_axes
        self.function, self.axes, self.size = function, axes, len(axes.names)
        self.picture = LawPicture(axes.quantities.law, axes.axes, axes.names)
        self.window, self.bounds, self.names = self.picture.window, self.picture.window.bounds(), axes.names
        if self.size == 1:
            self.bounds += ((-0.06 * self.picture.top, 1.25 * self.picture.top),)
            self.names += ("" if axes.quantities.law.is_discrete else "density",)
        self._cells = lru_cache(maxsize=64)(self._paint)

    def _region(self, cell: Polyhedron, colour: str, hover: str, opacity: float) -> list[Item]:
        outline = Outline(cell, self.window)
        if self.size == 3:
            if self.picture.solids:
                return []
            return [*outline.faces("muted", 0.06), *outline.lines("muted" if cell.dimension > 1 else colour, 1)]
        if self.size == 2:
            return outline.items(colour, opacity, "muted", 1.2, hover, arrows=False)
        if not outline.points:
            return []
        (left,), (right,), low = min(outline.points), max(outline.points), self.bounds[1][0]
        rim = 1.1 * self.picture.top
        items: list[Item] = [Face(((left, low), (right, low), (right, rim), (left, rim)), colour, opacity, hover)]
        for index in outline.vertices:
            [wall], [exact] = (
                outline.points[index],
                min(cell.vertices, key=lambda v: abs(v[0] - outline.points[index][0])),
            )
            items.append(Line(((wall, low), (wall, rim)), "muted", 1.2))
            items.append(Label((wall, rim), captions.brief(self._shown(exact)), "muted", (0, 1), 11, gap=0))
        return items

    def _shown(self, wall: Fraction) -> Fraction | float:
        """A wall between cells is a slope of the next V, which may be approximate."""
        return wall if self.function.is_last or self.function.accuracy.is_exact else real(wall)

    def _paint(self, vertices: tuple[FiberVertex, ...]) -> tuple[Item, ...]:
        items: list[Item] = []
        for vertex in vertices:
            rows = None if vertex.cell is None else self.axes.to_cost.pull_back(vertex.cell)
            cell = None if rows is None else Polyhedron.space(self.size).cut(rows)
            if cell is not None and (vertex.probability or cell.dimension == self.size):
                hover = f"the costs that choose {vertex.name()}\n{vertex.law_text}"
                # On a line, a cell that is one point would only put a second wall over the first.
                region = self._region(cell, vertex.colour, hover, 0.09) if self.size > 1 or cell.dimension else []
                mass = self.picture.painted(cell, vertex.colour, hover) if vertex.probability else []
                # A solid law stands for the cells that it fills.
                items += _as_cell(region, vertex) + (
                    _as_cell(mass, vertex) if self.picture.solids else tagged(mass, "mass")
                )
        walls = dict.fromkeys(item for item in items if isinstance(item, Label))
        shapes = without_repeats(item for item in items if not isinstance(item, Label))
        return (*shapes, *self._centroids(vertices), *walls)

    def _centroids(self, vertices: tuple[FiberVertex, ...]) -> list[Item]:
        likely = sorted((vertex for vertex in vertices if vertex.probability), key=lambda vertex: -vertex.probability)
        means = list(map(self.axes.centroid, likely))
        spots = [reals(mean) + (0.0,) * (self.size == 1) for mean in means]
        markers: list[Item] = []
        labels: list[Item] = []
        for vertex, mean, spot in zip(likely, means, spots):
            size = 6 + (13 if self.size == 2 else 9) * sqrt(max(real(vertex.probability), 0))
            lines = [f"mean of the costs that choose {vertex.name()}", vertex.law_text]
            if not self.axes.quantities.are_costs:
                lines += map(captions.equation, self.axes.names, mean)
            markers.append(Marker(spot, vertex.colour, size, hover="\n".join(lines), tag=vertex.tag("centroid")))
            text = captions.equation(vertex.name("p"), vertex.probability, 4)
            if self.size > 1:
                labels.append(Label(spot, text, side=self._side(spot, spots), gap=size / 2 + 2, tag="centroid"))
            elif len(labels) < _MOST_LABELS[1]:
                # Neighbours on a line take turns at three heights, so that narrow cells have room too.
                turn = sorted(spots).index(spot) % 3 if len(spots) > 3 else 0
                top = (spot[0], (0.2 + 0.25 * turn) * self.picture.top)
                markers.append(Line((spot, top), vertex.colour, 1, tag=vertex.tag("centroid")))
                labels.append(Label(top, text, gap=1, tag="centroid"))
        if self.size == 3 and len(labels) > _MOST_LABELS[3]:
            return markers
        return markers + labels[: _MOST_LABELS[self.size]]

    def _side(self, spot: Position, spots: list[Position]) -> tuple[float, float]:
        """Where a centroid's label goes: away from the other centroids."""
        if self.size == 3:
            return (0, 1)
        across, up = normalised(moved(spot, centre_of(spots), -1))
        is_tight = 0 < dist(spot, centre_of(spots)) < 0.2 * self.window.sides[0]
        return beside(spots) or ((across, up) if is_tight else (0, -1 if up < 0 else 1))

    def _unbounded_costs(self, unbounded: Unbounded, hover: str) -> list[Item]:
        normal, bound = unbounded.costs
        row = integral([*(self.function.sign * Fraction(entry) for entry in normal), -Fraction(bound)])
        rows = self.axes.to_cost.pull_back([HalfSpace(row, strict=True)])
        if rows is None:
            return []
        costs = Polyhedron.space(self.size).cut(rows)
        return [*self._region(costs, "alert", hover, 0.1), *self.picture.painted(costs, "alert", hover)]

    def _caption(self, selected: SelectedState) -> str:
        if selected.trouble:
            return selected.trouble + " Those costs are red." * bool(selected.unbounded)
        if selected.vertices and selected.vertices[0].cell is None:
            return "Each possible cost is a dot, in the colour of the vertex that it chooses."
        cones = f" (its cone {'−N' if self.function.sign > 0 else 'N'})"
        is_conic = self.function.is_last and self.size == len(self.function.decisions)
        text = f"Each colour chooses one vertex{cones * is_conic}. A dot is its mean, and p its probability."
        if self.axes.is_slice:
            text += " The other costs are held at their mean."
        return text + " The two scales differ." * (self.size > 1 and not self.picture.has_equal_scales)

    def scene(self, selected: SelectedState) -> Scene:
        moving = self._cells(tuple(replace(vertex, y=(), policy=None) for vertex in selected.vertices))
        if not selected.vertices:
            moving = tuple(self.picture.painted(Polyhedron.space(self.size), "faint", ""))
        if selected.unbounded:
            moving = (*self._unbounded_costs(selected.unbounded, selected.trouble), *moving)
        title = "Fan over the law" if self.function.is_last else "Cells of costs"
        still, equal = tuple(tagged(self.picture.still, _LAW)), self.size > 1 and self.picture.has_equal_scales
        scene = Scene(title, self._caption(selected), self.names, self.bounds, still, moving, equal, backdrop="law")
        scene = replace(scene, unseen=tuple(Line((*ring, ring[0]), "ink", tag=_LAW) for ring, _ in self.picture.layers))
        return replace(scene, shape=(1, 1, 0.8)) if self.size == 3 else scene


def fan_scene(explorer: Explorer, x: Point) -> Scene:
    """Under a risk measure, its widest tail is shaded."""
    view = explorer.geometry.kept(FanView)
    scene = view.scene(explorer.geometry.at(x))
    if not explorer.tails(x):
        return scene
    how = "Ringed" if view.axes.quantities.law.is_discrete else "Shaded"
    shapes, marks = ([a for a in scene.moving if isinstance(a, Marker | Label) == is_mark] for is_mark in (False, True))
    moving = (*shapes, *shade_of_costs(explorer, view.picture, x), *marks)
    return replace(scene, caption=f"{tail_caption(explorer, x, how)} Each colour chooses one vertex.", moving=moving)
