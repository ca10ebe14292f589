"""The first decision, by Kelley's cutting planes on V₂'s first-order oracle. No chamber is enumerated at stage 2.

Every cut is rational, and an exact linear program gives the lower bound. Where V₂ is polyhedral, the method ends when
the oracle confirms that V₂ reaches that bound. Where it is curved, the bounds only close in.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf

from geometry.engine.accuracy import Accuracy
from geometry.engine.methods import chooser
from geometry.engine.polyhedral_function import AffinePiece, Answer, Breach, height
from geometry.engine.query import Query
from geometry.engine.reasons import first_stage_reason, unbounded_reason
from geometry.engine.results import Cut, Piece, Step, Unbounded
from geometry.engine.solvers.bounds import START, Bounds, Envelope, FirstStage
from geometry.engine.solvers.cut_pool import CutPool
from geometry.engine.solvers.polishing import Polishing
from geometry.engine.solvers.simple_points import simple_point_near
from geometry.engine.solvers.task import Task
from geometry.engine.stage_problem import StageProblem
from geometry.laws.measure import Number
from geometry.polyhedra.integer_algebra import Generator, Point, Ray, Row, add_points, affine, dot, homogeneous
from geometry.polyhedra.simplex import Outcome

# What is left of a gap, relative to its terms, when the oracle itself is approximate.
_NOISE = Fraction(1, 10**13)
# Cutting planes zigzag near a curved optimum, so polishing takes over at this gap.
_POLISHED_FROM = 1e-4
# A damped step goes this share of the way. One that would be less than the second share of its size goes all the way.
_DAMPING, _UNDAMPED = Fraction(1, 4), Fraction(1, 10**4)
# The share of its size by which that noise may move a decision.
_SHIFT = Fraction(1, 10**11)


def bounds(task: Task, tolerance: float) -> Iterator[Bounds]:
    first = task.first
    method = CuttingPlanes(first, task.data, pool=task.pool)
    is_polished = method.is_curved and chooser.polishes(len(first.states), tolerance)
    ranges = None
    for found in method.run():
        is_near = found.is_final or (is_polished and task.is_met(found, max(tolerance, _POLISHED_FROM)))
        if is_polished and is_near and found.decision and found.gap:
            found, is_polished = method.polish(found), False
            ranges = found.ranges
        yield replace(found, ranges=ranges)


class CuttingPlanes:
    """One run of the method. `data` is the accuracy of the instance. An `oracle` may stand in for the true one."""

    def __init__(
        self,
        first: FirstStage,
        data: Accuracy,
        oracle: Callable[[Generator], Answer] | None = None,
        pool: CutPool | None = None,
    ) -> None:
        self.first, self.future, self.data, self.sign = first, first.future, data, first.sign
        self.program, self.query = first.program(), pool.query if pool else Query()
        self.pool = pool
        self.oracle = oracle or (partial(self.query.answer, self.future) if self.future else lambda _: Answer((0, 1)))
        self.is_curved = oracle is not None or bool(self.future and self.future.plan.curved_at)
        self.accuracy, self.last = data, Answer()
        self.breach: Breach | None = None
        self.steps: list[Step] = []
        self.cuts: list[Row] = []
        self.points: list[Generator] = []
        self.trial: Point | None = None
        self.decision: Point | None = None
        self.lower: Number = -inf
        self.upper: Number = inf

    def run(self, guesses: Sequence[Point] = ()) -> Iterator[Bounds]:
        """The bounds after each cut. `guesses` are feasible decisions to try first."""
        if chooser.starts_with_level_method(len(self.first.states)) and not (self.pool and self.pool.cuts):
            self._start_with_level_method()
        for x in guesses:
            if row := self._try(x).row:
                self.program.add(row)
        while True:
            outcome = self.program.minimize(self.first.cost, START)
            if outcome.status == "optimal":
                *point, z = affine(outcome.point)
                self.lower = self.first.own_cost(point) + z
            if not self._cut_off(outcome):
                yield self._final(outcome)
                return
            yield self._bounds()

    def polish(self, found: Bounds) -> Bounds:
        """The same bounds or closer ones, with a decision that is right to about ten digits."""
        known, steps, polishing = len(self.cuts), len(self.steps), Polishing(self.first, found, self.cuts, self._try)
        if not any(polishing.first_widths):
            return found
        decision, ranges = polishing.run()
        if (answer := self._try(decision)).piece:
            self.decision = decision
            self.upper = self.first.own_cost(decision) + answer.at_most(self.first.state(decision))
        del self.steps[steps:]
        for row in self.cuts[known:]:
            self.program.add(row)
        *point, z = affine(self.program.minimize(self.first.cost, START).point)
        self.lower = self.first.own_cost(point) + z
        return replace(self._bounds(), is_final=found.is_final, ranges=ranges)

    def _cut_off(self, outcome: Outcome) -> bool:
        """Add a cut that the outcome's ray or point violates, if V₂ has one."""
        for generator in self.program.assumptions(outcome, START):
            if self.pool and (known := self.pool.deepest(generator)):
                self.program.add(known)
                self.cuts.append(known)
                self.accuracy = self.accuracy.plus(Accuracy(self.pool.cuts[known].is_exact))
                return True
            if not generator[-1]:
                rows: Iterator[Row | None] = iter([self._cut_of_ray(generator, outcome.ray)])
            else:
                rows = self._cuts_of_point(outcome, generator)
            if any(self.program.add_if_violated(row, generator) for row in rows):
                return True
        return False

    def _cuts_of_point(self, outcome: Outcome, generator: Generator) -> Iterator[Row | None]:
        *point, z = affine(outcome.point)
        state = self.first.state(point)
        for x in self._trials(tuple(point)):
            answer = self._try(x)
            if answer.piece and self.is_curved and outcome.status == "unbounded":
                return
            if (
                answer.piece is None
                or answer.accuracy.is_exact
                or height(answer.piece, state) - z > _noise(answer, state)
            ):
                yield answer.row

    def _trials(self, x: Point) -> Iterator[Point]:
        """Where V₂ is curved, simple points ever nearer to x come first. Their cuts are short, and usually enough."""
        if self.is_curved:
            rows = self.first.rows(self.cuts)
            # Each variable may move by the same share of its own size, whatever its unit.
            sizes = [max(abs(a), abs(b)) for a, b in zip(x, self.trial or x)]
            moves = (abs(a - b) / size for a, b, size in zip(x, self.trial or x, sizes) if size)
            share = max(moves, default=Fraction(0)) / 16
            for _ in range(3):
                if not share or (simple := simple_point_near(x, rows, [share * size for size in sizes])) == x:
                    break
                yield simple
                share /= 256
        elif self.decision and self.future and self.future.plan.by_bunches:
            # Thousands of small pieces make the method zigzag as on a curve. A point nearer the best one damps that.
            steps = [_DAMPING * (new - best) for new, best in zip(x, self.decision)]
            between = tuple(best + step for best, step in zip(self.decision, steps))
            if any(abs(step) > _UNDAMPED * abs(entry) for step, entry in zip(steps, between)):
                yield simple_point_near(between, self.first.rows(self.cuts), [abs(step) / 8 for step in steps])
        yield x

    def _try(self, x: Point) -> Answer:
        self.trial, state = x, self.first.state(x)
        answer = self._ask(state)
        if answer.piece:
            value = answer.at_most(state)
            self.points.append(homogeneous([*affine(state), value]))
            if (total := self.first.own_cost(x) + value) < self.upper:
                self.upper, self.decision = total, x
        self._record(state, answer, self.lower, self.upper)
        return answer

    def _ask(self, state: Generator) -> Answer:
        answer = self.last = self.oracle(state)
        self.accuracy = Accuracy(self.accuracy.is_exact and answer.accuracy.is_exact, answer.accuracy.error)
        self.breach = answer.breach or self.breach
        self.cuts += filter(None, [answer.row])
        if self.pool and answer.row:
            self.pool.cuts[answer.row] = answer.accuracy
        return answer

    def _record(self, state: Generator, answer: Answer, lower: Number, upper: Number) -> None:
        if self.future:
            accuracy = self.accuracy._replace(is_exact=self.accuracy.is_exact and not self.is_curved)
            piece = Piece.of(answer.piece, self.sign, self.data.plus(answer.value_accuracy)) if answer.piece else None
            low, high = map(accuracy.shown, (lower, upper) if self.sign > 0 else (-upper, -lower))
            self.steps.append(Step(affine(state), piece, Cut.of(answer.cut) if answer.cut else None, low, high))
            self.future.options.report(1, f"{len(self.steps)} cuts")

    def _start_with_level_method(self) -> None:
        from geometry.engine.solvers.level_method import first_cuts

        def ask(state: Generator, lower: float, upper: float) -> Answer:
            answer = self._ask(state)
            self._record(state, answer, lower + self.first.constant, upper + self.first.constant)
            return answer

        rows, basis = first_cuts(self.first.coupling, self.first.cost, self.first.states, ask)
        for row in rows:
            self.program.add(row)
        self.program.simplex.suggest(basis)

    def _cut_of_ray(self, generator: Generator, ray: Ray) -> Row | None:
        """A direction that is flat but for rounding must not pass for unbounded, so its cut is tilted up."""
        direction = (*generator[:-2], 0)
        answer, length = self._ask(direction), dot(direction, direction)
        if answer.accuracy.is_exact or answer.piece is None or not length:
            return answer.row
        piece: AffinePiece = answer.piece
        noise = _noise(answer, direction)
        stretch = Fraction(dot([ray[index] for index in self.first.states], direction[:-1]), length)
        if dot(self.first.cost, ray[:-1]) / stretch + height(piece, direction) < -noise / 2:
            return None
        return Answer(add_points(piece, homogeneous([noise * entry / length for entry in direction]))).row

    def _bounds(self) -> Bounds:
        lower, upper = self.lower, self.upper
        if not self.accuracy.is_exact and -inf < lower and upper < inf:
            margin = Fraction(self.accuracy.error) + self._slack()
            lower, upper = min(lower, upper) - margin, upper + margin
        return Bounds(lower, upper, self.decision, self.accuracy.is_exact, envelope=self._envelope, steps=self.steps)

    def _slack(self) -> Fraction:
        assert self.decision is not None
        return _NOISE * (abs(Fraction(self.lower)) + abs(Fraction(self.lower) - self.first.own_cost(self.decision)))

    def _envelope(self, stage: StageProblem) -> Envelope | None:
        return Envelope(stage.states, self.cuts, self.points) if stage is self.future else None

    def _final(self, outcome: Outcome) -> Bounds:
        if outcome.status == "infeasible":
            return Bounds(inf, inf, is_final=True, envelope=self._envelope, steps=self.steps, breach=self.breach)
        x = affine(outcome.point)[:-1]
        if outcome.status == "unbounded":
            return Bounds(-inf, -inf, is_final=True, steps=self.steps, unbounded=self._reason(x, outcome.ray))
        self.decision, self.upper = x, self.lower + self.last.slack
        if not self.accuracy.is_exact:
            # The cuts' rounding shifts their intersection a little off the simple fraction at which V really bends.
            simple = simple_point_near(x, self.first.rows(self.cuts), [_SHIFT * abs(entry) for entry in x])
            at_vertex, at_simple = self._total(x), self._total(simple)
            is_as_good = at_simple <= at_vertex + self._slack() / 10
            self.decision, self.upper = (simple, at_simple) if is_as_good else (x, at_vertex)
        return replace(self._bounds(), is_final=True)

    def _total(self, x: Point) -> Number:
        state = self.first.state(x)
        answer = self.oracle(state)
        return self.first.own_cost(x) + answer.at_most(state) if answer.piece else inf

    def _reason(self, x: Point, ray: Ray) -> Unbounded:
        if self.future and self.last.piece is None:
            return unbounded_reason(self.future, self.first.state(x), self.query, self.data)
        along = (*(ray[index] for index in self.first.states), 0)
        piece = self.oracle(along).piece
        assert piece
        return first_stage_reason(ray[:-1], height(piece, along), self.sign, self.accuracy)


def _noise(answer: Answer, state: Generator) -> Fraction:
    assert answer.piece
    return _NOISE * height(tuple(map(abs, answer.piece)), tuple(map(abs, state)))
