"""The two models of every cost-to-go, and their improvement in exact arithmetic, under any law."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, dist, floor, inf

from geometry.caching import cached_property
from geometry.engine.accuracy import EXACT, Accuracy
from geometry.engine.linear_program import LinearProgram, lift
from geometry.engine.methods.fiber import ByFiber
from geometry.engine.methods.oracle import Oracle
from geometry.engine.methods.partition import ByPartition
from geometry.engine.polyhedral_function import AffinePiece, Answer, Breach, height, least_height
from geometry.engine.reachable import Box, reachable_boxes
from geometry.engine.reasons import ray_reason
from geometry.engine.results import Unbounded
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.bounds import Envelope, Hull
from geometry.engine.stage_problem import StageProblem
from geometry.engine.weighing import weighed
from geometry.laws.measure import Number
from geometry.model.instance import Instance
from geometry.polyhedra.integer_algebra import (
    Generator,
    Row,
    affine,
    dot,
    homogeneous,
    integral,
    primitive,
    products,
)

# Cuts and values are rounded to this many binary places of their size, always to the safe side.
_PLACES = 44

# A next state, and the probability of going there or near it.
Move = tuple[float, Generator]


@dataclass
class Model:
    """V's epigraph satisfies the `cuts`, and contains the `points`, some of which are rays. Both only grow."""

    states: int
    cuts: list[Row] = field(default_factory=list)
    points: list[Generator] = field(default_factory=list)
    accuracy: Accuracy = EXACT
    _in_hull: int = 0

    @cached_property
    def _hull(self) -> Hull:
        return Hull(self.states)

    @property
    def hull_rows(self) -> list[Row]:
        for point in self.points[self._in_hull :]:
            self._hull.add(point)
        self._in_hull = len(self.points)
        return self._hull.rows


