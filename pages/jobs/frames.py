"""A subject at some points, as the frames that assets/web/board/feed.js keeps.

A frame names its parts by their content, so a part that the browser already has is not sent again.
"""

from __future__ import annotations

import json
import time
from collections import OrderedDict
from dataclasses import dataclass, field, replace
from hashlib import blake2b
from typing import Any

from geometry.drawing import captions
from geometry.drawing.catalogue import CATALOGUE
from geometry.drawing.explorer.linked_views import Explorer
from geometry.drawing.explorer.tables import PAGE
from geometry.drawing.render.plotly import to_plotly
from geometry.drawing.scene.float_geometry import real, reals
from geometry.drawing.scene.palette import Theme, resolve
from geometry.drawing.scene.primitives import Scene, Table
from geometry.polyhedra.integer_algebra import Point
from geometry.text.numbers import format_number
from pages.jobs.answers import read_point, readout
from pages.jobs.subject import Explored, Focused, Subject

Json = dict[str, Any]

_BATCH_SECONDS = 0.25
_BATCH_CHARACTERS = 1_500_000
_KEPT_BACKDROPS = 32
_SLIDERS = 4
_backdrops: OrderedDict[tuple[Subject, Look, str, str], tuple[str, str]] = OrderedDict()


@dataclass(frozen=True)
class Look:
    theme: Theme = "light"
    scale: float = 1.0


def _part(content: Any) -> tuple[str, str]:
    """A name and a text."""
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    return blake2b(text.encode(), digest_size=8).hexdigest(), text


def _table_page(table: Table, look: Look) -> Json:
    colours = [colour and resolve(colour, look.theme) for colour in table.colours]
    plain = {key: getattr(table, key) for key in ("title", "headers", "total", "start", "caption")}
    # A cell with a long fraction is a pair: its text with decimals, and the whole for hover.
    rows = [
        [text if (short := captions.abridged(text)) == text else (short, text) for text in row] for row in table.rows
    ]
    return plain | {"rows": rows, "colours": colours, "size": PAGE}


@dataclass
class _Reel:
    subject: Subject
    look: Look
    have: tuple[str, ...]
    parts: dict[str, str] = field(default_factory=dict)

    def _named(self, part: tuple[str, str]) -> str:
        name, text = part
        if name not in self.have:
            self.parts[name] = text
        return name

    def _still(self, name: str, scene: Scene) -> tuple[str, str]:
        key = (self.subject, self.look, name, scene.backdrop)
        if key not in _backdrops or not scene.backdrop:
            figure = to_plotly(replace(scene, moving=(), legend=()), self.look.theme, self.look.scale)
            _backdrops[key] = _part(figure["data"])
        _backdrops.move_to_end(key)
        if len(_backdrops) > _KEPT_BACKDROPS:
            _backdrops.popitem(last=False)
        return _backdrops[key]

    def _view(self, name: str, scene: Scene) -> Json:
        figure = to_plotly(replace(scene, still=()), self.look.theme, self.look.scale)
        parts = {"still": self._still(name, scene), "moving": _part(figure["data"]), "layout": _part(figure["layout"])}
        names = {key: self._named(part) for key, part in parts.items()}
        meaning = CATALOGUE[name].meaning if name in CATALOGUE else ""
        return {"name": name, "title": scene.title, "meaning": meaning, "caption": scene.caption, **names}

    def frame(self, x: Point) -> Json:
        subject = self.subject
        return {
            "x": _texts(x),
            "point": reals(x),
            "views": [self._view(name, scene) for name, scene in subject.scenes(x).items()],
            "tables": [
                {"name": name, "current": table.current, "part": self._named(_part(_table_page(table, self.look)))}
                for name, table in subject.first_pages(x).items()
            ],
            "readout": _readout(subject, x) if isinstance(subject, Focused) else None,
        }


def _readout(subject: Focused, x: Point) -> Json:
    selected = subject.explorer.at(x)
    return readout(subject.focus, x, selected.whole_evaluation, selected.place)


def _texts(x: Point) -> list[str]:
    return list(map(format_number, x))


def point_of(subject: Subject, texts: tuple[str, ...]) -> Point:
    return read_point(texts, subject.explorer.function.states) if subject.explorer else ()


def _slid_axes(explorer: Explorer) -> list[int]:
    count = len(explorer.function.states)
    return list(range(count) if count <= _SLIDERS else explorer.state_axes)


def _stops(explorer: Explorer, x: Point) -> dict[int, list[tuple[str, float, bool]]]:
    return {
        axis: [(format_number(value), real(value), is_wall) for value, is_wall in explorer.stops(x, axis)]
        for axis in _slid_axes(explorer)
    }


def at_point(subject: Subject, look: Look, texts: tuple[str, ...], have: tuple[str, ...], has_stops: bool) -> Json:
    reel, explorer, x = _Reel(subject, look, have), subject.explorer, point_of(subject, texts)
    answer = {"x": _texts(x), "frames": [reel.frame(x)], "parts": reel.parts}
    return answer | ({"stops": _stops(explorer, x)} if explorer and has_stops else {})


def _start(explorer: Explorer, chosen: tuple[str, ...], shown: tuple[str, ...]) -> tuple[str, ...]:
    states = explorer.function.states
    if len(chosen) == len(states):
        return chosen
    if len(shown) == len(states) and not explorer.function.evaluate(read_point(shown, states)).cut:
        return shown
    return tuple(_texts(explorer.default_point()))


def opening(subject: Subject, look: Look, chosen: tuple[str, ...], shown: tuple[str, ...] = ()) -> Json:
    """The first frame: where the user has put x, or else where x last was, if that is still in the domain."""
    explorer = subject.explorer
    if explorer is None:
        return at_point(subject, look, (), (), False) | {"opening": {"states": None, "axes": []}}
    states = [captions.pretty(name) for name in explorer.function.states]
    texts = _start(explorer, chosen, shown)
    controls: Json = {"states": states, "axes": _slid_axes(explorer)}
    if isinstance(subject, Explored):
        controls |= {"offered": [(name, CATALOGUE[name].label) for name in subject.offered], "usual": subject.views}
    return at_point(subject, look, texts, (), True) | {"opening": controls}


def ahead(subject: Subject, look: Look, points: tuple[tuple[str, ...], ...], have: tuple[str, ...]) -> Json:
    """Frames for the first few points: so few that the worker is soon free again."""
    reel, frames, start = _Reel(subject, look, have), [], time.process_time()
    for texts in points:
        frames.append(reel.frame(point_of(subject, texts)))
        if time.process_time() > start + _BATCH_SECONDS or sum(map(len, reel.parts.values())) > _BATCH_CHARACTERS:
            break
    return {"frames": frames, "parts": reel.parts, "seconds": (time.process_time() - start) / len(frames)}


def table_page(subject: Subject, look: Look, texts: tuple[str, ...], name: str, start: int) -> Json:
    table = subject.table(name, point_of(subject, texts), start, PAGE)
    return {"page": _table_page(table, look) | {"name": name, "current": table.current}}
