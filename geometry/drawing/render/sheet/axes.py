"""The axes, ticks, legend and caption around a scene on a sheet."""

from __future__ import annotations

import textwrap
from dataclasses import replace
from itertools import product

from geometry.drawing.render.sheet.marks import Box, Mark, Stroke, Text, box_of, overlap, text_of
from geometry.drawing.render.sheet.projection import Projection
from geometry.drawing.scene.float_geometry import centre_of, moved, normalised
from geometry.drawing.scene.primitives import Label, Position, Scene
from geometry.drawing.scene.viewport import round_step, round_values


def ticks_of(scene: Scene, axis: int) -> list[tuple[float, str]]:
    low, high = scene.bounds[axis]
    values = round_values(low, high, round_step((high - low) / (3.5 if scene.dimension == 2 else 2.5)))
    usual = [(float(value), f"{float(value):.10g}".replace("-", "−")) for value in values]
    return list(dict(scene.ticks).get(axis, usual))


def _at(corner: Position, axis: int, value: float) -> Position:
    return (*corner[:axis], value, *corner[axis + 1 :])


def _axis_corner(scene: Scene, project: Projection, axis: int) -> Position:
    """A corner on the edge of the box that carries an axis: the leftmost upright edge, or the lowest level one."""
    corners = [_at(corner, axis, scene.bounds[axis][0]) for corner in product(*scene.bounds)]
    if axis == scene.dimension - 1:
        return min(corners, key=lambda corner: project(corner)[0])
    level = [corner for corner in corners if corner[-1] == scene.bounds[-1][0]]
    return min(level, key=lambda corner: project(corner)[1])


def axis_marks(scene: Scene, project: Projection) -> list[Mark]:
    grid: list[Mark] = []
    marks: list[Mark] = []
    for axis in [axis for axis, name in enumerate(scene.axes) if name and scene.framed]:
        corner = _axis_corner(scene, project, axis)
        start, end = (project(_at(corner, axis, value))[:2] for value in scene.bounds[axis])
        middle, along = centre_of([start, end]), normalised(moved(end, start, -1))
        outward = (along[1], -along[0]) if along[1] * middle[0] >= along[0] * middle[1] else (-along[1], along[0])
        marks.append(Stroke((start, end), "faint", 0.7))
        reach = 0.0
        for value, text in ticks_of(scene, axis):
            spot = _at(corner, axis, value)
            anchor = project(spot)[:2]
            if axis < 2:
                far = _at(spot, 1 - axis, sum(scene.bounds[1 - axis]) - spot[1 - axis])
                grid.append(Stroke((anchor, project(far)[:2]), "grid", 0.5))
            tick = text_of(Label(spot, text, "muted", size=11), anchor, outward, 5)
            if _is_clear(tick, marks):
                marks += [Stroke((anchor, moved(anchor, outward, 2.5)), "faint", 0.7), tick]
                reach = max(reach, 2 * sum(abs(d) * half for d, half in zip(outward, tick.half)))
        name = text_of(Label(corner, scene.axes[axis], size=13), middle, outward, reach + 8)
        if axis == scene.dimension - 1 and len(name.text) > 3:
            name = replace(name, upright=False, centre=moved(middle, outward, reach + 14))
        while not _is_clear(name, marks) and any(outward):
            name = replace(name, centre=moved(name.centre, outward, 3))
        marks += [name] if any(outward) else []
    return grid + marks


def _is_clear(text: Text, marks: list[Mark]) -> bool:
    return not any(overlap(box_of(text), box_of(mark)) for mark in marks if isinstance(mark, Text))


def footer(scene: Scene, box: Box) -> list[Mark]:
    """The legend, then the caption, under a box."""
    marks: list[Mark] = []
    left, level, right, _ = box
    across, level = left, level - 11
    for colour, name in scene.legend:
        text = Text((0, 0), name, "ink", 8.5)
        if across > left and across + 18 + 2 * text.half[0] > right:
            across, level = left, level - 12
        marks.append(Stroke(((across, level), (across + 14, level)), colour, 2))
        marks.append(replace(text, centre=(across + 18 + text.half[0], level)))
        across += 28 + 2 * text.half[0]
    level -= 15 * bool(scene.legend)
    for index, line in enumerate(textwrap.wrap(scene.caption, max(30, int((right - left) / 4.7)))):
        marks.append(Text(((left + right) / 2, level - 11.5 * index), line, "ink", 8.5))
    return marks
