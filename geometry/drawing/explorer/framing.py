"""The window in which V is drawn: the feasible states near the optimum, and the places where V bends."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from statistics import median_low

from geometry.drawing.explorer.chamber_map import ChamberMap
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.viewport import Window, directions_of
from geometry.polyhedra.integer_algebra import Point
from geometry.polyhedra.polyhedron import Polyhedron

# An end of the feasible values is shown if it is at most this many spans from where V is known to bend.
_NEAR = 2
# A vertex this many times farther from the optimum than its neighbours would squeeze them into a corner.
_OUTLIER = 40
# Of more walls than this, those at each end are left out at which V makes only this share of its whole bend.
_MANY_WALLS, _SLIGHT = 20, 1e-3


def _ends(interval: Polyhedron) -> tuple[Fraction | None, Fraction | None]:
    """The ends of an interval. An infinite one is None, and so are both if it is empty or a single point."""
    if interval.dimension < 1:
        return None, None
    directions = directions_of(interval)
    return (
        None if (-1,) in directions else interval.vertices[0][0],
        None if (1,) in directions else interval.vertices[-1][0],
    )


def around_walls(
    walls: Sequence[float], directions: Sequence[int], feasible: Polyhedron, best: Fraction | None
) -> Window:
    """The window of one state: its `walls` and the `best` value, within the interval of `feasible` values.

    `directions` has the sign of each way in which the domain of V goes on for ever.
    """
    low, high = _ends(feasible)
    values = {wall if low is None else max(wall, real(low)) for wall in walls}
    values = {value if high is None else min(value, real(high)) for value in values}
    if best is not None:
        centre = real(best)
        gaps = {abs(value - centre) for value in values} - {0} or {0}
        usual = max(abs(centre), min(gaps)) if centre else median_low(gaps)
        near = {value for value in values if abs(value - centre) <= _OUTLIER * usual}
        directions = [*directions, *(1 if value > centre else -1 for value in values - near)]
        values = near | {centre}
    window = Window.around(1, [[value] for value in values], [[sign] for sign in directions], margin=0.12)
    (lower,), (upper,) = window.lower, window.upper
    # A feasible end that is only a little outside is worth showing, if V is finite there.
    slack = (upper - lower) / 3
    if low is not None and lower - slack * any(sign < 0 for sign in directions) <= low < upper:
        lower = low
    if high is not None and lower < high <= upper + slack * any(sign > 0 for sign in directions):
        upper = high
    return Window((lower,), (upper,))


def _near_ends(feasible: Polyhedron, directions: Sequence[int], best: Fraction) -> list[float]:
    """The ends of the feasible values towards which V goes on, unless they are only loose bounds."""
    ends = ((end, sign) for end, sign in zip(_ends(feasible), (-1, 1)) if end is not None and sign in directions)
    return [real(end) for end, _ in ends if abs(end - best) <= _NEAR * abs(best)]


def _bending_walls(chamber_map: ChamberMap, axis: int) -> list[float]:
    """A count's far tail, or a run of many bad stages, has walls at which V looks straight."""
    walls = chamber_map.vertex_coordinates[axis]
    if len(set(walls)) <= _MANY_WALLS or not chamber_map.piece_numbers:
        return walls
    slopes = [chamber_map.plane(cell)[axis] for cell in range(len(chamber_map.cells))]
    least, most = min(slopes), max(slopes)
    bending = [
        real(Fraction(generator[axis], generator[-1]))
        for cell, slope in zip(chamber_map.cells, slopes)
        if min(slope - least, most - slope) > _SLIGHT * (most - least)
        for generator in cell.cone.rays
        if generator[-1]
    ]
    return bending if len(set(bending)) > 1 else walls


def around_chambers(
    chamber_map: ChamberMap, feasible: Sequence[Polyhedron], best: Point | None, with_ends: bool
) -> Window:
    """`feasible` has an interval for each axis of the map, and `best` is a local point.

    `with_ends` shows where the feasible values end, and not only where V bends.
    """
    window, directions = Window((), ()), directions_of(chamber_map.function.domain)
    for axis, (every, interval) in enumerate(zip(chamber_map.vertex_coordinates, feasible)):
        signs = [1 if direction[axis] > 0 else -1 for direction in directions if direction[axis]]
        walls = _bending_walls(chamber_map, axis) if with_ends else every
        if walls:
            signs += [sign for sign, is_cut in ((-1, every[0] < min(walls)), (1, every[-1] > max(walls))) if is_cut]
        ends = _near_ends(interval, signs, best[axis]) if with_ends and best else []
        window *= around_walls([*walls, *ends], signs, interval, None if best is None else best[axis])
    return window


def around_bends(anchor: Fraction, bends: Sequence[float], feasible: Polyhedron) -> Window:
    """One state's range: around the `anchor` and the places where V `bends`, within the `feasible` interval."""
    marks = [real(anchor), *bends]
    directions = directions_of(feasible) if feasible.dimension == 1 else [(-1,), (1,)]
    low = None if (-1,) in directions else feasible.vertices[0][0]
    high = None if (1,) in directions else feasible.vertices[-1][0]
    marks = [mark for mark in marks if (low is None or low <= mark) and (high is None or mark <= high)] or marks[:1]
    span = max(marks) - min(marks)
    span = max(span, 0.2 * max(map(abs, marks))) if span else abs(marks[0]) or 1.0
    # With no bend to go by, the anchor says little of the scale, so the feasible ends count from farther off.
    reach = span * (_NEAR if len(marks) > 1 else _NEAR**3)
    if low is not None and high is not None and not bends and not anchor:
        return Window((low,), (high,))
    room = span * (0.6 if len(marks) > 3 else 1)
    window = Window.around(1, [[min(marks) - room], [max(marks) + room]], margin=0)
    (lower,), (upper,) = window.lower, window.upper
    if low is not None and min(marks) - reach <= low < upper:
        lower = low
    if high is not None and lower < high <= max(marks) + reach:
        upper = high
    return Window((lower,), (upper,))
