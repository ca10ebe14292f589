"""A scene as the JSON that `Plotly.react` takes. Items of one style share a trace, so traces stay few."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, TypeVar

from geometry.drawing.scene.float_geometry import centre_of, cross, frame, mixed, moved, normalised
from geometry.drawing.scene.palette import Theme, channels, resolve
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Marker, Position, Scene, uncrowded
from geometry.polyhedra.integer_algebra import dot
from geometry.text.escaping import html

Json = dict[str, Any]
Kind = TypeVar("Kind")

FONT = '"Source Sans", "Source Sans Pro", "Segoe UI", Helvetica, Arial, "DejaVu Sans", sans-serif'
_SYMBOLS = {"circle": "circle", "diamond": "diamond", "cross": "x"}
_POSITIONS = ["middle right", "top right", "top center", "top left"]
_POSITIONS += ["middle left", "bottom left", "bottom center", "bottom right"]
# In 3D, plotly draws some symbols larger than others.
_SOLID_SIZES = {"cross": 0.5, "diamond": 0.75}
_FEW_FACES = 60
_CLEAR = "rgba(0,0,0,0)"


def to_plotly(scene: Scene, theme: Theme = "light", scale: float = 1.0) -> Json:
    """`scale` enlarges type, lines and markers."""
    painter = _Painter(scene, theme, scale)
    data = painter.traces(scene.still, "still") + painter.legend() + painter.traces(scene.moving, "moving")
    return {"data": data, "layout": _layout(scene, theme, scale)}


def to_figure(scene: Scene) -> Json:
    """For plotly alone, which lets labels overlap: those that would are left out."""
    kept = uncrowded((item for item in scene.items if isinstance(item, Label)), scene.bounds)
    still, moving = ([a for a in part if not isinstance(a, Label) or a in kept] for part in (scene.still, scene.moving))
    return to_plotly(replace(scene, still=tuple(still), moving=tuple(moving)))


def _text(text: str) -> str:
    return "<br>".join(html(line).replace("&#x27;", "'").replace("&quot;", "&#34;") for line in text.split("\n"))


def _grouped(items: Iterable[Kind], key: Callable[[Kind], Any]) -> Iterable[tuple[Any, list[Kind]]]:
    groups: dict[Any, list[Kind]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups.items()


class _Painter:
    def __init__(self, scene: Scene, theme: Theme, scale: float) -> None:
        self.scene, self.theme, self.scale, self.is_flat = scene, theme, scale, scene.dimension == 2
        # A millionth of the view is finer than any screen, and keeps the JSON short.
        self.digits = [6 - math.floor(math.log10(high - low)) for low, high in scene.bounds]

    def traces(self, items: Sequence[Item], part: str) -> list[Json]:
        faces = [item for item in items if isinstance(item, Face)]
        lines = [item for item in items if isinstance(item, Line)]
        markers = [item for item in items if isinstance(item, Marker)]
        labels = [item for item in items if isinstance(item, Label)]
        if self.is_flat:
            traces = [*self._fills(faces), *self._lines(lines), *self._heads(lines), *self._targets(faces, lines)]
        else:
            strokes = [stroke for line in lines for stroke in _spatial_strokes(line, self.scene)]
            traces = [*self._meshes(faces), *self._lines(strokes)]
        traces += [*self._markers(markers), *self._labels(labels)]
        for trace in traces:
            trace.update(meta=part, uid=f"{part}-{trace['uid']}".replace(".", "_"), showlegend=False)
        return traces

    def legend(self) -> list[Json]:
        return [
            self._trace(f"legend-{index}", [None], mode="lines", name=_text(text), meta="still", showlegend=True)
            | {"line": {"color": resolve(colour, self.theme), "width": 3 * self.scale}}
            for index, (colour, text) in enumerate(self.scene.legend)
        ]

    def _trace(self, uid: str, points: Sequence[Position | None], **more: Any) -> Json:
        trace: Json = {"type": "scatter" if self.is_flat else "scatter3d", "uid": uid, "hoverinfo": "skip"}
        for axis, (name, digits) in enumerate(zip("xyz", self.digits)):
            trace[name] = [None if point is None else round(point[axis], digits) for point in points]
        return trace | more

    def _rgba(self, colour: str, opacity: float) -> str:
        return "rgba({},{},{},{:.3g})".format(*channels(colour, self.theme), opacity)

    def _answers(self, items: Sequence[Face | Line | Marker], counts: Iterable[int]) -> Json:
        """The hover text and the pick of each item, once for each of its points."""
        pairs, answers = list(zip(items, counts)), Json()
        if any(item.hover for item in items):
            texts = [text for item, count in pairs for text in [_text(item.hover)] * count]
            answers = {"hoverinfo": "text", "hovertext": texts}
        if any(item.pick is not None for item in items):
            picks = [None if item.pick is None else list(item.pick) for item, count in pairs for _ in range(count)]
            answers["customdata"] = picks
        return answers

    def _fills(self, faces: list[Face]) -> Iterable[Json]:
        groups = _grouped(faces, lambda face: (face.colour, face.opacity, face.pick is None))
        for index, ((colour, opacity, _), group) in enumerate(groups):
            points = [point for face in group for point in (*face.points, None)]
            trace = self._trace(f"fill-{index}", points, mode="none", fill="toself")
            picks = self._answers(group, (len(face.points) + 1 for face in group)).get("customdata")
            yield trace | {"fillcolor": self._rgba(colour, opacity)} | ({"customdata": picks} if picks else {})

    def _targets(self, faces: list[Face], lines: list[Line]) -> Iterable[Json]:
        """Plotly hovers on points alone, so faces and lines get invisible ones."""
        items: list[Face | Line] = [item for group in (faces, lines) for item in group if item.hover]
        spots = [_spots(item, len(items) <= _FEW_FACES) for item in items]
        if items:
            trace = self._trace("targets", [p for group in spots for p in group], mode="markers")
            yield trace | {"marker": {"color": _CLEAR, "size": 2}} | self._answers(items, map(len, spots))

    def _meshes(self, faces: list[Face]) -> Iterable[Json]:
        """A face that has nothing to say goes in a mesh of its own, which lets the pointer through."""
        painted = (face for face in faces if face.opacity)
        for (opacity, silent), group in _grouped(painted, lambda face: (face.opacity, not face.hover)):
            triangles, first = [], 0
            for face in group:
                triangles += [(first, first + k, first + k + 1) for k in range(1, len(face.points) - 1)]
                first += len(face.points)
            trace = self._trace(f"mesh-{opacity}-{silent}", [point for face in group for point in face.points])
            trace |= dict(zip("ijk", map(list, zip(*triangles))))
            trace |= {"type": "mesh3d", "opacity": opacity, "flatshading": True}
            trace["vertexcolor"] = [c for face in group for c in [resolve(face.colour, self.theme)] * len(face.points)]
            trace["lighting"] = {"ambient": 0.82, "diffuse": 0.3, "specular": 0, "fresnel": 0}
            yield trace | self._answers(group, (len(face.points) for face in group))

    def _lines(self, lines: list[Line]) -> Iterable[Json]:
        groups = _grouped(lines, lambda line: (line.width, line.dashed, line.colour if self.is_flat else ""))
        for index, ((width, dashed, colour), group) in enumerate(groups):
            points = [point for line in group for point in (*line.points, None)]
            style: Json = {"width": width * self.scale}
            if self.is_flat:
                style |= {"color": resolve(colour, self.theme), "dash": "4px,4px" if dashed else "solid"}
                yield self._trace(f"line-{index}", points, mode="lines", line=style)
                continue
            colours = [c for line in group for c in [resolve(line.colour, self.theme)] * (len(line.points) + 1)]
            # WebGL draws a line at about half the width asked for.
            style = {"width": 1.8 * style["width"]}
            style["color"] = colours if len(set(colours)) > 1 else colours[0]
            trace = self._trace(f"line-{width}", points, mode="lines", line=style)
            yield trace | self._answers(group, (len(line.points) + 1 for line in group))

    def _heads(self, lines: list[Line]) -> Iterable[Json]:
        if arrows := [line for line in lines if line.arrow]:
            marker = {
                "symbol": "arrow",
                "angleref": "previous",
                "size": [size for line in arrows for size in (0, (6.5 + 1.6 * line.width) * self.scale)],
                "color": [resolve(line.colour, self.theme) for line in arrows for _ in range(2)],
                "opacity": 1,
                "line": {"width": 0},
            }
            ends = [point for line in arrows for point in line.points[-2:]]
            yield self._trace("heads", ends, mode="markers", marker=marker, cliponaxis=False)

    def _markers(self, markers: list[Marker]) -> Iterable[Json]:
        for silent, group in _grouped(markers, lambda marker: not marker.hover):
            factors = [1 if self.is_flat else _SOLID_SIZES.get(marker.symbol, 1.15) for marker in group]
            outlines = [resolve(marker.outline, self.theme) for marker in group]
            style = {
                "size": [round(marker.size * factor * self.scale, 1) for marker, factor in zip(group, factors)],
                "color": [resolve(marker.colour, self.theme) for marker in group],
                "symbol": [_SYMBOLS[marker.symbol] for marker in group],
                "opacity": 1,
                "line": {"color": outlines, "width": 1.2 * self.scale if self.is_flat and not silent else 0.5},
            }
            trace = self._trace(f"markers-{silent}", [m.position for m in group], mode="markers", marker=style)
            yield trace | self._answers(group, [1] * len(group)) | ({"cliponaxis": False} if self.is_flat else {})

    def _labels(self, labels: list[Label]) -> Iterable[Json]:
        if labels:
            font = {
                "color": [resolve(label.colour, self.theme) for label in labels],
                "size": [1.08 * label.size * self.scale for label in labels],
            }
            trace = self._trace("labels", [label.position for label in labels], mode="text", textfont=font)
            trace |= {"text": [_text(label.text) for label in labels], "textposition": list(map(_position, labels))}
            # Text keeps clear of its own marker, so an invisible one sets the gap.
            trace["marker"] = {
                "color": _CLEAR,
                "size": [1.5 * label.gap * self.scale for label in labels],
                "opacity": 0,
            }
            yield trace | ({"mode": "markers+text", "cliponaxis": False} if self.is_flat else {})


def _spatial_strokes(line: Line, scene: Scene) -> Iterator[Line]:
    """Plotly has no arrowheads in 3D, and stretches its dashes. A head is four strokes, to show from every side."""
    units = [(high - low) / side for (low, high), side in zip(scene.bounds, scene.aspect)]
    steps = [[(to - start) / unit for start, to, unit in zip(*pair, units)] for pair in pairwise(line.points)]
    if not line.dashed:
        yield line
    for ends, step in zip(pairwise(line.points), steps) if line.dashed else ():
        count = 2 * min(round(25 * math.hypot(*step)), 50) + 1
        for dash in range(0, count, 2):
            yield Line((mixed(*ends, dash / count), mixed(*ends, (dash + 1) / count)), line.colour, line.width)
    if line.arrow:
        along, tip = normalised(steps[-1]), line.points[-1]
        first = normalised(cross(along, (0, 0, 1) if any(along[:2]) else (1, 0, 0)))
        barbs = (zip(tip, side, along, units, [out] * 3) for side in (first, cross(along, first)) for out in (1, -1))
        tails = [tuple(t + (0.01 * out * s - 0.03 * a) * unit for t, s, a, unit, out in barb) for barb in barbs]
        yield Line(tuple(point for tail in tails for point in (tail, tip)), line.colour, line.width)


def _spots(item: Face | Line, many: bool) -> list[Position]:
    if isinstance(item, Line):
        shares = (0.25, 0.5, 0.75) if many and len(item.points) < 9 else (0.5,)
        return [mixed(start, end, share) for start, end in zip(item.points, item.points[1:]) for share in shares]
    centre = centre_of(item.points)
    corners = item.points[:: 1 + len(item.points) // 8] if many else ()
    return [centre, *(mixed(centre, corner, share) for corner in corners for share in (0.35, 0.7))]


def _position(label: Label) -> str:
    if not any(label.side):
        return "middle center"
    return _POSITIONS[round(math.atan2(label.side[1], label.side[0]) / (math.pi / 4)) % 8]


def _axis(scene: Scene, index: int, theme: Theme, scale: float) -> Json:
    axis: Json = {
        "type": "linear",
        "range": list(scene.bounds[index]),
        "visible": scene.framed and bool(scene.axes[index]),
        "title": {"text": _text(scene.axes[index]), "font": {"size": 14 * scale}},
        "tickfont": {"size": 11.5 * scale, "color": resolve("muted", theme)},
        "gridcolor": resolve("grid", theme),
        "linecolor": resolve("faint", theme),
        "zeroline": False,
        "showspikes": False,
    }
    if max(map(abs, scene.bounds[index])) < 1e-3:
        # Plotly would write 5e-12 as 5p.
        axis["exponentformat"] = "e"
    if ticks := dict(scene.ticks).get(index):
        axis |= {"tickvals": [value for value, _ in ticks], "ticktext": [_text(text) for _, text in ticks]}
    if scene.dimension == 3:
        return axis | {"showbackground": False, "tickangle": 0, "nticks": 5}
    axis["title"]["standoff"] = 4
    return axis | {"showline": True, "constrain": "domain", "automargin": True}


def _box(scene: Scene) -> Json:
    """A parallel view of the box, which leaves room for plotly's own ticks. The board fits it to its card instead."""
    right, up, toward = frame(scene.eye)
    width, height = (dot(map(abs, direction), scene.aspect) for direction in (right, up))
    zoom = (1.45 if scene.framed else 1.9) / max(height, width / 1.3)
    vectors = {"eye": moved((0, 0, 0), toward, 4), "center": (0, 0, 0), "up": (0, 0, 1)}
    camera = {name: dict(zip("xyz", vector)) for name, vector in vectors.items()}
    return {
        "camera": camera | {"projection": {"type": "orthographic"}},
        "aspectmode": "manual",
        "aspectratio": {name: zoom * side for name, side in zip("xyz", scene.aspect)},
        "dragmode": "turntable",
    }


