"""Scenes, laid out side by side as marks: clipped, projected, sorted by depth, and with hidden edges dashed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from geometry.drawing.render.sheet.axes import axis_marks, footer
from geometry.drawing.render.sheet.label_placement import lettered
from geometry.drawing.render.sheet.marks import Fill, Mark, dot_of, extent_of, shifted, stroke_of
from geometry.drawing.render.sheet.projection import Camera, Occluder, Projection
from geometry.drawing.scene.float_geometry import centre_of, clip_polygon, clip_segment
from geometry.drawing.scene.primitives import Face, Label, Line, Marker, Position, Scene
from geometry.polyhedra.integer_algebra import dot, unit

_GUTTER = 16


def _box_rows(scene: Scene) -> list[Position]:
    rows: list[Position] = []
    for axis, (low, high) in enumerate(scene.bounds):
        along, slack = unit(scene.dimension, axis), 1e-6 * (high - low)
        rows += [(*along, -high - slack), (*(-entry for entry in along), low - slack)]
    return rows


def _fills(scene: Scene, project: Projection, rows: list[Position]) -> tuple[list[Mark], Occluder]:
    faces = [(face, clip_polygon(face.points, rows)) for face in scene.items if isinstance(face, Face)]
    seen = [(face, list(map(project, points))) for face, points in faces if points]
    if scene.dimension == 3:
        # Sorting by centres can put a tile of the floor over what stands on it, so the floor goes first or last.
        floor = min((point[2] for face, _ in seen for point in face.points), default=0)
        below = -math.inf if project.frame[2][2] > 0 else math.inf
        seen.sort(key=lambda pair: below if all(p[2] == floor for p in pair[0].points) else centre_of(pair[1])[2])
    fills: list[Mark] = [Fill(tuple(p[:2] for p in ps), face.colour, face.opacity) for face, ps in seen if face.opacity]
    return fills, Occluder([points for face, points in seen if face.solid and scene.dimension == 3])


def _strokes(line: Line, project: Projection, rows: list[Position], occluder: Occluder) -> Iterator[Mark]:
    runs: list[tuple[list[Position], bool]] = []
    for segment in filter(None, (clip_segment(start, end, rows) for start, end in pairwise(line.points))):
        for start, end, hidden in occluder.split(*map(project, segment)):
            if runs and runs[-1][1] == hidden and abs(complex(*runs[-1][0][-1]) - complex(*start)) < 1e-6:
                runs[-1][0].append(end)
            else:
                runs.append(([start, end], hidden))
    for index, (points, hidden) in enumerate(runs, 1):
        # An "edge" borders opaque faces, through which no dashes should show.
        if not (hidden and line.colour == "edge"):
            yield from stroke_of(line, points, hidden, index == len(runs))


def _marks(scene: Scene, size: float, camera: Camera | None) -> list[Mark]:
    project, rows = Projection(scene, size, camera), _box_rows(scene)
    fills, occluder = _fills(scene, project, rows)
    marks = axis_marks(scene, project) + fills
    for line in scene.items:
        marks += _strokes(line, project, rows, occluder) if isinstance(line, Line) else ()
    spots = [a for a in scene.items if isinstance(a, Marker | Label)]
    inside = [a for a in spots if all(dot(a.position, row) + row[-1] <= 0 for row in rows)]
    for marker in sorted((a for a in inside if isinstance(a, Marker)), key=lambda a: project(a.position)[2]):
        marks += dot_of(marker, project(marker.position)[:2])
    return [*marks, *lettered([(a, project(a.position)[:2]) for a in inside if isinstance(a, Label)], marks)]


def flatten(scenes: Sequence[Scene], camera: Camera | None = None) -> list[Mark]:
    """The marks of the scenes in a row, with their boxes level, and their captions level beneath them."""
    size = {1: 300.0, 2: 220.0}.get(len(scenes), 150.0)
    panels = [_marks(scene, size * (0.9 if scene.dimension == 3 and scene.framed else 1), camera) for scene in scenes]
    bottom = min(extent_of(panel)[1] for panel in panels)
    marks: list[Mark] = []
    edge = 0.0
    for scene, panel in zip(scenes, panels):
        left, _, right, top = extent_of(panel)
        spare = max(0, 0.8 * size - (right - left)) / 2
        panel += footer(scene, (left - spare, bottom, right + spare, top))
        left, _, right, _ = extent_of(panel)
        marks += shifted(panel, (edge - left, 0))
        edge += right - left + _GUTTER
    return marks
