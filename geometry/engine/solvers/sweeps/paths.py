"""Sweeps along sampled paths, for many states, where the hull of the visited ones covers next to nothing.

The policy of the cuts costs what they promise at the start, plus, at each state on its way, what one exact stage adds
to their promise there. Those *surprises* vanish as the cuts settle, so few paths price the policy closely.
"""

from __future__ import annotations

from fractions import Fraction
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from geometry.engine.policy_graph import PolicyGraph
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.batch_simplex import BreakdownError
from geometry.engine.solvers.bounds import Witness
from geometry.engine.solvers.highs import snapped
from geometry.engine.solvers.sampling.unseen import MISSED
from geometry.engine.solvers.sweeps.cut_policy import CutPolicy, Situations
from geometry.engine.solvers.sweeps.draws import sample, share_of
from geometry.engine.solvers.sweeps.model import distinct
from geometry.engine.solvers.sweeps.outcomes import Moves
from geometry.engine.solvers.sweeps.sampling_error import sampling_error
from geometry.engine.solvers.sweeps.stages import Stages
from geometry.engine.solvers.sweeps.weighing import fixed_cost
from geometry.engine.stage_problem import StageProblem
from geometry.laws.law import Law
from geometry.polyhedra.integer_algebra import homogeneous

# The normal quantile that leaves 0.05% on one side, and Student's for the scrambles of two stages or more.
_QUANTILE, _SCRAMBLE_QUANTILE = 3.3, 4.14
# The share of a stage's states at which floats may fail.
_MOST_FAILURES = 0.05
# A sampled stage is priced on this many draws at each state, and its sample's error is measured at a few states.
_DRAWS_PER_STATE, _PROBED_STATES = 16, 3
# A rough measure of that error takes about this many stages.
_ROUGH_STAGES = 4
# This many programs are solved again exactly, as a check.
_WITNESSES = 8


class Visits(NamedTuple):
    """The numbers of the paths that reach a stage, and the state of each."""

    paths: np.ndarray
    states: np.ndarray


class Walk(NamedTuple):
    """Paths of one `policy`: where they go, the total cost of each, and some of the `situations` of each stage."""

    policy: CutPolicy
    visits: dict[StageProblem, Visits]
    costs: np.ndarray
    situations: list[Situations]

    def first(self, count: int) -> Walk:
        """The same walk with only so many paths."""
        kept = {stage: Visits(*(part[own.paths < count] for part in own)) for stage, own in self.visits.items()}
        return self._replace(
            visits={stage: own for stage, own in kept.items() if len(own.paths)}, costs=self.costs[:count]
        )

    def could_cost(self, promised: float) -> bool:
        """Whether the paths' own costs leave room for the policy's to be this low."""
        return bool(self.costs.mean() - promised <= 2 * self.costs.std(ddof=1) / sqrt(len(self.costs)))


class Price(NamedTuple):
    """The policy costs `surprise` more than its cuts promise, within `noise`, but for what none of the `paths` has met.

    A path that was missed is taken to surprise by `reach`: the most that any has, or else the costs' deviation.
    Where samples stand for laws, the tails that they missed may add `unseen`, and the cuts may promise `too_much`.
    """

    paths: int
    surprise: float
    noise: float
    reach: float
    unseen: float = 0
    too_much: float = 0

    @property
    def excess(self) -> float:
        return self.surprise + self.noise + MISSED * self.reach / self.paths + self.unseen

    def paths_for(self, allowed: float) -> float:
        """How many would bring all the terms that fall with their number down to this."""
        if allowed <= 0:
            return inf
        by_root, by_number = self.noise * sqrt(self.paths), MISSED * self.reach + self.unseen * self.paths
        return ((by_root + sqrt(by_root**2 + 4 * allowed * by_number)) / (2 * allowed)) ** 2


