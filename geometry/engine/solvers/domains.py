"""The states from which every later outcome can be met, found exactly. Floats never decide what is feasible."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from geometry.engine.interruption import checkpoint
from geometry.engine.linear_program import lift
from geometry.engine.methods.partition import ByPartition
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.stage_problem import StageProblem, layers_from
from geometry.polyhedra.coupling import common_domain
from geometry.polyhedra.double_description import Cone
from geometry.polyhedra.integer_algebra import Generator, Row, Vector
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.simplex import Simplex


def domains_from(start: StageProblem | None) -> dict[StageProblem | None, tuple[Row, ...]]:
    """The walls of each cost-to-go from this one on, as rows of its epigraph. No law in a row may be round."""
    walls: dict[StageProblem | None, tuple[Row, ...]] = {None: ()}
    # A repeated stage soon has the same domain each time.
    known: dict[tuple[object, ...], tuple[Row, ...]] = {}
    for stage in (stage for layer in reversed(layers_from(start) if start else []) for stage in layer):
        key = tuple((id(problem.scenario), problem.next_states, walls[problem.future]) for problem in stage.problems)
        if key not in known:
            cone, programs = Cone.half_space(stage.states), dict[tuple[Vector, ...], Simplex]()
            for problem in stage.problems:
                checkpoint()
                cone.carve(_separation(problem, walls[problem.future], programs))
            rows = Polyhedron.from_cone(stage.states, cone).minimal_rows
            known[key] = tuple((*row[:-1], 0, row[-1]) for row in rows)
        walls[stage] = known[key]
    return walls


def _separation(
    problem: ScenarioProblem, next_walls: Sequence[Row], programs: dict[tuple[Vector, ...], Simplex]
) -> Callable[[Generator], Row | None]:
    """What gives a wall of the scenario that a state is beyond. Scenarios with the same A share one of `programs`."""
    coupling = lift(problem.coupling, problem.next_states, next_walls)
    if problem.shifts is None:
        if coupling.A not in programs:
            programs[coupling.A] = Simplex(coupling.variables, coupling.A)
        return partial(coupling.separate, simplex=programs[coupling.A])
    oracle, walls = problem.oracle_on(coupling), common_domain([coupling]).rows
    assert isinstance(oracle, ByPartition)
    return lambda state: answer.cut if (answer := oracle.outside(state, walls)) else None
