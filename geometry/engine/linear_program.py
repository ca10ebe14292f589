"""One stage's linear program for one known cost. This is the engine's only object that changes as it is used."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from geometry.engine.interruption import checkpoint
from geometry.engine.methods.chooser import is_large_program
from geometry.polyhedra.coupling import Coupling, combine_rows
from geometry.polyhedra.integer_algebra import Generator, Point, Row, Vector, dot, integral, primitive, products
from geometry.polyhedra.polyhedron import spread
from geometry.polyhedra.simplex import Outcome, Simplex


def lift(coupling: Coupling, next_states: Sequence[int], rows: Sequence[Row]) -> Coupling:
    """The coupling with a last variable z, such that (y[next_states], z) satisfies the rows of an epigraph."""
    size = coupling.variables + 1
    A = (*((*a, 0) for a in coupling.A), *(spread(row, [*next_states, size - 1], size) for row in rows))
    R = (*coupling.R, *((*(0,) * coupling.states, row[-1]) for row in rows))
    return Coupling(coupling.states, size, A, R)


def _simplex(coupling: Coupling) -> Simplex:
    if not is_large_program(coupling.variables):
        return Simplex(coupling.variables, coupling.A)
    from geometry.engine.solvers.guided_simplex import GuidedSimplex

    return GuidedSimplex(coupling.variables, coupling.A)


class LinearProgram:
    """min c·y over a fiber, or min c·y + z if the coupling is lifted. Each solve starts from the last one's basis.

    A lifted program can gain rows of the next stage's epigraph as they are needed.
    """

    def __init__(self, coupling: Coupling, next_states: Sequence[int] = ()) -> None:
        self.states, self.size = coupling.states, coupling.variables
        self.epigraph_columns = [*next_states, coupling.variables - 1]
        self.simplex = _simplex(coupling)
        self.R = list(coupling.R)

    def minimize(self, cost: Point, state: Generator, break_ties: bool = False) -> Outcome:
        """The outcome, in the variables w·y for the state's last entry w.

        With `break_ties`, the minimiser is the one whose slacks come first in lexicographic order.
        """
        checkpoint()
        scaled, offsets = integral([*cost, 1])[: self.size], products(self.R, state)
        outcome = self.simplex.solve(scaled, offsets)
        return self.simplex.break_ties(scaled, offsets) if break_ties and outcome.status == "optimal" else outcome

    def assumptions(self, outcome: Outcome, state: Generator) -> Iterator[Generator]:
        """The generators (next states, z, w) that must lie in the next stage's epigraph for the outcome to hold."""
        if outcome.status == "unbounded":
            yield primitive([*(outcome.ray[column] for column in self.epigraph_columns), 0])
        if outcome.status != "infeasible":
            point = outcome.point
            yield primitive([*(point[column] for column in self.epigraph_columns), point[-1] * state[-1]])

    def add(self, row: Row) -> None:
        """Impose a row of the next stage's epigraph."""
        self.simplex.add(spread(row, self.epigraph_columns, self.size))
        self.R.append((*(0,) * self.states, row[-1]))

    def add_if_violated(self, row: Row | None, generator: Generator) -> bool:
        if row is None or dot(row, generator) <= 0:
            return False
        self.add(row)
        return True

    def dual_function(self, outcome: Outcome) -> Vector:
        """The affine function of the state that the outcome's multipliers give, up to a positive factor."""
        return combine_rows(self.R, outcome.multipliers, self.states + 1)
