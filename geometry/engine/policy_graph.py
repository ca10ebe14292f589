"""The stage problems of an instance, linked from the horizon backward."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from geometry.engine.methods.chooser import StagePlan
from geometry.engine.options import Options
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.stage_problem import StageProblem, Successor, successors_of
from geometry.model.instance import Instance

# A stage's number, and the regime of the stage before it. The regime is "" where the stage does not depend on it.
Key = tuple[int, str]


class PolicyGraph(NamedTuple):
    """One problem for each stage and each regime that it depends on. Those of a stage share its `scenarios`."""

    stages: dict[Key, StageProblem]
    scenarios: dict[int, list[ScenarioProblem]]

    def after(self, number: int, regime: str) -> StageProblem | None:
        """The stage with this number, as it follows a scenario of this regime. None beyond the horizon."""
        return self.stages.get((number, regime)) or self.stages.get((number, ""))


def policy_graph(
    instance: Instance,
    plans: Mapping[int, StagePlan],
    options: Options,
    make: Callable[[StagePlan, str, Sequence[Successor], Options], StageProblem] = StageProblem,
) -> PolicyGraph:
    graph = PolicyGraph({}, {})
    for number in sorted(plans, reverse=True):
        plan = plans[number]
        problems = graph.scenarios[number] = [
            ScenarioProblem(scenario, plan, instance.sign, graph.after(number + 1, scenario.regime))
            for scenario in plan.stage.scenarios
        ]
        for regime in instance.regimes(number) or [""]:
            graph.stages[number, regime] = make(plan, regime, successors_of(plan.stage, regime, problems), options)
    return graph
