"""The chambers over the one or two states that can be dragged, exactly, with V on each."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from geometry.drawing.direct.costs import texts
from geometry.drawing.explorer.chamber_map import Tile
from geometry.drawing.explorer.explorer import Explorer
from geometry.polyhedra.integer_algebra import Point, dot, negated
from geometry.text.numbers import fraction_text

Json = dict[str, Any]


class StatePlane:
    """The slice through x along the first two states that are drawn, or the only one."""

    def __init__(self, explorer: Explorer, x: Point) -> None:
        selected = explorer.at(x)
        self.explorer, self.x, self.chamber_map, self.third = explorer, x, selected.chamber_map, selected.local[2:]
        self.axes = self.chamber_map.axes[:2]
        self.window = self.chamber_map.window.on(range(len(self.axes)))
        self.tiles = self.chamber_map.tiles(dict(enumerate(self.third, 2))) if self.axes else []
        # Only over a chamber do the pictures move affinely.
        self.has_templates = not self.chamber_map.coarse and not explorer.fiber_vertices.by_atoms

    def state(self, local: Point) -> Point:
        return self.chamber_map.state((*local, *self.third))

    def _piece(self, tile: Tile) -> list[str] | None:
        piece, size = self.chamber_map.piece(tile.cell), len(self.axes)
        if piece is None:
            return None
        slope = [Fraction(entry) for entry in piece.slope]
        return texts([*slope[:size], Fraction(piece.intercept) + dot(slope[size:], self.third)])

    def _cell(self, tile: Tile) -> Json:
        polyhedron = tile.outline.polyhedron
        return {
            "key": self.chamber_map.key_of(tile.cell),
            "name": self.chamber_map.name(tile.cell),
            "rows": list(
                map(texts, (*polyhedron.facets, *polyhedron.equalities, *map(negated, polyhedron.equalities)))
            ),
            "piece": self._piece(tile),
        }

    def json(self) -> Json:
        chamber_map = self.chamber_map
        return {
            "axes": self.axes,
            "held": [None if axis in self.axes else fraction_text(entry) for axis, entry in enumerate(self.x)],
            "window": [texts(ends) for ends in zip(self.window.lower, self.window.upper)],
            "steps": texts(map(self.explorer.grid_step, self.axes)),
            "free": chamber_map.coordinates.free,
            "symbol": chamber_map.symbol,
            "noun": chamber_map.noun,
            "sign": chamber_map.whole.sign,
            "isExact": chamber_map.function.accuracy.is_exact,
            "space": chamber_map.space,
            "hasTemplates": self.has_templates,
            "cells": list(map(self._cell, self.tiles)),
        }


def plane_json(explorer: Explorer, x: Point) -> Json:
    """Where V has no chambers, there is one cell with no walls. The browser then waits for the frame of each x."""
    if explorer.has_chambers:
        return StatePlane(explorer, x).json()
    where = explorer.slice_at(explorer.dragged, x)
    return {
        "axes": where.axes,
        "held": [None if axis in where.axes else fraction_text(entry) for axis, entry in enumerate(x)],
        "window": [texts(ends) for ends in zip(where.window.lower, where.window.upper)],
        "steps": texts(map(explorer.grid_step, where.axes)),
        "space": "states",
        "needsFrames": True,
        "cells": [{"rows": []}],
    }
