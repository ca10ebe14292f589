"""The same models, improved with HiGHS, for problems whose laws are all discrete.

Whatever HiGHS does not solve to optimality goes to exact arithmetic, so every cut of a domain stays exact.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import repeat
from math import inf

import numpy as np

from geometry.engine.accuracy import ROUNDED
from geometry.engine.interruption import checkpoint
from geometry.engine.polyhedral_function import Answer
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.highs import ACCURACY, FloatProgram, data_floats, snapped, sparse
from geometry.engine.solvers.trajectories.exact import ExactModels, Model, Move
from geometry.engine.stage_problem import StageProblem
from geometry.laws.measure import Number
from geometry.model.instance import Instance
from geometry.polyhedra.integer_algebra import Generator, Point, homogeneous, unit


class _Program:
    """A stage's rows, which scenarios with the same A share. Subclasses add a model of the next stage."""

    def __init__(self, A: tuple[Point, ...], size: int, next_states: tuple[int, ...], extra: list[float]) -> None:
        self.next_states, self.extra, self.loaded = next_states, extra, 0
        self.floats = FloatProgram([0.0] * size + extra)
        self.floats.add_rows([sparse(data_floats(row)) for row in A], [0.0] * len(A))
        self._sides, self._cost = np.zeros(len(A)), [0.0] * size

    def solve(self, cost: list[float], sides: np.ndarray) -> float | None:
        checkpoint()
        if cost != self._cost:
            self.floats.set_cost(cost + self.extra)
        changed = (sides != self._sides).nonzero()[0]
        self.floats.set_bounds(changed.tolist(), repeat(-inf), sides[changed].tolist())
        self._sides, self._cost = sides, cost
        return self.floats.solve()


class _Lower(_Program):
    """The last variable lies above the next stage's cuts."""

    def load(self, model: Model) -> None:
        for row in model.cuts[self.loaded :]:
            scale = -row[-2] or max(map(abs, row[:-1])) or 1
            columns = [*self.next_states, self.floats.size - 1]
            self.floats.add_rows([(columns, [entry / scale for entry in row[:-1]])], [-row[-1] / scale])
        self.loaded = len(model.cuts)


class _Upper(_Program):
    """The next state is a combination of the known ones, each of which is a column."""

    def __init__(self, A: tuple[Point, ...], size: int, next_states: tuple[int, ...]) -> None:
        super().__init__(A, size, next_states, [])
        sides = [0.0] * len(next_states) + [1.0]
        self.floats.add_rows([*(([column], [-1.0]) for column in next_states), ([], [])], sides, sides)
        self.links = range(len(A), self.floats.rows)

    def load(self, model: Model) -> None:
        for *x, z, weight in model.points[self.loaded :]:
            scale = weight or max(map(abs, (*x, z)))
            self.floats.add_nonnegative_column(z / scale, self.links, [entry / scale for entry in (*x, weight)])
        self.loaded = len(model.points)


class _Scenario:
    def __init__(self, problem: ScenarioProblem) -> None:
        scenario, states = problem.scenario, problem.plan.stage.state_indices
        self.b = np.array(data_floats(scenario.b))
        self.B = np.array([data_floats(row[j] for j in states) for row in scenario.B]).reshape(len(self.b), len(states))
        self.atoms = [(float(part.weight), data_floats(part.offset)) for part in problem.law.parts]


class FloatModels(ExactModels):
    is_exact_arithmetic = False

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.accuracy = ROUNDED
        self._scenarios: dict[ScenarioProblem, tuple[_Scenario, _Lower, _Upper]] = {}
        self._programs: dict[tuple[int, int, StageProblem | None], tuple[_Lower, _Upper]] = {}
        self._hulls: dict[StageProblem, _Upper] = {}
        self._planes: dict[StageProblem, tuple[int, np.ndarray]] = {}

    def noise(self, value: Number) -> Number:
        return 0.0 if value in (inf, -inf) else ACCURACY * max(1, abs(float(value)))

    def below(self, stage: StageProblem, state: Generator) -> Number:
        cuts = self[stage].cuts
        loaded, planes = self._planes.get(stage, (0, np.empty((0, stage.states + 1))))
        if new := [[entry / -row[-2] for entry in (*row[:-2], row[-1])] for row in cuts[loaded:] if row[-2]]:
            planes = np.vstack([planes, new])
        self._planes[stage] = len(cuts), planes
        return float((planes @ _floats(state)).max(initial=-inf))

    def above(self, stage: StageProblem, state: Generator) -> Number:
        if not any(state):
            return super().above(stage, state) if self.unbounded else 0.0
        if stage not in self._hulls:
            self._hulls[stage] = _Upper((), 0, ())
            self._hulls[stage].floats.add_rows([([], [])] * stage.states, [0.0] * stage.states)
            self._hulls[stage].links = range(stage.states + 1)
        hull, x = self._hulls[stage], _floats(state).tolist()
        hull.load(self[stage])
        hull.floats.set_bounds(hull.links, x, x)
        value = hull.floats.solve() if hull.loaded else None
        return inf if value is None else value

    def _prepared(self, problem: ScenarioProblem) -> tuple[_Scenario, _Lower, _Upper]:
        if problem not in self._scenarios:
            A, size, key = (
                problem.scenario.A,
                problem.law.dimension,
                (problem.plan.number, id(problem.scenario.A), problem.future),
            )
            if key not in self._programs:
                lower = _Lower(A, size, problem.next_states, [1.0] if problem.future else [])
                self._programs[key] = lower, _Upper(A, size, problem.next_states)
            self._scenarios[problem] = (_Scenario(problem), *self._programs[key])
        _, lower, upper = found = self._scenarios[problem]
        if problem.future:
            lower.load(self[problem.future])
            upper.load(self[problem.future])
        return found

    def lower_answer(self, problem: ScenarioProblem, state: Generator) -> Answer:
        (scenario, program, _), x = self._prepared(problem), _floats(state)[:-1]
        sides, total, slope = scenario.b - scenario.B @ x, 0.0, np.zeros(len(x))
        for weight, cost in scenario.atoms:
            value = program.solve(cost, sides) if state[-1] else None
            if value is None:
                return super().lower_answer(problem, state)
            total += weight * value
            slope -= weight * (program.floats.duals()[: len(sides)] @ scenario.B)
        return Answer(_piece([*slope.tolist(), total - slope @ x]), accuracy=ROUNDED)

    def upper_answer(self, problem: ScenarioProblem, state: Generator) -> Answer:
        if not state[-1]:
            return super().upper_answer(problem, state)
        scenario, _, program = self._prepared(problem)
        sides, total = scenario.b - scenario.B @ _floats(state)[:-1], 0.0
        for weight, cost in scenario.atoms:
            if (value := program.solve(cost, sides)) is None:
                return Answer(cut=unit(len(state), len(state) - 1))
            total += weight * value
        return Answer(_piece([0.0] * (len(state) - 1) + [total]), accuracy=ROUNDED)

    def moves(self, problem: ScenarioProblem, state: Generator) -> list[Move] | None:
        scenario, program, _ = self._prepared(problem)
        sides, moves = scenario.b - scenario.B @ _floats(state)[:-1], []
        for weight, cost in scenario.atoms:
            if not state[-1] or program.solve(cost, sides) is None:
                return super().moves(problem, state)
            y = program.floats.point()
            moves.append((weight, homogeneous(snapped(y[index]) for index in problem.next_states)))
        return moves


def _floats(state: Generator) -> np.ndarray:
    return np.array([entry / (state[-1] or 1) for entry in state])


def _piece(entries: list[float]) -> Generator:
    return homogeneous(map(Fraction, entries))
