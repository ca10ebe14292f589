"""The cells of costs over the law, each with its centroid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from math import dist, sqrt

from geometry.caching import cached_property
from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import ChamberMap
from geometry.drawing.explorer.fiber_vertices import FiberVertex
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.scene.clipping import Outline
from geometry.drawing.scene.float_geometry import beside, centre_of, moved, normalised, real, reals
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Marker, Scene, uncrowded
from geometry.drawing.views.chamber_cells import without_repeats
from geometry.drawing.views.law import LawPicture
from geometry.engine import Unbounded
from geometry.laws.law import ATOM, HalfSpace, Law, Part
from geometry.polyhedra.integer_algebra import Ray, dot, echelon, integral
from geometry.polyhedra.polyhedron import Polyhedron

_MOST_LABELS = 7
_THIN = 0.3


def spread_of(law: Law, order: Sequence[int]) -> dict[int, Ray]:
    """The directions in which the cost varies, in echelon form, with its coordinates taken in this order."""
    first = law.parts[0].offset
    shifts = ([a - b for a, b in zip(part.offset, first)] for part in law.parts)
    directions = [*shifts, *(column for part in law.parts for column in zip(*part.matrix))]
    return echelon(integral([direction[axis] for axis in order]) for direction in directions)


class FanView:
    """The costs on `axes`. Other costs follow from these where the law ties them, and otherwise stay at their mean."""

    def __init__(self, chamber_map: ChamberMap, scenario: int, axes: Sequence[int]) -> None:
        self.function, self.axes = chamber_map.whole, tuple(axes)
        self.law = self.function.scenarios[scenario].cost
        self.is_whole = len(axes) == self.law.dimension
        self._order = [*axes, *(axis for axis in range(self.law.dimension) if axis not in axes)]
        self.picture = LawPicture(self.law, axes)
        self.window, self.bounds = self.picture.window, self.picture.window.bounds()
        self.names = tuple(_cost_name(self.function.decisions[axis]) for axis in axes)
        if len(axes) == 1:
            self.bounds += ((-0.12 * self.picture.top, 1.3 * self.picture.top),)
            self.names += ("" if self.law.is_discrete else "density",)
        self._cells = lru_cache(maxsize=64)(self._paint)

    @cached_property
    def _is_section(self) -> bool:
        return not self.is_whole and max(spread_of(self.law, self._order), default=0) >= len(self.axes)

    @cached_property
    def _slice(self) -> Part:
        """The map from the picture to the costs that are minimised."""
        order = self._order
        basis, sign, size = spread_of(self.law, order), self.function.sign, len(self.axes)
        rows = {axis: [Fraction(axis == other) for other in self.axes] for axis in self.axes}
        for place, axis in list(enumerate(order))[size:]:
            rows[axis] = [Fraction(basis[k][place], basis[k][k]) if k in basis else Fraction(0) for k in range(size)]
        # A rational point of the law's affine hull, as near to the mean as floats tell.
        mean, first = [Fraction(self.law.mean[axis]) for axis in order], self.law.parts[0].offset
        base = {
            axis: first[axis]
            + sum((mean[k] - first[order[k]]) * Fraction(row[place], row[k]) for k, row in basis.items())
            for place, axis in enumerate(order)
        }
        offset = (sign * (base[axis] - dot(rows[axis], map(base.get, self.axes))) for axis in sorted(order))
        matrix = (tuple(sign * entry for entry in rows[axis]) for axis in sorted(order))
        return Part(Fraction(1), tuple(offset), tuple(matrix), ATOM)

    def _region(self, cell: Polyhedron, colour: str, hover: str, opacity: float) -> list[Item]:
        outline = Outline(cell, self.window)
        if len(self.axes) == 3:
            sheets = outline.faces("muted", 0.06) if not self.picture.solids else []
            return [*sheets, *outline.lines("ink" if cell.dimension > 1 else colour, 1.2)]
        if len(self.axes) == 2:
            return outline.items(colour, opacity, "muted", 1.2, hover, arrows=False)
        if not outline.points:
            return []
        (left,), (right,), (low, high) = min(outline.points), max(outline.points), self.bounds[1]
        walls = [Line(((*outline.points[i], low), (*outline.points[i], high)), "muted", 1.2) for i in outline.vertices]
        return [Face(((left, low), (right, low), (right, high), (left, high)), colour, opacity, hover), *walls]

    def _paint(self, vertices: tuple[FiberVertex, ...]) -> tuple[Item, ...]:
        items: list[Item] = []
        for vertex in vertices:
            rows = None if vertex.cell is None else self._slice.pull_back(vertex.cell)
            if rows is not None:
                cell = Polyhedron.space(len(self.axes)).cut(rows)
                hover = f"the costs that choose {vertex.name()}\n{vertex.law_text}"
                items += self._region(cell, vertex.colour, hover, 0.11)
                items += self.picture.painted(cell, vertex.colour, hover) if vertex.probability else []
        likely = sorted((vertex for vertex in vertices if vertex.probability), key=lambda c: -c.probability)
        spots = [reals(vertex.cost[axis] for axis in self.axes) + (0.0,) * (len(self.axes) == 1) for vertex in likely]
        labels, across_line = [], beside(spots)
        for vertex, spot in zip(likely, spots):
            size = 6 + (20 if len(spot) == 2 else 14) * sqrt(max(real(vertex.probability), 0))
            items.append(Marker(spot, vertex.colour, size, hover=f"centroid for {vertex.name()}\n{vertex.law_text}"))
            across, up = normalised(moved(spot, centre_of(spots), -1))[:2]
            is_tight = len(self.axes) == 2 and dist(spot, centre_of(spots)) < 0.2 * self.window.sides[0]
            side = (across, up) if is_tight and (across or up) else (0, -1 if up < 0 and len(self.axes) == 2 else 1)
            text = captions.equation(vertex.name("p"), vertex.probability, 6)
            labels.append(Label(spot, text, side=across_line or side, gap=size / 2 + 1))
        labels = self._off_strip(labels[:_MOST_LABELS])
        shown = uncrowded(labels, self.bounds, (400 if len(self.axes) == 1 else 280, 280, 200))
        return (*without_repeats(items), *(shown if len(self.axes) < 3 or len(likely) <= 4 else ()))

    def _off_strip(self, labels: list[Label]) -> list[Label]:
        """A support too thin to hold the labels has them above and below it, in turn."""
        heights = [point[1] for ring, _ in self.picture.layers for point in ring]
        if len(self.axes) != 2 or len(self.law.parts) > 1 or not heights:
            return labels
        low, high = min(heights), max(heights)
        if high - low > _THIN * self.window.sides[1]:
            return labels
        places = sorted(label.position[0] for label in labels)
        moved_off = []
        for label in labels:
            height, up = (low, -1) if places.index(label.position[0]) % 2 else (high, 1)
            moved_off.append(replace(label, position=(label.position[0], height), side=(0, up), gap=3))
        return moved_off

    def _unbounded_costs(self, unbounded: Unbounded, hover: str) -> list[Item]:
        normal, bound = unbounded.costs
        row = integral([*(self.function.sign * Fraction(entry) for entry in normal), -Fraction(bound)])
        rows = self._slice.pull_back([HalfSpace(row, strict=True)])
        if rows is None:
            return []
        costs = Polyhedron.space(len(self.axes)).cut(rows)
        return [*self._region(costs, "alert", hover, 0.1), *self.picture.painted(costs, "alert", hover)]

    def _caption(self, selected: SelectedState) -> str:
        if selected.trouble:
            return selected.trouble + " Those costs are red." * bool(selected.unbounded)
        if selected.vertices and selected.vertices[0].cell is None:
            return "Each atom of the law is its own cell, in the colour of the vertex that it chooses."
        drawn = "−N" if self.function.sign > 0 else "N (this is a maximum)"
        text = f"{drawn} cuts the law into cells; a centroid's size shows its probability."
        if not self.function.is_last:
            text = "The cells are not cones: they are −N of the lifted fiber, cut where z costs 1."
        if self._is_section:
            return f"{text} A slice through the mean; centroids are projected."
        return text + " The other costs follow from these." * (not self.is_whole)

    def scene(self, selected: SelectedState) -> Scene:
        moving = self._cells(tuple(replace(vertex, y=(), policy=None) for vertex in selected.vertices))
        if not selected.vertices:
            moving = tuple(self.picture.painted(Polyhedron.space(len(self.axes)), "faint", ""))
        if selected.unbounded:
            moving = (*self._unbounded_costs(selected.unbounded, selected.trouble), *moving)
        title = "Fan over the law" if self.function.is_last else "Cells of costs"
        still, equal = tuple(self.picture.still), len(self.axes) > 1
        return Scene(title, self._caption(selected), self.names, self.bounds, still, moving, equal, backdrop="law")


def _cost_name(variable: str) -> str:
    name = captions.pretty(variable)
    return f"c{name[1:]}" if variable[0] == "y" and (name != variable or len(name) == 1) else f"c({name})"
