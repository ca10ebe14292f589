"""Places labels on a sheet: near their anchors, off each other, and off lines and points where there is room."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from geometry.drawing.render.sheet.marks import PIXEL, Box, Disc, Mark, Stroke, Text, box_of, overlap, text_of
from geometry.drawing.scene.float_geometry import clip_span
from geometry.drawing.scene.primitives import Label, Position

# With more lines than this no label can keep off them all, and looking would be slow.
_MOST_SEGMENTS = 1500


def _crosses(segment: tuple[Position, Position], box: Box) -> bool:
    return bool(clip_span(*segment, ((-1, 0, box[0]), (0, -1, box[1]), (1, 0, -box[2]), (0, 1, -box[3]))))


def _candidates(label: Label, anchor: Position) -> list[tuple[float, Text]]:
    """Places, each with a cost for straying from the one asked for."""
    gap, wish = PIXEL * label.gap, math.atan2(label.side[1], label.side[0])
    places = [(0.0, text_of(label, anchor, label.side, gap))]
    for further in (0, 5, 11, 19):
        for turn in (0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6):
            side = (math.cos(wish + turn * math.pi / 6), math.sin(wish + turn * math.pi / 6))
            places.append((0.1 + 0.22 * abs(turn) + 0.16 * further, text_of(label, anchor, side, gap + further)))
    return sorted(places, key=lambda place: place[0])


def lettered(labels: Sequence[tuple[Label, Position]], marks: Sequence[Mark]) -> list[Text]:
    """A label that has no place clear of other text is left out."""
    texts = [box_of(mark) for mark in marks if isinstance(mark, Text)]
    discs = [box_of(mark) for mark in marks if isinstance(mark, Disc) and mark.radius > 1.2]
    strokes = (mark for mark in marks if isinstance(mark, Stroke) and mark.colour != "grid")
    segments = [(pair, 0.9 if stroke.dashed else 2.0) for stroke in strokes for pair in pairwise(stroke.points)]
    segments = segments if len(segments) <= _MOST_SEGMENTS else []
    placed = []
    for label, anchor in labels:
        best: tuple[float, Text] | None = None
        for cost, text in _candidates(label, anchor):
            if best and cost >= best[0]:
                break
            box = box_of(text)
            if not any(overlap(box, other) for other in texts):
                cost += 3 * sum(overlap(box, disc) for disc in discs)
                cost += sum(weight for segment, weight in segments if _crosses(segment, box))
                best = best if best and best[0] <= cost else (cost, text)
        if best:
            placed.append(best[1])
            texts.append(box_of(best[1]))
    return placed
