"""Floating point can leave out the far tails of a continuous right-hand side, if no value there is infeasible."""

from __future__ import annotations

from fractions import Fraction

from geometry.engine.linear_program import lift
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.stage_problem import StageProblem, layers_from
from geometry.laws.measure import Measure
from geometry.polyhedra.coupling import Coupling, common_domain
from geometry.polyhedra.integer_algebra import Generator, Row, dot, integral
from geometry.polyhedra.simplex import Simplex

# The probability that is left out.
TAIL = 1e-15


def bulk_ends(measure: Measure) -> tuple[Fraction, Fraction]:
    """The interval that holds a law on the line, but for its tails."""
    (low,), (high,) = measure.bulk(TAIL).vertices
    return low, high


def tails_are_feasible(start: StageProblem) -> bool:
    """Whether a decision can follow each quantity as far as it goes, in a direction that all later stages allow.

    A state is then feasible for the whole of each law if it is for the bulk. No quantity may be in B.
    """
    layers = layers_from(start)
    if not any(_directions(problem) for layer in layers for stage in layer for problem in stage.problems):
        return True
    recession: dict[StageProblem | None, tuple[Row, ...]] = {None: ()}
    for stage in (stage for layer in reversed(layers) for stage in layer):
        couplings = []
        for problem in stage.problems:
            walls = [(*row[:-1], 0, 0) for row in recession[problem.future]]
            lifted = lift(problem.coupling, problem.next_states, walls)
            simplex = Simplex(lifted.variables, lifted.A)
            if any(lifted.separate(direction, simplex) for direction in _directions(problem)):
                return False
            states = tuple((*row[: stage.states], 0) for row in lifted.R)
            couplings.append(Coupling(stage.states, lifted.variables, lifted.A, states))
        recession[stage] = common_domain(couplings).minimal_rows
    return True


def _directions(problem: ScenarioProblem) -> list[Generator]:
    """The extended states in which only the quantities move, along a ray of their support."""
    shifts = problem.shifts
    if shifts is None:
        return []
    origin = (*(0,) * shifts.states, 1)
    return [
        integral(shifts.extended(origin, [dot(row, ray) for row in part.matrix], 0))
        for part in shifts.law.parts
        for ray in part.measure.support.cone.spanning
        if not ray[-1]
    ]
