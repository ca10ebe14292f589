"""One stage as a minimisation: its first-order oracle, and its cost-to-go function by backward induction."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from operator import methodcaller

from geometry.engine.linear_program import lift
from geometry.engine.options import Options, Result
from geometry.engine.polyhedral_function import Answer, PolyhedralFunction, average, expectation, from_vertices
from geometry.engine.quantization import Quantization, quantize
from geometry.engine.scenario_problem import ScenarioProblem, by_atoms, by_oracle, cell_of, coupling_of, share_of
from geometry.errors import LimitError
from geometry.laws.law import Integral, Law
from geometry.model.instance import Stage
from geometry.polyhedra.chambers import ChamberComplex, chamber_complex
from geometry.polyhedra.coupling import Coupling, Vertex, common_domain
from geometry.polyhedra.integer_algebra import Vector, add_points, primitive, products

MAX_DIGITS = 20_000
# A future with more states than this is asked for cuts, where that suffices, and is not computed whole.
FEW_STATES = 3
# For an answer at one state, so is one with several states and this few leaves, which its pieces tend to outnumber.
FEW_LEAVES = 20_000
# Asking is a recursion over the later stages, with fewer than this many calls for each.
_CALLS_PER_STAGE = 12
_KEPT_ROWS = 50_000


class StageProblem:
    """Vₜ as a function of the states, which are the variables of stage t − 1 that stage t mentions."""

    def __init__(self, number: int, stage: Stage, sign: int, following: StageProblem | None, options: Options) -> None:
        self.number, self.stage, self.sign, self.following, self.options = number, stage, sign, following, options
        self.states = len(stage.state_indices)
        self.probabilities = [scenario.probability for scenario in stage.scenarios]
        self.kept = following.stage.state_indices if following else ()
        self._rows: dict[Vector, Vector | None] = {}

    @cached_property
    def laws(self) -> list[Law]:
        return [scenario.cost if self.sign > 0 else -scenario.cost for scenario in self.stage.scenarios]

    @cached_property
    def couplings(self) -> list[Coupling]:
        size = len(self.stage.variables)
        return [coupling_of(scenario, size, self.stage.state_indices) for scenario in self.stage.scenarios]

    def later(self) -> Iterator[StageProblem]:
        recourse = self.following
        while recourse:
            yield recourse
            recourse = recourse.following

    @cached_property
    def _has_large_future(self) -> bool:
        """Whether the future is only ever asked for cuts. Those are exact only if every later law is rational."""
        if not self.following or self.following.states <= FEW_STATES or not all(map(by_atoms, self.laws)):
            return False
        laws = [law for recourse in self.later() for law in recourse.laws]
        return all(law.is_discrete if self.options.approximate else law.is_rational for law in laws)

    @cached_property
    def _asks_future(self) -> bool:
        """Whether an answer at one state asks the future for cuts."""
        if self._has_large_future or len(self.kept) < 2 or not all(map(by_atoms, self.laws)):
            return self._has_large_future
        leaves = 1
        for recourse in self.later():
            leaves *= sum(len(law.parts) for law in recourse.laws)
            if leaves > FEW_LEAVES or not all(map(by_atoms, recourse.laws)):
                return False
        return True

    @cached_property
    def future(self) -> PolyhedralFunction | None:
        """The whole of Vₜ₊₁."""
        pending = []
        for recourse in self.later():
            if "function" in vars(recourse):
                break
            pending.append(recourse)
        # From the horizon backward, so that a long horizon does not become a deep recursion.
        for recourse in reversed(pending):
            _ = recourse.function
        return self.following.function if self.following else None

    @cached_property
    def lifted(self) -> list[Coupling]:
        """The couplings with the epigraph of Vₜ₊₁ on top."""
        future = self.future
        return [lift(coupling, self.kept, future.rows) for coupling in self.couplings] if future else self.couplings

    @cached_property
    def subproblems(self) -> list[ScenarioProblem]:
        if self._has_large_future:
            return self._asking
        return [ScenarioProblem(coupling, law) for coupling, law in zip(self.lifted, self.laws)]

    @cached_property
    def _asking(self) -> list[ScenarioProblem]:
        assert self.following
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 500 + _CALLS_PER_STAGE * sum(1 for _ in self.later())))
        couplings = [lift(coupling, self.kept, ()) for coupling in self.couplings]
        return [ScenarioProblem(c, law, self.kept, self.following.separate) for c, law in zip(couplings, self.laws)]

    @property
    def oracles(self) -> list[ScenarioProblem]:
        """The subproblems that answer soonest at one state."""
        return self._asking if self._asks_future else self.subproblems

    @property
    def inherited(self) -> tuple[bool, float]:
        """Whether the future is exact, and its error."""
        future = None if self._asks_future else self.future
        return (future.exact, future.error) if future else (True, 0.0)

    def _by_scenario(self, task: Callable[[ScenarioProblem], Result]) -> list[Result]:
        # A subproblem that asks the future holds all later stages, and is not worth sending to another process.
        if self.options.executor is None or self._has_large_future:
            return list(map(task, self.subproblems))
        # Each comes back with its basis and its cache, so that later answers match the serial ones.
        pairs = self.options.map(partial(_keeping, task), self.subproblems)
        self.subproblems = [subproblem for _, subproblem in pairs]
        return [result for result, _ in pairs]

    def answer(self, state: Vector) -> Answer:
        """V and a subgradient at one state, from one fiber a scenario."""
        if self._asks_future:
            answers = [oracle.answer(state) for oracle in self.oracles]
        else:
            answers = self._by_scenario(methodcaller("answer", state))
        found = expectation(self.probabilities, answers)
        exact, error = self.inherited
        return found._replace(exact=exact and found.exact, error=error + found.error) if found.piece else found

    def separate(self, generator: Vector) -> Vector | None:
        """A row of the epigraph that is tight at the generator's state. Many histories lead to the same state."""
        state = primitive((*generator[:-2], generator[-1]))
        if "function" in vars(self):
            return self.function.answer(state).row
        if state not in self._rows:
            if len(self._rows) > _KEPT_ROWS:
                self._rows.clear()
            self._rows[state] = self.answer(state).row
        return self._rows[state]

    def walk(self, couplings: list[Coupling]) -> ChamberComplex:
        self.options.report(self.number, "finding the chambers")
        return chamber_complex(couplings, lambda found: self.options.report(self.number, f"{found:,} chambers"))

    @cached_property
    def quantizations(self) -> list[Quantization]:
        """For each scenario, the finite law that is valid at every state."""
        self.options.report(self.number, "quantizing the costs")
        if len(self.laws) == 1:
            return [quantize(self.subproblems[0], self.options)]
        return self._by_scenario(partial(quantize, options=Options(self.options.approximate)))

    @cached_property
    def function(self) -> PolyhedralFunction:
        exact, error = self.inherited
        self.options.report(self.number, "computing the cost-to-go")
        if all(map(self._needs_no_chambers, self.laws)):
            function = average(self.probabilities, self._by_scenario(methodcaller("function")))
        elif any(subproblem.escape for subproblem in self.subproblems):
            function = PolyhedralFunction(common_domain(self.lifted), ())
        else:
            function = self._sum_over_vertices()
        function = replace(function, exact=exact and function.exact, error=error + function.error)
        if function.digits > MAX_DIGITS:
            raise LimitError(
                f"the exact cost-to-go has numbers of more than {MAX_DIGITS:,} digits",
                "Use --approximate, which keeps the geometry exact and rounds only the values",
                f"stage {self.number}",
            )
        self.options.report(self.number, f"{len(function.pieces):,} pieces", function.digits if function.exact else 0)
        return function

    def _needs_no_chambers(self, law: Law) -> bool:
        is_rounded = self.options.approximate and self.number > 2
        return by_atoms(law) or (by_oracle(law) and not is_rounded)

    def _sum_over_vertices(self) -> PolyhedralFunction:
        """V(x) = Σ over the vertices of the fiber of moment·y(x) + mass·z(x).

        A function that an earlier stage builds on must be exactly polyhedral on the true chambers. Rounding its slopes
        would break each degenerate vertex into slivers, so its quantized law is rounded instead: V is affine on the
        chambers under every law, the rounded one included.
        """
        chambers, laws, exact, doubt = self.walk(self.lifted), self.laws, True, 0.0
        most = max((len(chamber.vertices) for chamber in chambers.walked), default=0)
        if self.number > 2 and (self.options.approximate or not all(law.is_rational for law in laws)):
            laws = [quantization.law for quantization in self.quantizations]
            exact = all(quantization.exact for quantization in self.quantizations)
            doubt = max(quantization.error for quantization in self.quantizations)
        owned: dict[int, list[Vertex]] = {}
        for vertex in chambers.vertices:
            owned.setdefault(id(vertex.coupling), []).append(vertex)
        shares: dict[Vertex, Vector] = {}
        for scenario, coupling, law in zip(self.stage.scenarios, chambers.couplings, laws):
            vertices = owned.get(id(coupling), [])
            valuations: list[Integral] = self.options.map(
                law.integrate, [cell_of(v.edges, law.dimension) for v in vertices]
            )
            for vertex, valuation in zip(vertices, valuations):
                share = share_of(vertex, valuation, scenario.probability)
                shares[vertex] = add_points(shares[vertex], share) if vertex in shares else share
                exact, doubt = exact and valuation.is_exact, max(doubt, most * valuation.error)
        return from_vertices(chambers, shares, exact, doubt * _reach(chambers) if doubt else 0.0)


def _keeping(task: Callable[[ScenarioProblem], Result], subproblem: ScenarioProblem) -> tuple[Result, ScenarioProblem]:
    return task(subproblem), subproblem


def _reach(chambers: ChamberComplex) -> float:
    """By how much a unit error in an integral can move V: the size of the largest vertex."""
    sizes = [0.0]
    for chamber in chambers.walked:
        state = next(ray for ray in chamber.cone.rays if ray[-1])
        sizes += (sum(map(abs, products(v.matrix, state))) / (v.scale * state[-1]) for v in chamber.begun)
    return max(sizes)
