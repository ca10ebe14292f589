"""One stage of a problem, as all its views see it. ../catalogue.py lists the views."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from geometry.caching import cached_property
from geometry.drawing.explorer import axes, defaults, framing
from geometry.drawing.explorer.chamber_map import FEW_CELLS, ChamberMap
from geometry.drawing.explorer.coordinates import coordinates_of, has_given_start
from geometry.drawing.explorer.cost_axes import CostAxes, has_fixed_costs
from geometry.drawing.explorer.earlier_stages import EarlierStages
from geometry.drawing.explorer.fiber_vertices import FiberVertex, FiberVertices
from geometry.drawing.explorer.knowledge import Effort, Knowledge
from geometry.drawing.explorer.readout import readout
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.explorer.slices import Slice
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.viewport import Window, round_step, round_values
from geometry.engine import Engine, Evaluation, PartitionCell, TailAt, ValueFunction
from geometry.errors import InputError
from geometry.laws.measure import Number
from geometry.model.risk import MEAN
from geometry.polyhedra.integer_algebra import Point, Rational
from geometry.polyhedra.polyhedron import Polyhedron

Built = TypeVar("Built")

_GRID_STOPS = 40
_NOISE = 1e-9


class Stop(NamedTuple):
    value: Fraction
    is_wall: bool


class Explorer:
    """One stage and scenario, at any state x. What does not depend on x is computed once, when it is first needed.

    States outside `state_axes` are held at their values in x, and decisions outside `decision_axes` are projected out.
    `knowledge` has V at points and along lines. V also `has_chambers`, unless it is curved or an `effort` asks for
    bounds alone. Unless `may_solve`, those open in the middle of the feasible states, and not at the optimum.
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
        effort: Effort | None = None,
    ) -> None:
        self.engine, self.function = engine, engine.cost_to_go(stage, given)
        self.scenario = checked_scenario(self.function, scenario)
        self.coordinates = coordinates_of(engine.instance, stage)
        self.knowledge = Knowledge(engine, self.function, self.coordinates, effort, may_solve)
        self.has_chambers = self.knowledge.is_polyhedral
        self.has_fixed_costs = has_fixed_costs(engine.instance.stages[stage - 1])
        self.state_axes = axes.state_axes(self.coordinates, state_axes, self.has_chambers)
        self.chosen_axes = axes.checked(decision_axes, len(self.function.decisions))
        self.has_surface = self.knowledge.has_values and effort is None and len(self.state_axes) > 1
        # The states over which the main view draws V, and along which x can be dragged.
        self.dragged = self.state_axes[: 2 if self.has_surface else 1]
        self._kept: Callable[..., Any] = lru_cache(32)(lambda build, *arguments: build(self, *arguments))
        self.feasible_values = lru_cache(None)(self._feasible_values)
        self.window_of = lru_cache(None)(self._window_of)
        self._chamber_map = lru_cache(4)(self._build_chamber_map)
        self._selected = lru_cache(4)(self._select)
        self.tail_cells, self.tails = lru_cache(4)(self._tail_cells), lru_cache(4)(self._tails)

    def kept(self, build: Callable[..., Built], *arguments: Hashable) -> Built:
        """`build(self, *arguments)`, which is remembered while it is in use. Views keep their still parts so."""
        return self._kept(build, *arguments)

    # Where the views open

    @property
    def earlier(self) -> EarlierStages:
        return self.knowledge.earlier

    @property
    def optimum(self) -> Point | None:
        """The states of the best first decision, at stage 2."""
        return self.earlier.optimum

    @cached_property
    def optimum_name(self) -> str:
        if has_given_start(self.engine.instance):
            return "start"
        return "best so far" if self.knowledge.effort else "optimum"

    def _feasible_values(self, axis: int) -> Polyhedron:
        """A state's values. If the stage before fixes it, those that this stage allows its namesake."""
        feasible, function = self.earlier.feasible([axis]), self.function
        if feasible.dimension or function.is_last or axis in self.coordinates.sums:
            return feasible
        regime = self.engine.instance.given(function.stage + 1, function.scenarios[self.scenario].regime)
        following, name = self.engine.cost_to_go(function.stage + 1, regime), function.states[axis]
        if name not in following.states:
            return feasible
        return EarlierStages(self.engine, following).feasible([following.states.index(name)])

    @cached_property
    def anchor(self) -> Point:
        """Where a slice is first taken: the state that the optimal policy reaches, or else a feasible one."""
        if self.earlier.reached is not None:
            # A policy from floating point empties a store only up to rounding, which must not set the window's scale.
            noise = 0 if self.knowledge.has_values else _NOISE
            return tuple(entry if abs(entry) > noise else Fraction(0) for entry in self.earlier.reached)
        intervals = {axis: self.feasible_values(axis) for axis in self.coordinates.free}
        values = {axis: each.interior_point[0] for axis, each in intervals.items() if not each.is_empty}
        values |= self.coordinates.fixed
        return self.state([values.get(axis, 0) for axis in range(len(self.function.states))])

    def _window_of(self, axis: int) -> Window:
        if not self.has_chambers:
            return framing.around_bends(self.anchor[axis], self._bends(axis), self.feasible_values(axis))
        if axis in self.state_axes:
            return self.home.window.on([self.state_axes.index(axis)])
        value = real(self.anchor[axis])
        reach = abs(value) or max(1, *(abs(real(entry)) for entry in self.anchor))
        return framing.around_walls([value - reach, value + reach], (-1, 1), self.feasible_values(axis), None)

    def _bends(self, axis: int) -> list[float]:
        return self.knowledge.bends(Slice((axis,), self.anchor, Window((Fraction(0),), (Fraction(1),))))

    def range_of(self, axis: int) -> tuple[Fraction, Fraction]:
        """The ends of a state's slider."""
        return self.window_of(axis).lower[0], self.window_of(axis).upper[0]

    def grid_step(self, axis: int) -> Fraction:
        """The distance between the round values on which a state lands."""
        return round_step(self.window_of(axis).sides[0] / _GRID_STOPS)

    @cached_property
    def _default(self) -> Point:
        return defaults.opening_state(self)

    def default_point(self) -> Point:
        """Where x stands until the user moves it."""
        return self._default

    def stops(self, x: Sequence[Rational], axis: int = 0) -> list[Stop]:
        """Where a slider may land: a round grid, x itself, and every wall on the line through x along an axis."""
        state, (low, high) = self.state(x), self.range_of(axis)
        walls = {wall for wall in self._walls(state, axis) if low <= wall <= high} if self.has_chambers else set()
        grid = round_values(low, high, self.grid_step(axis))
        return [Stop(value, value in walls) for value in sorted({*grid, *walls, state[axis]})]

    # At one x

    def state(self, x: Sequence[Rational]) -> Point:
        """x as the views take it: checked, and gathered."""
        if len(x) != len(self.function.states):
            names = ", ".join(self.function.states) or "none"
            raise InputError(f"the point has {len(x)} coordinates", f"Give one for each state: {names}")
        return self.coordinates.gathered(tuple(map(Fraction, x)))

    def evaluate(self, x: Point) -> Evaluation:
        return self.knowledge.at(x)

    def readout(self, x: Point) -> dict[str, str | bool]:
        found, place = (self.at(x).whole_evaluation, self.at(x).place) if self.has_chambers else (self.evaluate(x), "")
        return readout(self.engine, self.function, self.state(x), found, place, self.coordinates)

    def slice_at(self, along: Sequence[int], x: Point) -> Slice:
        """The same slice for every x on it, unless x is out of the usual window."""
        window = Window((), ())
        for axis in along:
            window *= self.window_of(axis).reaching([x[axis]])
        return Slice(tuple(along), tuple(Fraction(0) if k in along else entry for k, entry in enumerate(x)), window)

    # Under a risk measure

    def _has_tail(self, x: Point) -> bool:
        is_known = self.knowledge.has_values and not self.function.risk.is_mean
        return is_known and self.evaluate(x).subgradient is not None

    def _tail_cells(self, x: Point) -> list[PartitionCell]:
        return self.function.partition(x) if self._has_tail(x) else []

    def _tails(self, x: Point) -> list[TailAt]:
        return self.function.tails(x) if self._has_tail(x) else []

    @cached_property
    def geometry(self) -> Explorer:
        """The one that draws the fiber and the fan.

        No risk measure changes those. So where only that of a continuous cost curves V, they are the mean's.
        """
        instance, position = self.engine.instance, self.function.stage - 1
        stage = instance.stages[position]
        if not stage.has_continuous_risk or stage.has_random_rows or self.knowledge.effort:
            return self
        stages = (*instance.stages[:position], replace(stage, risk=MEAN), *instance.stages[position + 1 :])
        engine = self.engine.on(replace(instance, stages=stages))
        axes, given = (self.state_axes[:2], self.chosen_axes), instance.given(position + 1, self.function.given)
        neutral = Explorer(engine, position + 1, self.scenario, *axes, given, may_solve=False)
        return self if neutral.evaluate(neutral.state(self.anchor)).unbounded else neutral

    # The rest needs chambers

    def _map(self, along: Sequence[int], x: Point, window: Window | None = None, coarse: bool = False) -> ChamberMap:
        return ChamberMap(self.function, along, x, window, coarse or self._prefers_regions, self.coordinates)

    @cached_property
    def _prefers_regions(self) -> bool:
        """Fixed costs need no chambers, which over several states and stages take 20 times as long as V's regions."""
        later = self.engine.instance.stages[self.function.stage - 1 :]
        if len(self.state_axes) < 2 or len(later) < 3 or not all(map(has_fixed_costs, later)):
            return False
        return len(ChamberMap(self.function, self.state_axes, self.anchor).function.pieces) > FEW_CELLS

    def _framed(self, chamber_map: ChamberMap) -> ChamberMap:
        """The map in a window around its feasible states and the optimum."""
        feasible, best = list(map(self.feasible_values, chamber_map.axes)), self.earlier.reached
        window = framing.around_chambers(chamber_map, feasible, best and chamber_map.local(best), self.has_fixed_costs)
        return chamber_map.with_window(window)

    @cached_property
    def home(self) -> ChamberMap:
        """The chambers of the slice through the default point. Every other slice keeps its window."""
        return self._framed(self._map(self.state_axes, self.anchor))

    def along(self, axis: int, x: Point, coarse: bool = False) -> ChamberMap:
        """The chambers on the line through x along one state: all of them, if the stage before allows none."""
        whole = self._map([axis], self.state(x), coarse=coarse)
        return framed if (framed := self._framed(whole)).outlines else whole

    def _walls(self, x: Point, axis: int) -> list[Fraction]:
        chamber_map = self.at(x).chamber_map if axis in self.state_axes else self._map([axis], x)
        return chamber_map.crossings(chamber_map.local(x), chamber_map.axes.index(axis))

    def _build_chamber_map(self, held: Point, window: Window) -> ChamberMap:
        if held != self.home.x:
            return self._map(self.state_axes, held, window)
        return self.home if window == self.home.window else self.home.with_window(window)

    def _select(self, x: Point) -> SelectedState:
        held = tuple(self.anchor[axis] if axis in self.state_axes else entry for axis, entry in enumerate(x))
        chamber_map = self._chamber_map(held, self.home.window.reaching(self.home.local(x)))
        return SelectedState(chamber_map, self.fiber_vertices, x)

    def at(self, x: Sequence[Rational]) -> SelectedState:
        return self._selected(self.state(x))

    @cached_property
    def fiber_vertices(self) -> FiberVertices:
        return FiberVertices(self.home, self.scenario)

    def chances(self, x: Point) -> list[Number]:
        """The positive probabilities with which the vertices of a fiber are the optimum."""
        vertices = self.function.optimal_vertices(x, self.scenario, only_likely=True)
        return [vertex.probability for vertex in vertices if vertex.probability]

    @cached_property
    def sampled_vertices(self) -> list[FiberVertex]:
        """The vertices of a few fibers, spread over the window."""
        outlines = list(self.home.outlines.values())
        points = [v for outline in outlines[:: 1 + len(outlines) // 6] for v in outline.clipped.vertices[:2]]
        is_open = self.fiber_vertices.by_atoms or self.function.lifted_fibers(self.scenario).recession.rays
        points = points if is_open and len(self.function.decisions) <= defaults.FEW_DECISIONS else []
        states = (self.default_point(), *map(self.home.state, points))
        return [vertex for x in states for vertex in self.fiber_vertices.at(x)]

    @cached_property
    def decision_axes(self) -> tuple[int, ...]:
        return self.chosen_axes or axes.decision_axes(
            self, range(len(self.function.declared or self.function.decisions))
        )

    @cached_property
    def fiber_axes(self) -> axes.FiberAxes:
        return axes.fiber_axes(self)

    @cached_property
    def cost_axes(self) -> CostAxes:
        return axes.cost_axes(self)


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
        raise InputError(f"stage {function.number} has no scenario {scenario + 1}", f"Choose one from 1 to {count}")
    cause = f"scenario {scenario + 1} has probability 0" + f" after {function.given}" * bool(function.given)
    raise InputError(cause, f"Choose one that can occur, such as {possible[0] + 1}", f"stage {function.number}")
