"""The fiber of a stage whose cost is fixed: the best decision, and the level line of the cost through it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from geometry.drawing import captions
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.explorer.slices import envelope
from geometry.drawing.scene.clipping import Outline, shadow
from geometry.drawing.scene.float_geometry import real, reals
from geometry.drawing.scene.primitives import Item, Label, Line, Marker, Scene, placed
from geometry.drawing.scene.viewport import Window, padded
from geometry.drawing.views.curve import stroke
from geometry.drawing.views.fiber import FiberView
from geometry.drawing.views.scenarios import scenario_value
from geometry.engine import Piece, ValueFunction
from geometry.polyhedra.integer_algebra import Point, integral
from geometry.polyhedra.polyhedron import Polyhedron

# With more decisions, choosing the others at their best would slow each frame.
_MOST_DECISIONS = 24


def excess(function: ValueFunction, scenario: int, x: Point, axes: Sequence[int], best: Point) -> list[Piece]:
    """How much worse than `best` the decisions in `axes` are, as a maximum of pieces. Empty if that is not known.

    The later stages count, and the other decisions are chosen at their best. The constraints on the drawn decisions
    alone are ignored, so that the pieces reach beyond the fiber.
    """
    lifted = function.lifted_fibers(scenario).polyhedron.slice(dict(enumerate(x)))
    size, cost = lifted.ambient, function.minimized_law(scenario).parts[0].offset
    others = [axis for axis in range(size) if axis not in axes]
    rows = [(*row[:-1], 0, row[-1]) for row in lifted.rows if any(row[axis] for axis in others)]
    # A new last coordinate is at least the cost. Before the last stage, the one before it is the next V.
    above = integral([*cost, *(1,) * (size - len(cost)), -1, 0])
    epigraph = shadow(Polyhedron(size + 1, [*rows, above]), [*axes, size])
    floors = [row for row in epigraph.facets if row[-2] < 0] if epigraph.dimension > len(axes) else []
    pieces = [Piece(tuple(Fraction(a, -row[-2]) for a in row[:-2]), Fraction(row[-1], -row[-2])) for row in floors]
    least = max((piece(best) for piece in pieces), default=0)
    return [Piece(piece.slope, piece.intercept - least) for piece in pieces]


class LevelView(FiberView):
    may_have_cones = False
    least_margin = 0.16

    def _near(self, points: list[Point], fiber: Polyhedron) -> list[Point]:
        """An unbounded fiber is seen from about as far as its vertices are from each other, or from the origin."""
        if fiber.is_bounded or fiber.lines:
            return super()._near(points, fiber)
        ends = [(min(column), max(column)) for column in zip(*fiber.vertices)]
        rooms = [max(high - low, abs(low), abs(high)) for low, high in ends]
        return self._within(points, ends, [room or max(rooms) for room in rooms]) if any(rooms) else points

    def _colour(self, selected: SelectedState) -> str:
        return "faint"

    def _best(self, selected: SelectedState) -> tuple[Fraction | float, ...] | None:
        best = next((vertex for vertex in selected.vertices if vertex.probability), None)
        return None if best is None or selected.unbounded else self._drawn(best.y)

    def _excess(self, selected: SelectedState) -> list[Piece]:
        function, best = self.chamber_map.whole, self._best(selected)
        if best is None or len(function.decisions) > _MOST_DECISIONS:
            return []
        return excess(function, self.scenario, selected.x, self.axes, tuple(Fraction(entry) for entry in best))

    def _level(self, selected: SelectedState, window: Window) -> list[Item]:
        """A dashed line with a tint on its better side, or in space a sheet."""
        pieces = self._excess(selected)
        if not any(any(piece.slope) for piece in pieces):
            return []
        rows = (integral([Fraction(entry) for entry in (*piece.slope, piece.intercept)]) for piece in pieces)
        outline = Outline(Polyhedron.space(len(self.axes)).cut(rows), window)
        if len(self.axes) == 3:
            return list(outline.faces("cost", 0.14, tag="level"))
        lines = outline.lines("cost", 2, "as good as the best decision", arrows=False, tag="level")
        return [*outline.faces("cost", 0.05, tag="level"), *(replace(line, dashed=True) for line in lines)]

    def _annotations(
        self, selected: SelectedState, window: Window, names: list[Label]
    ) -> tuple[list[Item], list[Label]]:
        """One cost chooses one vertex, so the others need no name."""
        if (best := self._best(selected)) is None:
            return [], []
        items = self._level(selected, window) if len(self.axes) > 1 else []
        label = Label(reals(best), captions.named_point("best", best), "cost", size=13, gap=10, tag="level")
        return [*items, Marker(reals(best), "cost", 15, tag="level")], [label]

    def _caption(self, selected: SelectedState, fiber: Polyhedron) -> str:
        function = self.chamber_map.whole
        if selected.trouble:
            return selected.trouble
        worth = captions.worth(function) + ("" if function.is_last else ", now and later,")
        text = ""
        if len(self.axes) > 1 and len(function.decisions) <= _MOST_DECISIONS:
            text = f" The {worth} is level on the {'dashed line' if len(self.axes) == 2 else 'sheet'}."
        return f"The feasible decisions at x.{text}{self._others}"

    @property
    def _others(self) -> str:
        if len(self.axes) >= len(self.chamber_map.whole.declared):
            return ""
        return " The others follow from equalities." if self.is_whole else " The others are at their best."

    def scene(self, selected: SelectedState) -> Scene:
        scene = super().scene(selected)
        if len(self.axes) == 3:
            # With no cone to keep its angles, the solid may fill its card.
            return replace(scene, equal=False)
        return self._under_its_cost(scene, selected) if len(self.axes) == 1 else scene

    def _under_its_cost(self, scene: Scene, selected: SelectedState) -> Scene:
        """A segment has no level line of its own, so the cost is drawn above it."""
        function, best = self.chamber_map.whole, self._best(selected)
        pieces, value = self._excess(selected), real(scenario_value(function, self.scenario, selected.x))
        if best is None or not pieces or selected.trouble:
            return scene
        seen = Polyhedron.box(*([Fraction(end)] for end in scene.bounds[0]))
        ends = [real(end) for (end,) in (self._fiber(selected) & seen).vertices]
        corners = envelope([reals((*piece.slope, piece.intercept)) for piece in pieces], ends[0], ends[-1], 1)
        curve = tuple((at, value + function.sign * height) for at, height in corners)
        low, high = padded((height for _, height in curve), 0.45, 0.2)
        floor, at, worth = low + 0.06 * (high - low), real(best[0]), captions.worth(function)
        items = [
            Line(tuple((end, value) for end in scene.bounds[0]), "cost", 2, dashed=True, tag="level"),
            Line(((at, floor), (at, value)), "muted", 1),
            *stroke(curve, "body", 3),
            Marker((at, value), "cost", 9, hover=captions.equation(worth, value)),
            *placed(scene.moving, lambda point: (point[0], floor)),
        ]
        later = "" if function.is_last else ", now and later"
        caption = f"The feasible decisions at x, under their {worth}{later}.{self._others}"
        bounds = (scene.bounds[0], (low, high))
        return Scene(scene.title, caption, (scene.axes[0], worth), bounds, (), tuple(items), backdrop=str(bounds))


def fiber_scene(explorer: Explorer, x: Point, has_level: bool = True) -> Scene:
    view = LevelView if has_level and explorer.has_fixed_costs else FiberView
    return explorer.kept(view, explorer.home).scene(explorer.at(x))
