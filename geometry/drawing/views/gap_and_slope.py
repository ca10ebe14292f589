"""What a curve of V is too coarse to show: how far apart two functions are, and its slope."""

from __future__ import annotations

from functools import lru_cache
from itertools import pairwise

from geometry.drawing import captions
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.slices import Polyline, height_at
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.primitives import Face, Item, Label, Marker, Scene, notice
from geometry.drawing.scene.viewport import padded
from geometry.drawing.views.curve import OPTIMISTIC, PESSIMISTIC, CurveView, curve_along, stroke
from geometry.polyhedra.integer_algebra import Point
from geometry.text.numbers import ends_text


def _gaps(optimistic: Polyline, pessimistic: Polyline, sign: int) -> Polyline:
    places = sorted({at for at, _ in (*optimistic, *pessimistic)})
    heights = [(at, height_at(optimistic, at), height_at(pessimistic, at)) for at in places]
    return tuple((at, max(sign * (b - a), 0)) for at, a, b in heights if a is not None and b is not None)


def _marked(at: float, height: float, text: str) -> list[Item]:
    return [Marker((at, height), "ink", 10, hover=text), Label((at, height), text, size=13, gap=8)]


def _area(gaps: Polyline, colour: str) -> list[Item]:
    return [Face(((gaps[0][0], 0), *gaps, (gaps[-1][0], 0)), colour, 0.2), *stroke(gaps, colour, 2)]


def gap_scene(explorer: Explorer, x: Point) -> Scene:
    """The distance between the two functions that enclose V; or where V is known, between it and its finite model."""
    curve = curve_along(explorer, explorer.dragged[0], x)
    if curve.knowledge.has_values:
        return _error_scene(curve, x)
    title, gaps, at = "Gap between the two", _gaps(*curve.profile, curve.sign), real(x[curve.where.axes[0]])
    if not gaps:
        return notice(title, f"There is no {curve.side_names[1]} here yet.", curve.trouble(x))
    widest, gap = max(gap for _, gap in gaps), height_at(gaps, at)
    moving = [] if gap is None else _marked(at, gap, captions.equation("gap", gap, 3))
    caption = f"Where both are known, they are at most {ends_text(0, widest, 2)[1]} apart.{curve.slice_note}"
    bounds = (curve.bounds[0], padded([0, widest], 0.06, 0.2))
    return Scene(title, caption, (*curve.names, "gap"), bounds, tuple(_area(gaps, "body")), tuple(moving))


@lru_cache(4)
def _usual_error(curve: CurveView) -> float:
    """That of the finite model at the first feasible state in view, which is about as large as any."""
    ends = curve.where.finite_part(curve.knowledge.at).vertices[:1]
    lines = [curve.model_line(curve.where.state(end)) for end in ends]
    return max((gap for line in lines for _, gap in _gaps(line, curve.profile.pessimistic, curve.sign)), default=0)


def _error_scene(curve: CurveView, x: Point) -> Scene:
    title, at, value = "Error of the finite model", real(x[curve.where.axes[0]]), curve.height(x)
    if value is None:
        return notice(title, "There is no finite model at this x.", curve.trouble(x))
    values = tuple(sorted([*(point for point in curve.profile.pessimistic if point[0] != at), (at, value)]))
    gaps = _gaps(curve.model_line(x), values, curve.sign) or ((at, 0.0),)
    # A scale that followed x would hide how the error grows and shrinks.
    bounds = (curve.bounds[0], padded([0, _usual_error(curve), *(gap for _, gap in gaps)], 0.06, 0.2))
    caption = f"It is exact at x, and too optimistic elsewhere, by Jensen's inequality.{curve.slice_note}"
    items = (*_area(gaps, PESSIMISTIC), *_marked(at, 0, "exact at x"))
    return Scene(title, caption, (*curve.names, "error"), bounds, (), items)


def slope_scene(explorer: Explorer, x: Point) -> Scene:
    """What one more unit of a state is worth. Where V is known only by bounds, it is the optimistic one's slope."""
    curve = curve_along(explorer, explorer.dragged[0], x)
    is_of_values, [axis] = curve.knowledge.has_values, curve.where.axes
    title = f"Marginal {'cost' if curve.sign > 0 else 'value'} of {curve.names[0]}"
    line = curve.profile.pessimistic if is_of_values else curve.profile.optimistic
    # Over a sliver, rounding would swamp the slope.
    sliver = 1e-9 * curve.where.window.sides[0]
    chords = [(a, b, (v - u) / (b - a)) for (a, u), (b, v) in pairwise(line) if b - a > sliver]
    if not chords:
        return notice(title, curve.nothing(x) if not line else "Only one state in view is feasible.", curve.trouble(x))
    slopes: Polyline = tuple((end, slope) for a, b, slope in chords for end in (a, b))
    if is_of_values and not explorer.has_chambers:
        # A long chord is a straight part of V, and a short one samples a curve.
        long = curve.where.window.sides[0] / 12
        slopes = tuple((at, s) for a, b, s in chords for at in ((a, b) if b - a > long else [(a + b) / 2]))
    found, moving = curve.knowledge.at(x).subgradient, list[Item]()
    if found is not None:
        moving = _marked(real(x[axis]), real(found[axis]), captions.equation("slope", found[axis], 7))
    caption = (
        f"The slope of {curve.symbol if is_of_values else f'the {curve.side_names[0]}, which is itself no bound'}."
    )
    still = tuple(stroke(slopes, "body" if is_of_values else OPTIMISTIC, 2.5))
    bounds = (curve.bounds[0], padded((slope for _, slope in slopes), 0.12, 0.2))
    return Scene(
        title, (curve.trouble(x) or caption) + curve.slice_note, (*curve.names, "slope"), bounds, still, tuple(moving)
    )
