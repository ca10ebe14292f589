"""Checks of a floating-point solver in exact arithmetic. Each gives the distance by which it finds the bounds off."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from math import inf
from statistics import fmean
from typing import NamedTuple

import numpy as np

from geometry.engine.linear_program import LinearProgram, lift
from geometry.engine.methods.chooser import continuous_numbers
from geometry.engine.polyhedral_function import height
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.bounds import Bounds, Envelope
from geometry.engine.solvers.task import Task
from geometry.engine.solvers.trajectories.models import Models, Move
from geometry.engine.stage_problem import StageProblem, layers_from
from geometry.laws.measure import Number
from geometry.polyhedra.integer_algebra import Generator, Row, affine, dot

# A check looks at about this many rows of exact programs in all, spread over the horizon: a few tenths of a second.
_WORK = 8_000
# It visits at most this many states of a stage, takes at most this many cuts, and allows for those that it leaves out.
_MOST_STATES, _MOST_CUTS = 6, 100
# With two continuous numbers, an exact stage costs about the cube of its cuts, so it takes only this many.
_MOST_CUTS_IN_A_PLANE = 6

# The probability of each next stage and state.
_Chances = defaultdict[tuple[StageProblem, Generator], float]


def of_witnesses(task: Task, bounds: Bounds) -> float:
    """The mean distance between the solver's values of some linear programs and the exact ones, for every stage."""
    programs, total = dict[tuple[ScenarioProblem, tuple[Row, ...]], LinearProgram](), 0.0
    for problem, state, cost, value, cuts in bounds.witnesses:
        if (key := (problem, tuple(cuts))) not in programs:
            programs[key] = LinearProgram(
                lift(problem.coupling, problem.next_states, cuts) if cuts else problem.coupling
            )
        outcome = programs[key].minimize(cost, state)
        if outcome.status != "optimal":
            return inf
        total += abs(dot((*cost, 1), outcome.point[:-1]) / (outcome.point[-1] * state[-1]) - value)
    return total / len(bounds.witnesses) * (len(task.instance.stages) - 1)


def of_sweeps(task: Task, bounds: Bounds) -> float:
    """The sweeps give witnesses where one exact stage would take longer than all their own work."""
    return (of_witnesses if bounds.witnesses else along_paths)(task, bounds)


def along_paths(task: Task, bounds: Bounds) -> float:
    """Follow the outcomes that matter most from the first decision, and add up the stages' mean errors.

    At each state, a stage that is solved exactly on the next one's cuts must have a value between its own two
    functions. A long horizon is sampled, and each stage then stands for those that are skipped.
    """
    first = task.first
    if bounds.decision is None or first.future is None:
        return 0.0
    layers, check = layers_from(first.future), _StageCheck(task, bounds)
    later_cost = bounds.upper - first.own_cost(bounds.decision)
    visits = [_Visit(first.future, first.state(bounds.decision), later_cost, 1.0)]
    error, position = 0.0, 0
    while visits:
        stages_left, before = len(layers) - position, check.work
        allowance, errors, moves = max(1, _WORK - before) / stages_left, [], _Chances(float)
        for visit in visits:
            errors.append(check.error_at(visit, moves))
            if check.work - before > allowance:
                break
        stride = max(1, min(stages_left - 1, round((check.work - before) / len(errors) / allowance)))
        error += stride * fmean(errors, [visit.weight for visit in visits[: len(errors)]])
        position += stride
        if position == len(layers):
            break
        # Where the path is lost, a state that is worth as much as the first stands in for it.
        visits = (check.next_visits(moves) if stride == 1 else []) or check.worth(layers[position][0], later_cost)
    return error + check.crossing(abs(float(bounds.upper if bounds.upper < inf else 0)))


class _Visit(NamedTuple):
    """The solver claims that V is at most `ceiling` at this state."""

    stage: StageProblem
    state: Generator
    ceiling: Number
    weight: float


class _Graphs:
    """A solver's two functions for one stage, within the exact `walls`. Floats only choose among their exact parts."""

    def __init__(self, envelope: Envelope | None, walls: Sequence[Row]) -> None:
        assert envelope
        self.walls, self.points, self.states = walls, envelope.points, envelope.states
        self.planes = [cut for cut in envelope.cuts if cut[-2]]
        rows = [[entry / -cut[-2] for entry in (*cut[:-2], cut[-1])] for cut in self.planes]
        self._floats = np.array(rows).reshape(len(rows), self.states + 1)

    def heights(self, state: Generator) -> np.ndarray:
        """Of each plane at a point, or along a direction."""
        return self._floats @ [entry / (state[-1] or max(map(abs, state)) or 1) for entry in state]

    def below(self, state: Generator) -> Number:
        if not self.planes:
            return -inf
        cut = self.planes[self.heights(state).argmax()]
        return Fraction(dot(cut, (*state[:-1], 0, state[-1])), -cut[-2] * state[-1])

    def crossing(self, size: float) -> float:
        """By how much a plane passes above a known value. One that is larger than `size` counts for that much less."""
        if not self.planes or not self.points:
            return 0.0
        known = np.array([[entry / point[-1] for entry in point[:-1]] for point in self.points])
        slopes, intercepts = self._floats[:, :-1].T, self._floats[:, -1]
        excess = np.array([(x[:-1] @ slopes + intercepts).max() - x[-1] for x in known])
        return float((excess * np.minimum(1, (size or 1) / np.abs(known[:, -1]).clip(1e-300))).max(initial=0))

    def nearest(self, aim: Sequence[float], axes: slice) -> tuple[Generator, Fraction] | None:
        """The known state, with its upper value, that is nearest to an aim in some axes of (state, value).

        Rounding may have put others outside the walls.
        """
        known = np.array([[entry / point[-1] for entry in point[:-1][axes]] for point in self.points])
        for index in np.abs(known - aim).sum(axis=1).argsort(kind="stable").tolist() if self.points else ():
            point = self.points[index]
            if all(dot(wall, point) <= 0 for wall in self.walls):
                return (*point[:-2], point[-1]), Fraction(point[-2], point[-1])
        return None


