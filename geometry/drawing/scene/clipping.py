"""A polyhedron of at most three coordinates, clipped exactly to a window and turned into items of a scene."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from operator import and_

from geometry.caching import cached_property
from geometry.drawing.scene.float_geometry import centre_of, cross, mixed, moved, normalised, reals, scaled_row
from geometry.drawing.scene.primitives import Face, Item, Line, Marker, Pick, Position
from geometry.drawing.scene.viewport import Window, directions_of
from geometry.polyhedra.coupling import Coupling, common_domain
from geometry.polyhedra.integer_algebra import (
    Generator,
    Point,
    dot,
    echelon,
    homogeneous,
    integral,
    members,
    negated,
    products,
    unit,
)
from geometry.polyhedra.polyhedron import Polyhedron

_ROUND_STEPS = [(Fraction(step), 1 / step) for step in (1000, 100, 10)] + [
    (Fraction(1, count), count) for count in (1, 2, 4, 10, 20, 50, 100, 200, 500, 1000, 10**4, 10**5, 10**6)
]
# What to say of the face that has these generators.
Describe = Callable[[Sequence[Generator]], str]


def shadow(polyhedron: Polyhedron, axes: Sequence[int]) -> Polyhedron:
    """The projection on some axes, by linear programs: the vertices of the polyhedron may be far too many."""
    order = [*axes, *(axis for axis in range(polyhedron.ambient) if axis not in axes)]
    rows = ((*(row[axis] for axis in order), row[-1]) for row in polyhedron.rows)
    if len(axes) == polyhedron.ambient:
        return polyhedron if order == sorted(order) else Polyhedron.space(len(axes)).cut(rows)
    return common_domain([Coupling.of(Polyhedron(polyhedron.ambient, rows), len(axes))])


def section(polyhedron: Polyhedron, held: dict[int, Fraction]) -> Polyhedron:
    """The points that have these coordinates, in the same space."""
    rows = [integral([*unit(polyhedron.ambient, axis), -value]) for axis, value in held.items()]
    return polyhedron.cut([*rows, *map(negated, rows)])


def sliced(polyhedron: Polyhedron, held: dict[int, Fraction]) -> Polyhedron:
    """The points that have these coordinates, in the space of the other coordinates."""
    return (
        Polyhedron.space(polyhedron.ambient - len(held)).cut(polyhedron.slice(dict(held)).rows) if held else polyhedron
    )


class Outline:
    """A polyhedron clipped to a window. `points` are the clipped set's vertices, and a face lists their indices.

    `vertices` and `edges` leave out those that only the clipping made.
    """

    def __init__(self, polyhedron: Polyhedron, window: Window) -> None:
        self.polyhedron, self.window = polyhedron, window
        # A side of the window that only touches the polyhedron clips nothing, and must hide no vertex or edge.
        cone = polyhedron.cone
        sides = [row for row in window.rows if cone.lines or max(products(cone.rays, row), default=0) > 0]
        self.clipped = polyhedron.cut(sides)
        self.generators = self.clipped.cone.rays
        self.points = [tuple([entry / g[-1] for entry in g[:-1]]) for g in self.generators]
        # A cut appends its rows, so the high bits of a mask are the sides of the window that a point is on.
        self._sides = [mask >> len(polyhedron.cone.rows) for mask in self.clipped.cone.masks]
        self.dimension = self.clipped.dimension

    def _is_clip(self, indices: Sequence[int]) -> bool:
        return bool(reduce(and_, (self._sides[index] for index in indices)))

    def positions(self, indices: Sequence[int]) -> tuple[Position, ...]:
        return tuple([self.points[index] for index in indices])

    @cached_property
    def polygons(self) -> list[list[int]]:
        """The set itself if it is a plane figure, and its facets if it is a solid."""
        if self.dimension < 2:
            return []
        faces = [(1 << len(self.points)) - 1] if self.dimension == 2 else list(self.clipped.cone.facets())
        return [self._in_order(list(members(face))) for face in faces]

    def _in_order(self, indices: list[int]) -> list[int]:
        if len(indices) == 3:
            return indices
        centre = centre_of(self.positions(indices))
        spokes = [[(a - b) / s for a, b, s in zip(self.points[i], centre, self.window.sides)] for i in indices]
        if len(centre) == 3:
            normal = max((cross(spokes[0], spoke) for spoke in spokes), key=lambda vector: math.hypot(*vector))
            dropped = max(range(3), key=lambda axis: abs(normal[axis]))
            spokes = [spoke[:dropped] + spoke[dropped + 1 :] for spoke in spokes]
        return [index for _, index in sorted(zip((math.atan2(*spoke) for spoke in spokes), indices))]

    @cached_property
    def edges(self) -> list[tuple[int, int]]:
        """The true edges, each from its true vertex if it has one."""
        pairs = {(min(a, b), max(a, b)) for ring in self.polygons for a, b in zip(ring, [*ring[1:], ring[0]])}
        true = [pair for pair in sorted(pairs or [(0, 1)] * (self.dimension == 1)) if not self._is_clip(pair)]
        return [(b, a) if self._sides[a] else (a, b) for a, b in true]

    @cached_property
    def vertices(self) -> list[int]:
        return [index for index, sides in enumerate(self._sides) if not sides]

    @cached_property
    def centre(self) -> Position:
        return centre_of(self.points)

    @cached_property
    def simple_point(self) -> Point:
        """A point with small denominators, well inside the clipped set."""
        clipped, is_flat = self.clipped, self.dimension < self.clipped.ambient
        facets = clipped.facets if is_flat else clipped.rows
        # In a flat set only some coordinates can be rounded. Each equality then gives one of the others.
        solved = echelon(clipped.equalities) if is_flat else {}
        floats = list(map(scaled_row, facets))
        slacks = [dot(row, self.centre) + row[-1] for row in floats]
        for step, scale in _ROUND_STEPS:
            free = [
                0 * step if axis in solved else round(entry * scale) * step for axis, entry in enumerate(self.centre)
            ]
            point = tuple(
                [-dot(solved[k], (*free, 1)) / solved[k][k] if k in solved else entry for k, entry in enumerate(free)]
            )
            near = (*reals(point), 1)
            deep = all(dot(row, near) < 0.6 * slack for row, slack in zip(floats, slacks))
            if deep and max(products(facets, homogeneous(point)), default=-1) < 0:
                return point
        return clipped.interior_point

    def _said(self, hover: Describe | str, indices: Sequence[int]) -> str:
        return hover if isinstance(hover, str) else hover([self.generators[index] for index in indices])

    def faces(
        self,
        colour: str,
        opacity: float,
        hover: Describe | str = "",
        pick: Pick | None = None,
        solid: bool = False,
        tag: Describe | str = "",
    ) -> list[Face]:
        """Where a solid was clipped it is left open, so that the clip does not pass for a facet."""
        faces = []
        for ring in self.polygons:
            if self.dimension == 2 or not self._is_clip(ring):
                said, own = self._said(hover, ring), self._said(tag, ring)
                faces.append(Face(self.positions(ring), colour, opacity, said, pick, solid, own))
            elif solid:
                faces.append(Face(self.positions(ring), colour, 0, solid=True))
        return faces

    def lines(
        self,
        colour: str,
        width: float,
        hover: Describe | str = "",
        pick: Pick | None = None,
        arrows: bool = True,
        tag: Describe | str = "",
    ) -> list[Line]:
        """An edge that goes on past the window ends in an arrow."""
        lines = []
        for a, b in self.edges:
            start, end = self.positions((a, b))
            arrow, said, own = arrows and bool(self._sides[b]), self._said(hover, (a, b)), self._said(tag, (a, b))
            if arrow and self._sides[a]:
                lines.append(Line((mixed(start, end, 0.5), start), colour, width, False, True, said, pick, own))
                start = mixed(start, end, 0.5)
            lines.append(Line((start, end), colour, width, False, arrow, said, pick, own))
        return lines + (self._open_directions(colour) if arrows and self.dimension > 1 else [])

    def _open_directions(self, colour: str) -> list[Line]:
        """A set with no vertex has directions that no edge shows."""
        arrows = []
        for direction in map(scaled_row, directions_of(self.polyhedron) if self.polyhedron.lines else ()):
            step = 0.15 / math.hypot(*(entry / side for entry, side in zip(direction, self.window.sides)))
            arrows.append(Line((self.centre, moved(self.centre, direction, step)), colour, 1, arrow=True))
        return arrows

    def markers(self, colour: str, size: float, hover: Describe | str = "", pick: Pick | None = None) -> list[Marker]:
        return [Marker(self.points[i], colour, size, hover=self._said(hover, [i]), pick=pick) for i in self.vertices]

    def items(
        self,
        colour: str,
        opacity: float = 0.3,
        edge: str = "",
        width: float = 1.5,
        hover: Describe | str = "",
        pick: Pick | None = None,
        solid: bool = False,
        arrows: bool = True,
        tag: Describe | str = "",
    ) -> list[Item]:
        """The whole set. A segment is drawn thick and a point large, so that they stay visible."""
        if self.dimension == 0:
            return [
                Marker(self.points[0], colour, 11, hover=self._said(hover, [0]), pick=pick, tag=self._said(tag, [0]))
            ]
        if self.dimension == 1:
            return list(self.lines(colour, 4, hover, pick, arrows, tag))
        on_edges, edge_tag = (each if len(self.window.sides) == 2 and callable(each) else "" for each in (hover, tag))
        lines = self.lines(edge or colour, width, on_edges, arrows=arrows, tag=edge_tag) if width else []
        return [*self.faces(colour, opacity, hover, pick, solid, tag), *lines]


def cone_glyph(cone: Polyhedron) -> Outline:
    """A cone clipped to the unit cube, with its vertices then moved onto the unit sphere."""
    size = cone.ambient
    outline = Outline(cone, Window((Fraction(-1),) * size, (Fraction(1),) * size))
    outline.points = list(map(normalised, outline.points))
    return outline
