"""Sweeps that close the gap between the cuts and the hull: the trajectories' method, on many states at once.

A sweep follows the policy of the cuts to the states where the two models of V differ most, weighted by probability.
On the way back it adds a cut at each, and an upper value from the policy's own cost.
"""

from __future__ import annotations

import numpy as np

from geometry.engine.solvers.sweeps.model import distinct, noise
from geometry.engine.solvers.sweeps.outcomes import Moves, Outcomes
from geometry.engine.solvers.sweeps.stages import Stages
from geometry.engine.solvers.sweeps.weighing import importances, weighed_costs
from geometry.engine.stage_problem import StageProblem

# A stage gets at most this many states in the first sweep, and this many times more in each one after it.
_FIRST_STATES, _GROWTH = 8, 1.5
# It never gets more than keeps it to this many linear programs, nor more than hold this share of the gap.
_MAX_PROGRAMS, _SHARE = 5_000, 0.98


class HullSweeps:
    def __init__(self, stages: Stages) -> None:
        self.stages, self.most_states = stages, float(_FIRST_STATES)

    def sweep(self, start: np.ndarray) -> bool:
        """Returns whether any model has changed."""
        visits, pending = [], {self.stages.first: [(start, np.ones(1))]}
        for stage in (stage for stage in self.stages.in_order if stage in pending):
            x, weights, above = self._chosen(stage, *map(np.concatenate, zip(*pending[stage])))
            if len(x):
                visits.append((stage, x, above, found := self.stages.moves(self.stages.upper[stage], x)))
                is_feasible = ~np.any([moves.is_infeasible.any(axis=1) for moves in found], axis=0)
                shares = importances(stage, self.stages.upper[stage], x, found)
                for outcomes, moves, share in zip(self.stages.upper[stage], found, shares):
                    chances = (weights * is_feasible)[:, None] * share
                    is_used = (
                        np.bincount(moves.programs.ravel(), is_feasible.repeat(chances.shape[1]))[moves.owners] > 0
                    )
                    if outcomes.future and is_used.any():
                        reached = np.bincount(moves.programs.ravel(), chances.ravel())[moves.owners] * moves.chances
                        pending.setdefault(outcomes.future, []).append((moves.next_states[is_used], reached[is_used]))
        self.most_states *= _GROWTH
        return sum([self._improve(*visit) for visit in reversed(visits)]) > 0

    def _chosen(self, stage: StageProblem, states: np.ndarray, chances: np.ndarray) -> tuple[np.ndarray, ...]:
        """The states to visit, their weights and their upper values.

        States that have no upper value come first, in order of their distance from the hull.
        """
        (firsts, groups), model = distinct(states), self.stages.models[stage]
        x, weights = states[firsts], np.bincount(groups, chances, len(firsts))
        (above, distances), below = model.above(x), model.below(x)
        is_open = np.isinf(above) | np.isinf(below)
        with np.errstate(invalid="ignore"):
            gaps = np.where(is_open | (above - below <= noise(below) / 5), 0, weights * (above - below))
        room = max(1, _MAX_PROGRAMS // self.stages.programs_per_state(stage))
        opened = is_open.nonzero()[0][np.argsort(-distances[is_open], kind="stable")][
            : int(min(self.most_states, room))
        ]
        ranked = np.argsort(-gaps, kind="stable")[: int(min(self.most_states, room))]
        earlier = np.cumsum(gaps[ranked]) - gaps[ranked]
        chosen = np.concatenate([opened, ranked[earlier < _SHARE * gaps.sum()]])
        return x[chosen], weights[chosen], above[chosen]

    def _improve(self, stage: StageProblem, x: np.ndarray, above: np.ndarray, earlier: list[Moves]) -> int:
        """The decisions of the way forward count too: the states that they lead to have just been valued."""
        stages = self.stages
        found = earlier if stage.plan.is_last else stages.moves(stages.upper[stage], x)
        changes = stages.add_planes(
            stage, x, stages.moves(stages.lower[stage], x) if stage in stages.bracketed else found
        )
        costs = [
            self._least_costs(outcomes, [before] if before is after else [before, after])
            for outcomes, before, after in zip(stages.upper[stage], earlier, found)
        ]
        values = weighed_costs(stage, stages.upper[stage], x, costs)
        return changes + stages.models[stage].add_values(x, values, above)

    def _least_costs(self, outcomes: Outcomes, policies: list[Moves]) -> np.ndarray:
        """An upper bound on the cost from each state under each outcome, by the better of the policies."""
        states = np.concatenate([moves.next_states for moves in policies])
        firsts, groups = distinct(states)
        ahead = self.stages.models[outcomes.future].above(states[firsts])[0][groups]
        costs = []
        for moves, later in zip(policies, np.split(ahead, [len(policies[0].owners)])):
            # However unlikely a move is, it needs a next state that is known to be feasible.
            shares = moves.paid + np.where(np.isinf(later), 1, moves.chances) * later
            totals = np.bincount(moves.owners, shares, moves.programs.max() + 1)[moves.programs]
            costs.append(np.where(moves.is_infeasible, np.inf, totals))
        return np.min(costs, axis=0)
