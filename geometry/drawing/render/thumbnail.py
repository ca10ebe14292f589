"""Scenes as one small SVG with no text, written without a plotting library."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from geometry.drawing.render.sheet.flattening import flatten
from geometry.drawing.render.sheet.marks import Disc, Fill, Mark, Stroke, extent_of
from geometry.drawing.scene.palette import Theme, resolve
from geometry.drawing.scene.primitives import Label, Scene

_WIDTH, _HEIGHT, _GUTTER = 190, 140, 16


def _element(mark: Mark, theme: Theme) -> str:
    colour = resolve(mark.colour, theme)
    if isinstance(mark, Disc):
        across, up = mark.centre
        style = f'fill="{colour}" stroke="{resolve(mark.outline, theme)}"'
        return f'<circle cx="{across:.1f}" cy="{-up:.1f}" r="{1.3 * mark.radius:.1f}" {style}/>'
    if not isinstance(mark, Fill | Stroke) or (isinstance(mark, Stroke) and mark.dashed):
        return ""
    points = " ".join(f"{across:.1f},{-up:.1f}" for across, up in mark.points)
    if isinstance(mark, Fill):
        return f'<polygon points="{points}" fill="{colour}" fill-opacity="{mark.opacity}"/>'
    return f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{1.4 * mark.width:.1f}"/>'


def to_thumbnail(scenes: Sequence[Scene], theme: Theme = "light") -> str:
    """The scenes side by side, each in a box of the same size."""
    panels = []
    for index, scene in enumerate(scenes):
        shapes = tuple(item for item in scene.items if not isinstance(item, Label))
        marks = flatten([replace(scene, caption="", still=shapes, moving=(), framed=False, legend=())])
        left, bottom, right, top = extent_of(marks, 2)
        place = f'x="{index * (_WIDTH + _GUTTER)}" width="{_WIDTH}" height="{_HEIGHT}"'
        box = f'viewBox="{left:.1f} {-top:.1f} {right - left:.1f} {top - bottom:.1f}"'
        panels.append(f"<svg {place} {box}>{''.join(_element(mark, theme) for mark in marks)}</svg>")
    width = len(scenes) * (_WIDTH + _GUTTER) - _GUTTER
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {_HEIGHT}">{"".join(panels)}</svg>'
