"""An instance together with everything computed from it, each part when it is first asked for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from geometry.engine.chamber_complexes import ChamberComplexes
from geometry.engine.options import Options, Progress
from geometry.engine.results import Solution
from geometry.engine.solvers.cutting_planes import Solver
from geometry.engine.stage_problem import StageProblem
from geometry.engine.value_function import ValueFunction
from geometry.errors import InputError
from geometry.laws.law import discrete_law
from geometry.model.instance import Instance
from geometry.model.tree import Tree
from geometry.polyhedra.integer_algebra import Point

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Engine:
    """With `approximate`, each stage's quantized law is rounded, so that digits stop multiplying with the horizon."""

    def __init__(
        self,
        instance: Instance,
        *,
        approximate: bool = False,
        executor: Executor | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.instance, self.horizon = instance, len(instance.stages)
        self._rounded = approximate or instance.approximate
        options, sign = Options(approximate, executor, progress), 1 if instance.sense == "min" else -1
        self._functions: dict[int, ValueFunction] = {}
        recourse, complexes = None, None
        for number in range(self.horizon, 1, -1):
            recourse = StageProblem(number, instance.stages[number - 1], sign, recourse, options)
            complexes = ChamberComplexes(recourse, complexes)
            self._functions[number] = ValueFunction(complexes, instance.stages[number - 2].variables, self._rounded)

    def cost_to_go(self, stage: int = 2) -> ValueFunction:
        if self.horizon == 1:
            raise InputError("a problem with one stage has no cost-to-go", "Add a second [[stage]], or use `solve`")
        if stage not in self._functions:
            raise InputError(f"there is no cost-to-go at stage {stage}", f"Choose a stage from 2 to {self.horizon}")
        return self._functions[stage]

    @cached_property
    def _solved(self) -> tuple[Solution, Point]:
        solver = Solver(self.instance, self._functions.get(2), self._rounded)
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
        stages, exact = list(self.instance.stages), not self._rounded
        for number, function in self._functions.items():
            stage = stages[number - 1]
            if all(scenario.cost.is_discrete for scenario in stage.scenarios):
                continue
            scenarios = []
            for scenario, atoms in zip(stage.scenarios, function.recourse.quantizations):
                costs = [tuple(function.sign * entry for entry in cost) for cost in atoms.costs]
                scenarios.append(replace(scenario, cost=discrete_law(costs, atoms.probabilities)))
                exact = exact and atoms.exact
            stages[number - 1] = replace(stage, scenarios=tuple(scenarios))
        return replace(self.instance, stages=tuple(stages), approximate=not exact)

    def tree(self) -> Tree:
        """The equivalent finite tree."""
        return Tree(self.quantized())
