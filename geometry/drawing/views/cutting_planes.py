"""The solver at work: its cuts closing in on V, and its bounds closing in on the value."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import FEW_CELLS
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.slices import Slice
from geometry.drawing.scene.float_geometry import clip_polygon, real
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Marker, Scene, notice
from geometry.drawing.scene.viewport import padded
from geometry.drawing.views.curve import curve_along, stroke
from geometry.drawing.views.value import line_of
from geometry.engine import Piece, Solution
from geometry.polyhedra.integer_algebra import dot
from geometry.text.phrases import counted

_TITLE = "Cuts closing in"


class _Ground(NamedTuple):
    """V along one state, through the optimum: its graph, the heights that it takes, and a note on the slice."""

    where: Slice
    symbol: str
    graph: tuple[Item, ...]
    heights: list[float]
    note: str


@lru_cache(maxsize=4)
def _ground(explorer: Explorer, axis: int) -> _Ground:
    x = explorer.optimum or explorer.default_point()
    curve = curve_along(explorer, axis, x)
    known = curve.profile.pessimistic or curve.profile.optimistic
    return _Ground(curve.where, curve.symbol, tuple(stroke(known, "body", 3)), [h for _, h in known], curve.slice_note)


def _along(where: Slice, piece: Piece) -> Piece:
    rest = dot((piece.slope[axis] for axis in where.held), where.held.values())
    return Piece((piece.slope[where.axes[0]],), piece.intercept + rest)


def cuts_scene(explorer: Explorer, count: int, axis: int = 0) -> Scene:
    """The first `count` answers of the oracle, for an explorer of stage 2."""
    if explorer.function.stage != 2 or not explorer.function.states:
        return notice(_TITLE, "The solver cuts the first V, as a function of its states.")
    if not (steps := explorer.knowledge.solution.steps):
        return notice(
            _TITLE,
            "This problem is not solved by cuts of the first V alone.",
            "The Stages tab shows what is known of V.",
        )
    where, symbol, still, heights, note = _ground(explorer, axis)
    if not heights:
        return notice(_TITLE, f"{symbol} is nowhere finite, so no cut supports it.")
    names = [explorer.coordinates.names[axis]]
    sign, taken = explorer.function.sign, steps[: max(count, 0)]
    bounds = (*where.window.bounds(), padded(heights, *(0.5, 0.15)[::sign]))
    (left, right), (low, high) = bounds
    shade: tuple[tuple[float, ...], ...] = ((left, low), (right, low), (right, high), (left, high))
    items: list[Item] = []
    for number, step in enumerate(taken, 1):
        colour, width = ("alert", 2.0) if number == len(taken) else ("muted", 1.0)
        ends: tuple[tuple[float, ...], ...] = ()
        if step.piece:
            piece = _along(where, step.piece)
            ends, hover = line_of(piece, bounds), captions.affine_text(piece, names)
            shade = clip_polygon(shade, [(sign * real(piece.slope[0]), -sign, sign * real(piece.intercept))])
            if not where.held and step.x in where.window:
                spot = (real(step.x[0]), real(piece(step.x)))
                items += [Marker(spot, colour, hover=f"cut {number}"), Label(spot, str(number), colour, (0, -sign))]
        elif step.cut:
            row = _along(where, Piece(step.cut.a, -step.cut.b))
            hover, shade = (
                captions.cut_text(step.cut, explorer.function.states),
                clip_polygon(shade, [(real(row.slope[0]), 0, real(row.intercept))]),
            )
            wall = -Fraction(row.intercept) / Fraction(row.slope[0]) if row.slope[0] else math.inf
            ends = ((real(wall), low), (real(wall), high)) if left <= wall <= right else ()
        if ends and len(taken) - number < FEW_CELLS:
            items.append(Line(ends, colour, width, dashed=not step.piece, hover=f"cut {number}: {hover}"))
    items += [Face(shade, "plane", 0.22)] if shade else []
    caption = f"After {len(taken)} of {counted(len(steps), 'cut')}, "
    caption += f"the graph of {symbol} is known to lie in the shade."
    return Scene(
        _TITLE,
        caption + note,
        (*names, symbol),
        bounds,
        still,
        tuple(items),
        backdrop=f"{axis}",
    )


def bounds_scene(solution: Solution, count: int | None = None) -> Scene:
    """The bounds on the optimal value after each of the first `count` calls of the oracle."""
    title, steps = "Bounds on the value", solution.steps
    series = {"lower": [step.lower for step in steps], "upper": [step.upper for step in steps]}
    if solution.status != "optimal" or not steps:
        return notice(title, f"The problem is {solution.status}." if steps else "The solver needed no cut.")
    value = real(solution.value)
    gaps = sorted(abs(real(b) - value) for bounds in series.values() for b in bounds if not _is_infinite(b))
    # The first bounds can be so loose that they would flatten all the others.
    reach = min(gaps[-1], 4 * gaps[len(gaps) * 3 // 4] or gaps[-1]) if gaps else 0
    shown = [b for bounds in series.values() for b in bounds if abs(real(b) - value) <= reach]
    across = (0.5, len(steps) + 0.5)
    still = Line(tuple((x, value) for x in across), "muted", 1, True, hover=captions.equation("value", solution.value))
    items: list[Item] = []
    legend = (("vertex 0", "lower bound"), ("vertex 1", "upper bound"))
    for (name, bounds), (colour, _) in zip(series.items(), legend):
        known = [(call, bound) for call, bound in enumerate(bounds[:count], 1) if not _is_infinite(bound)]
        items += [Line(tuple((call, real(bound)) for call, bound in known), colour, 2)] if len(known) > 1 else []
        for call, bound in known:
            hover = f"cut {call}\n{captions.equation(name + ' bound', bound)}"
            items.append(Marker((call, real(bound)), colour, 8 if len(steps) <= FEW_CELLS else 4, hover=hover))
    ticks = ((0, tuple((call, str(call)) for call in range(1, len(steps) + 1))),) if len(steps) <= 12 else ()
    caption = f"The bounds meet at the optimal value {captions.with_decimal(solution.value)}."
    limits = (across, padded([value, *shown]))
    return Scene(title, caption, ("cuts", "value"), limits, (still,), tuple(items), legend=legend, ticks=ticks)


def _is_infinite(bound: Fraction | float) -> bool:
    return isinstance(bound, float) and math.isinf(bound)
