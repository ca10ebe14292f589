"""The policy of the cuts, on many paths at once. It is what a simulation prices where the hull is too thin."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from geometry.engine.policy_graph import PolicyGraph
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.batch_simplex import BreakdownError
from geometry.engine.solvers.bounds import Envelope, Situation
from geometry.engine.solvers.sweeps.model import Model, distinct
from geometry.engine.solvers.sweeps.programs import FloatScenarios, Recourse
from geometry.engine.solvers.upper_policy import nearly_feasible
from geometry.engine.stage_problem import StageProblem
from geometry.polyhedra.integer_algebra import Point

# Each next state costs about this much more. Ties then fall the same way when the policy is priced and when it is run.
_NUDGE = 1e-8


class Situations(NamedTuple):
    """In one scenario, rows of states, minimised costs and quantities."""

    problem: ScenarioProblem
    x: np.ndarray
    costs: np.ndarray
    quantities: np.ndarray


class CutPolicy:
    """A `Rule`. It keeps to the cuts that the models have now."""

    def __init__(self, graph: PolicyGraph, models: Mapping[StageProblem | None, Model], floats: FloatScenarios) -> None:
        self._graph, self._floats = graph, floats
        self.models = {stage: copy(model) for stage, model in models.items()}

    def __call__(self, stage: int, scenario: int, situations: Sequence[Situation]) -> list[Point | None]:
        problem = self._graph.scenarios[stage][scenario]
        x, costs, quantities = (np.array(part, dtype=float).reshape(len(part), -1) for part in zip(*situations))
        (found,) = self.decisions([Situations(problem, x, problem.sign * costs, quantities)])
        return [None if np.isnan(y).any() else tuple(map(Fraction, y.tolist())) for y in found]

    def envelope(self, stage: StageProblem) -> Envelope | None:
        return self.models[stage].envelope() if stage in self.models else None

    def decisions(self, asked: Sequence[Situations]) -> list[np.ndarray]:
        """A row for each situation: the decision, or NaN if there is none. Scenarios with the same A go together."""
        groups: dict[tuple[Recourse, StageProblem | None], list[int]] = {}
        for index, each in enumerate(asked):
            groups.setdefault((self._floats[each.problem].recourse, each.problem.future), []).append(index)
        found = {}
        for (recourse, future), indices in groups.items():
            own = [asked[index] for index in indices]
            sides = np.vstack([self._floats[each.problem].sides(each.x, each.quantities) for each in own])
            y = _decisions(recourse, sides, np.vstack([each.costs for each in own]), self.models[future])
            for index, part in zip(indices, np.split(y, np.cumsum([len(each.x) for each in own[:-1]], dtype=int))):
                found[index] = self._completed(asked[index], part)
        return [found[index] for index in range(len(asked))]

    def _completed(self, asked: Situations, y: np.ndarray) -> np.ndarray:
        """With exact decisions where floats failed."""
        problem, known = asked.problem, dict[Situation, np.ndarray]()
        for row in np.isnan(y).any(axis=1).nonzero()[0]:
            parts = asked.x[row], problem.sign * asked.costs[row], asked.quantities[row]
            state, cost, values = (tuple(map(Fraction, part)) for part in parts)
            if (state, cost, values) not in known:
                exact = nearly_feasible(problem, self.models[problem.future].cuts(), (state, cost, values))
                known[state, cost, values] = np.array(exact or np.nan, dtype=float)
            y[row] = known[state, cost, values]
        return y

    def values(self, problem: ScenarioProblem, x: np.ndarray, costs: np.ndarray, quantities: np.ndarray) -> np.ndarray:
        """What the decision costs in each situation, with the cuts' promise at the state that it leads to."""
        (y,) = self.decisions([Situations(problem, x, costs, quantities)])
        if np.isnan(y).any():
            raise BreakdownError
        return (costs * y).sum(axis=1) + self.models[problem.future].below(y[:, list(problem.next_states)])


def _decisions(recourse: Recourse, sides: np.ndarray, costs: np.ndarray, future: Model) -> np.ndarray:
    firsts, groups = distinct(np.hstack([sides, costs]))
    y, pending = np.full((len(firsts), costs.shape[1]), np.nan), np.arange(len(firsts))
    # The nudge can force a pivot that is too small, which the tie itself would not.
    for nudge in (_NUDGE, 0):
        if len(pending):
            own = costs[firsts[pending]]
            own[:, recourse.next_states] += nudge * np.sqrt(np.arange(2, 2 + len(recourse.next_states)))
            solved = recourse.programs(
                sides[firsts[pending]], own[:1] if (own == own[0]).all() else own, future
            ).solve()
            y[pending[~solved.is_infeasible]] = solved.points[~solved.is_infeasible, :-1]
            pending = pending[solved.is_infeasible]
    return y[groups]
