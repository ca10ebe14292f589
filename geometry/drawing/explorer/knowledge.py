"""What can be known of V, at a point and along a line, with a given effort."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from math import inf, isfinite
from typing import Literal, NamedTuple

from geometry.caching import cached_property
from geometry.drawing.explorer.coordinates import Coordinates
from geometry.drawing.explorer.earlier_stages import EarlierStages
from geometry.drawing.explorer.finite_model import FiniteModel
from geometry.drawing.explorer.slices import Planes, Profile, Slice, exact_line, traced
from geometry.drawing.scene.float_geometry import real, reals
from geometry.engine import FEW_STATES, Between, Cut, Engine, Evaluation, Solution, ValueFunction
from geometry.polyhedra.integer_algebra import Point, dot, homogeneous
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.text.numbers import Enclosed

_EXACT_POINTS = 48
# Where each point is a search of its own, a finer tolerance than this would not show, and would take minutes.
_POINT_TOLERANCE = 2e-3


class Effort(NamedTuple):
    """A search stops at this `tolerance`, or after these `seconds`. A costly curve is traced from so many `points`."""

    tolerance: float | None = None
    seconds: float | None = None
    points: int = 17


@lru_cache(4)
def between_of(engine: Engine, effort: Effort | None) -> Between:
    """The engine forgets a search that ran out of time, and every picture must show the same one."""
    return engine.between(*(effort or Effort())[:2])


def solution_of(engine: Engine, effort: Effort | None) -> Solution:
    """The one whose optimum the pictures show."""
    return between_of(engine, effort).solution if effort or engine.is_curved else engine.solve()


class Knowledge:
    """With no `effort`, values are exact wherever the engine has them. With one, only bounds are sought."""

    def __init__(
        self, engine: Engine, function: ValueFunction, coordinates: Coordinates, effort: Effort | None, may_solve: bool
    ) -> None:
        self.engine, self.function, self.effort = engine, function, effort
        self._coordinates, self._may_solve = coordinates, may_solve
        # Whether V is at hand whole, as a maximum of pieces.
        self.is_polyhedral = effort is None and not function.is_curved
        self._given = engine.instance.given(function.stage, function.given)
        # At a curved last stage, no bound is quicker than the value itself.
        self.has_values = not function.needs_tolerance if effort is None else function.is_curved and function.is_last
        # Under a risk measure the finite model need not stay on one side of V, and is not drawn.
        self.has_model = self.has_values and function.risk.is_mean
        self.at = lru_cache(4096)(self._evaluate)
        self.model_at = lru_cache(8)(self._model_at)
        self._traced = lru_cache(16)(self._trace)

    @cached_property
    def between(self) -> Between:
        return between_of(self.engine, self.effort)

    @property
    def solution(self) -> Solution:
        return solution_of(self.engine, self.effort)

    @cached_property
    def stand_ins(self) -> tuple[ValueFunction, ValueFunction] | None:
        """The optimistic and the pessimistic V that the search for the optimum left, if they cover more than it."""
        stages = self.engine.instance.stages
        if self.has_values or len(stages) == 2 or any(len(stage.state_indices) > FEW_STATES for stage in stages):
            return None
        if all(abs(end) == inf for end in self.solution.bounds or ()):
            return None
        optimistic, pessimistic = self.between.optimistic, self.between.pessimistic
        stage = self.function.stage
        return optimistic.cost_to_go(stage, self._given), pessimistic.cost_to_go(stage, self._given)

    @property
    def partitioned(self) -> ValueFunction | None:
        """The function whose `partition` can be drawn: V, or else this stage before the optimistic future."""
        if self.is_polyhedral:
            return None
        return self.function if self.has_values else self.stand_ins and self.stand_ins[0]

    def _model_at(self, x: Point) -> FiniteModel | None:
        function = self.partitioned
        model = FiniteModel(function, x) if function and self.at(x).subgradient is not None else None
        return model if model and model.cells else None

    def bends(self, line: Slice) -> list[float]:
        """Where the finite model at the line's own x bends or ends along it. V does so nearby."""
        if not self.has_values:
            return []
        if cut := self.at(line.x).cut:
            slope, offset = line.narrowed((*cut.a, -cut.b))
            return [real(-Fraction(offset) / slope)] if slope else []
        if (model := self.model_at(line.x)) is None:
            return []
        pieces, rows = model.planes(line)
        kinks = [(b[1] - a[1]) / (a[0] - b[0]) for a, b in pairwise(sorted(pieces)) if a[0] != b[0]]
        return [*kinks, *(real(Fraction(-offset, slope)) for slope, offset in rows if slope)]

    @cached_property
    def earlier(self) -> EarlierStages:
        if self.is_polyhedral:
            return EarlierStages(self.engine, self.function, self._coordinates, may_solve=self._may_solve)
        return EarlierStages(self.engine, self.function, self._coordinates, self.between.optimistic)

    @cached_property
    def _covered(self) -> Polyhedron:
        """The states of which the optimistic function says something."""
        assert self.stand_ins
        return self._coordinates.gathered_set(self.stand_ins[0].domain)

    @property
    def _looks_ahead(self) -> bool:
        """Whether to solve this stage against the two functions of the next.

        A pessimistic V covers only the hull of the states that were visited, which is a sliver if there are several,
        and a point after a fixed decision. From many more states, a decision can reach the next stage's hull.
        """
        states = len(self.function.states)
        return self.stand_ins is not None and (states > 1 or self.stand_ins[1].domain.dimension < states)

    @property
    def has_pieces(self) -> bool:
        """Whether the two functions are at hand whole, so that a curve costs next to nothing."""
        return self.stand_ins is not None and not self._looks_ahead

    def _evaluate(self, x: Point) -> Evaluation:
        if self.has_values:
            return self.function.evaluate(x)
        if self.stand_ins:
            return self._of_stand_ins(x, *self.stand_ins)
        if self.solution.status == "stopped" and self.solution.x is None:
            return self._within(-inf, inf)
        tolerance, seconds, _ = self.effort or Effort()
        return self.engine.evaluate(self.function, x, max(tolerance or 0, _POINT_TOLERANCE), seconds)

    def _of_stand_ins(self, x: Point, optimistic: ValueFunction, pessimistic: ValueFunction) -> Evaluation:
        sign, state = self.function.sign, homogeneous(x)
        if wall := next((row for row in self._covered.rows if dot(row, state) > 0), None):
            # The search may have kept to the states that can be reached, so this proves nothing of V.
            reason = "This state is infeasible, or beyond those that the bounds cover."
            return Evaluation(sign * inf, cut=Cut.of(wall), bounds=(-inf, inf), certainty="estimate", reason=reason)
        if self._looks_ahead:
            best, worst = optimistic.evaluate(x), pessimistic(x)
            if best.subgradient is None:
                return best if best.cut else self._within(-inf, inf)
            return self._within(float(best.value), float(worst), reals(best.subgradient))
        if not optimistic.pieces:
            return self._within(-inf, inf)
        piece = max(optimistic.pieces, key=lambda piece: sign * piece(x))
        heights = [sign * float(each(x)) for each in pessimistic.pieces] if x in pessimistic.domain else []
        return self._within(float(piece(x)), sign * max(heights, default=inf), reals(piece.slope))

    def _within(self, first: float, second: float, slope: tuple[Fraction | float, ...] | None = None) -> Evaluation:
        low, high = sorted((first, second))
        value = Enclosed((low + high) / 2, (low, high)) if isfinite(high - low) else first
        return Evaluation(value, slope, bounds=(low, high), certainty=self._certainty)

    @property
    def _certainty(self) -> Literal["bounds", "estimate"]:
        return "estimate" if self.solution.certainty == "estimate" else "bounds"

    def profile(self, where: Slice) -> Profile:
        return self._traced(where)[0]

    def is_proved(self, where: Slice) -> bool:
        """Whether the profile is a proof, and not an estimate."""
        return self._traced(where)[1]

    def _trace(self, where: Slice) -> tuple[Profile, bool]:
        function, sign = self.function, self.function.sign
        if self.is_polyhedral:
            line = exact_line(function, where, function.state_indices)
            return Profile(line, line), True
        if self.stand_ins and self.has_pieces:
            lines = (Planes.of(side, function.state_indices, where).polyline(where, sign) for side in self.stand_ins)
            return Profile(*lines), self._certainty == "bounds"
        certainties = set()

        def evaluate(x: Point) -> Evaluation:
            found = self.at(x)
            certainties.add(found.certainty)
            return found

        points = (self.effort or Effort()).points * (2 if self.stand_ins else 1)
        if self.has_values and self.effort is None:
            points = _EXACT_POINTS
        # Bounds are closest where the policy goes.
        near = self.earlier.reached[where.axes[0]] if self.earlier.reached else None
        return traced(evaluate, where, sign, points, near), "estimate" not in certainties
