"""Four linked views and three tables of one stage, driven by one x."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from geometry.caching import cached_property
from geometry.drawing.explorer import defaults, tables
from geometry.drawing.explorer.chamber_map import ChamberMap
from geometry.drawing.explorer.earlier_stages import EarlierStages
from geometry.drawing.explorer.fiber_vertices import FiberVertex, FiberVertices
from geometry.drawing.explorer.readout import readout
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.scene.clipping import section
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.primitives import Scene, Table
from geometry.drawing.scene.viewport import Window, round_step, round_values
from geometry.drawing.views.chambers import ChambersView
from geometry.drawing.views.cost_axes import CostAxes, Quantities
from geometry.drawing.views.coupling import CouplingView
from geometry.drawing.views.fan import FanView
from geometry.drawing.views.fiber import FiberView
from geometry.drawing.views.value import TotalView, ValueView
from geometry.engine import Engine, Evaluation, ValueFunction
from geometry.errors import InputError
from geometry.laws.measure import Number
from geometry.picture_names import LINKED_VIEWS
from geometry.polyhedra.integer_algebra import Point, Rational

TABLES = ("chambers", "pieces", "cells")
GRID_STOPS = 40
# Looking at several fibers before the first picture is quick enough with this many decisions.
_FEW_DECISIONS = 6
_TRIED_CHAMBERS = 8


class Stop(NamedTuple):
    value: Fraction
    is_wall: bool


class Explorer:
    """The pictures and tables of one stage and scenario, at any state x.

    States outside `state_axes` are held at their values in x, and decisions outside `decision_axes` are projected out.
    What does not depend on x is computed once, when a view first needs it.
    Unless `may_solve`, the views open in the middle of the feasible states, and not at the optimum.
    """

    def __init__(
        self,
        engine: Engine,
        stage: int = 2,
        scenario: int | None = None,
        state_axes: Sequence[int] | None = None,
        decision_axes: Sequence[int] | None = None,
        given: str | None = None,
        may_solve: bool = True,
    ) -> None:
        self.engine, self.function = engine, engine.cost_to_go(stage, given)
        self.scenario, states = checked_scenario(self.function, scenario), len(self.function.states)
        self.state_axes = tuple(sorted(checked_axes(state_axes, states) or range(states if states <= 3 else 2)))
        self._chosen_axes = checked_axes(decision_axes, len(self.function.decisions))
        self.earlier = EarlierStages(engine, self.function, may_solve=may_solve)
        self._chamber_map = lru_cache(maxsize=4)(self._build_chamber_map)
        self._coupling = lru_cache(maxsize=4)(self._build_coupling)
        self._value = lru_cache(maxsize=4)(self._build_value)
        self._chambers = lru_cache(maxsize=4)(ChambersView)
        self._feasible_values = lru_cache(maxsize=None)(lambda axis: self.earlier.feasible([axis]))
        self.selected = lru_cache(maxsize=4)(self._select)

    @property
    def optimum(self) -> Point | None:
        """The states of the best first decision, at stage 2."""
        return self.earlier.optimum

    @cached_property
    def _anchor(self) -> Point:
        """Where a slice is first taken: the state that the optimal policy reaches, or else a feasible one."""
        if self.earlier.reached is not None:
            return self.earlier.reached
        intervals = map(self._feasible_values, range(len(self.function.states)))
        return tuple(Fraction(0) if each.is_empty else each.interior_point[0] for each in intervals)

    def _framed(self, chamber_map: ChamberMap) -> ChamberMap:
        """The map in a window around its feasible states and the optimum."""
        feasible, best = list(map(self._feasible_values, chamber_map.axes)), self.earlier.reached
        window = defaults.opening_window(chamber_map, feasible, best and chamber_map.local(best))
        return chamber_map.with_window(window)

    @cached_property
    def home(self) -> ChamberMap:
        """The chambers of the slice through the default point. Every other slice keeps its window."""
        return self._framed(ChamberMap(self.function, self.state_axes, self._anchor))

    def along(self, axis: int, x: Point, coarse: bool = False) -> ChamberMap:
        """The chambers on the line through x along one state: all of them, if the stage before allows none."""
        whole = ChamberMap(self.function, [axis], x, coarse=coarse)
        return framed if (framed := self._framed(whole)).outlines else whole

    def _build_chamber_map(self, held: Point, window: Window) -> ChamberMap:
        if held != self.home.x:
            return ChamberMap(self.function, self.state_axes, held, window)
        return self.home if window == self.home.window else self.home.with_window(window)

    def _select(self, x: Point) -> SelectedState:
        if len(x) != len(self.function.states):
            names = ", ".join(self.function.states) or "none"
            raise InputError(f"the point has {len(x)} coordinates", f"Give one for each state: {names}")
        held = tuple(self._anchor[axis] if axis in self.state_axes else entry for axis, entry in enumerate(x))
        chamber_map = self._chamber_map(held, self.home.window.reaching(self.home.local(x)))
        return SelectedState(chamber_map, self.fiber_vertices, x)

    def _build_coupling(self, chamber_map: ChamberMap) -> CouplingView:
        fiber = self._fiber if chamber_map.window == self.home.window else self._fiber_view(chamber_map)
        return CouplingView(chamber_map, self.scenario, self.decision_axes, fiber.extent)

    def _build_value(self, chamber_map: ChamberMap, third: Point, is_total: bool) -> ValueView:
        if not is_total or not chamber_map.axes:
            return ValueView(chamber_map, third, self.optimum)
        held = chamber_map.held | dict(zip(chamber_map.axes[2:], third))
        return TotalView(chamber_map, third, self.optimum, self.earlier.first_cost(chamber_map.axes[:2], held))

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
        points = points if is_open and len(self.function.decisions) <= _FEW_DECISIONS else []
        return [
            vertex
            for x in (self.default_point(), *map(self.home.state, points))
            for vertex in self.fiber_vertices.at(x)
        ]

    @cached_property
    def decision_axes(self) -> tuple[int, ...]:
        """Unless chosen: all of up to three, or else the two in which the optimal decisions differ most."""
        size = len(self.function.decisions)
        if self._chosen_axes or size <= 3:
            return self._chosen_axes or tuple(range(size))
        groups = self.at(self.default_point()).vertices, self._samples
        here, elsewhere = ([vertex.y for vertex in group if vertex.probability] for group in groups)
        costly = [self.function.scenarios[self.scenario].cost.mean, (Fraction(0),) * size]
        return _most_varied(range(size), here, elsewhere, costly)

    def _fiber_view(self, chamber_map: ChamberMap) -> FiberView:
        samples = [vertex.y for vertex in self._samples]
        return FiberView(chamber_map, self.scenario, self.decision_axes, samples, self.default_point())

    @cached_property
    def _fiber(self) -> FiberView:
        return self._fiber_view(self.home)

    @cached_property
    def _fan(self) -> FanView:
        return FanView(self.function, self.cost_axes)

    @property
    def fan_window(self) -> Window:
        return self._fan.window

    @cached_property
    def cost_axes(self) -> CostAxes:
        """The fan's axes: up to three random quantities, or else the two in which the centroids differ most."""
        function, objective = self.function, self.function.scenarios[self.scenario].objective
        costs = Quantities.costs(function, self.scenario)
        quantities = Quantities.named(objective, len(function.decisions)) if objective else costs
        if self._chosen_axes or not quantities.varying:
            return CostAxes(costs, self.decision_axes, function.sign)
        axes: Sequence[int] = quantities.varying
        if len(axes) > 3:
            likely = (vertex for vertex in self.at(self.default_point()).vertices if vertex.probability)
            axes = _most_varied(axes, [quantities.mean_over(vertex, function.sign) for vertex in likely])
        return CostAxes(quantities, axes, function.sign)

    def range_of(self, axis: int) -> tuple[Fraction, Fraction]:
        """The ends of a state's slider."""
        if axis in self.state_axes:
            window = self.home.window.on([self.state_axes.index(axis)])
        else:
            value = real(self._anchor[axis])
            reach = abs(value) or max(1, *(abs(real(entry)) for entry in self._anchor))
            window = defaults.state_range([value - reach, value + reach], (-1, 1), self._feasible_values(axis), None)
        return window.lower[0], window.upper[0]

    def grid_step(self, axis: int) -> Fraction:
        """The distance between the round values on which a state lands."""
        low, high = self.range_of(axis)
        return round_step(real(high - low) / GRID_STOPS)

    def evaluate(self, x: Point) -> Evaluation:
        return self.function.evaluate(x)

    def readout(self, x: Point) -> dict[str, str | bool]:
        return readout(self.engine, self.function, x, self.at(x).whole_evaluation, self.at(x).place)

    def chances(self, x: Point) -> list[Number]:
        """The positive probabilities with which the vertices of a fiber are the optimum."""
        vertices = self.function.optimal_vertices(x, self.scenario, only_likely=True)
        return [vertex.probability for vertex in vertices if vertex.probability]

    @cached_property
    def _default(self) -> Point:
        home, best = self.home, self.earlier.reached
        if not home.axes:
            return home.x
        # With three states V is drawn as a slice, which should hold the optimum.
        held = {2: best[home.axes[2]]} if best and len(home.axes) == 3 else {}
        feasible = section(self.earlier.feasible(home.axes, home.held), held)
        tries = _TRIED_CHAMBERS if len(self.function.decisions) <= _FEW_DECISIONS else 1
        local = defaults.opening_point(
            home, feasible, best and home.local(best), lambda point: self.chances(home.state(point)), tries
        )
        return home.state(local)

    def default_point(self) -> Point:
        """A simple, feasible state near the optimum, at which the cost matters if there is one."""
        return self._default

    def stops(self, x: Sequence[Rational], axis: int = 0) -> list[Stop]:
        """Where a slider may land: a round grid, x itself, and every wall on the line through x along an axis."""
        selected, (low, high) = self.at(x), self.range_of(axis)
        chamber_map = selected.chamber_map if axis in self.state_axes else ChamberMap(self.function, [axis], selected.x)
        crossings = chamber_map.crossings(chamber_map.local(selected.x), chamber_map.axes.index(axis))
        walls = {wall for wall in crossings if low <= wall <= high}
        grid = round_values(low, high, self.grid_step(axis))
        return [Stop(value, value in walls) for value in sorted({*grid, *walls, selected.x[axis]})]

    def scene(self, name: str, x: Sequence[Rational]) -> Scene:
        """One of the views that need nothing but this stage. ../catalogue.py lists them with the others."""
        selected = self.at(x)
        views = {
            "coupling": self._coupling_scene,
            "fiber": lambda selected: self._fiber.scene(selected),
            "fan": lambda selected: self._fan.scene(selected),
            "value": lambda selected: self._value(selected.chamber_map, selected.local[2:], False).scene(selected),
            "total": lambda selected: self._value(selected.chamber_map, selected.local[2:], True).scene(selected),
            "chambers": lambda selected: self._chambers(selected.chamber_map).scene(selected),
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
        return {name: self.scene(name, x) for name in LINKED_VIEWS}

    def table(self, name: str, x: Sequence[Rational], start: int | None = 0, count: int | None = None) -> Table:
        """`count` rows from `start`, or all of them. A `start` of None is the page that holds x."""
        if name not in TABLES:
            raise InputError(f"there is no table called {name!r}", f"Choose from {', '.join(TABLES)}")
        if name == "cells":
            return tables.cells_table(self.at(x), self.scenario, start, count)
        return (tables.chambers_table if name == "chambers" else tables.pieces_table)(self.at(x), start, count)

    def tables(self, x: Sequence[Rational]) -> dict[str, Table]:
        return {name: self.table(name, x, None, tables.PAGE) for name in TABLES}


def _most_varied(axes: Sequence[int], *groups: Sequence[Sequence[Number]]) -> tuple[int, ...]:
    """The two axes on which the first group of vectors takes the most values. Later groups break ties."""
    ranked = sorted(axes, key=lambda axis: [-len({vector[axis] for vector in group}) for group in groups])
    return tuple(sorted(ranked[:2]))


def checked_scenario(function: ValueFunction, scenario: int | None) -> int:
    """The index of a scenario that can occur. By default it is the first such."""
    possible, count = (
        [index for index, each in enumerate(function.scenarios) if each.probability],
        len(function.scenarios),
    )
    if not possible:
        raise InputError(f"nothing can follow {function.given}, which is never reached", "Choose another regime")
    if scenario is None or scenario in possible:
        return possible[0] if scenario is None else scenario
    if not 0 <= scenario < count:
        raise InputError(f"stage {function.stage} has no scenario {scenario + 1}", f"Choose one from 1 to {count}")
    cause = f"scenario {scenario + 1} has probability 0" + f" after {function.given}" * bool(function.given)
    raise InputError(cause, f"Choose one that can occur, such as {possible[0] + 1}", f"stage {function.stage}")


def checked_axes(axes: Sequence[int] | None, size: int) -> tuple[int, ...]:
    chosen = tuple(dict.fromkeys(axes or ()))
    if len(chosen) > 3 or not all(0 <= axis < size for axis in chosen):
        raise InputError("a picture has one, two or three axes, from among the variables", "Choose others")
    return chosen
