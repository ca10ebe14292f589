"""Bounds for one state over a long horizon: dynamic programming in floating point, on a grid that follows the kinks.

Chords lie above a convex function, by at most twice their distance from it at the midpoint. So each stage is
interpolated with a known error, and the errors add up over the stages.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geometry.engine.interruption import checkpoint
from geometry.engine.polyhedral_function import Answer
from geometry.engine.reachable import reachable_boxes
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.bounds import START, Bounds, Envelope
from geometry.engine.solvers.grid.shadow import Interval, Range, Shadow, Shadows, UnsuitedError, shadows_of
from geometry.engine.solvers.highs import snapped
from geometry.engine.solvers.tails import TAIL
from geometry.engine.solvers.task import Task
from geometry.engine.solvers.upper_policy import UpperPolicy
from geometry.engine.stage_problem import StageProblem, layers_from
from geometry.polyhedra.integer_algebra import Row, affine, homogeneous, integral

# The first pass is rough, to learn the size of the value. Each later one is this much finer, down to the tolerance.
_FIRST_TOLERANCE, _FINER, _FINEST = 1e-2, 1e-4, 1e-11
_FEW_POINTS, _MAX_CURVED_POINTS, _MAX_POINTS = 200, 4_000, 20_000
# A second random number starts with this many cells, and they double in each pass, up to this many.
_FIRST_CELLS, _MAX_CELLS = 4, 128
# A fixed first state gets this much room around it, so that V₂ has a slope there and a graph to show.
_MARGIN = 5
# The share of a value that rounding may add to its error at each stage.
_ROUNDING = 5e-15


class _Graph(NamedTuple):
    """On its `domain`, V lies below the chords through these points, by at most `error`."""

    domain: Interval
    states: np.ndarray
    values: np.ndarray
    error: float

    def envelope(self, size: int) -> Envelope:
        (low, high), error = self.domain, Fraction(self.error)
        states = [low, *map(snapped, self.states[1:-1].tolist()), high][: len(self.states)]
        points = _convex(sorted(zip(states, map(Fraction, self.values.tolist()))))
        chords = [((v - u) / (b - a), (u * b - v * a) / (b - a)) for (a, u), (b, v) in pairwise(points)]
        pieces = [
            homogeneous([*[slope][:size], height - error]) for slope, height in chords or [(Fraction(0), points[0][1])]
        ]
        walls = [integral([-1, 0, low]), integral([1, 0, -high])] * size
        cuts = [*walls, *filter(None, (Answer(piece).row for piece in pieces))]
        return Envelope(size, cuts, [homogeneous([*[x][:size], value]) for x, value in points])


def _convex(points: Sequence[tuple[Fraction, Fraction]]) -> list[tuple[Fraction, Fraction]]:
    """Their lower hull. Rounding can tilt the chord of two close points, which would then cut through V elsewhere."""
    hull: list[tuple[Fraction, Fraction]] = []
    for x, value in points:
        if hull and hull[-1][0] == x:
            continue
        while len(hull) > 1:
            (a, u), (b, v) = hull[-2:]
            if (v - u) * (x - b) < (value - v) * (b - a):
                break
            hull.pop()
        hull.append((x, value))
    return hull


def bounds(task: Task, tolerance: float) -> Iterator[Bounds]:
    first = task.first
    assert first.future
    induction, relative = _Induction(task), _FIRST_TOLERANCE
    scale: float | None = None
    while relative >= _FINEST and induction.cells <= _MAX_CELLS:
        try:
            graphs = induction.graphs(relative, scale)
        except UnsuitedError:
            return
        graph = graphs[first.future]
        outcome = first.program(graph.envelope(len(first.states)).cuts).minimize(first.cost, START)
        if outcome.status != "optimal":
            return
        *x, z = affine(outcome.point)
        lower = float(first.own_cost(x) + z)
        noise = _ROUNDING * (abs(lower) + len(first.instance.stages) * abs(float(z)))
        envelopes = _envelopes(graphs)
        rule = UpperPolicy(task, envelopes)
        yield Bounds(lower - noise, lower + graph.error + noise, tuple(x), False, envelope=envelopes, rule=rule)
        scale = float(task.size(max(0.0, lower, -lower - graph.error)))
        if induction.has_brackets:
            # Twice the cells leave a quarter of their error, and the chords' should stay below that.
            induction.cells, relative = 2 * induction.cells, graph.error / scale / 16
        else:
            relative = max(relative * _FINER, tolerance) if relative > tolerance else relative / 8


def _envelopes(graphs: dict[StageProblem, _Graph]) -> Callable[[StageProblem], Envelope | None]:
    return lambda stage: graphs[stage].envelope(stage.states) if stage in graphs else None


class _Induction:
    def __init__(self, task: Task) -> None:
        first, self.domains = task.first, task.domains
        assert first.future
        self.horizon, self.boxes = len(first.instance.stages), reachable_boxes(first.instance, _MARGIN, TAIL)
        self.layers = layers_from(first.future)
        self.cells, self.has_brackets = _FIRST_CELLS, False
        self._shadows: dict[tuple[int, tuple[int, ...], Range, Interval, int], Shadows] = {}

    def graphs(self, relative: float, scale: float | None) -> dict[StageProblem, _Graph]:
        """Every V, within a total error of relative·scale. Without a scale, each stage uses that of its own values."""
        graphs: dict[StageProblem, _Graph] = {}
        start = np.empty(0)
        for stage in (stage for layer in reversed(self.layers) for stage in layer):
            stage.options.report(stage.number, "interpolating the cost-to-go")
            graphs[stage] = self._graph(stage, graphs, start, relative / self.horizon, scale)
            start = graphs[stage].states
        return graphs

    def _graph(
        self,
        stage: StageProblem,
        later: dict[StageProblem, _Graph],
        start: np.ndarray,
        relative: float,
        scale: float | None,
    ) -> _Graph:
        futures = [later[problem.future] if problem.future else _NOTHING for problem in stage.problems]
        shadows = [self._shadows_of(problem, future.domain) for problem, future in zip(stage.problems, futures)]
        exact, upper, lower = (
            [
                (float(weight), shadow, future)
                for weight, own, future in zip(stage.weights, kind, futures)
                for shadow in own
            ]
            for kind in zip(*shadows)
        )
        terms = exact + upper
        low, high = _within(self.domains[stage], [shadow.domain for _, shadow, _ in terms])
        *slope, constant = map(float, affine(stage.fixed_cost))

        def values_at(x: np.ndarray) -> np.ndarray:
            return _total(terms, x) + (constant + sum(slope) * x)

        states = np.unique([float(low), float(high), *start[(start > float(low)) & (start < float(high))]])
        values = values_at(states)
        allowed = 0.6 * relative * (scale or max(1.0, float(np.abs(values).max())))
        states, values, error = _refined(values_at, states, values, allowed, bool(stage.plan.curved_at))
        kept = _needed(states, values, allowed / 8)
        error += float((np.interp(states, states[kept], values[kept]) - values).max())
        if upper:
            self.has_brackets = True
            error += float((values - _total(exact + lower, states) - (constant + sum(slope) * states)).max(initial=0))
        error += sum(float(weight) * future.error for weight, future in zip(stage.weights, futures))
        rounding = _ROUNDING * max(float(np.abs(values).max()), *(shadow.largest_cost for _, shadow, _ in terms))
        return _Graph((low, high), states[kept], values[kept] + rounding, error + 2 * rounding)

    def _shadows_of(self, problem: ScenarioProblem, next_domain: Interval) -> Shadows:
        """A repeated stage soon has the same ranges each time, and then the same shadows."""
        low, high = next(iter(self.boxes[problem.plan.number]), _NOTHING.domain)
        key = id(problem.scenario), problem.next_states, (low, high), next_domain, self.cells
        if key not in self._shadows:
            self._shadows[key] = shadows_of(problem, (low, high), next_domain, self.cells)
        return self._shadows[key]


# The future of the last stage. A stage that has no state is treated as having one that is always 0.
_NOTHING = _Graph((Fraction(0), Fraction(0)), np.zeros(1), np.zeros(1), 0.0)


def _within(walls: Sequence[Row], intervals: Sequence[Interval]) -> Interval:
    """The common part of the intervals, inside a stage's exact walls, which also heed the tails."""
    low, high = max(low for low, _ in intervals), min(high for _, high in intervals)
    for *slope, _, offset in walls:
        if not any(slope):
            raise UnsuitedError
        end = Fraction(-offset, slope[0])
        low, high = (low, min(high, end)) if slope[0] > 0 else (max(low, end), high)
    if low > high:
        raise UnsuitedError
    return low, high