def _layout(scene: Scene, theme: Theme, scale: float) -> Json:
    ink = resolve("ink", theme)
    layout: Json = {
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "font": {"family": FONT, "color": ink, "size": 12 * scale},
        "showlegend": bool(scene.legend),
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemclick": False},
        "hovermode": "closest",
        "meta": {"isEqual": scene.equal},
        "hoverlabel": {
            "bgcolor": resolve("paper", theme),
            "bordercolor": resolve("faint", theme),
            "font": {"color": ink, "size": 12 * scale, "family": FONT},
            "align": "left",
        },
    }
    axes = {f"{name}axis": _axis(scene, index, theme, scale) for index, name in enumerate("xyz"[: scene.dimension])}
    if scene.dimension == 2:
        if scene.equal:
            axes["yaxis"] |= {"scaleanchor": "x", "scaleratio": 1}
        if scene.equal and scene.is_open:
            axes = {name: axis | {"constrain": "range"} for name, axis in axes.items()}
        left, below = (44 * scale if axes["yaxis"]["visible"] else 10), (38 * scale if axes["xaxis"]["visible"] else 10)
        margin = {"l": left, "r": 10, "t": 10, "b": below}
        return layout | axes | {"margin": margin, "hoverdistance": 24}
    return layout | {"margin": dict.fromkeys("lrtb", 0), "scene": axes | _box(scene)}
