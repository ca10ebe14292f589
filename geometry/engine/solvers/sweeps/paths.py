"""Sweeps along sampled paths, for many states, where the hull of the visited ones covers next to nothing.

The policy of the cuts costs what they promise at the start, plus, at each state on its way, what one exact stage adds
to their promise there. Those *surprises* vanish as the cuts settle, so few paths price the policy closely.
"""

from __future__ import annotations

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from geometry.engine.policy_graph import PolicyGraph
from geometry.engine.solvers.batch_simplex import BreakdownError
from geometry.engine.solvers.sweeps.cut_policy import CutPolicy
from geometry.engine.solvers.sweeps.model import distinct
from geometry.engine.solvers.sweeps.outcomes import Moves
from geometry.engine.solvers.sweeps.stages import Stages
from geometry.engine.stage_problem import StageProblem
from geometry.laws.law import Law

# The normal quantile that leaves 0.05% on one side.
_QUANTILE = 3.3
# With a confidence of 99.9%, a set that n paths have all missed has a probability below this number over n.
_MISSED = 7
# The share of a stage's states at which floats may fail.
_MOST_FAILURES = 0.05


class Visits(NamedTuple):
    """The numbers of the paths that reach a stage, and the state of each."""

    paths: np.ndarray
    states: np.ndarray


class Walk(NamedTuple):
    """Paths of one `policy`: where they go, and the total cost of each."""

    policy: CutPolicy
    visits: dict[StageProblem, Visits]
    costs: np.ndarray


class Price(NamedTuple):
    """The policy costs `surprise` more than its cuts promise, within `noise`, but for what no path has met.

    A path that was missed is taken to surprise by `reach`: the most that any has, or else the costs' deviation.
    """

    surprise: float
    noise: float
    reach: float

    def excess(self, paths: int) -> float:
        return self.surprise + self.noise + _MISSED * self.reach / paths

    def paths_for(self, allowed: float) -> float:
        return _MISSED * self.reach / allowed


class PathSweeps:
    def __init__(self, stages: Stages, graph: PolicyGraph) -> None:
        self.stages, self.graph, self.random = stages, graph, np.random.default_rng(0)
        # The outermost states that the last sweep could reach. They get cuts too, however unlikely they are.
        self._outermost: dict[StageProblem, np.ndarray] = {}

    def walk(self, start: np.ndarray, count: int) -> Walk:
        """So many paths of the present policy, under the true laws."""
        walk = Walk(CutPolicy(self.graph, self.stages.models), {}, np.zeros(count))
        arriving = {self.stages.first: [Visits(np.arange(count), start.repeat(count, axis=0))]}
        for stage in (stage for stage in self.stages.in_order if stage in arriving):
            paths, x = walk.visits[stage] = Visits(*map(np.concatenate, zip(*arriving[stage])))
            drawn = self.random.choice(len(stage.weights), len(paths), p=list(map(float, stage.weights)))
            for index in np.unique(drawn).tolist():
                problem, own = stage.problems[index], drawn == index
                costs = self._draws(problem.law, own.sum())
                quantities = self._draws(problem.shifts.law if problem.shifts else None, own.sum())
                y = walk.policy.decisions(problem, x[own], costs, quantities)
                if np.isnan(y).any():
                    raise BreakdownError
                walk.costs[paths[own]] += (costs * y).sum(axis=1)
                if problem.future:
                    arriving.setdefault(problem.future, []).append(Visits(paths[own], y[:, list(problem.next_states)]))
        return walk

    def _draws(self, law: Law | None, count: int) -> np.ndarray:
        if law is None:
            return np.empty((count, 0))
        draws = np.empty((count, law.dimension))
        chosen = self.random.choice(len(law.parts), count, p=[float(part.weight) for part in law.parts])
        for index in np.unique(chosen).tolist():
            part, own = law.parts[index], chosen == index
            spread = part.measure.sample(self.random, own.sum()) @ np.array(part.matrix, dtype=float).T
            draws[own] = np.array(part.offset, dtype=float) + spread
        return draws

    def price(self, walk: Walk) -> Price:
        """The models must still be those of the walk's policy."""
        surprises = np.zeros(len(walk.costs))
        for stage, (paths, states) in walk.visits.items():
            firsts, groups = distinct(states)
            x = states[firsts]
            own = self.stages.values(stage, self.stages.upper[stage], x) - self.stages.models[stage].below(x)
            # Where floats fail at a few states, the worst of the others stands in.
            if np.isfinite(own).mean() >= 1 - _MOST_FAILURES:
                own = np.minimum(own, own[np.isfinite(own)].max())
            surprises[paths] += own[groups]
        if not np.isfinite(surprises).all():
            return Price(inf, inf, inf)
        noise = _QUANTILE * surprises.std(ddof=1) / sqrt(len(surprises))
        return Price(float(surprises.mean()), float(noise), float(max(surprises.max(), walk.costs.std(ddof=1))))

    def improve(self, walk: Walk, count: int) -> int:
        """Backward, add cuts at the states of the first `count` paths and at the outermost. Returns their number."""
        known, self._outermost, added = self._outermost, {}, 0
        for stage in reversed(self.stages.in_order):
            none = np.empty((0, stage.states))
            paths, states = walk.visits.get(stage, Visits(np.empty(0), none))
            x = np.vstack([states[np.argsort(paths)[:count]], known.get(stage, none)])
            if len(x):
                x = x[np.sort(distinct(x)[0])]
                found = self.stages.moves(self.stages.lower[stage], x)
                added += self.stages.add_planes(stage, x, found)
                for outcomes, moves in zip(self.stages.lower[stage], found):
                    if outcomes.future:
                        self._note_outermost(outcomes.future, moves)
        return added

    def _note_outermost(self, stage: StageProblem, moves: Moves) -> None:
        is_valid = np.bincount(moves.programs.ravel(), (moves.is_boxed | moves.is_infeasible).ravel()) == 0
        x = np.vstack([moves.next_states[is_valid[moves.owners]], self._outermost.get(stage, moves.next_states[:0])])
        if len(x):
            self._outermost[stage] = x[np.unique([0, *x.argmin(axis=0), *x.argmax(axis=0)])]
