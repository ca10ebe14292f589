"""An instance together with everything computed from it, each part when it is first asked for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from geometry.engine.accuracy import ROUNDED, Accuracy
from geometry.engine.between import Between, Side
from geometry.engine.chamber_complexes import ChamberComplexes
from geometry.engine.methods.chooser import Choice, Method, StagePlan, choose_route, plan_stages, sampled_stages
from geometry.engine.options import Options, Progress
from geometry.engine.policy import Policy
from geometry.engine.policy_graph import Key, PolicyGraph, policy_graph
from geometry.engine.reasons import caveat, infeasible_reason
from geometry.engine.results import Cut, Evaluation, Piece, Solution
from geometry.engine.solvers.search import Search
from geometry.engine.solvers.task import Task
from geometry.engine.solvers.verdict import Verdict, out_of_time
from geometry.engine.stage_problem import StageProblem, StandIn, Successor
from geometry.engine.value_function import ValueFunction
from geometry.errors import InputError
from geometry.laws.law import discrete_law
from geometry.model.instance import Instance
from geometry.model.subproblems import from_decision, from_state
from geometry.model.tree import Tree
from geometry.polyhedra.integer_algebra import Point, homogeneous
from geometry.text.phrases import quoted, suggestion

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Engine:
    """With `approximate`, each stage's quantized law is rounded, so that digits stop multiplying with the horizon.

    A `method` is used at every stage to which it applies, in place of the one that would be chosen. Several calls
    take a `tolerance` on the gap between the bounds, relative to max(1, |value|), and a time limit in `seconds`.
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
        self.instance, self.horizon, self.caveat = instance, len(instance.stages), caveat(instance)
        forced = None if method is None else Method.named(method)
        self.options = Options(approximate, executor, progress, forced, instance.first_stage)
        self._data = Accuracy(is_exact=not (approximate or instance.approximate))
        self._plans = plan_stages(instance, approximate, self.options.method)
        self._graph: PolicyGraph = policy_graph(instance, self._plans, self.options)
        self._complexes = ChamberComplexes()
        self._functions: dict[Key, ValueFunction] = {}
        self._searches: dict[tuple[float | None, bool, bool], Verdict] = {}

    def on(self, instance: Instance) -> Engine:
        """An engine with the same options, on another instance."""
        options = self.options
        engine = partial(
            Engine, instance, approximate=options.approximate, executor=options.executor, progress=options.progress
        )
        try:
            return engine(method=options.method)
        except InputError:
            # The forced method applies to no stage of this instance.
            return engine()

    def explain(self, tolerance: float | None = None) -> list[Choice]:
        """The method of each task at each stage, and why it was chosen."""
        later = (choice for number in sorted(self._plans) for choice in self._plans[number].explained())
        return [*choose_route(self.instance, self._plans, tolerance).explained(), *later]

    @property
    def is_curved(self) -> bool:
        """Whether a constraint has a continuous law, so that V₂ is not polyhedral."""
        return self.horizon > 1 and bool(self._plans[2].curved_at)

    def cost_to_go(self, stage: int = 2, given: str | None = None) -> ValueFunction:
        """Vₜ, after the previous stage's scenario of the name `given`. That matters only if stage t depends on it."""
        key = self._key(stage, given)
        if key not in self._functions:
            function = ValueFunction(
                self._graph.stages[key], self._graph.scenarios[stage], self.instance, self._data, self._complexes
            )
            self._functions.setdefault(key, function)
        return self._functions[key]

    def _key(self, stage: int, given: str | None) -> Key:
        if self.horizon == 1:
            raise InputError("a problem with one stage has no cost-to-go", "Add a second stage, or use `solve`")
        number = self.instance.number
        if stage not in self._plans:
            remedy = f"Choose a stage from {number(2)} to {number(self.horizon)}"
            raise InputError(f"there is no cost-to-go at stage {number(stage)}", remedy)
        regimes = self.instance.regimes(stage)
        if given is None and len(regimes) > 1:
            cause = f"V{number(stage)} depends on the scenario of stage {number(stage - 1)}"
            raise InputError(cause, f"Name it with --given. {suggestion('', regimes)}")
        if given is None or given in regimes:
            return stage, given or next(iter(regimes), "")
        before = self.instance.stages[stage - 2].scenarios
        names = {name: one.regime for one in before for name in (one.regime, one.name) if name}
        if given not in names:
            remedy = suggestion(str(given), names) or "Leave --given out, since its scenarios have no names"
            raise InputError(f"stage {number(stage - 1)} has no scenario {quoted(given)}", remedy)
        return stage, names[given] if regimes else ""

    # The first decision

    def solve(self, tolerance: float | None = None, seconds: float | None = None) -> Solution:
        return self._search(tolerance, seconds).solution

    def first_decision(self, tolerance: float | None = None, seconds: float | None = None) -> Point:
        """The solution's x as a rational point, which is exactly feasible even where x is shown as approximate."""
        return self._search(tolerance, seconds).feasible_decision()

    def _search(
        self, tolerance: float | None, seconds: float | None, needs_envelopes: bool = False, needs_hulls: bool = False
    ) -> Verdict:
        needs_envelopes = (
            needs_envelopes and self.horizon > 2 and (self.is_curved or (tolerance, seconds) != (None, None))
        )
        needs_hulls = needs_hulls and needs_envelopes and bool(sampled_stages(self.instance, tolerance))
        key = tolerance, needs_envelopes, needs_hulls
        if key in self._searches:
            return self._searches[key]
        found = self._new_search(tolerance, seconds, needs_envelopes, needs_hulls).run()
        is_final = found.solution.status != "stopped" or seconds is None
        return self._searches.setdefault(key, found) if is_final else found

    def _new_search(
        self, tolerance: float | None, seconds: float | None, needs_envelopes: bool = False, needs_hulls: bool = False
    ) -> Search:
        route = choose_route(self.instance, self._plans, tolerance, needs_envelopes, needs_hulls)
        return Search(Task(self.instance, self._data, self.options, self._graph), route, seconds)

    # Answers to a tolerance

    def evaluate(
        self,
        function: ValueFunction,
        x: Sequence[Fraction],
        tolerance: float | None = None,
        seconds: float | None = None,
    ) -> Evaluation:
        """`function.evaluate(x)`, or bounds on it. The subgradient is then that of the function below V."""
        is_exact_work = tolerance is None and seconds is None and not function.needs_tolerance
        if is_exact_work and not self.options.progress:
            return function.evaluate(x)
        engine = self.on(from_state(self.instance, function.stage, function.given, x))
        if is_exact_work:
            with engine._new_search(None, None).watching():
                return function.evaluate(x)
        found, future = engine._search(tolerance, seconds), engine._graph.after(2, function.given)
        solution, state = found.solution, homogeneous(x)
        assert future
        if solution.status in ("infeasible", "unbounded") and not function.needs_tolerance:
            return function.evaluate(x)
        envelope = found.bounds.envelope(future)
        answer = envelope.below_at(state) if envelope else None
        if solution.status == "infeasible":
            reason = infeasible_reason(self.instance, found.bounds.breach, function.stage - 2)
            return Evaluation(solution.value, cut=Cut.of(answer.cut) if answer and answer.cut else None, reason=reason)
        if solution.unbounded:
            unbounded = replace(solution.unbounded, stage=solution.unbounded.stage + function.stage - 2)
            return Evaluation(solution.value, unbounded=unbounded)
        accuracy = self._data if solution.certainty == "exact" else ROUNDED
        slope = Piece.of(answer.piece, function.sign, accuracy).slope if answer and answer.piece else None
        return Evaluation(solution.value, slope, bounds=solution.bounds, certainty=solution.certainty)

    def decide(
        self,
        function: ValueFunction,
        x: Sequence[Fraction],
        cost: Point,
        scenario: int = 0,
        quantities: Point = (),
        tolerance: float | None = None,
        seconds: float | None = None,
    ) -> tuple[Fraction | float, ...]:
        """`function.decide`, or a decision that is optimal to a tolerance."""
        if function.is_last or (tolerance is None and seconds is None and not function.needs_tolerance):
            return function.decide(x, cost, scenario, quantities)
        function.check_realisation(cost, scenario, quantities)
        solution = self.on(from_decision(self.instance, function.stage, scenario, x, cost, quantities)).solve(
            tolerance, seconds
        )
        if solution.x is None:
            raise out_of_time() if solution.status == "stopped" else function.no_decision()
        return solution.x

    def policy(self, tolerance: float | None = None, seconds: float | None = None) -> Policy:
        return Policy(self._graph, self._search(tolerance, seconds, needs_envelopes=True), self.instance.first_stage)

    def between(self, tolerance: float | None = None, seconds: float | None = None) -> Between:
        """The problem solved to a tolerance, with every cost-to-go between two polyhedral functions."""
        found = self._search(tolerance, seconds, needs_envelopes=True, needs_hulls=True)
        return Between(found.solution, partial(self._with_stand_ins, found))

    def _with_stand_ins(self, found: Verdict, side: Side) -> Engine:
        def stand_in(plan: StagePlan, regime: str, successors: Sequence[Successor], options: Options) -> StageProblem:
            true = self._graph.stages[plan.number, regime]
            envelope = found.bounds.envelope(true)
            return StandIn(plan, regime, successors, options, partial(side, envelope)) if envelope else true

        engine = self.on(self.instance)
        engine._plans = {number: plan.on_stand_ins() for number, plan in self._plans.items()}
        engine._graph = policy_graph(self.instance, engine._plans, self.options, stand_in)
        engine._searches = {(None, False, False): found}
        return engine

    # The finite tree

    def quantized(self) -> Instance:
        """The instance with discrete costs that has the same cost-to-go functions."""
        stages, accuracy = list(self.instance.stages), self._data
        if self.horizon > 1:
            next(reversed(self._graph.stages.values())).check_polyhedral()
        for number, problem in {number: problem for (number, _), problem in self._graph.stages.items()}.items():
            stage = stages[number - 1]
            if all(scenario.cost.is_discrete for scenario in stage.scenarios):
                continue
            scenarios = []
            for scenario, atoms in zip(stage.scenarios, problem.quantizations(self._graph.scenarios[number])):
                costs = [tuple(self.instance.sign * entry for entry in cost) for cost in atoms.costs]
                scenarios.append(scenario.with_cost(discrete_law(costs, atoms.probabilities)))
                accuracy = accuracy.plus(atoms.accuracy)
            stages[number - 1] = replace(stage, scenarios=tuple(scenarios))
        return replace(self.instance, stages=tuple(stages), approximate=not accuracy.is_exact)

    def tree(self) -> Tree:
        """The paper's "Equivalent finite tree problem"."""
        return Tree(self.quantized())
