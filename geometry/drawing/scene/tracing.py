"""The graph of a piecewise affine function that may jump, from its exact values at few points."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

_GRID, _HALVINGS, _MOST_VALUES = 12, 11, 240
# Where an interval is split. Its midpoint would lie on the chord of a staircase with an even number of steps.
_SPLIT = Fraction(63, 127)

Spot = tuple[Fraction, Fraction]


class Corner(NamedTuple):
    """The graph bends or jumps `at` a place, from one height to another. The place of a jump is a float."""

    at: Fraction | float
    before: Fraction
    after: Fraction


def traced_corners(
    function: Callable[[Fraction], Fraction | None], low: Fraction, high: Fraction
) -> list[list[Corner]]:
    """For each interval on which the function has values, its two ends and the corners between them."""
    grid = [low + (high - low) * Fraction(step, _GRID) for step in range(_GRID + 1)]
    values, pending = {at: function(at) for at in grid}, deque(pairwise(grid))
    shortest = (high - low) / _GRID / 2**_HALVINGS
    while pending and len(values) < _MOST_VALUES:
        left, right = pending.popleft()
        first, last, middle = values[left], values[right], left + _SPLIT * (right - left)
        centre = values[middle] = function(middle)
        is_straight = first is not None and last is not None and centre == first + _SPLIT * (last - first)
        if not is_straight and (first, centre, last) != (None,) * 3 and right - left > 2 * shortest:
            pending += [(left, middle), (middle, right)]
    runs = groupby(sorted(values.items()), lambda pair: pair[1] is not None)
    listed = ([(at, value) for at, value in run if value is not None] for _, run in runs)
    return [list(_corners(_bends(spots), 4 * shortest)) for spots in listed if spots]


def _slope(first: Spot, second: Spot) -> Fraction:
    return (second[1] - first[1]) / (second[0] - first[0])


def _bends(spots: Sequence[Spot]) -> list[Spot]:
    """The two ends, and the spots that are not in line with their neighbours."""
    inner = [b for a, b, c in zip(spots, spots[1:], spots[2:]) if _slope(a, b) != _slope(b, c)]
    return list(dict.fromkeys([spots[0], *inner, spots[-1]]))


def _corners(bends: Sequence[Spot], near: Fraction) -> Iterator[Corner]:
    """Two bends that are `near` stand for one corner between them: where their lines meet, or else a jump."""
    place = 0
    while place < len(bends):
        first = bends[place]
        if not 0 < place < len(bends) - 2 or bends[place + 1][0] - first[0] > near:
            yield Corner(first[0], first[1], first[1])
            place += 1
            continue
        second = bends[place + 1]
        before, after = _slope(bends[place - 1], first), _slope(second, bends[place + 2])
        width = second[0] - first[0]
        step = (second[1] - first[1] - after * width) / (before - after) if before != after else None
        if step is not None and 0 <= step <= width:
            yield Corner(first[0] + step, first[1] + before * step, first[1] + before * step)
        else:
            yield Corner(float(first[0] + width / 2), first[1] + before * width / 2, second[1] - after * width / 2)
        place += 2
