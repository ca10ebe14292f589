"""The complexes 𝒫ₜ,ξ and 𝒫ₜ of the paper's "Affine regions independent of the cost".

𝒫ₜ,ξ is the chamber complex of P ∧ (ℝⁿ × 𝒫ₜ₊₁). Those cells are the lower faces of P lifted to any convex function that
bends on every wall of 𝒫ₜ₊₁. So each stage hands such a function, its *witness*, to the stage before it.
"""

from __future__ import annotations

from fractions import Fraction

from geometry.engine.linear_program import lift
from geometry.engine.polyhedral_function import AffinePiece, PolyhedralFunction, from_vertices
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.stage_problem import StageProblem, futures_of
from geometry.errors import InputError
from geometry.polyhedra.chambers import ChamberComplex
from geometry.polyhedra.coupling import Coupling, Vertex
from geometry.polyhedra.integer_algebra import Generator, add_points, dot, integral, members, unit, weighted_sum


class ChamberComplexes:
    """The complexes of the stages of one problem, each found when it is first asked for."""

    def __init__(self) -> None:
        self._witnesses: dict[StageProblem, PolyhedralFunction] = {}

    def common(self, stage: StageProblem) -> ChamberComplex:
        """𝒫ₜ."""
        _check_affine_on_chambers(stage)
        return stage.walk(list(map(self._coupling, stage.problems)))

    def of_scenario(self, stage: StageProblem, problem: ScenarioProblem) -> ChamberComplex:
        """𝒫ₜ,ξ."""
        _check_affine_on_chambers(stage)
        return stage.walk([self._coupling(problem)])

    def _coupling(self, problem: ScenarioProblem) -> Coupling:
        if problem.future is None:
            return problem.coupling
        missing, layer = [], [problem.future]
        while layer := [stage for stage in layer if stage not in self._witnesses]:
            missing += layer
            layer = futures_of(layer)
        # From the horizon backward, so that a long horizon does not become a deep recursion.
        for stage in reversed(missing):
            witness = self._witnesses[stage] = _witness(self.common(stage), not stage.plan.is_last)
            stage.options.report(stage.number, f"{len(witness.pieces):,} chambers")
        return lift(problem.coupling, problem.next_states, self._witnesses[problem.future].rows)


def _check_affine_on_chambers(stage: StageProblem) -> None:
    stage.check_polyhedral()
    if stage.plan.risk_at:
        raise InputError(
            f"stage {stage.plan.shown(stage.plan.risk_at)} has a risk measure, so V also bends where two outcomes "
            "change places, and the paper's chambers no longer make it affine",
            "Use `pieces`, which gives the regions on which it is",
            f"stage {stage.plan.shown(stage.number)}",
        )


def _witness(chambers: ChamberComplex, is_lifted: bool) -> PolyhedralFunction:
    """A sum of value functions of single costs, with a cost strictly inside the normal cone of every vertex.

    The value function of such a cost bends wherever that vertex ends.
    """
    pieces: dict[Vertex, AffinePiece] = {}
    for coupling in {id(coupling): coupling for coupling in chambers.couplings}.values():
        vertices = sorted((v for v in chambers.vertices if v.coupling is coupling), key=lambda v: v.active)
        for vertex, (*cost, scale) in _cost_sums(coupling, vertices, is_lifted).items():
            terms = ((Fraction(weight, scale * vertex.scale), row) for weight, row in zip(cost, vertex.matrix))
            pieces[vertex] = weighted_sum(terms, coupling.states + 1)
    return from_vertices(chambers, pieces)


def _cost_sums(coupling: Coupling, vertices: list[Vertex], is_lifted: bool) -> dict[Vertex, Generator]:
    """For each vertex, the sum of the chosen costs that it minimises."""
    size = coupling.variables
    weights = dict.fromkeys(vertices, unit(size + 1, size))
    covered = set()
    for vertex in vertices:
        if vertex in covered:
            continue
        # Rows of the epigraph are scaled to z = −1, which keeps the digits from doubling at each stage.
        rows = (coupling.A[index] for index in members(vertex.active))
        cost = weighted_sum(((Fraction(1, row[-1] if is_lifted and row[-1] else -1), row) for row in rows), size)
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
