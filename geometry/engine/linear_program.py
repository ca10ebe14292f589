"""One stage's linear program for one known cost, with the future known through cutting planes."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from geometry.polyhedra.coupling import Coupling, combine_rows
from geometry.polyhedra.integer_algebra import Vector, dot, primitive, products
from geometry.polyhedra.polyhedron import spread
from geometry.polyhedra.simplex import Outcome, Simplex

# Given a generator (states, z, w), a row of the future's epigraph that it may violate.
Separator = Callable[[Vector], Vector | None]


def lift(coupling: Coupling, kept: Sequence[int], rows: Sequence[Vector]) -> Coupling:
    """The coupling with a last variable z, such that (y[kept], z) satisfies the rows of an epigraph."""
    size = coupling.variables + 1
    A = (*((*a, 0) for a in coupling.A), *(spread(row, [*kept, size - 1], size) for row in rows))
    R = (*coupling.R, *((*(0,) * coupling.states, row[-1]) for row in rows))
    return Coupling(coupling.states, size, A, R)


class LinearProgram:
    """min cost·y over a fiber. With `future`, the coupling is lifted, and gains epigraph rows as they are needed."""

    def __init__(self, coupling: Coupling, kept: Sequence[int] = (), future: Separator | None = None) -> None:
        self.states, self.future = coupling.states, future
        self.places = [*kept, coupling.variables - 1]
        self.simplex = Simplex(coupling.variables, coupling.A)
        self.R = list(coupling.R)
        self.outcome = Outcome("infeasible")

    def add(self, row: Vector) -> None:
        """Impose a row of the future's epigraph."""
        self.simplex.add(spread(row, self.places, self.simplex.size))
        self.R.append((*(0,) * self.states, row[-1]))

    def minimize(self, cost: Vector, state: Vector) -> Outcome:
        """The outcome in the variables w·y, for the state's last entry w."""
        while True:
            outcome = self.outcome = self.simplex.solve(cost, products(self.R, state))
            if outcome.status == "infeasible":
                return outcome
            cut_ray = outcome.status == "unbounded" and self._cut(outcome.ray, 0)
            if not cut_ray and not self._cut(outcome.point, outcome.point[-1] * state[-1]):
                return outcome

    def _cut(self, variables: Vector, weight: int) -> bool:
        if self.future is None:
            return False
        generator = primitive([*(variables[place] for place in self.places), weight])
        row = self.future(generator)
        if row is None or dot(row, generator) <= 0:
            return False
        self.add(row)
        return True

    def combine(self, outcome: Outcome) -> Vector:
        """The affine function of the state that the outcome's multipliers give."""
        return combine_rows(self.R, outcome.multipliers, self.states + 1)
