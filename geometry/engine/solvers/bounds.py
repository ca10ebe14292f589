"""What a solver knows so far. Everything here is in the minimised sign."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import inf
from typing import NamedTuple

from geometry.engine.accuracy import ROUNDED
from geometry.engine.linear_program import LinearProgram, lift
from geometry.engine.polyhedral_function import (
    Answer,
    Breach,
    PolyhedralFunction,
    answer_of_rows,
    from_epigraph,
    from_rows,
)
from geometry.engine.reachable import Box
from geometry.engine.results import Step, Unbounded
from geometry.engine.scenario_problem import ScenarioProblem, coupling_of
from geometry.engine.stage_problem import StageProblem
from geometry.laws.measure import Number
from geometry.model.instance import Instance
from geometry.polyhedra.double_description import Cone
from geometry.polyhedra.integer_algebra import Generator, Point, Rational, Row, dot, homogeneous, unit
from geometry.polyhedra.polyhedron import Polyhedron, spread

# The first stage has no state.
START = (1,)


class Envelope(NamedTuple):
    """A cost-to-go between two functions: its epigraph satisfies the `cuts`, and contains the `points` and rays."""

    states: int
    cuts: Sequence[Row]
    points: Sequence[Generator]

    def below_at(self, state: Generator) -> Answer:
        return answer_of_rows(self.cuts, state)

    def below(self) -> PolyhedralFunction:
        return from_epigraph(Polyhedron.space(self.states + 1).cut(self.cuts), ROUNDED)

    def above(self) -> PolyhedralFunction:
        return from_rows(self.states, Hull(self.states, self.points).rows, ROUNDED)


class Hull:
    """The smallest epigraph that has some generators (x, z, w), kept as the cone of the rows that hold on it."""

    def __init__(self, states: int, points: Sequence[Generator] = ()) -> None:
        self._valid_rows = Cone.space(states + 2)
        for point in (unit(states + 2, states), *points):
            self.add(point)

    def add(self, generator: Generator) -> None:
        self._valid_rows.cut(generator)

    @property
    def rows(self) -> list[Row]:
        return self._valid_rows.spanning


# A state, a cost in the user's sign, and the values of the continuous quantities.
Situation = tuple[Point, Point, Point]
# Given a stage's number and the index of its scenario, the decision in each situation; None where there is none.
Rule = Callable[[int, int, Sequence[Situation]], Sequence[Point | None]]


class Witness(NamedTuple):
    """A solver's float for the optimal `value` of one linear program. The `cost` is in the minimised sign.

    The `cuts` stand for the next V, if there is one.
    """

    problem: ScenarioProblem
    state: Generator
    cost: Point
    value: float
    cuts: Sequence[Row] = ()


@dataclass(frozen=True)
class Bounds:
    """The optimum lies from `lower` to `upper`, and the first `decision` costs at most `upper`.

    That is a proof if `is_proved`, and otherwise an estimate. Both ends are +∞ if the problem is infeasible, and −∞ if
    it is unbounded. `is_final` says that no solver could do better.
    """

    lower: Number = -inf
    upper: Number = inf
    decision: Point | None = None
    is_proved: bool = True
    is_final: bool = False
    envelope: Callable[[StageProblem], Envelope | None] = lambda stage: None
    # The later decisions that earn `upper`, unless they are the exactly optimal ones.
    rule: Rule | None = None
    # Where the optimal decisions lie, if that is known better than the envelope can tell.
    ranges: Box | None = None
    steps: Sequence[Step] = ()
    breach: Breach | None = None
    unbounded: Unbounded | None = None
    witnesses: Sequence[Witness] = ()
    # Measures how far the floats behind the bounds are off. It is None once the bounds allow for that.
    pending_check: Callable[[], float] | None = None

    @property
    def gap(self) -> Number:
        if self.lower == self.upper:
            return Fraction(0)
        return inf if inf in (self.upper, -self.lower) else self.upper - self.lower


class FirstStage:
    """min cost·x + constant + V₂(x[states]) over the first stage's rows."""

    def __init__(self, instance: Instance, future: StageProblem | None) -> None:
        first = instance.stages[0].scenarios[0]
        self.instance, self.future, self.sign = instance, future, instance.sign
        self.cost = tuple(self.sign * entry for entry in first.cost.parts[0].offset)
        self.constant = self.sign * first.constant
        self.coupling = coupling_of(first, len(self.cost), ())
        self.states = future.plan.stage.state_indices if future else ()

    def program(self, rows: Sequence[Row] = ()) -> LinearProgram:
        """The linear program in which these rows stand for V₂'s epigraph."""
        return LinearProgram(lift(self.coupling, self.states, rows), self.states)

    def rows(self, cuts: Sequence[Row]) -> list[Row]:
        """The first stage's rows, and those of V₂'s cuts that bound its domain, as rows on x."""
        size = len(self.cost)
        walls = (spread((*cut[:-2], cut[-1]), [*self.states, size], size + 1) for cut in cuts if not cut[-2])
        return [*self.coupling.polyhedron.rows, *walls]

    def own_cost(self, x: Sequence[Rational]) -> Fraction:
        return dot(self.cost, x) + self.constant

    def state(self, x: Sequence[Fraction]) -> Generator:
        return homogeneous(x[index] for index in self.states)