class _StageCheck:
    """Exact stages, which take the solver's cuts as they turn out to matter. `work` counts their rows."""

    def __init__(self, task: Task, bounds: Bounds) -> None:
        self._task, self._bounds, self._models, self.work = task, bounds, Models(task.instance), 0
        self._graphs: dict[StageProblem, _Graphs] = {}
        self._taken: dict[StageProblem, list[int]] = {}

    def graphs(self, stage: StageProblem) -> _Graphs:
        if stage not in self._graphs:
            graphs = self._graphs[stage] = _Graphs(self._bounds.envelope(stage), self._task.domains[stage])
            self._models[stage].cuts += graphs.walls
            self._taken[stage] = []
            self.work += len(graphs.planes)
        return self._graphs[stage]

    def crossing(self, size: float) -> float:
        """A cut that is too high keeps the policy away, so no visit would meet it. The known values there may."""
        return sum(graphs.crossing(size) for graphs in self._graphs.values())

    def next_visits(self, moves: _Chances) -> list[_Visit]:
        """At the known states near the moves that add most to the value, as a rare but costly one may."""
        sizes = {(stage, x): abs(self.graphs(stage).heights(x).max(initial=-inf)) for stage, x in moves}
        visits: dict[tuple[StageProblem, Generator], _Visit] = {}
        for stage, x in sorted(moves, key=lambda move: (-moves[move] * sizes[move], -moves[move]))[:_MOST_STATES]:
            if moves[stage, x] and (known := self.graphs(stage).nearest(list(map(float, affine(x))), slice(-1))):
                visits.setdefault((stage, known[0]), _Visit(stage, *known, moves[stage, x]))
        return list(visits.values())

    def worth(self, stage: StageProblem, value: Number) -> list[_Visit]:
        known = self.graphs(stage).nearest([float(value)], slice(-1, None))
        return [_Visit(stage, *known, 1.0)] if known else []

    def error_at(self, visit: _Visit, moves: _Chances) -> float:
        """How far the exact value lies outside the solver's two functions. The next states are added to `moves`."""
        stage, state, ceiling, weight = visit
        left_out = 0.0
        for probability, _, problem in stage.successors:
            self.work += len(problem.coupling.A)
            if problem.future:
                found, shortfall = self._moves(problem, problem.future, state)
                left_out += float(probability) * shortfall
                for chance, move in found:
                    if move[-1]:
                        moves[problem.future, move] += weight * float(probability) * chance
        piece = self._models.answer(stage, state, is_upper=False).piece
        value = height(piece, state) if piece else inf
        return float(max(0.0, self.graphs(stage).below(state) - value - left_out, value - ceiling))

    def _moves(self, problem: ScenarioProblem, future: StageProblem, state: Generator) -> tuple[list[Move], float]:
        graphs = self.graphs(future)
        taken, is_plane = self._taken[future], continuous_numbers(problem.scenario) > 1
        most = _MOST_CUTS_IN_A_PLANE if is_plane else _MOST_CUTS
        while True:
            moves = self._models.moves(problem, state) or []
            missing, shortfall = _missing_planes(graphs, taken, moves)
            self.work += (len(problem.coupling.A) + len(taken)) * max(1, len(moves))
            if not missing or len(taken) >= most:
                return moves, shortfall
            missing = missing[:: -(-len(missing) // (most - len(taken)))]
            taken += missing
            self._models[future].cuts += [graphs.planes[index] for index in missing]


def _missing_planes(graphs: _Graphs, taken: list[int], moves: Sequence[Move]) -> tuple[list[int], float]:
    """The planes that are higher at these moves than all those taken, and by how much on average."""
    missing, shortfall = dict[int, None](), 0.0
    for weight, move in moves if graphs.planes else ():
        heights = graphs.heights(move)
        if (excess := heights.max() - heights[taken].max(initial=-inf)) > 0:
            missing[int(heights.argmax())], shortfall = None, shortfall + weight * float(excess)
    return list(missing), shortfall
