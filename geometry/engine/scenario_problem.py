"""One scenario of one stage, as a minimisation: E[min c·y + Vₜ₊₁(y)] over the fiber of a state."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from geometry.caching import cached_property
from geometry.engine.accuracy import EXACT, Accuracy
from geometry.engine.linear_program import lift
from geometry.engine.methods.atoms import ByAtoms
from geometry.engine.methods.chooser import Method, StagePlan
from geometry.engine.methods.fiber import ByFiber
from geometry.engine.methods.oracle import Oracle
from geometry.engine.methods.partition import ByPartition, RowShifts
from geometry.engine.methods.vertex_walk import ByVertexWalk
from geometry.engine.polyhedral_function import AffinePiece
from geometry.engine.quantization import Quantization
from geometry.laws.law import Law
from geometry.model.instance import Scenario
from geometry.polyhedra.coupling import Coupling
from geometry.polyhedra.integer_algebra import Generator, Point, echelon, homogeneous, integral

if TYPE_CHECKING:
    from geometry.engine.stage_problem import StageProblem

_ORACLES: dict[Method, type[Oracle]] = {Method.ATOMS: ByAtoms, Method.FIBER: ByFiber, Method.VERTEX_WALK: ByVertexWalk}


def coupling_of(
    scenario: Scenario, variables: int, state_indices: Sequence[int], shifted: Sequence[int] = ()
) -> Coupling:
    """The scenario's rows in integers, over the states alone, and then one shift for each of the `shifted` rows."""
    rows = [
        integral([*a, *(B[index] for index in state_indices), *(int(row == other) for other in shifted), -b])
        for row, (a, B, b) in enumerate(zip(scenario.A, scenario.B, scenario.b))
    ]
    A, R = tuple(row[:variables] for row in rows), tuple(row[variables:] for row in rows)
    return Coupling(len(state_indices) + len(shifted), variables, A, R)


class ScenarioProblem:
    """`future` is the next stage as it is seen from this scenario, and None at the last stage."""

    def __init__(self, scenario: Scenario, plan: StagePlan, sign: int, future: StageProblem | None) -> None:
        self.scenario, self.plan, self.sign, self.future = scenario, plan, sign, future
        self.next_states = future.plan.stage.state_indices if future else ()
        self.quantization: Quantization | None = None
        self.shifts = RowShifts(scenario.random_rows, plan.stage.state_indices) if scenario.random_rows else None

    @cached_property
    def law(self) -> Law:
        return self.scenario.cost if self.sign > 0 else -self.scenario.cost

    @cached_property
    def coupling(self) -> Coupling:
        """Over the extended state, if a constraint has a continuous quantity."""
        stage = self.plan.stage
        return coupling_of(
            self.scenario, len(stage.variables), stage.state_indices, self.shifts.rows if self.shifts else ()
        )

    @cached_property
    def by_parts(self) -> list[tuple[Fraction, ScenarioProblem]]:
        """A problem for each part of the cost's law, such as each of its atoms, with that part's probability."""
        parts = self.scenario.cost.parts
        if len(parts) == 1:
            return [(Fraction(1), self)]
        scenarios = (self.scenario.with_cost(Law((replace(part, weight=Fraction(1)),))) for part in parts)
        problems = [ScenarioProblem(scenario, self.plan, self.sign, self.future) for scenario in scenarios]
        for problem in problems:
            problem.coupling = self.coupling
        return [(part.weight, problem) for part, problem in zip(parts, problems)]

    def extended(self, state: Generator, quantities: Point | None = None) -> Generator:
        """The coupling's state, once the continuous quantities have these values, or else typical ones."""
        if self.shifts is None:
            return state
        return integral(self.shifts.extended(state, self.shifts.typical if quantities is None else quantities))

    @cached_property
    def slacks_fix_decision(self) -> bool:
        """Whether the scenario's own rows have full rank in y."""
        return len(echelon(self.coupling.A)) == self.coupling.variables

    @cached_property
    def fixed_cost(self) -> AffinePiece:
        """The terms of the objective that no decision of this stage changes."""
        slope = self.scenario.previous_cost
        entries = [*(slope[index] if slope else 0 for index in self.plan.stage.state_indices), self.scenario.constant]
        return homogeneous(self.sign * entry for entry in entries)

    @cached_property
    def lifted(self) -> Coupling:
        """The coupling with the whole epigraph of Vₜ₊₁ on top."""
        return lift(self.coupling, self.next_states, self.future.function.rows) if self.future else self.coupling

    @cached_property
    def oracle(self) -> Oracle:
        return self.oracle_on(self.lifted)

    def oracle_on(self, coupling: Coupling) -> Oracle:
        """The planned oracle, on the coupling lifted by the future or by an approximation of it."""
        oracle = _ORACLES[self.plan.at_state(self.law)](coupling, self.law)
        return ByPartition(oracle, self.shifts) if self.shifts else oracle

    @cached_property
    def vertex_oracle(self) -> ByFiber:
        """An oracle that knows the vertices of the fibers, even where the atoms are enough for V."""
        return self.oracle if isinstance(self.oracle, ByFiber) else ByFiber(self.lifted, self.law)

    @property
    def future_accuracy(self) -> Accuracy:
        # The future is asked for cuts only where they are exact.
        return self.future.function.accuracy if self.future and not self.plan.asks_future else EXACT
