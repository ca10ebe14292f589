"""Marks as SVG, PDF or PNG."""

from __future__ import annotations

from collections.abc import Sequence
from io import BytesIO
from itertools import groupby
from threading import Lock
from typing import Any

from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection
from matplotlib.figure import Figure

from geometry.drawing.render.sheet.marks import Disc, Fill, Mark, Stroke, extent_of
from geometry.drawing.scene.palette import resolve
from geometry.text.escaping import one_line

# matplotlib's parser of mathematics is shared by all figures.
_saving = Lock()
_NO_DATE: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


def _add(axes: Any, kind: type, marks: list[Any], order: int) -> None:
    colours = [resolve(mark.colour) for mark in marks]
    if kind is Fill:
        faces = [(colour, mark.opacity) for colour, mark in zip(colours, marks)]
        axes.add_collection(PolyCollection([m.points for m in marks], facecolors=faces, linewidths=0, zorder=order))
    elif kind is Stroke:
        dashes = [(0, (2.6 / mark.width, 2.4 / mark.width)) if mark.dashed else "solid" for mark in marks]
        lines = LineCollection([m.points for m in marks], colors=colours, linewidths=[m.width for m in marks])
        lines.set(linestyle=dashes, zorder=order, capstyle="round", joinstyle="round")
        axes.add_collection(lines)
    elif kind is Disc:
        sizes, centres = [2 * mark.radius for mark in marks], [mark.centre for mark in marks]
        discs = EllipseCollection(sizes, sizes, 0, units="xy", offsets=centres, offset_transform=axes.transData)
        discs.set(facecolor=colours, edgecolor=[resolve(mark.outline) for mark in marks], linewidth=0.5, zorder=order)
        axes.add_collection(discs)
    else:
        for mark, colour in zip(marks, colours):
            text = axes.text(*mark.centre, f"${mark.math}$" if mark.math else one_line(mark.text), zorder=order)
            text.set(color=colour, size=mark.size * (1.12 if mark.math else 1), ha="center", va="center")
            text.set(parse_math=bool(mark.math), math_fontfamily="cm", rotation=0 if mark.upright else 90)


def to_image(marks: Sequence[Mark], kind: str) -> bytes:
    left, bottom, right, top = extent_of(marks, 6)
    figure = Figure(figsize=((right - left) / 72, (top - bottom) / 72))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    for order, (sort, run) in enumerate(groupby(marks, type)):
        _add(axes, sort, list(run), order)
    file = BytesIO()
    with _saving:
        figure.savefig(file, format=kind, dpi=220, facecolor="white", metadata=_NO_DATE[kind])
    return file.getvalue()
