"""The linked views of a stage whose V is curved, or is known only between two functions."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product
from math import inf

from geometry.caching import cached_property
from geometry.drawing import captions
from geometry.drawing.explorer.earlier_stages import EarlierStages
from geometry.drawing.explorer.linked_views import GRID_STOPS, Stop, checked_axes, checked_scenario
from geometry.drawing.explorer.readout import readout
from geometry.drawing.explorer.tables import PAGE
from geometry.drawing.pointwise import partition_view
from geometry.drawing.pointwise.curve_view import CurveView
from geometry.drawing.pointwise.derived_views import gap_scene, slope_scene
from geometry.drawing.pointwise.finite_model import FiniteModel, Identity, Part, colour_numbers
from geometry.drawing.pointwise.framing import state_window
from geometry.drawing.pointwise.graphs import Setting
from geometry.drawing.pointwise.knowledge import Effort, Knowledge
from geometry.drawing.pointwise.partition_view import PartitionView
from geometry.drawing.pointwise.slices import Slice
from geometry.drawing.pointwise.surface_view import SurfaceView
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.primitives import Scene, Table, notice
from geometry.drawing.scene.viewport import Window, round_step, round_values
from geometry.engine import Engine, Evaluation
from geometry.errors import InputError
from geometry.polyhedra.integer_algebra import Point, Rational
from geometry.polyhedra.polyhedron import Polyhedron

# The curves along the first, second and third of the states that are drawn.
SECTIONS = ("section-1", "section-2", "section-3")
_MOST_USUAL = _FEW_ROUNDED = 4
# x opens this many stops beside the optimum if it can, so that neither hides the other.
_SHIFTS = (-5, 5, 0, -1, 1)
_NOISE = 1e-9


class PointwiseExplorer:
    """It has the controls of `Explorer`, and views that need no chamber. With an `effort`, it seeks only bounds."""

    def __init__(
        self,
        engine: Engine,
        stage: int = 2,
        scenario: int | None = None,
        state_axes: Sequence[int] | None = None,
        given: str | None = None,
        effort: Effort | None = None,
    ) -> None:
        self.engine, self.function = engine, engine.cost_to_go(stage, given)
        self.scenario, states = checked_scenario(self.function, scenario), len(self.function.states)
        self.state_axes = tuple(sorted(checked_axes(state_axes, states) or range(min(states, 3))))
        self.knowledge = Knowledge(engine, self.function, effort)
        self.has_surface = self.knowledge.has_values and effort is None and len(self.state_axes) > 1
        # The states over which the main view draws V, and along which x can be dragged.
        self.dragged = self.state_axes[: 1 + self.has_surface]
        self.model_at = lru_cache(8)(self._model_at)
        self._graph = lru_cache(12)(self._build_graph)
        self._range = lru_cache(None)(self._build_range)
        self._parts = lru_cache(4)(self._build_parts)

    # Where the views open

    @property
    def earlier(self) -> EarlierStages:
        return self.knowledge.earlier

    @property
    def optimum(self) -> Point | None:
        return self.earlier.optimum

    def _feasible(self, axis: int) -> Polyhedron:
        """A state's values. If the stage before fixes it, those that this stage allows its namesake."""
        feasible, function = self.earlier.feasible([axis]), self.function
        if feasible.dimension == 0 and not function.is_last:
            regime = function.scenarios[self.scenario].regime
            following = self.engine.cost_to_go(
                function.stage + 1, self.engine.instance.given(function.stage + 1, regime)
            )
            if function.states[axis] in following.states:
                return EarlierStages(self.engine, following).feasible([following.states.index(function.states[axis])])
        return feasible

    @cached_property
    def _anchor(self) -> Point:
        if self.earlier.reached is not None:
            # A policy from floating point empties a store only up to rounding, which must not set the window's scale.
            noise = 0 if self.knowledge.has_values else _NOISE
            return tuple(entry * (abs(entry) > noise) for entry in self.earlier.reached)
        intervals = map(self._feasible, range(len(self.function.states)))
        return tuple(Fraction(0) if each.is_empty else each.interior_point[0] for each in intervals)

    def _bends(self, axis: int) -> list[float]:
        """Where the finite model at the anchor bends or ends along a state. V does so nearby."""
        if not self.knowledge.has_values:
            return []
        line = Slice((axis,), self._anchor, Window((Fraction(0),), (Fraction(1),)))
        if cut := self.knowledge.at(self._anchor).cut:
            slope, offset = line.narrowed((*cut.a, -cut.b))
            return [real(-Fraction(offset) / slope)] if slope else []
        if (model := self.model_at(self._anchor)) is None:
            return []
        pieces, rows = model.planes(line)
        kinks = [(b[1] - a[1]) / (a[0] - b[0]) for a, b in zip(sorted(pieces), sorted(pieces)[1:]) if a[0] != b[0]]
        return [*kinks, *(real(Fraction(-offset, slope)) for slope, offset in rows if slope)]

    def _build_range(self, axis: int) -> Window:
        return state_window(self._anchor[axis], self._bends(axis), self._feasible(axis))

    def range_of(self, axis: int) -> tuple[Fraction, Fraction]:
        """The ends of a state's slider."""
        return self._range(axis).lower[0], self._range(axis).upper[0]

    def grid_step(self, axis: int) -> Fraction:
        return round_step(self._range(axis).sides[0] / GRID_STOPS)

    def _is_feasible(self, x: Point) -> bool:
        held = {axis: entry for axis, entry in enumerate(x) if axis not in self.dragged}
        allowed = self.earlier.feasible(self.dragged, held)
        if [x[axis] for axis in self.dragged] not in allowed:
            return False
        found = self.knowledge.at(x)
        return found.cut is None and all(abs(end) != inf for end in found.bounds or ())

    @cached_property
    def _default(self) -> Point:
        # Past a few states, rounding them all would hardly ever leave the point feasible.
        if not 0 < len(self._anchor) <= _FEW_ROUNDED:
            return self._anchor
        steps = list(map(self.grid_step, range(len(self._anchor))))
        for fineness, (first, *others) in product((1, 10), product(_SHIFTS, *[(0, -1, 1)] * (len(self.dragged) - 1))):
            point = [round(entry / step * fineness) * step / fineness for entry, step in zip(self._anchor, steps)]
            for axis, shift in zip(self.dragged, (first, *others)):
                point[axis] += shift * steps[axis]
            is_in_view = all([entry] in self._range(axis) for axis, entry in enumerate(point))
            if is_in_view and self._is_feasible(tuple(point)):
                return tuple(point)
        return self._anchor

    def default_point(self) -> Point:
        """A round state near the one that the optimal policy reaches."""
        return self._default

    def stops(self, x: Sequence[Rational], axis: int = 0) -> list[Stop]:
        """Where a slider may land: a round grid, and x itself."""
        grid = round_values(*self.range_of(axis), self.grid_step(axis))
        return [Stop(value, False) for value in sorted({*grid, Fraction(x[axis])})]

    # At one x

    def _state(self, x: Sequence[Rational]) -> Point:
        if len(x) != len(self.function.states):
            names = ", ".join(self.function.states) or "none"
            raise InputError(f"the point has {len(x)} coordinates", f"Give one for each state: {names}")
        return tuple(map(Fraction, x))

    def evaluate(self, x: Point) -> Evaluation:
        return self.knowledge.at(x)

    def readout(self, x: Point) -> dict[str, str | bool]:
        return readout(self.engine, self.function, x, self.knowledge.at(x))

    def slice_at(self, axes: Sequence[int], x: Point) -> Slice:
        """The same slice for every x on it, unless x is out of the usual window."""
        window = Window((), ())
        for axis in axes:
            window *= self._range(axis).reaching([x[axis]])
        return Slice(tuple(axes), tuple(Fraction(0) if k in axes else entry for k, entry in enumerate(x)), window)

    def _model_at(self, x: Point) -> FiniteModel | None:
        function = self.knowledge.partitioned
        model = FiniteModel(function, x) if function and self.knowledge.at(x).subgradient is not None else None
        return model if model and model.cells else None

    def _build_parts(self, x: Point) -> list[Part]:
        model = self.model_at(x)
        return model.parts(self.scenario) if model else []

    @cached_property
    def _usual_cells(self) -> list[Identity]:
        return list(dict.fromkeys(part.identity for part in self._parts(self._default)))

    # The views

    @cached_property
    def _partition(self) -> PartitionView | None:
        rows = self.function.scenarios[self.scenario].random_rows
        return PartitionView(rows, self.function.decisions, not self.function.is_last) if rows else None

    @cached_property
    def views(self) -> tuple[str, ...]:
        """The names of all that can be drawn, the most telling first."""
        names = ["value", *["partition"] * (self._partition is not None)]
        if self.state_axes:
            sections = SECTIONS[not self.has_surface : len(self.state_axes)]
            is_free = self.function.stage == 2 and self.earlier.feasible(self.dragged).dimension == len(self.dragged)
            names += [
                *sections[: self.has_surface],
                *["total"] * is_free,
                "gap",
                "slope",
                *sections[self.has_surface :],
            ]
        return tuple(names)

    @property
    def usual_views(self) -> tuple[str, ...]:
        """Those that open first. Where each point is a search of its own, one curve is enough to wait for."""
        is_costly = not self.has_surface and not self.knowledge.has_pieces
        return tuple(name for name in self.views if not (is_costly and name in SECTIONS))[:_MOST_USUAL]

    def _build_graph(self, where: Slice, is_total: bool) -> CurveView | SurfaceView:
        setting = Setting(self.knowledge, self.model_at, self.optimum, self.dragged, self.grid_step)
        first_cost = self.earlier.first_cost(where.axes, where.held) if is_total else None
        return (CurveView if len(where.axes) == 1 else SurfaceView)(setting, where, first_cost)

    def curve(self, axis: int, x: Point) -> CurveView:
        view = self._graph(self.slice_at([axis], x), False)
        assert isinstance(view, CurveView)
        return view

    def scene(self, name: str, x: Sequence[Rational]) -> Scene:
        x = self._state(x)
        if name not in self.views:
            cause = "V is curved" if self.function.is_curved else "V is known only by its bounds"
            raise InputError(
                f"{cause}, and this stage has no view called {name!r}", f"Choose from {', '.join(self.views)}"
            )
        if name == "partition":
            return self._partition_scene(x)
        if not x:
            found = self.readout(x)
            return notice("Cost-to-go", str(found["value"]), "This stage mentions no state, so V is a constant.")
        if name == "gap":
            return gap_scene(self.curve(self.dragged[0], x), x)
        if name == "slope":
            return slope_scene(self.curve(self.dragged[0], x), x)
        if name in SECTIONS:
            return self.curve(self.state_axes[SECTIONS.index(name)], x).scene(x)
        return self._graph(self.slice_at(self.dragged, x), name == "total").scene(x)

    def _partition_scene(self, x: Point) -> Scene:
        if self._partition is None or self.knowledge.partitioned is None:
            return notice(partition_view.TITLE, "It depends on the later stages, which have no bounds to draw from.")
        parts, remark = self._parts(x), ""
        if not parts:
            remark = f"There is none at this x. {self.readout(x)['note']}"
        elif not self.knowledge.has_values:
            remark = f"The optimistic {captions.indexed('V', self.function.stage + 1)} stands in for the true one."
        return self._partition.scene(parts, colour_numbers(parts, self._usual_cells), remark)

    def table(self, name: str, x: Sequence[Rational], start: int | None = 0, count: int | None = None) -> Table:
        """`count` rows from `start`, or all of them."""
        if name != "partition" or self._partition is None:
            raise InputError(f"there is no table called {name!r}", "This stage has only its partition")
        parts = self._parts(self._state(x))
        return self._partition.table(parts, colour_numbers(parts, self._usual_cells), start, count)

    def tables(self, x: Sequence[Rational]) -> dict[str, Table]:
        return {"partition": self.table("partition", x, 0, PAGE)} if self._partition else {}
