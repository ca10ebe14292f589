"""The paper's colours and viewpoint, and what its figures have in common."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence

from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import ChamberMap
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Marker, Position, Scene
from geometry.drawing.scene.viewport import padded
from geometry.engine import Engine
from geometry.errors import InputError
from geometry.formats.latex import name_latex
from geometry.model.instance import Instance
from geometry.polyhedra.integer_algebra import Point
from geometry.text.phrases import counted

_BASE = {
    "white": (255, 255, 255),
    "black": (0, 0, 0),
    "red": (255, 0, 0),
    "green": (0, 255, 0),
    "blue": (0, 0, 255),
    "yellow": (255, 255, 0),
    "orange": (255, 128, 0),
    "brown": (191, 128, 64),
    "violet": (128, 0, 128),
    "pink": (255, 191, 191),
}
_TILT, _TURN = math.radians(65), math.radians(12)
EYE = (math.sin(_TILT) * math.sin(_TURN), -math.sin(_TILT) * math.cos(_TURN), math.cos(_TILT))


def xcolor(first: str, percent: int = 100, second: str = "white") -> str:
    """LaTeX's first!percent!second."""
    return (
        "#" + bytes(round((a * percent + b * (100 - percent)) / 100) for a, b in zip(_BASE[first], _BASE[second])).hex()
    )


RED, BLUE, VIOLET, RAY = xcolor("red"), xcolor("blue"), xcolor("violet"), xcolor("green", 70, "blue")


def explorer_of(instance: Instance, decisions: int | None, stages: int = 2) -> Explorer:
    """An explorer of an instance that has the shape a figure needs."""
    explorer = Explorer(Engine(instance))
    function = explorer.function
    if len(function.states) != 1 or len(instance.stages) != stages or decisions not in (None, len(function.decisions)):
        variables = f", and {counted(decisions, 'variable')} at stage 2" if decisions else ""
        raise InputError(
            f"this figure needs {stages} stages, one state{variables}", "Open the instance in the explorer"
        )
    if not explorer.home.cells:
        raise InputError("no state is feasible, so there is nothing to draw", "Loosen a constraint")
    return explorer


def middles(chamber_map: ChamberMap) -> list[Point]:
    """The middle of each chamber. In an unbounded one, the point a usual chamber's width from its end."""
    walls = chamber_map.walls
    width = (walls[-1][0] - walls[0][0]) / (len(walls) - 1) if len(walls) > 1 else 1
    return [(c.vertices[0][0] + width * c.rays[0][0],) if c.rays else c.interior_point for c in chamber_map.cells]


def decimal(value: float) -> str:
    return f"{real(value):.4g}".replace("-", "−")


def bullet(position: Position, colour: str, size: float = 6, hover: str = "") -> Marker:
    return Marker(position, colour, size, outline=colour, hover=hover)


def named_axis(
    start: Position, end: Position, name: str, side: tuple[float, float], dashed: bool = False, math: str = ""
) -> list[Item]:
    math = math or (name_latex(name) if re.fullmatch("[a-zA-Z][0-9]*", name) else "")
    return [
        Line((start, end), "ink", 0.8, dashed, True),
        Label(end, captions.pretty(name), side=side, size=13, math=math),
    ]


def picture(
    title: str, caption: str, items: Iterable[Item], also: Sequence[Position] = (), margin: float = 0.08
) -> Scene:
    """A scene with equal scales and no frame, that holds its items and the points in `also`."""
    still, points = tuple(items), list(also)
    for item in still:
        points += item.points if isinstance(item, Face | Line) else [item.position]
    bounds = tuple(padded(column, margin, margin) for column in zip(*points))
    return Scene(title, caption, ("",) * len(bounds), bounds, still, equal=True, framed=False, eye=EYE)
