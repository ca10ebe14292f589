"""The window in which a V without walls is drawn."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.viewport import Window, directions_of
from geometry.polyhedra.polyhedron import Polyhedron

# An end of the feasible values is shown if it is at most this many spans from where V is known to bend.
_NEAR = 2


def state_window(anchor: Fraction, bends: Sequence[float], feasible: Polyhedron) -> Window:
    """One state's range: around the `anchor` and the places where V `bends`, within the `feasible` interval."""
    marks = [real(anchor), *bends]
    directions = directions_of(feasible) if feasible.dimension == 1 else [(-1,), (1,)]
    low = None if (-1,) in directions else feasible.vertices[0][0]
    high = None if (1,) in directions else feasible.vertices[-1][0]
    marks = [mark for mark in marks if (low is None or low <= mark) and (high is None or mark <= high)] or marks[:1]
    span = max(marks) - min(marks)
    span = max(span, 0.2 * max(map(abs, marks))) if span else abs(marks[0]) or 1.0
    # With no bend to go by, the anchor says little of the scale, so the feasible ends count from farther off.
    reach = span * (_NEAR if bends else _NEAR**3)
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
