"""One frame that serves a whole chamber.

Within a chamber every point of a picture is affine in x. Frames at a few nearby states therefore give each point's
velocity, and the browser can then draw any other state. Words that change with x are left out.
"""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from geometry.drawing.direct.states import StatePlane
from geometry.drawing.explorer.chamber_map import Tile
from geometry.drawing.render.frames import Reel
from geometry.drawing.scene.float_geometry import real, reals
from geometry.polyhedra.integer_algebra import Point, dot

Json = dict[str, Any]

# The views whose moving parts are affine on a chamber.
_AFFINE = ("coupling", "fiber", "fan", "value")
# A point that moves by more than this share of its trace between neighbouring frames has changed places with another.
_JUMP = 0.05


class _NotAffineError(Exception):
    pass


def _shifted(point: Point, axis: int, step: Fraction) -> Point:
    return tuple(entry + step * (k == axis) for k, entry in enumerate(point))


def _states(tile: Tile, sides: Sequence[Fraction]) -> tuple[Point, list[Fraction]]:
    """A point inside a tile, off any line of symmetry, and a small step along each axis."""
    origin, rows = tile.outline.simple_point, tile.outline.clipped.rows
    reach = Fraction(1, 4)
    while any(dot(row, origin) + row[-1] + reach * dot(map(abs, row), sides) >= 0 for row in rows):
        reach /= 2
    odd = (Fraction(3, 7), Fraction(2, 11))
    return tuple(a + reach * b * c for a, b, c in zip(origin, sides, odd)), [reach * side / 200 for side in sides]


def _velocities(samples: Sequence[list[float | None]], steps: Sequence[Fraction]) -> list[list[float]]:
    """For each state, the speed of each coordinate."""
    first, *others = samples
    if any([entry is None for entry in other] != [entry is None for entry in first] for other in others):
        raise _NotAffineError
    changes = [[(b or 0) - (a or 0) for a, b in zip(first, other)] for other in others]
    known = [entry for entry in first if entry is not None]
    if any(max(row) - min(row) > _JUMP * (max(known) - min(known)) > 0 for row in _where(changes, first)):
        raise _NotAffineError
    return [[float(f"{change / real(step):.5g}") for change in row] for row, step in zip(changes, steps)]


def _where(rows: Sequence[Sequence[float]], present: Sequence[float | None]) -> list[list[float]]:
    return [kept for row in rows if (kept := [entry for entry, there in zip(row, present) if there is not None])]


def _trace(samples: Sequence[Json], steps: Sequence[Fraction]) -> Json:
    trace = {key: value for key, value in samples[0].items() if key not in ("hovertext", "customdata")}
    if "text" in trace:
        # Names have their digits as subscripts, and any other digit may be a reading.
        trace["text"] = ["" if re.search("[0-9]", text) else text for text in trace["text"]]
    moving = [axis for axis in "xyz" if any(other.get(axis) != trace.get(axis) for other in samples)]
    velocities = {axis: _velocities([sample[axis] for sample in samples], steps) for axis in moving}
    return trace | {"hoverinfo": "skip", "velocities": velocities}


def _view(samples: Sequence[Json], parts: dict[str, str], steps: Sequence[Fraction]) -> Json | None:
    view = samples[0]
    if view["name"] not in _AFFINE or any(a[key] != view[key] for a in samples for key in ("still", "layout")):
        return None
    if any(other["caption"] != view["caption"] for other in samples):
        view = view | {"caption": ""}
    if all(other["moving"] == view["moving"] for other in samples):
        return view
    figures = [json.loads(parts[other["moving"]]) for other in samples]
    if len({tuple(trace["uid"] for trace in figure) for figure in figures}) > 1:
        return None
    try:
        return view | {"moving": None, "traces": [_trace(traces, steps) for traces in zip(*figures)]}
    except _NotAffineError:
        return None


def _table(samples: Sequence[Json], scratch: Reel) -> Json:
    first, *others = (json.loads(scratch.parts[sample["part"]]) for sample in samples)
    if not any(other != first for other in others):
        return samples[0]
    rows = zip(first["rows"], *(other["rows"] for other in others))
    first["rows"] = [[cells[0] if cells.count(cells[0]) == len(cells) else "" for cells in zip(*row)] for row in rows]
    return samples[0] | {"part": scratch.add(first)}


def template(reel: Reel, plane: StatePlane, tile: Tile) -> Json | None:
    """None for a flat tile. The parts that it names are added to the reel."""
    if tile.outline.dimension < len(plane.axes):
        return None
    origin, steps = _states(tile, [high - low for low, high in zip(plane.window.lower, plane.window.upper)])
    scratch = reel.fresh()
    states = [origin, *(_shifted(origin, axis, step) for axis, step in enumerate(steps))]
    frames = [scratch.frame(plane.state(state)) for state in states]
    found = (_view(samples, scratch.parts, steps) for samples in zip(*(frame["views"] for frame in frames)))
    views = [view for view in found if view]
    tables = [_table(samples, scratch) for samples in zip(*(frame["tables"] for frame in frames))]
    names = [*(view[key] for view in views for key in ("still", "moving", "layout")), *(t["part"] for t in tables)]
    for name in filter(None, [*names, frames[0]["cells"]]):
        reel.keep(name, scratch.parts[name])
    return {"origin": reals(origin), "views": views, "tables": tables, "cells": frames[0]["cells"]}
