"""The app's board as one file that needs no network. assets/web/board/offline.js stands in for the server."""

from __future__ import annotations

import gzip
import json
import posixpath
import re
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from importlib.resources import files
from typing import Any
from urllib.parse import quote

from geometry.drawing.catalogue import draw, first_pages, opening_views
from geometry.drawing.direct.costs import samples
from geometry.drawing.direct.states import StatePlane, plane_json
from geometry.drawing.direct.templates import template
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.render.frames import Json, Pictures, Reel, controls, stops, texts_of
from geometry.drawing.render.plotly import FONT
from geometry.drawing.render.sheet.projection import Camera
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.primitives import Scene, Table
from geometry.polyhedra.integer_algebra import Point
from geometry.resources import ASSETS
from geometry.text.escaping import html

MAX_FRAMES = 160
MAX_TEMPLATES = 120
_ENTRY = "board/offline.js"
_STYLES = ("board/board.css", "direct/direct.css", "board/offline.css")
_IMPORT = re.compile(r'from "(\.[^"]+)"')
_UNPACKER = """<!doctype html><meta charset=utf-8><script>onload = async () => {
  const bytes = Uint8Array.from(atob(`CONTENT`), (letter) => letter.charCodeAt(0));
  const page = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream(`gzip`))).text();
  document.open();
  document.write(page);
  document.close();
}</script>"""


@dataclass(frozen=True, eq=False)
class Views:
    """Views of the catalogue, with the explorer's tables."""

    explorer: Explorer
    names: tuple[str, ...]

    def scenes(self, x: Point) -> dict[str, Scene]:
        return {name: draw(self.explorer, name, x) for name in self.names}

    def first_pages(self, x: Point) -> dict[str, Table]:
        return first_pages(self.explorer, x)


@dataclass(frozen=True, eq=False)
class Stills:
    """Scenes that depend on no x."""

    named: Mapping[str, Scene]
    explorer = None

    def scenes(self, x: Point) -> Mapping[str, Scene]:
        return self.named

    def first_pages(self, x: Point) -> dict[str, Table]:
        return {}


def _modules(path: str, found: dict[str, str]) -> dict[str, str]:
    """A module and all that it imports, by name. A data: address is in no folder, so imports use these names."""

    def renamed(match: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(path), match[1]))
        _modules(target, found)
        return f'from "{target}"'

    if path not in found:
        found[path] = ""
        source = _IMPORT.sub(renamed, (ASSETS / "web" / path).read_text(encoding="utf-8"))
        found[path] = "data:text/javascript;charset=utf-8," + quote(source, safe=" (){}[],.;:=+*/|!?'")
    return found


def _moving(reel: Reel, explorer: Explorer, x: Point, axis: int) -> Json:
    """Frames along one state, and templates for the chambers nearest to x, from which the browser draws the rest."""
    listed = stops(explorer, x, axis) if x else []
    listed = [stop for k, stop in enumerate(listed) if not k % (1 + len(listed) // MAX_FRAMES)]
    points = {x, *((*x[:axis], Fraction(text), *x[axis + 1 :]) for text, _, _ in listed)}
    frames = [reel.frame(point) for point in sorted(points)]
    if not explorer.has_chambers:
        # With no chambers there are no templates, so x keeps to the line that has frames.
        return {
            "frames": frames,
            "opening": controls(explorer, [axis] if x else []),
            "stops": {axis: listed} if x else {},
            "chambers": plane_json(explorer, x) if len(explorer.coordinates.free) == 1 else None,
        }
    plane = StatePlane(explorer, x)
    chambers, here = plane.json() if plane.axes else None, [real(x[k]) for k in plane.axes]
    gaps = [sum(abs(a - b) / s for a, b, s in zip(t.outline.centre, here, plane.window.sides)) for t in plane.tiles]
    nearest = sorted(range(len(gaps)), key=gaps.__getitem__)[:MAX_TEMPLATES] if plane.has_templates else []
    tiles = [plane.tiles[index] for index in nearest]
    return {
        "frames": frames,
        "opening": controls(explorer, plane.axes if axis in plane.axes or not x else [axis]),
        "stops": {axis: listed} if x else {},
        "chambers": chambers,
        "templates": {plane.chamber_map.key_of(tile.cell): template(reel, plane, tile) for tile in tiles},
        "samples": samples(explorer) if any(view["name"] == "fan" for view in frames[0]["views"]) else None,
    }


def _script_json(content: Any) -> str:
    return json.dumps(content, separators=(",", ":")).replace("<", "\\u003c")


def explorer_html(explorer: Explorer, x: Point) -> str:
    """The linked views. Where P is drawn as a slice, which a file cannot redraw, the chambers take its place."""
    names, states = opening_views(explorer), len(explorer.state_axes)
    if "coupling" in names and states > 1 and states + min(len(explorer.fiber_axes.axes), 2) > 3:
        names = tuple("chambers" if name == "coupling" else name for name in names)
    title, axis = explorer.engine.instance.title or "Chambers", min(explorer.state_axes, default=0)
    return to_html(title, Views(explorer, names), explorer.state(x), axis)


def to_html(
    title: str, pictures: Pictures, x: Point = (), axis: int = 0, cameras: Mapping[str, Camera | None] | None = None
) -> str:
    """The pictures, opened at x. The slider of the state numbered `axis` has a frame of its own for each stop."""
    reel = Reel(pictures)
    if pictures.explorer:
        data = _moving(reel, pictures.explorer, x, axis)
    else:
        data = {"frames": [reel.frame(())], "opening": {"states": None, "axes": []}}
    parts = {
        "TITLE": html(title),
        "FONT": FONT,
        "STYLE": "".join((ASSETS / "web" / name).read_text(encoding="utf-8") for name in _STYLES),
        "PLOTLY": files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8"),
        "MODULES": _script_json({"imports": _modules(_ENTRY, {})}),
        "DATA": _script_json(data | {"x": texts_of(x), "parts": reel.parts, "cameras": dict(cameras or {})}),
    }
    pieces = files("geometry.drawing.render").joinpath("page.html").read_text(encoding="utf-8").split("@@")
    return "".join(parts[piece] if index % 2 else piece for index, piece in enumerate(pieces))


def packed(page: str) -> str:
    """A page of a third the size, which unpacks this one in its own place."""
    content = b64encode(gzip.compress(page.encode(), mtime=0)).decode()
    return _UNPACKER.replace("CONTENT", content)
