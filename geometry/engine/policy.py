"""The rule that decides at every stage: the optimal one, or that of the bounds."""

from __future__ import annotations

from collections.abc import Sequence

from geometry.engine.policy_graph import PolicyGraph
from geometry.engine.query import Query
from geometry.engine.solvers.bounds import Bounds
from geometry.errors import InputError
from geometry.polyhedra.integer_algebra import Point, homogeneous


class Policy:
    """It follows the cuts of the `bounds` if they model all stages, and is otherwise exact after the first."""

    def __init__(self, graph: PolicyGraph, bounds: Bounds) -> None:
        assert bounds.solution
        self.first_decision, self.value = bounds.feasible_decision(), bounds.solution.value
        self._graph, self._bounds, self._query = graph, bounds, Query()
        self._follows_cuts = bounds.models_all_stages

    def decisions(self, stage: int, scenario: int, situations: Sequence[tuple[Point, Point, Point]]) -> list[Point]:
        """One for each state, cost and values of the continuous quantities."""
        problem = self._graph.scenarios[stage][scenario]
        # Under finite laws, many paths meet the same situation.
        distinct = list(dict.fromkeys(situations))
        if self._follows_cuts:
            from geometry.engine.analysis.bounded_policy import decisions

            envelope = self._bounds.envelope(problem.future) if problem.future else None
            found = decisions(problem, envelope.cuts if envelope else (), distinct)
        else:
            found = [self._query.decision(problem, homogeneous(x), cost, values) for x, cost, values in distinct]
        if None in found:
            remedy = "Ask for a finer tolerance" if self._follows_cuts else "Bound the variables"
            raise InputError("a draw leaves no optimal decision", remedy, f"stage {stage}")
        known = {situation: decision for situation, decision in zip(distinct, found) if decision is not None}
        return [known[situation] for situation in situations]
