"""The rule that decides at every stage: the optimal one, or that of the bounds."""

from __future__ import annotations

from collections.abc import Sequence

from geometry.engine.policy_graph import PolicyGraph
from geometry.engine.query import Query
from geometry.engine.solvers.bounds import Situation
from geometry.engine.solvers.verdict import Verdict
from geometry.errors import InputError
from geometry.polyhedra.integer_algebra import Point, homogeneous


class Policy:
    """It earns the solution's `value`: by the rule of the solver that found it, or else by exact decisions."""

    def __init__(self, graph: PolicyGraph, found: Verdict, first_stage: int) -> None:
        self._first_stage = first_stage
        self.first_decision, self.value = found.feasible_decision(), found.solution.value
        self._graph, self._query, self._rule = graph, Query(), found.bounds.rule or self._exact_decisions

    def decisions(self, stage: int, scenario: int, situations: Sequence[Situation]) -> list[Point]:
        """One for each state, cost and values of the continuous quantities."""
        # Under finite laws, many paths meet the same situation.
        distinct = list(dict.fromkeys(situations))
        known = {each: y for each, y in zip(distinct, self._rule(stage, scenario, distinct)) if y is not None}
        if len(known) < len(distinct):
            place = f"stage {stage + self._first_stage - 1}"
            raise InputError("a draw leaves no optimal decision", "Bound the variables", place)
        return [known[situation] for situation in situations]

    def _exact_decisions(self, stage: int, scenario: int, situations: Sequence[Situation]) -> list[Point | None]:
        problem = self._graph.scenarios[stage][scenario]
        return [self._query.decision(problem, homogeneous(x), cost, values) for x, cost, values in situations]
