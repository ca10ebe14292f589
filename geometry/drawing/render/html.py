"""Scenes as one interactive file that needs no network."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

from geometry.drawing.render.plotly import CONFIG, FONT, Json, moving_traces, to_plotly
from geometry.drawing.render.sheet.projection import Camera
from geometry.drawing.scene.primitives import Scene
from geometry.text.escaping import html

Frame = tuple[str, Mapping[str, Scene]]


def _encoded(frames: Sequence[Frame], cameras: Mapping[str, Camera | None]) -> Json:
    """What stays as x moves is stored once for each backdrop."""
    numbers: dict[tuple[str, str], int] = {}
    backdrops: list[Json] = []
    encoded = []
    for label, scenes in frames:
        views = []
        for name, scene in scenes.items():
            if (name, scene.backdrop) not in numbers:
                numbers[name, scene.backdrop] = len(backdrops)
                figure = to_plotly(scene)
                figure["data"] = [trace for trace in figure["data"] if trace["meta"] == "still"]
                if scene.dimension == 3 and cameras.get(name):
                    figure["layout"]["scene"]["camera"] = dict(cameras[name] or {})
                backdrops.append(figure)
            view: dict[str, Any] = {"title": scene.title, "caption": scene.caption, "moving": moving_traces(scene)}
            views.append(view | {"backdrop": numbers[name, scene.backdrop]})
        encoded.append({"label": label, "views": views})
    return {"backdrops": backdrops, "frames": encoded, "config": CONFIG}


def to_html(
    title: str, frames: Sequence[Frame], start: int = 0, cameras: Mapping[str, Camera | None] | None = None
) -> str:
    """With several frames, a slider moves between them, and each camera stays as the reader left it."""
    data = json.dumps(_encoded(frames, cameras or {}) | {"start": start}, separators=(",", ":"))
    parts = {
        "TITLE": html(title),
        "FONT": FONT,
        "PLOTLY": files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8"),
        "DATA": data.replace("<", "\\u003c"),
    }
    pieces = files("geometry.drawing.render").joinpath("page.html").read_text(encoding="utf-8").split("@@")
    return "".join(parts[piece] if index % 2 else piece for index, piece in enumerate(pieces))
