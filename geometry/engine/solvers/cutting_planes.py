"""The first decision, by cutting planes on V₂'s first-order oracle. No chamber is enumerated at stage 2.

Every cut is rational, and an exact linear program decides when to stop: its optimum is a lower bound, and the oracle
confirms that V₂ reaches it.
"""

from __future__ import annotations

from fractions import Fraction
from math import inf

from geometry.engine.linear_program import LinearProgram, lift
from geometry.engine.polyhedral_function import Answer, height
from geometry.engine.results import Solution, Step, Unbounded
from geometry.engine.scenario_problem import coupling_of
from geometry.engine.value_function import ValueFunction, cut_of
from geometry.laws.law import Number
from geometry.model.instance import Instance
from geometry.polyhedra.integer_algebra import Point, Vector, add_points, affine, dot, homogeneous, integral

# With more states than this, plain cutting planes zigzag, and the level method scouts first.
MANY_STATES = 12
# What is left of a gap, relative to its terms, when the oracle itself is approximate.
_NOISE = Fraction(1, 10**13)


class Solver:
    def __init__(self, instance: Instance, future: ValueFunction | None, rounded: bool) -> None:
        first = instance.stages[0]
        self.future, self.exact, self.sign = future, not rounded, 1 if instance.sense == "min" else -1
        self.cost = tuple(self.sign * entry for entry in first.scenarios[0].cost.parts[0].offset)
        self.coupling = coupling_of(first.scenarios[0], len(first.variables), ())
        self.kept = future.state_indices if future else ()
        self.program = LinearProgram(lift(self.coupling, self.kept, ()), self.kept, self._separate)
        self.steps: list[Step] = []
        self.error = 0.0
        self.last = Answer()
        self.decision: Point = ()
        self.lower: Number = -inf
        self.upper: Number = inf

    def solve(self) -> Solution:
        if len(self.kept) > MANY_STATES:
            self._scout()
        outcome = self.program.minimize(integral([*self.cost, 1]), (1,))
        if outcome.status == "infeasible":
            return Solution("infeasible", self.sign * inf, steps=tuple(self.steps))
        *x, z = affine(outcome.point)
        if outcome.status == "unbounded":
            return Solution(
                "unbounded", -self.sign * inf, unbounded=self._reason(x, outcome.ray), steps=tuple(self.steps)
            )
        self.decision, lower = tuple(x), dot(self.cost, x) + z
        if self.exact:
            value = self.sign * lower
            return Solution("optimal", value, tuple(x), (value, value), steps=tuple(self.steps))
        # The cuts' rounding shifts their intersection a little off the simple fraction at which V really bends.
        simple = tuple(entry.limit_denominator(10**6) for entry in x)
        upper, slack = self._total(self.decision), _NOISE * (abs(lower) + abs(z))
        if simple in self.coupling.polyhedron and (total := self._total(simple)) <= upper + slack / 10:
            self.decision, upper = simple, total
        doubt = self.error + float(slack)
        low, high = sorted(self.sign * bound for bound in (float(min(lower, upper)) - doubt, float(upper) + doubt))
        x_shown, value_shown = tuple(map(float, self.decision)), float(self.sign * upper) + 0.0
        return Solution("optimal", value_shown, x_shown, (low, high), steps=tuple(self.steps))

    def _total(self, x: Point) -> Number:
        later = self.future([x[index] for index in self.kept]) if self.future else 0
        return dot(self.cost, x) + self.sign * later

    def _scout(self) -> None:
        from geometry.engine.solvers.level_method import scout

        def ask(state: Vector, lower: float, upper: float) -> Answer:
            self.lower, self.upper = lower, upper
            return self._ask(state)

        rows, basis = scout(self.coupling, self.cost, self.kept, ask)
        for row in rows:
            self.program.add(row)
        self.program.simplex.restart(basis)

    def _separate(self, generator: Vector) -> Vector | None:
        *x, z, weight = generator
        state = (*x, weight)
        answer = self._ask(state, z)
        if answer.exact or answer.piece is None:
            return answer.row
        noise = _NOISE * height(tuple(map(abs, answer.piece)), tuple(map(abs, state)))
        if not weight:
            return self._levelled(answer.piece, state, noise)
        return answer.row if height(answer.piece, state) - Fraction(z, weight) > noise else None

    def _levelled(self, piece: Vector, direction: Vector, noise: Fraction) -> Vector | None:
        """A direction that is flat but for rounding must not pass for unbounded, so its cut is tilted up."""
        length, ray = dot(direction, direction), self.program.outcome.ray
        if not length:
            return Answer(piece).row
        stretch = Fraction(dot([ray[index] for index in self.kept], direction[:-1]), length)
        if dot(self.cost, ray[:-1]) / stretch + height(piece, direction) < -noise / 2:
            return None
        return Answer(add_points(piece, homogeneous([noise * entry / length for entry in direction]))).row

    def _ask(self, state: Vector, z: int | None = None) -> Answer:
        if self.future is None:
            return Answer((0, 1))
        answer = self.last = self.future.recourse.answer(state)
        self.exact, self.error = self.exact and answer.exact, answer.error
        if state[-1]:
            if z is not None:
                self._update_bounds(state, answer)
            piece = self.future.piece(answer.piece, answer.exact) if answer.piece else None
            bounds = (self.lower, self.upper) if self.sign > 0 else (-self.upper, -self.lower)
            self.steps.append(Step(affine(state), piece, cut_of(answer.cut) if answer.cut else None, *bounds))
            self.future.recourse.options.report(1, f"{len(self.steps)} cuts")
        return answer

    def _update_bounds(self, state: Vector, answer: Answer) -> None:
        outcome = self.program.outcome
        *x, z = affine(outcome.point)
        first = dot(self.cost, x)
        if outcome.status == "optimal":
            self.lower = first + z if self.exact else float(first + z)
        if answer.piece:
            total = first + height(answer.piece, state)
            self.upper = min(total if self.exact else float(total), self.upper)

    def _reason(self, x: list[Fraction], ray: Vector) -> Unbounded | None:
        if self.future and self.last.piece is None:
            return self.future.evaluate([x[index] for index in self.kept]).unbounded
        *direction, rise = affine((*ray, max(map(abs, ray[:-1]))))
        if self.future:
            along = (*(ray[index] for index in self.kept), 0)
            piece = self.future.recourse.answer(along).piece
            assert piece
            rise = height(piece, along) / max(map(abs, ray[:-1]))
        costs = (tuple(self.sign * entry for entry in direction), -rise if self.exact else float(-rise))
        return Unbounded(1, 0, tuple(direction), costs, Fraction(1))
