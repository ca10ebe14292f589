"""The first decision, by Kelley's cutting planes on V₂'s first-order oracle. No chamber is enumerated at stage 2.

Every cut is rational, and an exact linear program decides when to stop: its optimum is a lower bound, and the oracle
confirms that V₂ reaches it.
"""

from __future__ import annotations

from fractions import Fraction
from math import inf

from geometry.engine.accuracy import Accuracy
from geometry.engine.linear_program import LinearProgram, lift
from geometry.engine.methods import chooser
from geometry.engine.polyhedral_function import AffinePiece, Answer, height
from geometry.engine.query import Query
from geometry.engine.results import Cut, Piece, Solution, Step, Unbounded
from geometry.engine.scenario_problem import coupling_of
from geometry.engine.stage_problem import StageProblem
from geometry.engine.unboundedness import unbounded_reason
from geometry.laws.law import Number
from geometry.model.instance import Instance
from geometry.polyhedra.integer_algebra import Generator, Point, Ray, Row, add_points, affine, dot, homogeneous
from geometry.polyhedra.simplex import Outcome

# What is left of a gap, relative to its terms, when the oracle itself is approximate.
_NOISE = Fraction(1, 10**13)
# The first stage has no state.
_START = (1,)


class CuttingPlanes:
    """One run of the method. It minimises, and `lower` and `upper` are bounds in that sign."""

    def __init__(self, instance: Instance, future: StageProblem | None, data: Accuracy) -> None:
        first = instance.stages[0].scenarios[0]
        self.future, self.data, self.sign = future, data, instance.sign
        self.cost = tuple(self.sign * entry for entry in first.cost.parts[0].offset)
        self.constant = self.sign * first.constant
        self.coupling = coupling_of(first, len(self.cost), ())
        self.states = future.plan.stage.state_indices if future else ()
        self.program = LinearProgram(lift(self.coupling, self.states, ()), self.states)
        self.query = Query()
        self.steps: list[Step] = []
        self.accuracy = data
        self.last = Answer()
        self.decision: Point = ()
        self.lower: Number = -inf
        self.upper: Number = inf

    def solve(self) -> Solution:
        if chooser.starts_with_level_method(len(self.states)):
            self._start_with_level_method()
        outcome = self._confirmed_outcome()
        if outcome.status == "infeasible":
            return Solution("infeasible", self.sign * inf, steps=tuple(self.steps))
        *x, z = affine(outcome.point)
        if outcome.status == "unbounded":
            reason = self._reason(tuple(x), outcome.ray)
            return Solution("unbounded", -self.sign * inf, unbounded=reason, steps=tuple(self.steps))
        self.decision, lower = tuple(x), self._first_cost(tuple(x)) + z
        if self.accuracy.is_exact:
            value = self.sign * lower
            return Solution("optimal", value, tuple(x), (value, value), steps=tuple(self.steps))
        # The cuts' rounding shifts their intersection a little off the simple fraction at which V really bends.
        simple = tuple(entry.limit_denominator(10**6) for entry in x)
        upper, slack = self._total(self.decision), _NOISE * (abs(lower) + abs(z))
        if simple in self.coupling.polyhedron and (total := self._total(simple)) <= upper + slack / 10:
            self.decision, upper = simple, total
        shown, margin = self.accuracy.shown, self.accuracy.error + self.accuracy.shown(slack)
        low, high = sorted(self.sign * bound for bound in (shown(min(lower, upper)) - margin, shown(upper) + margin))
        x_shown = tuple(map(shown, self.decision))
        return Solution("optimal", shown(self.sign * upper), x_shown, (low, high), steps=tuple(self.steps))

    def _confirmed_outcome(self) -> Outcome:
        while True:
            outcome = self.program.minimize(self.cost, _START)
            assumed = self.program.assumptions(outcome, _START)
            if not any(self.program.add_if_violated(self._cut(each, outcome), each) for each in assumed):
                return outcome

    def _first_cost(self, x: Point) -> Fraction:
        return dot(self.cost, x) + self.constant

    def _state(self, x: Point) -> Generator:
        return homogeneous(x[index] for index in self.states)

    def _total(self, x: Point) -> Number:
        if self.future is None:
            return self._first_cost(x)
        piece = self.query.answer(self.future, self._state(x)).piece
        return self._first_cost(x) + height(piece, self._state(x)) if piece else inf

    def _start_with_level_method(self) -> None:
        from geometry.engine.solvers.level_method import first_cuts

        def ask(state: Generator, lower: float, upper: float) -> Answer:
            self.lower, self.upper = lower + self.constant, upper + self.constant
            return self._ask(state)

        rows, basis = first_cuts(self.coupling, self.cost, self.states, ask)
        for row in rows:
            self.program.add(row)
        self.program.simplex.restart(basis)

    def _cut(self, generator: Generator, outcome: Outcome) -> Row | None:
        """A row of V₂'s epigraph at a point or a ray of the outcome, unless it could only cut off rounding noise."""
        *x, z, weight = generator
        state = (*x, weight)
        answer = self._ask(state, outcome)
        if answer.accuracy.is_exact or answer.piece is None:
            return answer.row
        noise = _NOISE * height(tuple(map(abs, answer.piece)), tuple(map(abs, state)))
        if not weight:
            return self._cut_of_ray(answer.piece, state, outcome.ray, noise)
        return answer.row if height(answer.piece, state) - Fraction(z, weight) > noise else None

    def _cut_of_ray(self, piece: AffinePiece, direction: Generator, ray: Ray, noise: Fraction) -> Row | None:
        """A direction that is flat but for rounding must not pass for unbounded, so its cut is tilted up."""
        length = dot(direction, direction)
        if not length:
            return Answer(piece).row
        stretch = Fraction(dot([ray[index] for index in self.states], direction[:-1]), length)
        if dot(self.cost, ray[:-1]) / stretch + height(piece, direction) < -noise / 2:
            return None
        return Answer(add_points(piece, homogeneous([noise * entry / length for entry in direction]))).row

    def _ask(self, state: Generator, outcome: Outcome | None = None) -> Answer:
        if self.future is None:
            return Answer((0, 1))
        answer = self.last = self.query.answer(self.future, state)
        self.accuracy = Accuracy(self.accuracy.is_exact and answer.accuracy.is_exact, answer.accuracy.error)
        if state[-1]:
            if outcome:
                self._update_bounds(outcome, state, answer)
            piece = answer.piece and Piece.of(answer.piece, self.sign, self.data.plus(answer.accuracy))
            bounds = (self.lower, self.upper) if self.sign > 0 else (-self.upper, -self.lower)
            self.steps.append(Step(affine(state), piece or None, Cut.of(answer.cut) if answer.cut else None, *bounds))
            self.future.options.report(1, f"{len(self.steps)} cuts")
        return answer

    def _update_bounds(self, outcome: Outcome, state: Generator, answer: Answer) -> None:
        *x, z = affine(outcome.point)
        first = self._first_cost(tuple(x))
        if outcome.status == "optimal":
            self.lower = self.accuracy.shown(first + z)
        if answer.piece:
            self.upper = min(self.accuracy.shown(first + height(answer.piece, state)), self.upper)

    def _reason(self, x: Point, ray: Ray) -> Unbounded:
        if self.future and self.last.piece is None:
            return unbounded_reason(self.future, self._state(x), self.query, self.data)
        *direction, rise = affine((*ray, max(map(abs, ray[:-1]))))
        if self.future:
            along = (*(ray[index] for index in self.states), 0)
            piece = self.query.answer(self.future, along).piece
            assert piece
            rise = height(piece, along) / max(map(abs, ray[:-1]))
        costs = (tuple(self.sign * entry for entry in direction), self.accuracy.shown(-rise))
        return Unbounded(1, 0, tuple(direction), costs, Fraction(1))
