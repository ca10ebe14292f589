"""Scenes and tables at some points, as the frames that assets/web/board/feed.js keeps.

A frame names its parts by their content, so a part that the browser already has is not sent again.
"""

from __future__ import annotations

import json
from collections import OrderedDict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from hashlib import blake2b
from typing import Any, Protocol

from geometry.drawing import captions
from geometry.drawing.catalogue import CATALOGUE, MOST_TELLING
from geometry.drawing.direct.costs import cells
from geometry.drawing.explorer.defaults import optimal_state
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.tables import PAGE
from geometry.drawing.render.plotly import to_plotly
from geometry.drawing.render.tags import tag_traces
from geometry.drawing.scene.float_geometry import real, reals
from geometry.drawing.scene.palette import Theme, resolve
from geometry.drawing.scene.primitives import Scene, Table
from geometry.polyhedra.integer_algebra import Point
from geometry.text.numbers import format_number

Json = dict[str, Any]
# A name and a text.
Part = tuple[str, str]

_KEPT_BACKDROPS = 32
_SLIDERS = 4


class Pictures(Protocol):
    """What a board shows. It depends on a point x if there is an `explorer`. Equal ones draw the same."""

    @property
    def explorer(self) -> Explorer | None: ...

    def scenes(self, x: Point) -> Mapping[str, Scene]: ...

    def first_pages(self, x: Point) -> Mapping[str, Table]: ...


@dataclass(frozen=True)
class Look:
    theme: Theme = "light"
    scale: float = 1.0


Backdrops = OrderedDict[tuple[Pictures, Look, str, str], Part]


def _part(content: Any) -> Part:
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    return blake2b(text.encode(), digest_size=8).hexdigest(), text


def table_page(table: Table, look: Look) -> Json:
    colours = [colour and resolve(colour, look.theme) for colour in table.colours]
    plain = {key: getattr(table, key) for key in ("title", "headers", "total", "start", "caption", "tags")}
    # A cell with a long fraction is a pair: its text with decimals, and the whole for hover.
    shown = zip(*map(captions.abridged, zip(*table.rows)))
    rows = [[text if short == text else (short, text) for short, text in zip(*pair)] for pair in zip(shown, table.rows)]
    return plain | {"rows": rows, "colours": colours, "size": PAGE}


@dataclass
class Reel:
    """Makes frames, and gathers their `parts`, less those that the browser is known to `have`."""

    pictures: Pictures
    look: Look = Look()
    have: tuple[str, ...] = ()
    backdrops: Backdrops = field(default_factory=OrderedDict)
    parts: dict[str, str] = field(default_factory=dict)

    def fresh(self) -> Reel:
        """One for the same pictures, which gathers every part."""
        return replace(self, have=(), parts={})

    def keep(self, name: str, text: str) -> str:
        if name not in self.have:
            self.parts[name] = text
        return name

    def add(self, content: Any) -> str:
        return self.keep(*_part(content))

    def _still(self, name: str, scene: Scene) -> str:
        key, (theme, scale) = (self.pictures, self.look, name, scene.backdrop), (self.look.theme, self.look.scale)
        if key not in self.backdrops or not scene.backdrop:
            traces = to_plotly(replace(scene, moving=(), legend=()), theme, scale)["data"]
            self.backdrops[key] = _part(traces + tag_traces((*scene.still, *scene.unseen), scene, theme, scale))
        self.backdrops.move_to_end(key)
        if len(self.backdrops) > _KEPT_BACKDROPS:
            self.backdrops.popitem(last=False)
        return self.keep(*self.backdrops[key])

    def _view(self, name: str, scene: Scene) -> Json:
        figure = to_plotly(replace(scene, still=()), self.look.theme, self.look.scale)
        return {
            "name": name,
            "title": scene.title,
            "meaning": CATALOGUE[name].meaning if name in CATALOGUE else "",
            "rank": MOST_TELLING.index(name) if name in MOST_TELLING else len(MOST_TELLING),
            "caption": scene.caption,
            "still": self._still(name, scene),
            "moving": self.add(figure["data"] + tag_traces(scene.moving, scene, self.look.theme, self.look.scale)),
            "layout": self.add(figure["layout"]),
        }

    def frame(self, x: Point) -> Json:
        scenes, explorer = self.pictures.scenes(x), self.pictures.explorer
        frame: Json = {
            "x": texts_of(x),
            "point": reals(x),
            "views": [self._view(name, scene) for name, scene in scenes.items()],
            "tables": [
                {"name": name, "current": table.current, "part": self.add(table_page(table, self.look))}
                for name, table in self.pictures.first_pages(x).items()
            ],
            "cells": None,
        }
        if explorer:
            frame["readout"] = explorer.readout(x)
        if explorer and {"fan", "fiber"} & {*scenes}:
            found = cells(explorer.geometry, x, self.look.theme, "fan" in scenes)
            frame["cells"] = found and self.add(found)
        return frame


def texts_of(x: Point) -> list[str]:
    return list(map(format_number, x))


def slid_axes(explorer: Explorer) -> list[int]:
    """The states that get a slider."""
    free = explorer.coordinates.free
    return list(free if len(free) <= _SLIDERS else explorer.state_axes)


def controls(explorer: Explorer, axes: Sequence[int]) -> Json:
    """What assets/web/board/controls.js needs: sliders for these `axes`, and a field for all if others are free."""
    coordinates = explorer.coordinates
    best = optimal_state(explorer)
    return {
        "states": coordinates.names,
        "axes": axes,
        "hasField": len(axes) < len(coordinates.free),
        "optimum": texts_of(best) if best else None,
    }


def stops(explorer: Explorer, x: Point, axis: int) -> list[tuple[str, float, bool]]:
    return [(format_number(value), real(value), is_wall) for value, is_wall in explorer.stops(x, axis)]
