"""By fiber: list the vertices of the fiber at one state, and integrate the law over the cell of each.

This is the paper's "Cone valuation to first-order oracle".
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from geometry.engine.accuracy import Accuracy
from geometry.engine.interruption import checkpoint
from geometry.engine.linear_program import LinearProgram
from geometry.engine.methods.oracle import Oracle, cell_of, contribution
from geometry.engine.methods.patches import Patch
from geometry.engine.polyhedral_function import AffinePiece, Answer
from geometry.laws.law import HalfSpace, Law
from geometry.laws.measure import Integral, Number
from geometry.polyhedra.coupling import Coupling, Vertex
from geometry.polyhedra.integer_algebra import Generator, Mask, Point, add_points, dot, negated, unit

_CACHED_VERTICES = 50_000


class VertexCell(NamedTuple):
    """A vertex of a fiber with its active rows, the costs for which it is the optimum, and their integral."""

    active: Mask
    vertex: Vertex
    cell: list[HalfSpace]
    integral: Integral


class ByFiber(Oracle):
    def __init__(self, coupling: Coupling, law: Law) -> None:
        super().__init__(coupling, law)
        self._terms: dict[Mask, list[tuple[Vertex, Integral, AffinePiece]]] = {}
        self._cells: dict[Mask, VertexCell] = {}

    def candidates(self, state: Generator, program: LinearProgram) -> list[Mask]:
        """The active rows of some vertices of the fiber, among them all that are optimal with positive probability."""
        return self.coupling.active_sets(state)

    def answer(self, state: Generator, program: LinearProgram) -> Answer:
        active_sets = self.candidates(state, program)
        if not active_sets:
            return Answer(cut=self.coupling.separate(state, program.simplex))
        if self.unbounded_ray:
            return Answer()
        piece, is_exact, error = unit(len(state) + 1, len(state)), True, 0.0
        for active in active_sets:
            for vertex, integral, term in self._terms_of(active):
                piece = add_points(piece, term)
                is_exact = is_exact and integral.is_exact
                if integral.error and state[-1]:
                    error += integral.error * float(dot(map(abs, vertex(state)), self.law.error_shares))
        return Answer(piece, accuracy=Accuracy(is_exact, error))

    def value(self, state: Generator, program: LinearProgram) -> Number:
        cells = self.cells_of(self.candidates(state, program))
        terms = (pair for c in cells for pair in zip((*c.integral.moment, c.integral.mass), c.vertex(state)))
        return sum((weight * entry for weight, entry in terms if entry), Fraction(0))

    def patches(self, state: Generator, program: LinearProgram) -> list[Patch] | Answer:
        # A vertex walk stops at once if some costs are unbounded, but the others may still fill a tail.
        active_sets = self.coupling.active_sets(state) if self.unbounded_ray else self.candidates(state, program)
        if not active_sets:
            return Answer(cut=self.coupling.separate(state, program.simplex))
        size = self.law.dimension
        lines = [(side, False) for line in self.coupling.recession.lines for side in (line, negated(line))]
        return [
            Patch.of(part, rows, partial(_cost_of, vertex))
            for active in active_sets
            for vertex in self.coupling.split(active)
            for part in self.law.parts
            if (rows := part.pull_back(cell_of([*vertex.edges, *lines], size))) is not None
        ]

    def cells_of(self, active_sets: list[Mask]) -> list[VertexCell]:
        return list(map(self._cell_of, active_sets))

    def _cell_of(self, active: Mask) -> VertexCell:
        found = self._cells.get(active)
        if found is None:
            self._make_room()
            cell = cell_of(self.coupling.edges(active), self.law.dimension)
            found = VertexCell(active, self.coupling.split(active)[0], cell, self.law.integrate(cell))
            self._cells[active] = found
        return found

    def _terms_of(self, active: Mask) -> list[tuple[Vertex, Integral, AffinePiece]]:
        """On a wall, a subgradient needs the vertex's cone split into parts on which the duals are linear."""
        found = self._terms.get(active)
        if found is None:
            self._make_room()
            pairs = [(v, self.law.integrate(cell_of(v.edges, self.law.dimension))) for v in self.coupling.split(active)]
            found = self._terms[active] = [(v, integral, contribution(v, integral)) for v, integral in pairs]
        return found

    def _make_room(self) -> None:
        checkpoint()
        if len(self._terms) + len(self._cells) > _CACHED_VERTICES:
            # A copy of the coupling has none of its vertices, and others may be using those.
            self._terms, self._cells, self.coupling = {}, {}, replace(self.coupling)


def _cost_of(vertex: Vertex, cost: Point) -> list[Fraction]:
    """c·y(x) + w·z(x) for the `cost` (c, w), as the coefficients of (x, 1). The last stage has no z."""
    size = vertex.coupling.states + 1
    return [dot(cost, [row[axis] for row in vertex.matrix]) / Fraction(vertex.scale) for axis in range(size)]
