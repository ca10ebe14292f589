"""What a curve and a surface of V share: their words, the optimum, and the point that marks x."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import inf, isfinite
from typing import NamedTuple

from geometry.drawing import captions
from geometry.drawing.explorer.earlier_stages import CostRegion
from geometry.drawing.explorer.readout import readout
from geometry.drawing.pointwise.finite_model import FiniteModel
from geometry.drawing.pointwise.knowledge import Knowledge
from geometry.drawing.pointwise.slices import Slice
from geometry.drawing.scene.float_geometry import real, reals
from geometry.drawing.scene.primitives import Item, Label, Marker, Position, tagged
from geometry.laws.measure import Number
from geometry.polyhedra.integer_algebra import Point
from geometry.text.numbers import fraction_text


class Setting(NamedTuple):
    """`optimum` has the states of the best first decision, at stage 2. x can be dragged along the `dragged` states."""

    knowledge: Knowledge
    model_at: Callable[[Point], FiniteModel | None]
    optimum: Point | None
    dragged: tuple[int, ...]
    grid_step: Callable[[int], Fraction]


class Graph:
    """V on a slice; or with a `first_cost`, their sum."""

    def __init__(self, setting: Setting, where: Slice, first_cost: Sequence[CostRegion] | None = None) -> None:
        self.setting, self.knowledge, self.where, self.first_cost = setting, setting.knowledge, where, first_cost
        function = self.function = self.knowledge.function
        self.sign, self.names = function.sign, tuple(captions.pretty(function.states[axis]) for axis in where.axes)
        self.own_symbol = captions.indexed("V", function.stage) if self.knowledge.engine.horizon > 2 else "V"
        self.symbol = self.own_symbol if first_cost is None else "total"
        self.meaning = f"The expected {'cost' if self.sign > 0 else 'gain'} from stage {function.stage} on"
        self.backdrop = f"{where.axes} {list(map(fraction_text, where.held.values()))} {where.window.bounds()}"

    @property
    def title(self) -> str:
        if self.first_cost is not None:
            return f"First-stage {'cost' if self.sign > 0 else 'gain'} + {self.own_symbol}"
        along = f" along {self.names[0]}" if len(self.names) == 1 < len(self.function.states) else ""
        return f"{'Cost' if self.sign > 0 else 'Value'}-to-go {self.own_symbol}{along}"

    @property
    def total_caption(self) -> str:
        return (
            f"Over the feasible first decisions. The optimum is the {'lowest' if self.sign > 0 else 'highest'} point."
        )

    @property
    def slice_note(self) -> str:
        held = self.where.held
        values = [
            captions.equation(captions.pretty(self.function.states[axis]), entry, 3) for axis, entry in held.items()
        ]
        note = f" Slice at {', '.join(values) if len(held) <= 2 else 'the other states of x'}." if held else ""
        return note + (f" After {self.function.given}." if self.function.given else "")

    def model_at(self, x: Point) -> FiniteModel | None:
        """The finite model that touches V at x. Where V is known only by bounds, there is none."""
        return self.setting.model_at(x) if self.knowledge.has_values else None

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
        return costs[0] + found.value if costs else None

    def _readout(self, x: Point) -> dict[str, str | bool]:
        return readout(self.knowledge.engine, self.function, x, self.knowledge.at(x))

    def trouble(self, x: Point) -> str:
        """Why V has no finite value at x, if it has none."""
        return str(self._readout(x)["note"]) if self.knowledge.at(x).subgradient is None else ""

    def nothing(self, x: Point) -> str:
        """What stands in the place of an empty graph."""
        if self.first_cost is not None and not self.trouble(x):
            return "No first decision in view is feasible."
        found = self.knowledge.at(x)
        return f"{self.own_symbol} is infinite here." if found.cut or found.unbounded else "No bound is known yet."

    @property
    def local_optimum(self) -> Point | None:
        """The optimum, if it is in view. It is seldom round, so the nearest slice of the sliders counts."""
        best, where = self.setting.optimum, self.where
        if best is None or where.local(best) not in where.window:
            return None
        is_near = all(
            abs(best[axis] - entry) <= self.setting.grid_step(axis) / 2
            for axis, entry in where.held.items()
            if best[axis] != entry
        )
        return where.local(best) if is_near else None

    def optimum_items(self, spot: Position) -> list[Item]:
        best = self.knowledge.solution.x or ()
        states = [best[index] for index in self.function.state_indices]
        hover = captions.listed(["best first decision", *captions.assignments(self.function.states, states)])
        marker = Marker(spot, "alert", 12, "diamond", hover=hover)
        return tagged([marker, Label(spot, "optimum", "alert", (0, -self.sign), gap=9)], "optimum")

    @property
    def _handle(self) -> str:
        return "x states" if self.where.axes == self.setting.dragged else ""

    def point_items(self, spot: Position, x: Point, side: tuple[float, float]) -> list[Item]:
        found = self.knowledge.at(x)
        value = self._value(x)
        text = captions.equation(self.symbol, spot[-1] if value is None else value, 7)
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
