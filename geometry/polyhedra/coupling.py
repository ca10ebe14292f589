"""A polyhedron seen as a family of fibers, and the vertices of those fibers as affine functions of the state."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import lcm

from geometry.caching import cached_property
from geometry.polyhedra.double_description import Cone
from geometry.polyhedra.integer_algebra import (
    Generator,
    Mask,
    Point,
    Ray,
    Row,
    Vector,
    affine,
    dot,
    echelon,
    eliminate,
    members,
    primitive,
    products,
    zeros_mask,
)
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.simplex import Simplex


@dataclass(frozen=True)
class Coupling:
    """The paper's coupling polyhedron P = {(x, y) : A y + B x ≤ b}, as a family of fibers Pₓ = {y : (x, y) ∈ P}.

    x has `states` coordinates and y has `variables`. A row of R is (B, −b), so that P is A y + R (x, 1) ≤ 0. A state is
    passed as a generator. At a direction, the fiber is that of the recession cone of P.
    """

    states: int
    variables: int
    A: tuple[Vector, ...]
    R: tuple[Row, ...]
    # The answers that `vertex` has given, by active set. It may be emptied at any time.
    known_vertices: dict[Mask, Vertex | None] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def of(cls, polyhedron: Polyhedron, states: int) -> Coupling:
        """A polyhedron as a coupling, whose first `states` coordinates are x."""
        rows = polyhedron.rows
        A, R = tuple(row[states:-1] for row in rows), tuple((*row[:states], row[-1]) for row in rows)
        return cls(states, polyhedron.ambient - states, A, R)

    @cached_property
    def polyhedron(self) -> Polyhedron:
        """P itself, in the coordinates (x, y)."""
        return Polyhedron.from_rows(
            self.states + self.variables, ((*r[:-1], *a, r[-1]) for a, r in zip(self.A, self.R))
        )

    @cached_property
    def recession(self) -> Cone:
        """The recession cone that all fibers share."""
        return Cone.space(self.variables).clip(self.A)

    @cached_property
    def columns(self) -> list[list[Vector]]:
        """For each column of R, the matrix A with that column appended."""
        return [[(*a, r[column]) for a, r in zip(self.A, self.R)] for column in range(self.states + 1)]

    def fiber(self, state: Generator) -> Polyhedron:
        """The decisions y that are feasible at a state."""
        rows = [(*[entry * state[-1] for entry in a], r) for a, r in zip(self.A, products(self.R, state))]
        return Polyhedron.space(self.variables).cut(map(primitive, rows))

    def active_sets(self, state: Generator) -> list[Mask]:
        """For each vertex of the fiber, or each minimal face if it has lines, the mask of its active rows."""
        return self._active_sets(range(len(self.A)), products(self.R, state))

    def active_sets_near(self, active: Mask, direction: Ray) -> list[Mask]:
        """The active sets of the vertices that a vertex becomes when the state moves a little in a direction."""
        indices = list(members(active))
        return self._active_sets(indices, [dot(self.R[index], direction) for index in indices])

    def _active_sets(self, indices: Sequence[int], offsets: Sequence[int]) -> list[Mask]:
        """The active sets of the vertices of {y : A[i]·y + offset ≤ 0}, which has only the rows i in `indices`."""
        rows = [(*self.A[index], offset) for index, offset in zip(indices, offsets)]
        vertices = (ray for ray in Cone.half_space(self.variables).clip(rows).rays if ray[-1])
        return sorted(sum([1 << i for i, value in zip(indices, products(rows, y)) if not value]) for y in vertices)

    def vertex(self, active: Mask) -> Vertex | None:
        """The vertex at which these rows are active, or None if they can all be active only for x on a wall."""
        try:
            return self.known_vertices[active]
        except KeyError:
            # Vertices are compared by identity, so of two threads that solve at once, both get the first answer.
            return self.known_vertices.setdefault(active, self._solve(active))

    def __reduce__(self) -> tuple[type[Coupling], tuple[object, ...]]:
        # Only the rows travel to another process: the rest is quicker to find again than to send.
        return Coupling, (self.states, self.variables, self.A, self.R)

    def _solve(self, active: Mask) -> Vertex | None:
        """Solve the active rows, as equations, for y as a function of x. None if they put a condition on x."""
        size = self.variables
        basis = echelon([self.A[index] + self.R[index] for index in members(active)])
        if max(basis, default=-1) >= size:
            return None
        scale = lcm(*[row[column] for column, row in basis.items()])
        matrix = [(0,) * (self.states + 1)] * size
        for column, row in basis.items():
            factor = -scale // row[column]
            matrix[column] = tuple([entry * factor for entry in row[size:]])
        return Vertex(self, active, tuple(matrix), scale)

    def split(self, active: Mask) -> list[Vertex]:
        """The affine vertices that meet at one vertex of a fiber. Their normal cones partition its own.

        Off the walls there is one. On a wall, the active rows have no common solution for all x nearby. Loosening one
        of the rows in conflict then splits the vertex into several, with fewer active rows each.
        """
        found, pending = [], [active]
        while pending:
            mask = pending.pop()
            if vertex := self.vertex(mask):
                found.append(vertex)
            else:
                pending += reversed(self._loosened(mask))
        return found

    def _loosened(self, active: Mask) -> list[Mask]:
        """The vertices that active rows in conflict have, once the first row to cause the conflict is loosened."""
        indices = list(members(active))
        basis: dict[int, Vector] = {}
        for loosened in indices:
            basis = echelon([*basis.values(), self.A[loosened] + self.R[loosened]])
            if max(basis, default=-1) >= self.variables:
                break
        return self._active_sets(indices, [-(index == loosened) for index in indices])

    def edges(self, active: Mask) -> list[tuple[Ray, bool]]:
        """The edge directions e at a vertex: a cost c is least there when c·e ≥ 0 for all of them.

        Each comes with a flag, which is true if a cost with c·e = 0 belongs to the vertex at the edge's other end. Ties
        go to the point whose slacks come first in lexicographic order. That is one perturbation of c for all vertices,
        and it never makes c unbounded. So each cost has one vertex, as the sum in the paper's Theorem 9 needs.
        """
        tangent = Cone.space(self.variables).clip([self.A[index] for index in members(active)])
        return [(edge, next(filter(None, (dot(a, edge) for a in self.A))) > 0) for edge in tangent.rays]

    def restricted(self, equalities: Sequence[Row]) -> Coupling:
        """The same fibers over an affine subspace of states, written without that subspace's pivot coordinates."""
        if not equalities:
            return self
        size = self.variables
        basis = echelon((0,) * size + equality for equality in equalities)
        rows = [eliminate(a + r, basis) for a, r in zip(self.A, self.R)]
        return Coupling(self.states, size, tuple(row[:size] for row in rows), tuple(row[size:] for row in rows))

    def combine(self, multipliers: Iterable[tuple[int, int]]) -> Row:
        """Σ multiplier·R[row], the affine function of the state that a dual solution gives."""
        return combine_rows(self.R, multipliers, self.states + 1)

    def separate(self, state: Generator, simplex: Simplex) -> Row | None:
        """A row that holds on the projection of P and fails at this state, by Farkas's lemma; None inside it."""
        proof = simplex.refute(products(self.R, state))
        return primitive(self.combine(proof.multipliers)) if proof else None


