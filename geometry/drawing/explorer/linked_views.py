"""Four linked views and three tables of one stage, driven by one x."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from geometry.caching import cached_property
from geometry.drawing.explorer import tables
from geometry.drawing.explorer.chamber_map import ChamberMap
from geometry.drawing.explorer.fiber_vertices import FiberVertex, FiberVertices
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.scene.clipping import shadow
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.primitives import Scene, Table
from geometry.drawing.scene.viewport import Window, directions_of, round_step, round_values
from geometry.drawing.views.coupling import CouplingView
from geometry.drawing.views.fan import FanView, spread_of
from geometry.drawing.views.fiber import FiberView
from geometry.drawing.views.value import ValueView
from geometry.engine import Engine
from geometry.errors import InputError
from geometry.polyhedra.integer_algebra import Point, Rational
from geometry.polyhedra.polyhedron import Polyhedron

VIEWS = ("coupling", "fiber", "fan", "value")
TABLES = ("chambers", "pieces", "cells")
_GRID_STOPS = 40


class Stop(NamedTuple):
    value: Fraction
    is_wall: bool


class Explorer:
    """The pictures and tables of one stage and scenario, at any state x.

    States outside `state_axes` are held at their values in x, and decisions outside `decision_axes` are projected out.
    What does not depend on x is computed once, when a view first needs it.
    """

    def __init__(
        self,
        engine: Engine,
        stage: int = 2,
        scenario: int = 0,
        state_axes: Sequence[int] | None = None,
        decision_axes: Sequence[int] | None = None,
    ) -> None:
        self.engine, self.function, self.scenario = engine, engine.cost_to_go(stage), scenario
        states, count = len(self.function.states), len(self.function.scenarios)
        if not 0 <= scenario < count:
            raise InputError(f"stage {stage} has no scenario {scenario + 1}", f"Choose one from 1 to {count}")
        self.state_axes = tuple(sorted(_checked(state_axes, states) or range(states if states <= 3 else 2)))
        self._chosen_axes = _checked(decision_axes, len(self.function.decisions))
        self._chamber_map = lru_cache(maxsize=4)(self._build_chamber_map)
        self._coupling = lru_cache(maxsize=4)(self._build_coupling)
        self._value = lru_cache(maxsize=4)(self._build_value)
        self.selected = lru_cache(maxsize=4)(self._select)

    @cached_property
    def optimum(self) -> Point | None:
        """The states of the best first decision, at stage 2."""
        if self.function.stage > 2 or self.engine.solve().status != "optimal":
            return None
        return tuple(self.engine.first_decision()[index] for index in self.function.state_indices)

    @cached_property
    def _anchor(self) -> Point:
        """Where a slice is first taken: the state that the optimal policy reaches under mean costs."""
        states = len(self.function.states)
        if states == len(self.state_axes) or self.engine.solve().status != "optimal":
            return (Fraction(0),) * states
        decision = self.engine.first_decision()
        for function in map(self.engine.cost_to_go, range(2, self.function.stage)):
            cost = tuple(Fraction(entry) for entry in function.scenarios[0].cost.mean)
            state = [decision[index] for index in function.state_indices]
            decision = function.rational_decision(state, cost) or (Fraction(0),) * len(cost)
        return tuple(decision[index] for index in self.function.state_indices)

    @cached_property
    def home(self) -> ChamberMap:
        """The chambers of the slice through the default point. Every other slice keeps its window."""
        chamber_map = ChamberMap(self.function, self.state_axes, self._anchor)
        return chamber_map.with_window(
            chamber_map.natural_window([chamber_map.local(self.optimum)] if self.optimum else [])
        )

    def _build_chamber_map(self, held: Point, window: Window) -> ChamberMap:
        if held != self.home.x:
            return ChamberMap(self.function, self.state_axes, held, window)
        return self.home if window == self.home.window else self.home.with_window(window)

    def _select(self, x: Point) -> SelectedState:
        if len(x) != len(self.function.states):
            names = ", ".join(self.function.states) or "none"
            raise InputError(f"the point has {len(x)} coordinates", f"Give one for each state: {names}")
        held = tuple(self._anchor[axis] if axis in self.state_axes else entry for axis, entry in enumerate(x))
        return SelectedState(
            self._chamber_map(held, self.home.window.reaching(self.home.local(x))), self.fiber_vertices, x
        )

    def _build_coupling(self, chamber_map: ChamberMap) -> CouplingView:
        fiber = self._fiber if chamber_map.window == self.home.window else self._fiber_view(chamber_map)
        return CouplingView(chamber_map, self.scenario, self.decision_axes, fiber.extent)

    def _build_value(self, chamber_map: ChamberMap) -> ValueView:
        best = self.optimum
        return ValueView(
            chamber_map,
            chamber_map.local(best) if best and chamber_map.state(chamber_map.local(best)) == best else None,
        )

    def at(self, x: Sequence[Rational]) -> SelectedState:
        return self.selected(tuple(map(Fraction, x)))

    @cached_property
    def fiber_vertices(self) -> FiberVertices:
        return FiberVertices(self.home, self.scenario)

    @cached_property
    def _samples(self) -> list[FiberVertex]:
        """The vertices of a few fibers, spread over the window."""
        outlines = list(self.home.outlines.values())
        points = [v for outline in outlines[:: 1 + len(outlines) // 6] for v in outline.clipped.vertices[:2]]
        is_open = self.fiber_vertices.by_atoms or self.function.lifted_fibers(self.scenario).recession.rays
        points = points if is_open and len(self.function.decisions) <= 6 else []
        return [
            vertex
            for x in (self.default_point(), *map(self.home.state, points))
            for vertex in self.fiber_vertices.at(x)
        ]

    def _most_varied(self, axes: Sequence[int], vectors: list[Sequence]) -> tuple[int, ...]:
        return tuple(sorted(sorted(axes, key=lambda axis: -len({vector[axis] for vector in vectors}))[:2]))

    @cached_property
    def decision_axes(self) -> tuple[int, ...]:
        """Unless chosen: all of up to three, or else the two in which the optimal decisions differ most."""
        size = len(self.function.decisions)
        if self._chosen_axes or size <= 3:
            return self._chosen_axes or tuple(range(size))
        return self._most_varied(range(size), [vertex.y for vertex in self._samples if vertex.probability])

    def _fiber_view(self, chamber_map: ChamberMap) -> FiberView:
        return FiberView(chamber_map, self.scenario, self.decision_axes, [vertex.y for vertex in self._samples])

    @cached_property
    def _fiber(self) -> FiberView:
        return self._fiber_view(self.home)

    @cached_property
    def _fan(self) -> FanView:
        law, axes = self.function.scenarios[self.scenario].cost, self.decision_axes
        if not self._chosen_axes and law.dimension > 3 and (random := list(spread_of(law, range(law.dimension)))):
            costs: list[Sequence] = [c.cost for c in self.fiber_vertices.at(self.default_point()) if c.probability]
            axes = self._most_varied(random, costs)
        return FanView(self.home, self.scenario, axes)

    @cached_property
    def ranges(self) -> list[tuple[Fraction, Fraction]]:
        """For each state, the ends of its slider."""
        ranges = dict(zip(self.state_axes, zip(self.home.window.lower, self.home.window.upper)))
        for axis, value in self.home.held.items():
            window = Window.around(1, [[value], *self._allowed(axis)], margin=0)
            ranges[axis] = (window.lower[0], window.upper[0])
        return [ranges[axis] for axis in sorted(ranges)]

    def _allowed(self, axis: int) -> Sequence[Point]:
        """The bounds that the previous stage sets on a state, by rows that mention no earlier one."""
        data = self.engine.instance.stages[self.function.stage - 2].scenarios[0]
        own = [index for index, row in enumerate(data.B) if not any(row)]
        size, index = len(self.function.variables), self.function.state_indices[axis]
        allowed = Polyhedron.from_inequalities([data.A[row] for row in own], [data.b[row] for row in own], size)
        interval, value = shadow(allowed, [index]), self._anchor[axis]
        reach = value if value > 1 else -value if value < -1 else 1
        return [*interval.vertices, *((value + reach * direction,) for (direction,) in directions_of(interval))]

    @cached_property
    def _default(self) -> Point:
        home = self.home
        middle = [real(low + high) / 2 for low, high in zip(home.window.lower, home.window.upper)]
        outlines = list(home.outlines.values())
        if not outlines:
            return home.state([Fraction(round(entry)) for entry in middle])
        bounded = [outline for outline in outlines if len(outline.vertices) == len(outline.points)] or outlines
        gaps = [sum(((a - b) / s) ** 2 for a, b, s in zip(o.centre, middle, home.window.sides)) for o in bounded]
        return home.state(bounded[gaps.index(min(gaps))].simple_point)

    def default_point(self) -> Point:
        """A simple point inside a chamber near the middle."""
        return self._default

    def stops(self, x: Sequence[Rational], axis: int = 0) -> list[Stop]:
        """Where a slider may land: a round grid, x itself, and every wall on the line through x along an axis."""
        selected, (low, high) = self.at(x), self.ranges[axis]
        chamber_map = selected.chamber_map if axis in self.state_axes else ChamberMap(self.function, [axis], selected.x)
        crossings = chamber_map.crossings(chamber_map.local(selected.x), chamber_map.axes.index(axis))
        walls = {wall for wall in crossings if low <= wall <= high}
        grid = round_values(low, high, round_step(real(high - low) / _GRID_STOPS))
        return [Stop(value, value in walls) for value in sorted({*grid, *walls, selected.x[axis]})]

    def scene(self, name: str, x: Sequence[Rational]) -> Scene:
        """The view with this name, one of `VIEWS`."""
        selected = self.at(x)
        views = {
            "coupling": self._coupling_scene,
            "fiber": lambda selected: self._fiber.scene(selected),
            "fan": lambda selected: self._fan.scene(selected),
            "value": lambda selected: self._value(selected.chamber_map).scene(selected),
        }
        if name not in views:
            raise InputError(f"there is no view called {name!r}", f"Choose from {', '.join(views)}")
        return views[name](selected)

    def _coupling_scene(self, selected: SelectedState) -> Scene:
        if self.state_axes:
            return self._coupling(selected.chamber_map).scene(selected)
        fiber = self._fiber.scene(selected)
        return replace(fiber, title="Coupling polyhedron P", caption="With no state, P is its own only fiber.")

    def scenes(self, x: Sequence[Rational]) -> dict[str, Scene]:
        return {name: self.scene(name, x) for name in VIEWS}

    def table(self, name: str, x: Sequence[Rational], start: int | None = 0, count: int | None = None) -> Table:
        """`count` rows from `start`, or all of them. A `start` of None is the page that holds x."""
        if name not in TABLES:
            raise InputError(f"there is no table called {name!r}", f"Choose from {', '.join(TABLES)}")
        if name == "cells":
            return tables.cells_table(self.at(x), self.scenario, start, count)
        return (tables.chambers_table if name == "chambers" else tables.pieces_table)(self.at(x), start, count)

    def tables(self, x: Sequence[Rational]) -> dict[str, Table]:
        return {name: self.table(name, x, None, tables.PAGE) for name in TABLES}


def _checked(axes: Sequence[int] | None, size: int) -> tuple[int, ...]:
    chosen = tuple(dict.fromkeys(axes or ()))
    if len(chosen) > 3 or not all(0 <= axis < size for axis in chosen):
        raise InputError("a picture has one, two or three axes, from among the variables", "Choose others")
    return chosen