def _total(terms: list[tuple[float, Shadow, _Graph]], x: np.ndarray) -> np.ndarray:
    """The weighted sum of some shadows' expected costs, each before its own future."""
    total = np.zeros(len(x))
    for weight, shadow, future in terms:
        checkpoint()
        total += weight * shadow.expected_cost(x, future.states, future.values)
    return total


def _refined(
    values_at: Callable[[np.ndarray], np.ndarray],
    states: np.ndarray,
    values: np.ndarray,
    allowed: float,
    is_curved: bool,
) -> tuple[np.ndarray, np.ndarray, float]:
    """More points, until every chord is within the allowed error; and the largest error that is left."""
    unchecked, worst = np.arange(len(states) - 1), 0.0
    while len(unchecked):
        middles = (states[unchecked] + states[unchecked + 1]) / 2
        heights = values_at(middles)
        errors = values[unchecked] + values[unchecked + 1] - 2 * heights
        is_rough = (errors > allowed) & (middles > states[unchecked])
        # Halving a smooth stretch leaves a quarter of its error. With few points, kinks would mislead that guess.
        more = np.sqrt(errors[is_rough] / allowed).sum() if is_curved and len(states) > _FEW_POINTS else 0
        if len(states) + more > (_MAX_CURVED_POINTS if is_curved else _MAX_POINTS):
            raise UnsuitedError
        worst = max(worst, float(errors[~is_rough].max(initial=0)))
        if not is_rough.any():
            break
        kinks = _likely_kinks(states, values, unchecked[is_rough])
        added = np.concatenate([middles[is_rough], kinks])
        heights = np.concatenate([heights[is_rough], values_at(kinks)]) if len(kinks) else heights[is_rough]
        old = len(states)
        states, order = np.unique(np.concatenate([states, added]), return_index=True)
        values, is_new = np.concatenate([values, heights])[order], order >= old
        unchecked = (is_new[:-1] | is_new[1:]).nonzero()[0]
    return states, values, worst


def _likely_kinks(states: np.ndarray, values: np.ndarray, intervals: np.ndarray) -> np.ndarray:
    """Where the chords on either side of each interval meet, which is the kink if the interval has just one."""
    inner, slopes = intervals[(intervals > 0) & (intervals < len(states) - 2)], np.diff(values) / np.diff(states)
    with np.errstate(all="ignore"):
        shares = (slopes[inner + 1] - slopes[inner]) / (slopes[inner + 1] - slopes[inner - 1])
    return (states[inner] + shares * np.diff(states)[inner])[(shares > 1e-6) & (shares < 1 - 1e-6)]


def _needed(states: np.ndarray, values: np.ndarray, slack: float) -> np.ndarray:
    """The indices of the points that stand out from the chord of their neighbours. No two neighbours go at once."""
    kept = np.arange(len(states))
    for parity in (0, 1, 0, 1):
        x, v = states[kept], values[kept]
        depths = v[:-2] + (v[2:] - v[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2]) - v[1:-1]
        kept = np.delete(kept, 1 + ((depths < slack) & (np.arange(len(depths)) % 2 == parity)).nonzero()[0])
    return kept
