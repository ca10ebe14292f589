"""The tagged items of a scene, as the one extra trace that assets/web/direct/shapes.js reads. Plotly never sees it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from geometry.drawing.scene.palette import Theme, resolve
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Marker, Position, Scene, role_of

# These are tagged only so that a lesson can leave them out.
_INERT = ("", "mass", "wall", "side", "support", "optimum")


def tag_traces(items: Iterable[Item], scene: Scene, theme: Theme, scale: float) -> list[dict[str, Any]]:
    """One trace, or none. Each of its `shapes` says how many of its points are its own."""
    shapes = []
    points: list[Position] = []
    for item in items:
        if not isinstance(item, Label) and role_of(item) not in _INERT:
            own = (item.position,) if isinstance(item, Marker) else item.points
            kind = "face" if isinstance(item, Face) else "line" if isinstance(item, Line) else "marker"
            size = round(item.size * scale, 1) if isinstance(item, Marker) else 0
            shapes.append((item.tag, kind, len(own), resolve(item.colour, theme), size))
            points += own
    digits = [6 - math.floor(math.log10(high - low)) for low, high in scene.bounds]
    columns = {
        name: [round(entry, kept) for entry in column] for name, column, kept in zip("xyz", zip(*points), digits)
    }
    return [{"uid": "tags", "shapes": shapes, **columns}] if shapes else []
