"""Bounds for many stages and several states, from the states that a policy visits.

Each cost-to-go has cuts below it, and the convex hull of some known values above it. A trajectory follows the policy
of the cuts, always to the outcome at which the two differ most, and then improves both on its way back. This is the
"problem child" method of Baucke, Downward and Zakeri. Exact quantization keeps each cut exact under a continuous law.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import inf

from geometry.engine.reasons import first_stage_reason
from geometry.engine.solvers.bounds import START, Bounds
from geometry.engine.solvers.simple_points import simple_point_near, simplest_near
from geometry.engine.solvers.task import Task
from geometry.engine.solvers.trajectories.models import Models
from geometry.engine.solvers.upper_policy import UpperPolicy
from geometry.engine.stage_problem import StageProblem
from geometry.laws.measure import Number
from geometry.polyhedra.integer_algebra import Generator, Point, affine, homogeneous
from geometry.polyhedra.simplex import Outcome

# A long state is moved by this share of its size, or by a smaller one whenever a trajectory finds nothing new.
_RADII = (Fraction(1, 2**16), Fraction(1, 2**28), Fraction(1, 2**48), Fraction(0))


def bounds(task: Task, tolerance: float) -> Iterator[Bounds]:
    return _Trajectories(task).run()


class _Trajectories:
    def __init__(self, task: Task) -> None:
        first = task.first
        assert first.future
        self.first, self.future, self.models, self.data = first, first.future, Models(task.instance), task.data
        self.rule = UpperPolicy(task, self.models.envelope)
        self.program, self.cuts_used = first.program(), 0
        self.radius = _RADII[0]
        self.lower: Number = -inf
        self.upper: Number = inf
        self.decision: Point | None = None

    def run(self) -> Iterator[Bounds]:
        radii = iter(_RADII[1:])
        while True:
            outcome = self._first_stage()
            if infinite := self._infinite_bounds(outcome):
                yield infinite
                return
            yield self._bounds()
            known = self.models.improvements
            self._start_from(outcome)
            if self.models.improvements == known:
                if not self.radius:
                    yield self._bounds()
                    return
                self.radius = next(radii)

    def _first_stage(self) -> Outcome:
        cuts = self.models[self.future].cuts
        for row in cuts[self.cuts_used :]:
            self.program.add(row)
        self.cuts_used = len(cuts)
        outcome = self.program.minimize(self.first.cost, START)
        if outcome.status == "optimal":
            *x, z = affine(outcome.point)
            self.lower = self.first.own_cost(x) + z
        return outcome

    def _start_from(self, outcome: Outcome) -> None:
        x = affine(outcome.point)[:-1]
        if self.radius:
            x = simple_point_near(x, self.first.rows(self.models[self.future].cuts), [self._radius(x)] * len(x))
        if outcome.ray:
            self._follow((*(outcome.ray[index] for index in self.first.states), 0))
        self._follow(self.first.state(x))
        if (total := self.first.own_cost(x) + self.models.above(self.future, self.first.state(x))) < self.upper:
            self.upper, self.decision = total, x

    def _follow(self, state: Generator) -> None:
        """Go forward while a gap is left, and improve each stage on the way back.

        A state with no upper bound is tried again, since the stage before can have none until it has one.
        """
        path = [(self.future, state)]
        while path:
            while ahead := self._widest_gap(*path[-1]):
                path.append(ahead)
            known = self.models.improvements
            while path and not (self.models.improve(*path[-1]) and self.models.improvements > known and len(path) > 1):
                path.pop()

    def _widest_gap(self, stage: StageProblem, state: Generator) -> tuple[StageProblem, Generator] | None:
        weights: dict[tuple[StageProblem, Generator], float] = {}
        for probability, _, problem in stage.successors:
            if problem.future:
                moves = self.models.moves(problem, state)
                if moves is None:
                    return None
                for weight, move in moves:
                    key = problem.future, move
                    weights[key] = weights.get(key, 0) + float(stage.risk.weight_of_worst(probability)) * weight
        ranked = [(self.models.priority(*key, weight), index) for index, (key, weight) in enumerate(weights.items())]
        (is_open, size), index = max(ranked, default=((False, 0.0), 0))
        if not is_open and size <= 0:
            return None
        future, move = list(weights)[index]
        return future, move if is_open else self._shortened(future, move)

    def _shortened(self, stage: StageProblem, state: Generator) -> Generator:
        """A short state nearby, if it is known to be feasible."""
        if not state[-1] or not self.radius:
            return state
        x = affine(state)
        short = homogeneous(simplest_near(entry, self._radius(x)) for entry in x)
        return short if short != state and self.models.above(stage, short) < inf else state

    def _radius(self, x: Point) -> Fraction:
        return self.radius * max([Fraction(1), *(abs(entry) for entry in x)])

    def _infinite_bounds(self, outcome: Outcome) -> Bounds | None:
        """Cuts of the domain are exact, and so prove infeasibility. Exact upper values prove unboundedness."""
        first, models = self.first, self.models
        if outcome.status == "infeasible":
            return Bounds(inf, inf, is_final=True, envelope=models.envelope, breach=models.breach)
        if outcome.status == "optimal" or self.upper == inf:
            return None
        if self.upper == -inf:
            return Bounds(-inf, -inf, is_final=True, unbounded=models.unbounded)
        ray = outcome.ray[:-1]
        rise = models.above(self.future, (*(ray[index] for index in first.states), 0))
        if first.own_cost(ray) - first.constant + rise >= -models.noise(rise):
            return None
        reason = first_stage_reason(ray, Fraction(rise), first.sign, self.data.plus(models.accuracy))
        return Bounds(-inf, -inf, is_final=True, unbounded=reason)

    def _bounds(self) -> Bounds:
        lower, upper = self.lower, self.upper if self.upper > -inf else inf
        lower, upper = min(lower, upper) - self.models.noise(lower), upper + self.models.noise(upper)
        is_proved = self.models.accuracy.is_exact
        return Bounds(lower, upper, self.decision, is_proved, envelope=self.models.envelope, rule=self.rule)