class PathSweeps:
    def __init__(self, stages: Stages, graph: PolicyGraph) -> None:
        self.stages, self.graph, self.random = stages, graph, stages.random
        # The outermost states that the last sweep could reach. They get cuts too, however unlikely they are.
        self._outermost: dict[StageProblem, np.ndarray] = {}
        self.has_cut_outermost = False
        self._earlier: dict[StageProblem, np.ndarray] = {}

    def walk(self, start: np.ndarray, count: int) -> Walk:
        """So many paths of the present policy, under the true laws."""
        walk = Walk(CutPolicy(self.graph, self.stages.models, self.stages.floats), {}, np.zeros(count), [])
        arriving = {self.stages.first: [Visits(np.arange(count), start.repeat(count, axis=0))]}
        for stage in (stage for stage in self.stages.in_order if stage in arriving):
            paths, x = walk.visits[stage] = Visits(*map(np.concatenate, zip(*arriving[stage])))
            drawn = self.random.choice(len(stage.weights), len(paths), p=list(map(float, stage.weights)))
            if (fixed := fixed_cost(stage)).any():
                walk.costs[paths] += x @ fixed[:-1] + fixed[-1]
            indices = np.unique(drawn).tolist()
            asked = [self._situations(stage.problems[index], x[drawn == index]) for index in indices]
            walk.situations.append(asked[0])
            for index, (problem, _, costs, _), y in zip(indices, asked, walk.policy.decisions(asked)):
                if np.isnan(y).any():
                    raise BreakdownError
                own = paths[drawn == index]
                walk.costs[own] += (costs * y).sum(axis=1)
                if problem.future:
                    arriving.setdefault(problem.future, []).append(Visits(own, y[:, list(problem.next_states)]))
        return walk

    def _situations(self, problem: ScenarioProblem, x: np.ndarray) -> Situations:
        costs = problem.sign * self._draws(problem.scenario.cost, len(x))
        return Situations(problem, x, costs, self._draws(problem.shifts.law if problem.shifts else None, len(x)))

    def _draws(self, law: Law | None, count: int) -> np.ndarray:
        if law is None:
            return np.empty((count, 0))
        if law.is_discrete and len(law.parts) == 1:
            return np.array([law.parts[0].offset], dtype=float).repeat(count, axis=0)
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
        for stage, (paths, x) in walk.visits.items():
            is_sampled = stage in self.stages.sampled
            surprises[paths] += (
                self._sampled_surprises(walk.policy, stage, x) if is_sampled else self._surprises(stage, x)
            )
        if not np.isfinite(surprises).all():
            return Price(len(surprises), inf, inf, inf)
        noise = _QUANTILE * surprises.std(ddof=1) / sqrt(len(surprises))
        reach = max(surprises.max(), walk.costs.std(ddof=1))
        return Price(len(surprises), float(surprises.mean()), float(noise), float(reach))

    def with_sampling_error(self, price: Price, walk: Walk, is_rough: bool) -> Price:
        """If it `is_rough`, a few stages stand for all."""
        stages = [stage for stage in walk.visits if stage in self.stages.sampled]
        measured = stages[:: len(stages) // _ROUGH_STAGES or 1] if is_rough else stages
        variance = above = below = 0.0
        for stage in measured:
            x, times = walk.visits[stage].states, len(stages) / len(measured)
            probed, share = x[self.random.permutation(len(x))[:_PROBED_STATES]], len(x) / price.paths
            sizes = self.stages.draws, len(x) * _DRAWS_PER_STATE
            error = sampling_error(walk.policy, stage, probed, *sizes, self.random)
            variance += times * share**2 * error.variance
            above, below = above + times * share * error.above, below + times * share * error.below
        return price._replace(unseen=above, too_much=_SCRAMBLE_QUANTILE * sqrt(variance) + below)

    def _surprises(self, stage: StageProblem, states: np.ndarray) -> np.ndarray:
        firsts, groups = distinct(states)
        x = states[firsts]
        own = self.stages.values(stage, self.stages.upper[stage], x) - self.stages.models[stage].below(x)
        # Where floats fail at a few states, the worst of the others stands in.
        if np.isfinite(own).mean() >= 1 - _MOST_FAILURES:
            own = np.minimum(own, own[np.isfinite(own)].max())
        return own[groups]

    def _sampled_surprises(self, policy: CutPolicy, stage: StageProblem, x: np.ndarray) -> np.ndarray:
        """Each state gets its own block of fresh draws, which the cuts have never seen."""
        fixed, surprises = fixed_cost(stage), np.zeros(len(x))
        promised = self.stages.models[stage].below(x) - x @ fixed[:-1] - fixed[-1]
        for weight, problem in zip(map(float, stage.weights), stage.problems):
            block = share_of(_DRAWS_PER_STATE, weight, 4)
            costs, quantities, weights = sample(problem, len(x) * block, self.random)
            values = policy.values(problem, x.repeat(block, axis=0), costs, quantities).reshape(len(x), block)
            surprises += weight * len(x) * (weights.reshape(values.shape) * (values - promised[:, None])).sum(axis=1)
        return surprises

    def witnesses(self, walk: Walk) -> list[Witness]:
        """Programs from all along the walk, each with the planes that are highest at its optimum."""
        found = []
        for problem, *parts in walk.situations[:: -(-len(walk.situations) // _WITNESSES)]:
            x, costs, quantities = (part[:1] for part in parts)
            (y,), future = walk.policy.decisions([Situations(problem, x, costs, quantities)]), walk.policy.models
            model, ahead = future[problem.future], y[:, list(problem.next_states)]
            value = float(costs[0] @ y[0] + model.below(ahead)[0])
            state = homogeneous(map(snapped, x[0].tolist()))
            cost, values = (tuple(map(Fraction, part[0].tolist())) for part in (costs, quantities))
            found.append(Witness(problem, problem.extended(state, values), cost, value, model.cuts_near(ahead[0])))
        return found

    def improve(self, walk: Walk, count: int, is_early: bool) -> int:
        """Backward, add cuts at the states of the first `count` paths and at the outermost. Returns their number.

        An early policy swings from one extreme to another, so states between its paths and the last ones go first.
        """
        known, self._outermost, added = self._outermost, {}, 0
        self.has_cut_outermost |= bool(known) and not is_early
        for stage in reversed(self.stages.in_order):
            none = np.empty((0, stage.states))
            paths, states = walk.visits.get(stage, Visits(np.empty(0), none))
            x = states[np.argsort(paths)[:count]]
            if is_early and len(x):
                earlier = self._earlier.get(stage, x)
                partners = earlier[self.random.integers(len(earlier), size=len(x))]
                x = self._earlier[stage] = np.vstack([x, x + self.random.random((len(x), 1)) * (partners - x)])
            else:
                x = np.vstack([x, known.get(stage, none)])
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
