"""The policy of the cuts, on many paths at once. It is what a simulation prices where the hull is too thin."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from fractions import Fraction

import numpy as np

from geometry.engine.policy_graph import PolicyGraph
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.batch_simplex import minimize
from geometry.engine.solvers.bounds import Situation
from geometry.engine.solvers.sweeps.model import Model, distinct
from geometry.engine.solvers.sweeps.outcomes import programs_of
from geometry.engine.solvers.upper_policy import nearly_feasible
from geometry.engine.stage_problem import StageProblem
from geometry.polyhedra.integer_algebra import Point

# Each next state costs about this much more. Ties then fall the same way when the policy is priced and when it is run.
_NUDGE = 1e-8


class CutPolicy:
    """A `Rule`. It keeps to the cuts that the models have now."""

    def __init__(self, graph: PolicyGraph, models: Mapping[StageProblem | None, Model]) -> None:
        self._graph, self._models = graph, {stage: copy(model) for stage, model in models.items()}

    def __call__(self, stage: int, scenario: int, situations: Sequence[Situation]) -> list[Point | None]:
        problem = self._graph.scenarios[stage][scenario]
        x, costs, quantities = (np.array(part, dtype=float).reshape(len(part), -1) for part in zip(*situations))
        found = self.decisions(problem, x, problem.sign * costs, quantities)
        return [None if np.isnan(y).any() else tuple(map(Fraction, y.tolist())) for y in found]

    def decisions(
        self, problem: ScenarioProblem, x: np.ndarray, costs: np.ndarray, quantities: np.ndarray
    ) -> np.ndarray:
        """For each row of states, minimised costs and quantities: the decision, or NaN if there is none."""
        sides, future = _sides(problem, x, quantities), self._models[problem.future]
        firsts, groups = distinct(np.hstack([sides, costs]))
        A, next_states = (
            np.array(problem.scenario.A, dtype=float).reshape(-1, costs.shape[1]),
            list(problem.next_states),
        )
        y, pending = np.full((len(firsts), costs.shape[1]), np.nan), np.arange(len(firsts))
        # The nudge can force a pivot that is too small, which the tie itself would not.
        for nudge in (_NUDGE, 0):
            if len(pending):
                own = costs[firsts[pending]]
                own[:, next_states] += nudge * np.sqrt(np.arange(2, 2 + len(next_states)))
                programs = programs_of(A, next_states, sides[firsts[pending]], own[0], future)
                own = np.column_stack([own, np.full(len(own), programs.cost[-1])])
                solved = minimize(programs.matrix, programs.sides, own[:1] if (own == own[0]).all() else own)
                y[pending[~solved.is_infeasible]] = solved.points[~solved.is_infeasible, :-1]
                pending = pending[solved.is_infeasible]
        for place, index in zip(pending, firsts[pending]):
            state, cost, values = (tuple(map(Fraction, each[index])) for each in (x, problem.sign * costs, quantities))
            y[place] = np.array(nearly_feasible(problem, future.cuts(), (state, cost, values)) or np.nan, dtype=float)
        return y[groups]


def _sides(problem: ScenarioProblem, x: np.ndarray, quantities: np.ndarray) -> np.ndarray:
    """b − B x, for each row of states and quantities."""
    scenario, states = problem.scenario, problem.plan.stage.state_indices
    B = np.array([[row[j] for j in states] for row in scenario.B], dtype=float).reshape(len(scenario.B), len(states))
    sides = np.array(scenario.b, dtype=float) - x @ B.T
    for row, name, slopes, bound in scenario.random_rows.terms if scenario.random_rows else ():
        sides[:, row] += quantities[:, name] * (float(bound) - x @ [float(slopes[j]) for j in states])
    return sides
