"""The states from which every later outcome can be met, found exactly. Floats never decide what is feasible."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import gcd, lcm

from geometry.engine.interruption import checkpoint
from geometry.engine.linear_program import lift
from geometry.engine.methods.partition import ByPartition
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.stage_problem import StageProblem, layers_from
from geometry.polyhedra.coupling import Coupling, common_domain
from geometry.polyhedra.double_description import Cone
from geometry.polyhedra.integer_algebra import Generator, Row, Vector, primitive, products
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.simplex import Simplex


def domains_from(start: StageProblem | None) -> dict[StageProblem | None, tuple[Row, ...]]:
    """The walls of each cost-to-go from this one on, as rows of its epigraph. No law in a row may be round."""
    walls: dict[StageProblem | None, tuple[Row, ...]] = {None: ()}
    # A repeated stage soon has the same domain each time.
    known: dict[tuple[object, ...], tuple[Row, ...]] = {}
    programs: dict[tuple[Vector, ...], _Feasibility] = {}
    for stage in (stage for layer in reversed(layers_from(start) if start else []) for stage in layer):
        key = tuple((id(problem.scenario), problem.next_states, walls[problem.future]) for problem in stage.problems)
        if key not in known:
            cone = Cone.half_space(stage.states)
            for problem in stage.problems:
                checkpoint()
                cone.carve(_separation(problem, walls[problem.future], programs))
            rows = Polyhedron.from_cone(stage.states, cone).minimal_rows
            known[key] = tuple((*row[:-1], 0, row[-1]) for row in rows)
        walls[stage] = known[key]
    return walls


class _Feasibility:
    """For couplings with one A. It remembers the feasible right sides, since directions recur in each scenario."""

    def __init__(self, coupling: Coupling) -> None:
        self._simplex, self._feasible = Simplex(coupling.variables, coupling.A), set[Vector]()

    def separate(self, coupling: Coupling, state: Generator) -> Row | None:
        offsets = primitive(products(coupling.R, state))
        if offsets not in self._feasible:
            if proof := self._simplex.refute(offsets):
                return primitive(coupling.combine(proof.multipliers))
            self._feasible.add(offsets)
        return None


def _with_short_rows(coupling: Coupling) -> Coupling:
    """A coupling with the same domain, whose A no longer has the denominators of b, which differ by scenario."""
    divisors = [gcd(*a) or 1 for a in coupling.A]
    common = lcm(*divisors)
    R = tuple(tuple([entry * (common // divisor) for entry in r]) for r, divisor in zip(coupling.R, divisors))
    return Coupling(coupling.states, coupling.variables, tuple(map(primitive, coupling.A)), R)


def _separation(
    problem: ScenarioProblem, next_walls: Sequence[Row], programs: dict[tuple[Vector, ...], _Feasibility]
) -> Callable[[Generator], Row | None]:
    """What gives a wall of the scenario that a state is beyond. Scenarios with the same A share one of `programs`."""
    coupling = lift(problem.coupling, problem.next_states, next_walls)
    if problem.shifts is None:
        coupling = _with_short_rows(coupling)
        if coupling.A not in programs:
            programs[coupling.A] = _Feasibility(coupling)
        return partial(programs[coupling.A].separate, coupling)
    oracle, walls = problem.oracle_on(coupling), common_domain([coupling]).rows
    assert isinstance(oracle, ByPartition)
    return lambda state: answer.cut if (answer := oracle.outside(state, walls)) else None
