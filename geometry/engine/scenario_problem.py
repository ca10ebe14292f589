"""One scenario of one stage, as a minimisation: E[min c·y + V(y)] over the fiber of a state."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from geometry.engine.linear_program import LinearProgram, Separator
from geometry.engine.methods.vertex_walk import VertexWalk
from geometry.engine.polyhedral_function import Answer, PolyhedralFunction, cost_row, from_oracle, height
from geometry.laws.law import HalfSpace, Integral, Law, Number
from geometry.model.instance import Scenario
from geometry.polyhedra.coupling import Coupling, Vertex
from geometry.polyhedra.integer_algebra import (
    Point,
    Vector,
    add_points,
    integral,
    primitive,
    products,
    unit,
    weighted_sum,
    zeros_mask,
)
from geometry.polyhedra.simplex import Outcome

# One linear program an atom beats enumerating a fiber when the atoms are few or the variables many.
FEW_ATOMS, FEW_VARIABLES = 16, 4
_KEPT_VERTICES = 50_000


def coupling_of(scenario: Scenario, variables: int, state_indices: Sequence[int]) -> Coupling:
    rows = [
        integral([*a, *(B[index] for index in state_indices), -b])
        for a, B, b in zip(scenario.A, scenario.B, scenario.b)
    ]
    A, R = tuple(row[:variables] for row in rows), tuple(row[variables:] for row in rows)
    return Coupling(len(state_indices), variables, A, R)


def by_atoms(law: Law) -> bool:
    return law.is_discrete and (len(law.parts) <= FEW_ATOMS or law.dimension > FEW_VARIABLES)


def by_oracle(law: Law) -> bool:
    """With this many variables the chambers are out of reach, but an exact oracle still gives the pieces."""
    return law.dimension > 2 * FEW_VARIABLES and law.is_rational


def cell_of(edges: Sequence[tuple[Vector, bool]], size: int) -> list[HalfSpace]:
    """The costs for which a vertex with these edges is the optimum."""
    return [HalfSpace(cost_row(edge, size), strict) for edge, strict in edges]


def share_of(vertex: Vertex, valuation: Integral, probability: Fraction = Fraction(1)) -> Vector:
    """The piece probability·(moment·y(x) + mass·z(x)) that a vertex contributes to V."""
    weights = (
        Fraction(weight) if isinstance(weight, float) else weight for weight in (*valuation.moment, valuation.mass)
    )
    *sums, scale = weighted_sum(zip(weights, vertex.matrix), vertex.coupling.states + 1)
    return primitive(
        [*(entry * probability.numerator for entry in sums), scale * vertex.scale * probability.denominator]
    )


class ScenarioProblem:
    """Before the last stage, the coupling is lifted: its last variable z lies above the future, and costs 1."""

    def __init__(self, coupling: Coupling, law: Law, kept: Sequence[int] = (), future: Separator | None = None) -> None:
        self.coupling, self.law = coupling, law
        self.program = LinearProgram(coupling, kept, future)
        self._valued: dict[int, list[tuple[Vertex, Integral, Vector]]] = {}

    def answer(self, state: Vector) -> Answer:
        return self._answer_by_atoms(state) if by_atoms(self.law) else self._answer_by_fiber(state)

    def function(self) -> PolyhedralFunction:
        """All the pieces, without any chamber: a few atoms give far fewer pieces than there are chambers."""
        return from_oracle(self.coupling.states, self.answer)

    def minimize(self, cost: Point, state: Vector) -> tuple[Outcome, int]:
        """The outcome for one cost, and the factor that made this cost an integer vector."""
        scaled = integral([*cost, 1])
        return self.program.minimize(scaled[: self.coupling.variables], state), scaled[-1]

    def _answer_by_atoms(self, state: Vector) -> Answer:
        terms = []
        for part in self.law.parts:
            outcome, factor = self.minimize(part.offset, state)
            if outcome.status == "unbounded":
                return Answer()
            if outcome.status == "infeasible":
                return Answer(cut=primitive(self.program.combine(outcome)))
            terms.append((part.weight / (factor * outcome.point[-1]), self.program.combine(outcome)))
        return Answer(weighted_sum(terms, self.coupling.states + 1))

    def _answer_by_fiber(self, state: Vector) -> Answer:
        active_sets = self.likely(state)
        if not active_sets:
            return Answer(cut=self.coupling.separate(state, self.program.simplex))
        if self.escape:
            return Answer()
        piece, exact, error = unit(len(state) + 1, len(state)), True, 0.0
        for active in active_sets:
            for vertex, valuation, share in self._value(active):
                piece = add_points(piece, share)
                exact = exact and valuation.is_exact
                if valuation.error and state[-1]:
                    error += valuation.error * float(sum(map(abs, vertex(state))))
        return Answer(piece, exact=exact, error=error)

    def likely(self, state: Vector) -> list[int]:
        """The active sets of some vertices of the fiber, among them all those of positive probability."""
        if self.law.dimension <= FEW_VARIABLES:
            return self.coupling.active_sets(state)
        found: set[int] = set()
        for reach in self._reaches:
            outcome, _ = self.minimize(reach.part.cost(reach.part.measure.support.interior_point), state)
            if outcome.status == "infeasible":
                return []
            *y, scale = outcome.point
            offsets = products(self.coupling.R, state)
            start = tuple([a + scale * r for a, r in zip(products(self.coupling.A, tuple(y)), offsets)])
            if self.escape:
                return [zeros_mask(start)]
            if outcome.status == "unbounded":
                # A density that vanishes on part of its box.
                return self.coupling.active_sets(state)
            found |= reach.active_sets(start)
        return sorted(found)

    @cached_property
    def _reaches(self) -> list[VertexWalk]:
        return [VertexWalk(self.coupling, part) for part in self.law.parts]

    def _value(self, active: int) -> list[tuple[Vertex, Integral, Vector]]:
        """On a wall, a subgradient needs the vertex's cone split into parts on which the duals are linear."""
        if active not in self._valued:
            if len(self._valued) > _KEPT_VERTICES:
                self._valued.clear()
                self.coupling.known_vertices.clear()
            pairs = [(v, self.law.integrate(cell_of(v.edges, self.law.dimension))) for v in self.coupling.split(active)]
            self._valued[active] = [(vertex, valuation, share_of(vertex, valuation)) for vertex, valuation in pairs]
        return self._valued[active]

    def corners(self, state: Vector, only_likely: bool = False) -> list[tuple[int, Vertex, list[HalfSpace], Integral]]:
        """Each vertex of the fiber: its active rows, an affine function through it, its cell and that cell's mass."""
        found = []
        for active in self.likely(state) if only_likely else self.coupling.active_sets(state):
            cell = cell_of(self.coupling.edges(active), self.law.dimension)
            found.append((active, self.coupling.split(active)[0], cell, self.law.integrate(cell)))
        return sorted(found, key=lambda corner: corner[1](state))

    def value(self, state: Vector) -> Number:
        """The finite value at a point. It can be exact where the subgradient is not."""
        if by_atoms(self.law):
            piece = self.answer(state).piece
            assert piece
            return height(piece, state)
        terms = [
            pair for _, v, _, i in self.corners(state, only_likely=True) for pair in zip((*i.moment, i.mass), v(state))
        ]
        return sum((weight * entry for weight, entry in terms if entry), Fraction(0))

    @cached_property
    def escape(self) -> Vector | None:
        """A direction of every fiber along which the cost falls with positive probability, if there is one."""
        cone = self.coupling.recession
        directions = cone.spanning
        return next((ray for ray in directions if self.law.exceeds(cost_row(ray, self.law.dimension))), None)

    def escape_at(self, state: Vector) -> Vector | None:
        """The same, found without enumerating directions when the law has atoms."""
        if not by_atoms(self.law):
            return self.escape
        return next(filter(None, (self.minimize(part.offset, state)[0].ray for part in self.law.parts)), None)
