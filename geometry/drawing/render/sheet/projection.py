"""From a scene's coordinates to a sheet's, and what solid faces hide on the way."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from geometry.drawing.scene.float_geometry import centre_of, clip_span, cross, frame, mixed, moved, normalised
from geometry.drawing.scene.primitives import Position, Scene
from geometry.polyhedra.integer_algebra import dot

Camera = Mapping[str, Any]
# How far behind a face, in points, an edge must be to count as hidden.
_DEPTH = 0.02


def _vector(camera: Camera | None, name: str) -> Position:
    return tuple(float(((camera or {}).get(name) or {}).get(axis, 0)) for axis in "xyz")


class Projection:
    """Parallel projection from the direction of a plotly camera. The longest side of the box is `size` points."""

    def __init__(self, scene: Scene, size: float, camera: Camera | None = None) -> None:
        self.middle = tuple((low + high) / 2 for low, high in scene.bounds)
        self.scales = [size * side / (high - low) for side, (low, high) in zip(scene.aspect, scene.bounds)]
        self.frame: Sequence[Position] = ((1, 0), (0, 1), (0, 0))
        if scene.dimension == 3:
            eye, up = scene.eye, _vector(camera, "up")
            if any(_vector(camera, "eye")):
                eye = moved(_vector(camera, "eye"), _vector(camera, "center"), -1)
            self.frame = frame(eye, up if any(up) else (0, 0, 1))

    def __call__(self, position: Position) -> Position:
        """Across, up, and towards the viewer."""
        scaled = [(entry - middle) * scale for entry, middle, scale in zip(position, self.middle, self.scales)]
        return tuple([dot(scaled, direction) for direction in self.frame])


def _shade(face: Sequence[Position]) -> list[Position]:
    """The rows of the points that a convex face hides. None at all if it is seen edge on."""
    centre = centre_of(face)
    spokes = [moved(point, centre, -1) for point in face]
    normal = normalised(centre_of([cross(spokes[index - 1], spoke) for index, spoke in enumerate(spokes)]))
    if abs(normal[2]) < 1e-4:
        return []
    normal = normal if normal[2] > 0 else moved((0, 0, 0), normal, -1)
    rows = [(*normal, _DEPTH - dot(normal, centre))]
    for start, end in zip(face, [*face[1:], face[0]]):
        if math.dist(start[:2], end[:2]) > 1e-9:
            outward = normalised((end[1] - start[1], start[0] - end[0], 0))
            sign = 1 if dot(outward, start) >= dot(outward, centre) else -1
            rows.append((sign * outward[0], sign * outward[1], 0, -sign * dot(outward, start) - 1e-6))
    return rows


class Occluder:
    def __init__(self, faces: Sequence[Sequence[Position]]) -> None:
        import numpy as np

        shades = [(face, rows) for face in faces if (rows := _shade(face))]
        self.shades = [rows for _, rows in shades]
        self.lows = np.array([np.min(face, axis=0)[:2] for face, _ in shades]).reshape(-1, 2).T
        self.highs = np.array([np.max(face, axis=0)[:2] for face, _ in shades]).reshape(-1, 2).T

    def split(self, start: Position, end: Position) -> list[tuple[Position, Position, bool]]:
        """The stretches of a projected segment, in order, each with whether it is hidden."""
        (left, right), (bottom, top) = sorted((start[0], end[0])), sorted((start[1], end[1]))
        near = (self.lows[0] <= right) & (self.highs[0] >= left) & (self.lows[1] <= top) & (self.highs[1] >= bottom)
        spans = sorted(filter(None, (clip_span(start, end, self.shades[index]) for index in near.nonzero()[0])))
        # Where an edge goes behind a face it shows for a hair's length, which is not worth a stroke.
        hair, cuts = 0.7 / max(math.dist(start[:2], end[:2]), 1.0), [0.0]
        for low, high in spans:
            if len(cuts) > 1 and low <= cuts[-1] + hair:
                cuts[-1] = max(cuts[-1], high)
            elif high - low > 1e-3:
                cuts += [low if low > hair else 0.0, high]
        if len(cuts) > 1 and cuts[-1] > 1 - hair:
            cuts[-1] = 1.0
        stretches = enumerate(zip(cuts, [*cuts[1:], 1.0]))
        return [
            (mixed(start, end, a)[:2], mixed(start, end, b)[:2], index % 2 == 1) for index, (a, b) in stretches if a < b
        ]