def combine_rows(rows: Sequence[Row], multipliers: Iterable[tuple[int, int]], size: int) -> Row:
    """Σ multiplier·rows[index], over the pairs (index, multiplier). Rows have length `size`."""
    pairs = list(multipliers)
    if not pairs:
        return (0,) * size
    return tuple(products(zip(*[rows[index] for index, _ in pairs]), tuple([weight for _, weight in pairs])))


def common_domain(couplings: Sequence[Coupling]) -> Polyhedron:
    """The states at which no fiber is empty: the intersection of the couplings' projections on x.

    It takes one linear program for each vertex of the result, and enumerates no vertex of a coupling.
    """
    cone = Cone.half_space(couplings[0].states)
    for coupling in couplings:
        simplex = Simplex(coupling.variables, coupling.A)
        cone.carve(lambda state: coupling.separate(state, simplex))  # noqa: B023 (used before the loop moves on)
    return Polyhedron.from_cone(couplings[0].states, cone)


class Vertex:
    """A vertex of the fiber as an affine function of the state: y(x) = matrix·(x, 1) / scale.

    The rows in `active` are tight at y(x) for every x. The other rows hold only for x in `region`.
    """

    def __init__(self, coupling: Coupling, active: Mask, matrix: tuple[Vector, ...], scale: int) -> None:
        self.coupling, self.active, self.matrix, self.scale = coupling, active, matrix, scale

    def __call__(self, state: Generator) -> Point:
        return affine((*products(self.matrix, state), self.scale * state[-1]))

    @cached_property
    def edges(self) -> list[tuple[Ray, bool]]:
        """The directions of the edges that leave the vertex, as `Coupling.edges` gives them."""
        return self.coupling.edges(self.active)

    @cached_property
    def region(self) -> tuple[Cone, dict[Row, Mask]]:
        """The states at which the vertex is feasible; and for each wall of that set, the active set on that wall."""
        columns = zip(*self.matrix, (self.scale,) * (self.coupling.states + 1))
        rows = list(zip(*map(products, self.coupling.columns, columns)))
        cone = Cone.half_space(self.coupling.states).clip(rows)
        facets = {on: primitive(row) for on, row in cone.facets().items()}
        walls = {}
        for on, row in facets.items():
            centre = tuple(map(sum, zip(*[cone.rays[index] for index in members(on)])))
            if centre and centre[-1]:
                walls[row] = zeros_mask(products(rows, centre))
        return Cone.described(list(facets.values()), cone.rays, cone.lines), walls
