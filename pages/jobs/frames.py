"""The answers to a board's requests: frames, pages of tables, and what the browser needs to follow the pointer."""

from __future__ import annotations

import time
from collections import OrderedDict
from collections.abc import Iterable, Iterator
from typing import TypeVar

from geometry.drawing.direct.costs import samples
from geometry.drawing.direct.handles import Handles
from geometry.drawing.direct.states import StatePlane, plane_json
from geometry.drawing.direct.templates import template
from geometry.drawing.explorer.defaults import is_worth_keeping
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.tables import PAGE
from geometry.drawing.render import frames
from geometry.drawing.render.frames import Backdrops, Json, Look, Reel, slid_axes, stops, texts_of
from geometry.polyhedra.integer_algebra import Point
from pages.jobs.answers import read_point
from pages.jobs.source import Occasion
from pages.jobs.subject import Subject
from pages.workers.job import digest

Entry = TypeVar("Entry")

_BATCH_SECONDS = 0.25
_BATCH_CHARACTERS = 1_500_000
_backdrops: Backdrops = OrderedDict()


def _occasion(subject: Subject, explorer: Explorer) -> Occasion:
    function = explorer.function
    return Occasion(digest(subject.about), function.states, function.declared)


def point_of(subject: Subject, texts: tuple[str, ...]) -> Point:
    explorer = subject.explorer
    return explorer.state(read_point(texts, explorer.function.states)) if explorer else ()


def at_point(subject: Subject, look: Look, texts: tuple[str, ...], have: tuple[str, ...], has_stops: bool) -> Json:
    reel, explorer, x = Reel(subject, look, have, _backdrops), subject.explorer, point_of(subject, texts)
    answer: Json = {"x": texts_of(x), "frames": [reel.frame(x)], "parts": reel.parts}
    if explorer and has_stops:
        answer["stops"] = {axis: stops(explorer, x, axis) for axis in slid_axes(explorer)}
        answer |= {"isDefault": x == explorer.default_point(), "occasion": _occasion(subject, explorer)}
    return answer


def _suits(explorer: Explorer, x: Point, before: Occasion | None, now: Occasion) -> bool:
    """Whether an x that was chosen on one occasion is still of use on another."""
    if before is None or before == now:
        return True
    is_same_problem = before.states == now.states and not (
        now.decisions and set(now.decisions).isdisjoint(before.decisions)
    )
    return is_same_problem and is_worth_keeping(explorer, x)


def opening(subject: Subject, look: Look, chosen: tuple[str, ...], occasion: Occasion | None = None) -> Json:
    """The first frame: where the user has put x, unless an edit since that `occasion` has made it useless."""
    explorer = subject.explorer
    if explorer is None:
        return at_point(subject, look, (), (), False) | {"opening": {"states": None, "axes": []}}
    is_kept = len(chosen) == len(explorer.function.states)
    is_kept = is_kept and _suits(explorer, point_of(subject, chosen), occasion, _occasion(subject, explorer))
    start = chosen if is_kept else tuple(texts_of(explorer.default_point()))
    controls = frames.controls(explorer, slid_axes(explorer)) | subject.controls
    return at_point(subject, look, start, (), True) | {"opening": controls}


def _first_few(entries: Iterable[Entry], reel: Reel) -> Iterator[Entry]:
    """So few that the worker is soon free again."""
    start = time.process_time()
    for entry in entries:
        yield entry
        if time.process_time() > start + _BATCH_SECONDS or sum(map(len, reel.parts.values())) > _BATCH_CHARACTERS:
            return


def ahead(subject: Subject, look: Look, points: tuple[tuple[str, ...], ...], have: tuple[str, ...]) -> Json:
    """Frames for the first few points."""
    reel, start = Reel(subject, look, have, _backdrops), time.process_time()
    made = [reel.frame(point_of(subject, texts)) for texts in _first_few(points, reel)]
    return {"frames": made, "parts": reel.parts, "seconds": (time.process_time() - start) / len(made)}


def extra(subject: Subject, look: Look, texts: tuple[str, ...], name: str, keys: tuple[str, ...]) -> Json:
    """What assets/web/direct/extras.js asks for by `name`. `keys` lists the chambers that it wants templates of."""
    explorer, reel, start = subject.explorer, Reel(subject, look, (), _backdrops), time.process_time()
    assert explorer
    if name == "chambers":
        return {"extra": plane_json(explorer, point_of(subject, texts))}
    if not explorer.has_chambers:
        return {"extra": None}
    if name == "samples":
        return {"extra": samples(explorer)}
    if name == "text":
        return {"extra": Handles(explorer, subject.about).json()}
    plane = StatePlane(explorer, point_of(subject, texts))
    tiles = {plane.chamber_map.key_of(tile.cell): tile for tile in plane.tiles}
    made = {key: template(reel, plane, tiles[key]) if key in tiles else None for key in _first_few(keys, reel)}
    return {"extra": made, "parts": reel.parts, "seconds": (time.process_time() - start) / len(made)}


def table_page(subject: Subject, look: Look, texts: tuple[str, ...], name: str, start: int) -> Json:
    table = subject.table(name, point_of(subject, texts), start, PAGE)
    return {"page": frames.table_page(table, look) | {"name": name, "current": table.current}}