class Models:
    """`improvements` counts the cuts and points that have been found."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.improvements, self.accuracy = instance, 0, EXACT
        self.breach: Breach | None = None
        self.unbounded: Unbounded | None = None
        self._models: dict[StageProblem, Model] = {}
        self._oracles: dict[tuple[ScenarioProblem, bool], tuple[int, Oracle, LinearProgram]] = {}

    def __getitem__(self, stage: StageProblem) -> Model:
        if stage not in self._models:
            self._models[stage] = Model(stage.states)
        return self._models[stage]

    def envelope(self, stage: StageProblem) -> Envelope:
        return Envelope(stage.states, self[stage].cuts, self[stage].points)

    def below(self, stage: StageProblem, state: Generator) -> Number:
        return least_height(self[stage].cuts, state)

    def above(self, stage: StageProblem, state: Generator) -> Number:
        return least_height(self[stage].hull_rows, state)

    def noise(self, value: Number) -> Number:
        """By how much a value of this size may be off."""
        if self.accuracy.is_exact or value in (inf, -inf):
            return Fraction(0)
        return self.accuracy.error + 1e-13 * len(self.instance.stages) * max(1, abs(float(value)))

    def priority(self, stage: StageProblem, state: Generator, weight: float) -> tuple[bool, float]:
        """Whether the gap at a state is infinite; and the weighted gap, or else the distance from the known states."""
        below, above = self.below(stage, state), self.above(stage, state)
        if above == -inf or (above < inf and below > -inf):
            gap = 0 if above == -inf else above - below - self.noise(above) / 100
            return False, weight * float(gap) / (1 if state[-1] else max(1, *map(abs, state)))
        known = [[entry / point[-1] for entry in point[:-2]] for point in self[stage].points[-50:] if point[-1]]
        if not known or not state[-1]:
            return True, inf
        return True, dist([entry / state[-1] for entry in state[:-1]], [sum(axis) / len(known) for axis in zip(*known)])

    def improve(self, stage: StageProblem, state: Generator) -> bool:
        """Add a cut and a point at this state, if they are new. True if it may be feasible, yet gets no point."""
        model = self[stage]
        answer = self.answer(stage, state, is_upper=False)
        self.breach = answer.breach or self.breach
        if answer.cut or (answer.piece and self._exceeds(height(answer.piece, state), self.below(stage, state))):
            row = Answer(self._rounded_cut(stage, answer.piece, state)).row if answer.piece else answer.row
            if row and self._exceeds(least_height([row], state), self.below(stage, state)):
                model.cuts.append(row)
                self.improvements += 1
        if answer.cut:
            return False
        if not stage.plan.is_last:
            answer = self.answer(stage, state, is_upper=True)
        if answer.cut:
            return True
        self._add_point(stage, state, answer)
        return False

    def _exceeds(self, value: Number, other: Number) -> bool:
        return value > other and (value == inf or other == -inf or value - other > self.noise(value) / 1000)

    def _add_point(self, stage: StageProblem, state: Generator, answer: Answer) -> None:
        above, points = self.above(stage, state), self[stage].points
        if answer.piece is None:
            if above > -inf:
                points += [(*state[:-1], 0, state[-1]), (*(0,) * stage.states, -1, 0)]
                self.improvements += 1
                self.unbounded = self.unbounded or self._reason(stage, state)
            return
        value = height(answer.piece, state)
        if state[-1] and value.denominator >> _PLACES:
            step = _step(value)
            value = ceil(value / step) * step
        if any(state) and self._exceeds(above, value):
            points.append(integral([*state[:-1], value * (state[-1] or 1), state[-1]]))
            self.improvements += 1

    @cached_property
    def _boxes(self) -> dict[int, Box]:
        return reachable_boxes(self.instance)

    def _rounded_cut(self, stage: StageProblem, piece: AffinePiece, state: Generator) -> AffinePiece:
        """A short piece that lies below this one on the reachable states, and is as steep along a direction."""
        if not piece[-1] >> _PLACES:
            return piece
        *slope, intercept = affine(piece)
        point = affine(state) if state[-1] else (Fraction(0),) * stage.states
        step = _step(dot(slope, point) + intercept)
        for axis, (x, (low, high)) in enumerate(zip(point, self._boxes[stage.number])):
            end, toward = (low, floor) if x - low <= high - x else (high, ceil)
            if not isinstance(end, float) and (state[-1] or not state[axis]):
                fine = step / (1 << ceil(abs(x - end)).bit_length())
                rounded = toward(slope[axis] / fine) * fine
                slope[axis], intercept = rounded, intercept + (slope[axis] - rounded) * end
        return homogeneous([*slope, floor(intercept / step) * step])

    def answer(self, stage: StageProblem, state: Generator, is_upper: bool) -> Answer:
        """On the upper model, a cut only says that no known next state can be reached."""
        oracles = (self._oracle(problem, is_upper) for problem in stage.problems)
        found = weighed(stage, state, [oracle.answer(state, program) for oracle, program in oracles])
        if not found.accuracy.is_exact:
            error = max(self.accuracy.error, found.accuracy.error * (len(self.instance.stages) - 1))
            self.accuracy = Accuracy(False, error)
        return found

    def moves(self, problem: ScenarioProblem, state: Generator) -> list[Move] | None:
        """Where the policy of the cuts can go. None if the scenario is infeasible for them."""
        oracle, program = self._oracle(problem, is_upper=False)
        starts: list[Move] = [(1.0, state)]
        if isinstance(oracle, ByPartition):
            found = oracle.corners(state, program)
            if found is None:
                return None
            starts, oracle = found, oracle.inner
        moves = [
            (weight * mass, primitive((*(y[index] for index in problem.next_states), y[-1])))
            for weight, start in starts
            for mass, y in _decisions(oracle, program, start)
        ]
        return moves or None

    def _oracle(self, problem: ScenarioProblem, is_upper: bool) -> tuple[Oracle, LinearProgram]:
        model = self[problem.future] if problem.future else Model(0)
        version, key = len(model.points if is_upper else model.cuts), (problem, is_upper)
        if key not in self._oracles or self._oracles[key][0] != version:
            coupling = problem.coupling
            if problem.future:
                coupling = lift(coupling, problem.next_states, model.hull_rows if is_upper else model.cuts)
            oracle = problem.oracle_on(coupling)
            self._oracles[key] = version, oracle, oracle.program()
        return self._oracles[key][1:]

    def _reason(self, stage: StageProblem, state: Generator) -> Unbounded | None:
        for successor in stage.successors:
            if ray := self._oracle(successor.problem, is_upper=True)[0].unbounded_ray:
                return ray_reason(stage, successor, ray, self.accuracy)
        return None


def _decisions(oracle: Oracle, program: LinearProgram, state: Generator) -> Iterator[Move]:
    """The generators of the optimal decisions at one state; or of a feasible one and a ray, if none is optimal."""
    if isinstance(oracle, ByFiber) and not oracle.unbounded_ray:
        for _, vertex, _, (mass, _, _) in oracle.cells_of(oracle.candidates(state, program)):
            if mass:
                yield float(mass), (*products(vertex.matrix, state), vertex.scale * state[-1])
        return
    for part in oracle.law.parts:
        outcome = program.minimize(part.cost(part.measure.support.interior_point), state)
        if outcome.status == "infeasible":
            return
        yield float(part.weight), (*outcome.point[:-1], outcome.point[-1] * state[-1])
        if ray := oracle.unbounded_ray if isinstance(oracle, ByFiber) else outcome.ray:
            yield float(part.weight), (*ray, 0)


def _step(value: Fraction) -> Fraction:
    return Fraction(1 << ceil(abs(value)).bit_length(), 1 << _PLACES)
