"""An instance together with everything computed from it, each part when it is first asked for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from geometry.caching import cached_property
from geometry.engine.accuracy import Accuracy
from geometry.engine.chamber_complexes import ChamberComplexes
from geometry.engine.methods.chooser import Choice, Method, explain_first_stage, plan_stages
from geometry.engine.options import Options, Progress
from geometry.engine.results import Solution
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.cutting_planes import CuttingPlanes
from geometry.engine.stage_problem import StageProblem, Successor
from geometry.engine.value_function import ValueFunction
from geometry.errors import InputError
from geometry.laws.law import discrete_law
from geometry.model.instance import Instance
from geometry.model.tree import Tree
from geometry.polyhedra.integer_algebra import Point

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Engine:
    """With `approximate`, each stage's quantized law is rounded, so that digits stop multiplying with the horizon.

    A `method` is used at every stage to which it applies, in place of the one that would be chosen.
    """

    def __init__(
        self,
        instance: Instance,
        *,
        approximate: bool = False,
        executor: Executor | None = None,
        progress: Callable[[Progress], None] | None = None,
        method: str | None = None,
    ) -> None:
        self.instance, self.horizon = instance, len(instance.stages)
        self.options = Options(approximate, executor, progress, None if method is None else Method.named(method))
        self._data = Accuracy(is_exact=not (approximate or instance.approximate))
        self._plans = plan_stages(instance, approximate, self.options.method)
        self._problems: dict[int, StageProblem] = {}
        self._functions: dict[int, ValueFunction] = {}
        complexes = ChamberComplexes()
        for number, plan in self._plans.items():
            future = self._problems.get(number + 1)
            successors = [
                Successor(scenario.probability, index, ScenarioProblem(scenario, plan, instance.sign, future))
                for index, scenario in enumerate(plan.stage.scenarios)
            ]
            problem = self._problems[number] = StageProblem(plan, successors, self.options)
            self._functions[number] = ValueFunction(
                problem, instance.stages[number - 2].variables, self._data, complexes
            )

    def on(self, instance: Instance) -> Engine:
        """An engine with the same options, on another instance."""
        options = self.options
        return Engine(
            instance,
            approximate=options.approximate,
            executor=options.executor,
            progress=options.progress,
            method=options.method,
        )

    def explain(self) -> list[Choice]:
        """The method of each task at each stage, and why it was chosen."""
        states = self._problems[2].states if self.horizon > 1 else 0
        later = (choice for number in sorted(self._plans) for choice in self._plans[number].explained())
        return [explain_first_stage(states), *later]

    def cost_to_go(self, stage: int = 2) -> ValueFunction:
        if self.horizon == 1:
            raise InputError("a problem with one stage has no cost-to-go", "Add a second stage, or use `solve`")
        if stage not in self._functions:
            raise InputError(f"there is no cost-to-go at stage {stage}", f"Choose a stage from 2 to {self.horizon}")
        return self._functions[stage]

    @cached_property
    def _solved(self) -> tuple[Solution, Point]:
        solver = CuttingPlanes(self.instance, self._problems.get(2), self._data)
        return solver.solve(), solver.decision

    def solve(self) -> Solution:
        return self._solved[0]

    def first_decision(self) -> Point:
        """The solution's x as a rational point, which is exactly feasible even where x is shown as approximate."""
        solution, decision = self._solved
        if solution.status != "optimal":
            raise InputError(
                f"the problem is {solution.status}, so it has no optimal decision", "See what `solve` says"
            )
        return decision

    def quantized(self) -> Instance:
        """The instance with discrete costs that has the same cost-to-go functions."""
        stages, accuracy = list(self.instance.stages), self._data
        for number, problem in self._problems.items():
            stage = stages[number - 1]
            if all(scenario.cost.is_discrete for scenario in stage.scenarios):
                continue
            scenarios = []
            for scenario, atoms in zip(stage.scenarios, problem.quantizations):
                costs = [tuple(self.instance.sign * entry for entry in cost) for cost in atoms.costs]
                scenarios.append(scenario.with_cost(discrete_law(costs, atoms.probabilities)))
                accuracy = accuracy.plus(atoms.accuracy)
            stages[number - 1] = replace(stage, scenarios=tuple(scenarios))
        return replace(self.instance, stages=tuple(stages), approximate=not accuracy.is_exact)

    def tree(self) -> Tree:
        """The paper's "Equivalent finite tree problem"."""
        return Tree(self.quantized())
