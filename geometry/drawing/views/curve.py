"""V along one state: a curve that its finite model touches, or a band between two functions."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from geometry.drawing.explorer.earlier_stages import CostRegion
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.slices import Polyline, Profile, Slice, envelope, height_at
from geometry.drawing.scene.float_geometry import real, reals
from geometry.drawing.scene.primitives import Face, Item, Line, Marker, Scene, notice
from geometry.drawing.scene.viewport import padded
from geometry.drawing.views.traced_graph import Graph
from geometry.polyhedra.integer_algebra import Point

OPTIMISTIC, PESSIMISTIC = "vertex 2", "vertex 4"
_MOST_KINKS = 10


def _cut(line: Polyline, left: float, right: float) -> Polyline:
    """The part of a polyline between two places."""
    places = sorted({left, right, *(at for at, _ in line if left < at < right)})
    return tuple((at, height) for at in places if (height := height_at(line, at)) is not None)


def _with_cost(line: Polyline, regions: Sequence[CostRegion], sign: int) -> Polyline:
    """The line plus the first stage's cost, where that is feasible."""
    if not line or not regions:
        return ()
    left, right = line[0][0], line[-1][0]
    spans = [region.polyhedron for region in regions]
    ends = [real(end) for span in spans for (end,) in span.vertices if not span.lines]
    if not any(span.lines or (-1,) in span.rays for span in spans):
        left = max(left, min(ends))
    if not any(span.lines or (1,) in span.rays for span in spans):
        right = min(right, max(ends))
    if left > right:
        return ()
    cost = envelope([reals((*region.cost.slope, region.cost.intercept)) for region in regions], left, right, sign)
    places = sorted({at for at, _ in (*line, *cost) if left <= at <= right})
    return tuple((at, (height_at(line, at) or 0) + (height_at(cost, at) or 0)) for at in places)


def band(profile: Profile, far: float, colour: str = "body") -> list[Item]:
    """The shade in which V lies. Where it has no pessimistic side, that reaches the level `far`."""
    optimistic, pessimistic = profile
    if not optimistic:
        return []
    side = list(pessimistic)
    if not pessimistic or optimistic[0][0] < pessimistic[0][0]:
        side[:0] = [(optimistic[0][0], far), ((pessimistic or optimistic)[0][0], far)]
    if not pessimistic or pessimistic[-1][0] < optimistic[-1][0]:
        side += [((pessimistic or optimistic)[-1][0], far), (optimistic[-1][0], far)]
    return [Face((*optimistic, *reversed(side)), colour, 0.16)]


def stroke(line: Polyline, colour: str, width: float, dashed: bool = False) -> list[Item]:
    """A polyline, which may be a single point."""
    if len(line) < 2:
        return [Marker(point, colour, 7) for point in line]
    return [Line(line, colour, width, dashed)]


class CurveView(Graph):
    def __init__(self, explorer: Explorer, where: Slice, is_total: bool = False) -> None:
        super().__init__(explorer, where, is_total)
        self.profile = self.knowledge.profile(self.where).mapped(self._line)
        heights = [height for line in self.profile for _, height in line]
        self.bounds = (*self.where.window.bounds(0.02), padded(heights, 0.16, 0.16))
        self.floor = self.bounds[1][0]

    def _line(self, line: Polyline) -> Polyline:
        return line if self.first_cost is None else _with_cost(line, self.first_cost, self.sign)

    @property
    def side_names(self) -> tuple[str, str]:
        """Those of the optimistic and the pessimistic function."""
        word = "bound" if self.knowledge.is_proved(self.where) else "estimate"
        return (f"lower {word}", f"upper {word}") if self.sign > 0 else (f"upper {word}", f"lower {word}")

    def _still(self) -> list[Item]:
        optimistic, pessimistic = self.profile
        if self.knowledge.has_values:
            return [*stroke(pessimistic, "body", 3), *self._optimum(pessimistic)]
        items = band(self.profile, self.bounds[1][self.sign > 0])
        items += [*stroke(pessimistic, PESSIMISTIC, 3), *stroke(optimistic, OPTIMISTIC, 2, dashed=True)]
        return items + self._optimum(pessimistic or optimistic)

    def _optimum(self, line: Polyline) -> list[Item]:
        local = self.local_optimum
        height = height_at(line, real(local[0])) if local else None
        return self.optimum_items((real(local[0]), height)) if local and height is not None else []

    def _rail(self) -> tuple[Item, ...]:
        """The segments on which the handle of x slides."""
        line = self.profile.pessimistic if self.knowledge.has_values else self.profile.optimistic
        return tuple(Line(ends, "body", 0, tag="graph") for ends in pairwise(line))

    def model_line(self, x: Point) -> Polyline:
        model = self.model_at(x)
        return self._line(model.planes(self.where).polyline(self.where, self.sign)) if model else ()

    def _moving(self, x: Point) -> list[Item]:
        at, value = real(x[self.where.axes[0]]), self.height(x)
        if value is None:
            return self.missing_items((at, self.floor), x)
        items: list[Item] = [Line(((at, self.floor), (at, value)), "muted", 1)]
        if line := self.model_line(x):
            curve = self.profile.pessimistic
            over = _cut(line, curve[0][0], curve[-1][0]) if curve else ()
            items += [Face((*over, *reversed(curve)), PESSIMISTIC, 0.25)] if over else []
            items += stroke(line, PESSIMISTIC, 1.6, dashed=True)
            items += [Marker(corner, PESSIMISTIC, 6) for corner in line[1:-1] if len(line) <= _MOST_KINKS]
        slope = (self.knowledge.at(x).subgradient or (0,) * len(x))[self.where.axes[0]]
        lean = 0 if self.first_cost is not None or not slope else -1 if slope > 0 else 1
        return items + self.point_items((at, value), x, (lean * self.sign, self.sign))

    def _caption(self, x: Point) -> str:
        if self.first_cost is not None:
            return self.total_caption
        if self.knowledge.has_values and not self.knowledge.has_model:
            return self.tail_caption
        if self.knowledge.has_values:
            side = "below" if self.sign > 0 else "above"
            return f"{self.meaning} is curved. The finite model of the partition touches it at x, from {side}."
        verb = "lies" if self.knowledge.is_proved(self.where) else "is estimated to lie"
        optimistic, pessimistic = self.profile
        is_open = not all(self.profile) or (optimistic[0][0], optimistic[-1][0]) != (
            pessimistic[0][0],
            pessimistic[-1][0],
        )
        return f"{self.meaning} {verb} between the two lines." + " Where one ends, only the other is known." * is_open

    def scene(self, x: Point) -> Scene:
        if not any(self.profile):
            return notice(self.title, self.nothing(x), self.trouble(x))
        legend: tuple[tuple[str, str], ...] = ()
        if self.knowledge.has_model:
            legend = (("body", self.symbol), (PESSIMISTIC, "finite model at x"))
        if not self.knowledge.has_values:
            legend = ((OPTIMISTIC, self.side_names[0]), (PESSIMISTIC, self.side_names[1]))
        return Scene(
            self.title,
            (self.trouble(x) or self._caption(x)) + self.slice_note,
            (*self.names, self.symbol),
            self.bounds,
            tuple(self._still()),
            tuple(self._moving(x)),
            legend=legend,
            backdrop=self.backdrop,
            unseen=self._rail(),
        )


def curve_along(explorer: Explorer, axis: int, x: Point, is_total: bool = False) -> CurveView:
    return explorer.kept(CurveView, explorer.slice_at([axis], x), is_total)
