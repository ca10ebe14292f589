"""What a curve and a surface of V share: their words, the optimum, and the point that marks x."""

from __future__ import annotations

from math import inf, isfinite

from geometry.drawing import captions
from geometry.drawing.explorer.defaults import optimal_state
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.finite_model import FiniteModel
from geometry.drawing.explorer.slices import Slice
from geometry.drawing.scene.float_geometry import real, reals
from geometry.drawing.scene.primitives import Item, Label, Marker, Position, tagged
from geometry.laws.measure import Number
from geometry.polyhedra.integer_algebra import Point
from geometry.text.numbers import Enclosed, fraction_text


class Graph:
    """V on a slice, from its values at some points. If it `is_total`, the first stage's cost is added."""

    def __init__(self, explorer: Explorer, where: Slice, is_total: bool = False) -> None:
        self.explorer, self.knowledge, self.where = explorer, explorer.knowledge, where
        first_cost = self.first_cost = explorer.earlier.first_cost(where.axes, where.held) if is_total else None
        function = self.function = explorer.function
        self.sign, self.names = function.sign, tuple(explorer.coordinates.names[axis] for axis in where.axes)
        self.own_symbol = captions.symbol(function)
        self.symbol = self.own_symbol if first_cost is None else "total"
        self.meaning = captions.meaning(function)
        self.backdrop = f"{where.axes} {list(map(fraction_text, where.held.values()))} {where.window.bounds()}"

    @property
    def title(self) -> str:
        if self.first_cost is not None:
            return f"First-stage {'cost' if self.sign > 0 else 'gain'} + {self.own_symbol}"
        along = f" along {self.names[0]}" if len(self.names) == 1 < len(self.explorer.coordinates.free) else ""
        return f"{'Cost' if self.sign > 0 else 'Value'}-to-go {self.own_symbol}{along}"

    @property
    def total_caption(self) -> str:
        return captions.total_caption(self.explorer.engine.instance)

    @property
    def tail_caption(self) -> str:
        """Why V is curved, where a risk measure is the cause."""
        return f"The tail moves with x, so {self.own_symbol} is curved: the paper's chambers no longer make it affine."

    @property
    def slice_note(self) -> str:
        return self.explorer.coordinates.slice_note(self.where.held, self.function.given)

    def model_at(self, x: Point) -> FiniteModel | None:
        """The finite model that touches V at x. Where V is known only by bounds, there is none."""
        return self.knowledge.model_at(x) if self.knowledge.has_model else None

    def height(self, x: Point) -> float | None:
        value = self._value(x)
        return None if value is None else real(value)

    def _value(self, x: Point) -> Number | None:
        """None where the graph does not cover x."""
        found, local = self.knowledge.at(x), self.where.local(x)
        if found.subgradient is None or abs(found.value) == inf:
            return None
        if self.first_cost is None:
            return found.value
        costs = [cost(local) for region, cost in self.first_cost if local in region]
        if costs and isinstance(found.value, Enclosed):
            low, high = (real(costs[0]) + end for end in found.value.bounds)
            return Enclosed(costs[0] + found.value, (low, high))
        return costs[0] + found.value if costs else None

    def trouble(self, x: Point) -> str:
        """Why V has no finite value at x, if it has none."""
        return str(self.explorer.readout(x)["note"]) if self.knowledge.at(x).subgradient is None else ""

    def nothing(self, x: Point) -> str:
        """What stands in the place of an empty graph."""
        if self.first_cost is not None and not self.trouble(x):
            return "No first decision in view is feasible."
        found = self.knowledge.at(x)
        return f"{self.own_symbol} is infinite here." if found.cut or found.unbounded else "No bound is known yet."

    @property
    def local_optimum(self) -> Point | None:
        """The optimum, if it is in view. It is seldom round, so the nearest slice of the sliders counts."""
        best, where = self.explorer.optimum, self.where
        if best is None or where.local(best) not in where.window:
            return None
        is_near = all(
            abs(best[axis] - entry) <= self.explorer.grid_step(axis) / 2
            for axis, entry in where.held.items()
            if best[axis] != entry
        )
        return where.local(best) if is_near else None

    def optimum_items(self, spot: Position) -> list[Item]:
        best = self.knowledge.solution.x or ()
        states = [best[index] for index in self.function.state_indices]
        hover = captions.listed(["best first decision", *captions.assignments(self.function.states, states)])
        texts = map(fraction_text, optimal_state(self.explorer) or ())
        marker = Marker(spot, "alert", 12, "diamond", hover=hover, pick=tuple(texts))
        return tagged([marker, Label(spot, self.explorer.optimum_name, "alert", (0, -self.sign), gap=9)], "optimum")

    @property
    def _handle(self) -> str:
        return "x states" if self.where.axes == self.explorer.dragged else ""

    def point_items(self, spot: Position, x: Point, side: tuple[float, float]) -> list[Item]:
        found = self.knowledge.at(x)
        value = self._value(x)
        text = captions.reading(self.symbol, spot[-1] if value is None else value)
        if found.bounds and not all(map(isfinite, map(float, found.bounds))):
            text = text.replace("≈", "≥" if self.sign > 0 else "≤")
        hover = "\n".join([*captions.assignments(self.names, self.where.local(x)), text])
        return [Marker(spot, "ink", 10, hover=hover, tag=self._handle), Label(spot, text, side=side, size=13, gap=13)]

    def missing_items(self, foot: Position, x: Point) -> list[Item]:
        found, text = self.knowledge.at(x), "not feasible"
        if found.subgradient is None:
            text = "not known" if found.bounds else captions.equation(self.own_symbol, found.value)
        spot = (*reals(self.where.local(x)), foot[-1])
        return [Marker(spot, "alert", 10, "cross", tag=self._handle), Label(spot, text, "alert", gap=8)]
