"""One stage as a minimisation, and its whole cost-to-go by backward induction."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from operator import methodcaller
from typing import NamedTuple

from geometry.caching import cached_property
from geometry.engine.accuracy import Accuracy
from geometry.engine.methods.chambers import sum_over_vertices
from geometry.engine.methods.chooser import StagePlan
from geometry.engine.methods.oracle import Oracle
from geometry.engine.options import Options
from geometry.engine.polyhedral_function import AffinePiece, PolyhedralFunction, average, from_oracle
from geometry.engine.quantization import Quantization, own_atoms, quantize
from geometry.engine.query import Query
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.weighing import weighed
from geometry.errors import InputError, LimitError
from geometry.model.instance import Stage
from geometry.polyhedra.chambers import ChamberComplex, chamber_complex
from geometry.polyhedra.coupling import Coupling, common_domain
from geometry.polyhedra.integer_algebra import weighted_sum

MAX_DIGITS = 20_000


class Successor(NamedTuple):
    """The scenario with this number comes next, with this probability."""

    probability: Fraction
    scenario: int
    problem: ScenarioProblem


def successors_of(stage: Stage, regime: str, problems: Sequence[ScenarioProblem]) -> list[Successor]:
    """Those that can follow a regime. A risk measure sorts outcomes, so each atom of a cost is then one successor."""
    if stage.risk.is_mean:
        return [Successor(weight, index, problems[index]) for weight, index in stage.successors(regime)]
    return [
        Successor(weight * share, index, problem)
        for weight, index in stage.successors(regime)
        for share, problem in problems[index].by_parts
    ]


class StageProblem:
    """Vₜ: the mean of its `successors`, or another `risk` of them, as a function of the states.

    The states are the variables of stage t − 1 that stage t mentions. Each successor has a stage problem for its own
    future, so together they form a policy graph. `regime` is that of the stage before, if this one depends on it.
    """

    def __init__(self, plan: StagePlan, regime: str, successors: Sequence[Successor], options: Options) -> None:
        self.plan, self.regime, self.successors, self.options = plan, regime, tuple(successors), options
        self.number, self.states = plan.number, len(plan.stage.state_indices)
        self.risk = plan.stage.risk
        self.weights = [successor.probability for successor in successors]
        self.problems = [successor.problem for successor in successors]
        self._function: PolyhedralFunction | None = None

    @cached_property
    def fixed_cost(self) -> AffinePiece:
        """The mean of the terms that no decision of this stage changes."""
        return self.fixed_cost_under(self.weights)

    def fixed_cost_under(self, weights: Sequence[Fraction]) -> AffinePiece:
        weighted = zip(weights, self.problems)
        costs = [(w, p.fixed_cost) for w, p in weighted if p.scenario.constant or p.scenario.previous_cost]
        return weighted_sum(((weight / cost[-1], cost[:-1]) for weight, cost in costs), self.states + 1)

    @cached_property
    def future_accuracy(self) -> Accuracy:
        accuracies = [problem.future_accuracy for problem in self.problems]
        found = Accuracy.of_mean(zip(self.weights, accuracies))
        return found if self.risk.is_mean else found._replace(error=max(each.error for each in accuracies))

    def walk(self, couplings: Sequence[Coupling]) -> ChamberComplex:
        """The common refinement of the couplings' chamber complexes, with news of its progress."""
        self.options.report(self.number, "finding the chambers")
        return chamber_complex(couplings, lambda found: self.options.report(self.number, f"{found:,} chambers"))

    def quantizations(self, problems: Sequence[ScenarioProblem]) -> list[Quantization]:
        """For each of these scenarios of the stage, the finite law that is valid at every state."""
        if missing := [problem for problem in problems if problem.quantization is None]:
            self.check_polyhedral()
            self.options.report(self.number, "quantizing the costs")
            for problem, found in zip(missing, self._quantize(missing)):
                problem.quantization = found
        return [problem.quantization for problem in problems if problem.quantization]

    def _quantize(self, problems: Sequence[ScenarioProblem]) -> list[Quantization]:
        if self.plan.always_asks_future:
            return [own_atoms(problem.law) for problem in problems]
        tasks = [(problem.oracle, self.plan.quantizes_by_chambers(problem.law)) for problem in problems]
        if len(tasks) == 1:
            return [quantize(*tasks[0], self.options)]
        return self.options.map(partial(_quantize, Options(self.options.approximate)), tasks)

    @property
    def function(self) -> PolyhedralFunction:
        """The whole of Vₜ."""
        if self._function is None:
            self.check_polyhedral()
            # From the horizon backward, so that a long horizon does not become a deep recursion.
            for stage in reversed(self._missing_functions()):
                stage._function = stage._compute_function()
        assert self._function is not None
        return self._function

    def check_polyhedral(self) -> None:
        if self.plan.stage.has_continuous_risk:
            raise InputError(
                "the tail of a continuous law moves with x, so V is curved: the paper's chambers no longer make it "
                "affine, it has no pieces, and no one finite law serves at every x",
                "Use `value`, `solve`, `simulate` or `quantize --at`; or give that law `discretize = 10`",
                f"stage {self.plan.shown(self.number)}",
            )
        if last := self.plan.curved_at:
            where = f"of stage {self.plan.shown(last)} " * (last != self.number)
            flag = f" X --stage {self.plan.shown(last)}" if last != 2 else ""
            raise InputError(
                f"a constraint {where}has a continuous law, so V is curved: "
                "it has no pieces or chambers, and no one finite tree serves at every x",
                f"Use `value`, `solve`, `simulate` or `quantize --at{flag}`; or give that law `discretize = 10`",
                f"stage {self.plan.shown(self.number)}",
            )

    def _missing_functions(self) -> list[StageProblem]:
        """This stage, and the later ones whose whole function it needs and that lack it, earliest first."""
        missing, layer, is_whole = [], [self], True
        while layer:
            missing += layer if is_whole else []
            is_whole = not (layer[0].plan.always_asks_future if is_whole else layer[0].plan.asks_future)
            layer = [stage for stage in futures_of(layer) if not is_whole or stage._function is None]
        return missing

    def _compute_function(self) -> PolyhedralFunction:
        self.options.report(self.number, "computing the cost-to-go")
        function = self._by_chambers().plus(self.fixed_cost) if self.plan.whole_by_chambers else self._by_answers()
        function = replace(function, accuracy=function.accuracy.plus(self.future_accuracy))
        if function.digits > MAX_DIGITS:
            raise LimitError(
                f"the exact cost-to-go has numbers of more than {MAX_DIGITS:,} digits",
                "Use --approximate, which keeps the geometry exact and rounds only the values",
                f"stage {self.plan.shown(self.number)}",
            )
        digits = function.digits if function.accuracy.is_exact else 0
        self.options.report(self.number, f"{len(function.pieces):,} pieces", digits)
        return function

    def _by_answers(self) -> PolyhedralFunction:
        if self.plan.always_asks_future:
            query = Query()
            functions = [from_oracle(self.states, partial(query.answer_by_cuts, each)) for each in self.problems]
        else:
            functions = self.options.map(methodcaller("function"), [problem.oracle for problem in self.problems])
        if self.risk.is_mean:
            return average(self.weights, functions).plus(self.fixed_cost)
        return from_oracle(self.states, lambda state: weighed(self, state, [each.answer(state) for each in functions]))

    def _by_chambers(self) -> PolyhedralFunction:
        """Rounding the slopes of V would break each degenerate vertex of the stage before into slivers.

        So the quantized law is rounded instead: V is affine on the chambers under every law, that one included.
        """
        couplings = [problem.lifted for problem in self.problems]
        if any(problem.oracle.unbounded_ray for problem in self.problems):
            return PolyhedralFunction(common_domain(couplings), ())
        chambers = self.walk(couplings)
        if not self.plan.rounds_law:
            return sum_over_vertices(chambers, [(s.probability, s.problem.law) for s in self.successors], self.options)
        laws, accuracies = zip(*((each.law, each.accuracy) for each in self.quantizations(self.problems)))
        worst = Accuracy(all(each.is_exact for each in accuracies), max(each.error for each in accuracies))
        true_laws = [problem.law for problem in self.problems]
        return sum_over_vertices(chambers, list(zip(self.weights, laws)), self.options, worst, true_laws)


class StandIn(StageProblem):
    """A stage whose whole function is only an approximation, from outside. Its answers look one stage ahead."""

    def __init__(
        self,
        plan: StagePlan,
        regime: str,
        successors: Sequence[Successor],
        options: Options,
        approximation: Callable[[], PolyhedralFunction],
    ) -> None:
        super().__init__(plan, regime, successors, options)
        self._approximation = approximation

    @cached_property
    def function(self) -> PolyhedralFunction:
        return self._approximation()


def futures_of(stages: Iterable[StageProblem]) -> list[StageProblem]:
    """The stage problems that can come right after these, each once."""
    return list(dict.fromkeys(problem.future for stage in stages for problem in stage.problems if problem.future))


def layers_from(start: StageProblem) -> list[list[StageProblem]]:
    """The stage problems that can be reached from one, stage by stage."""
    layers = [[start]]
    while layer := futures_of(layers[-1]):
        layers.append(layer)
    return layers


def _quantize(options: Options, task: tuple[Oracle, bool]) -> Quantization:
    return quantize(*task, options)
