"""Flat marks on a page, in points, with y upward. The vector and bitmap renderers draw nothing else."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from geometry.drawing.scene.float_geometry import moved, normalised
from geometry.drawing.scene.primitives import Label, Line, Marker, Position

Box = tuple[float, float, float, float]
# Points to a pixel of a scene.
PIXEL = 0.75


@dataclass(frozen=True, slots=True)
class Fill:
    points: tuple[Position, ...]
    colour: str
    opacity: float = 1.0


@dataclass(frozen=True, slots=True)
class Stroke:
    points: tuple[Position, ...]
    colour: str
    width: float
    dashed: bool = False


@dataclass(frozen=True, slots=True)
class Disc:
    centre: Position
    colour: str
    radius: float
    outline: str


@dataclass(frozen=True, slots=True)
class Text:
    centre: Position
    text: str
    colour: str
    size: float
    math: str = ""
    upright: bool = True

    @property
    def half(self) -> Position:
        """Half the width and height, with enough to spare for the fonts of both renderers."""
        width = self.size * sum(map(_width, self.text)) / 2
        height = self.size * (1.1 if "frac" in self.math else 0.58)
        return (width, height) if self.upright else (height, width)


Mark = Fill | Stroke | Disc | Text


def _width(letter: str) -> float:
    if letter in " .,:;()[]/|!'ijlftr" or unicodedata.decomposition(letter).startswith(("<sub", "<super")):
        return 0.39
    return 0.95 if letter in "=≈−+≤≥∞mwMW%" or unicodedata.east_asian_width(letter) == "W" else 0.65


def box_of(mark: Mark) -> Box:
    if isinstance(mark, Fill | Stroke):
        across, up = zip(*mark.points)
        return (min(across), min(up), max(across), max(up))
    half = mark.half if isinstance(mark, Text) else (mark.radius, mark.radius)
    return (mark.centre[0] - half[0], mark.centre[1] - half[1], mark.centre[0] + half[0], mark.centre[1] + half[1])


def extent_of(marks: Iterable[Mark], margin: float = 0.0) -> Box:
    left, bottom, right, top = zip(*(list(map(box_of, marks)) or [(0, 0, 1, 1)]))
    return (min(left) - margin, min(bottom) - margin, max(right) + margin, max(top) + margin)


def overlap(first: Box, second: Box) -> bool:
    return first[0] < second[2] and second[0] < first[2] and first[1] < second[3] and second[1] < first[3]


def shifted(marks: Iterable[Mark], offset: Position) -> list[Mark]:
    return [
        replace(mark, points=tuple(moved(point, offset) for point in mark.points))
        if isinstance(mark, Fill | Stroke)
        else replace(mark, centre=moved(mark.centre, offset))
        for mark in marks
    ]


def stroke_of(line: Line, points: Sequence[Position], hidden: bool, ends: bool) -> list[Mark]:
    """A stretch of a line. If it `ends` an arrow, it stops short, inside the head."""
    width = PIXEL * line.width * (0.7 if hidden else 1)
    if not (line.arrow and ends) or math.dist(*points[-2:]) < 1e-6:
        return [Stroke(tuple(points), line.colour, width, line.dashed or hidden)]
    tip, size = points[-1], 4 + 1.3 * line.width
    along = normalised(moved(tip, points[-2], -1))
    base, across = moved(tip, along, -size), (-along[1], along[0])
    head = Fill((tip, moved(base, across, 0.38 * size), moved(base, across, -0.38 * size)), line.colour)
    neck = moved(tip, along, -min(0.8 * size, math.dist(*points[-2:])))
    return [Stroke((*points[:-1], neck), line.colour, width, line.dashed or hidden), head]


def dot_of(marker: Marker, centre: Position) -> list[Mark]:
    radius = PIXEL * marker.size / 2
    if marker.symbol == "diamond":
        return [Fill(tuple(moved(centre, d, 1.2 * radius) for d in ((1, 0), (0, 1), (-1, 0), (0, -1))), marker.colour)]
    if marker.symbol == "cross":
        arms = ((moved(centre, d, -radius), moved(centre, d, radius)) for d in ((0.8, 0.8), (0.8, -0.8)))
        return [Stroke(arm, marker.colour, 1.6) for arm in arms]
    return [Disc(centre, marker.colour, radius, marker.outline)]


def text_of(label: Label, anchor: Position, side: Position, gap: float) -> Text:
    """The label's text, with its nearest side or corner `gap` away from the anchor."""
    text = Text(anchor, label.text, label.colour, PIXEL * label.size, label.math)
    longest = max(map(abs, side)) or 1
    offset = [d / longest * half + n * gap for d, n, half in zip(side, normalised(side), text.half)]
    return replace(text, centre=moved(anchor, offset))
