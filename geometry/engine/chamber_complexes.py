"""The complexes 𝒫ₜ,ξ and 𝒫ₜ, which no cost law changes.

𝒫ₜ,ξ is the chamber complex of P ∧ (ℝⁿ × 𝒫ₜ₊₁). Those cells are the lower faces of P lifted to any convex function that
bends on every wall of 𝒫ₜ₊₁, so each stage hands such a *witness* to the one before it.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property

from geometry.engine.linear_program import lift
from geometry.engine.polyhedral_function import PolyhedralFunction, from_vertices
from geometry.engine.stage_problem import StageProblem
from geometry.polyhedra.chambers import ChamberComplex
from geometry.polyhedra.coupling import Coupling, Vertex
from geometry.polyhedra.integer_algebra import Vector, add_points, dot, integral, members, unit, weighted_sum


class ChamberComplexes:
    def __init__(self, recourse: StageProblem, following: ChamberComplexes | None) -> None:
        self.recourse, self.following = recourse, following

    @cached_property
    def couplings(self) -> list[Coupling]:
        pending, later = [], self.following
        while later and "witness" not in vars(later):
            pending.append(later)
            later = later.following
        for later in reversed(pending):
            self.recourse.options.report(later.recourse.number, f"{len(later.witness.pieces):,} chambers")
        if not self.following:
            return self.recourse.couplings
        return [lift(coupling, self.recourse.kept, self.following.witness.rows) for coupling in self.recourse.couplings]

    @cached_property
    def common(self) -> ChamberComplex:
        """𝒫ₜ."""
        return self.recourse.walk(self.couplings)

    def of_scenario(self, scenario: int) -> ChamberComplex:
        """𝒫ₜ,ξ."""
        return self.recourse.walk([self.couplings[scenario]])

    @cached_property
    def witness(self) -> PolyhedralFunction:
        """A sum of value functions of single costs, with a cost strictly inside the normal cone of every vertex.

        The value function of such a cost bends wherever that vertex ends.
        """
        chambers = self.common
        shares: dict[Vertex, Vector] = {}
        for coupling in {id(coupling): coupling for coupling in chambers.couplings}.values():
            vertices = sorted((v for v in chambers.vertices if v.coupling is coupling), key=lambda v: v.active)
            for vertex, (*cost, scale) in self._weights(coupling, vertices).items():
                terms = ((Fraction(weight, scale * vertex.scale), row) for weight, row in zip(cost, vertex.matrix))
                shares[vertex] = weighted_sum(terms, coupling.states + 1)
        return from_vertices(chambers, shares)

    def _weights(self, coupling: Coupling, vertices: list[Vertex]) -> dict[Vertex, Vector]:
        """For each vertex, the sum of the chosen costs that it minimises."""
        size = coupling.variables
        weights = dict.fromkeys(vertices, unit(size + 1, size))
        covered = set()
        for vertex in vertices:
            if vertex in covered:
                continue
            # Rows of the epigraph are scaled to z = −1, which keeps the digits from doubling at each stage.
            rows = (coupling.A[index] for index in members(vertex.active))
            cost = weighted_sum(
                ((Fraction(1, row[-1] if self.following and row[-1] else -1), row) for row in rows), size
            )
            direction = integral(cost[:-1])
            for other in vertices:
                tied = False
                for edge, strict in other.edges:
                    rate = dot(edge, direction)
                    if rate < 0 or (strict and not rate):
                        break
                    tied = tied or not rate
                else:
                    weights[other] = add_points(weights[other], cost)
                    if not tied:
                        covered.add(other)
        return weights
