"""By chambers: V is affine on each chamber, where it is a sum over the vertices of the fiber.

This is the paper's "Affine regions". One integral serves all the chambers that have the vertex.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from geometry.engine.accuracy import EXACT, Accuracy
from geometry.engine.methods.oracle import cell_of, contribution
from geometry.engine.options import Options
from geometry.engine.polyhedral_function import AffinePiece, PolyhedralFunction, from_vertices
from geometry.laws.law import Law
from geometry.polyhedra.chambers import ChamberComplex
from geometry.polyhedra.coupling import Vertex
from geometry.polyhedra.integer_algebra import add_points, products


def sum_over_vertices(
    chambers: ChamberComplex,
    weighted_laws: Sequence[tuple[Fraction, Law]],
    options: Options,
    law_accuracy: Accuracy = EXACT,
    true_laws: Sequence[Law] = (),
) -> PolyhedralFunction:
    """The expected value function, given a probability and a law for each coupling of the complex.

    The laws may stand in for some `true_laws`, with this `law_accuracy`.
    """
    most_vertices = max((len(chamber.vertices) for chamber in chambers.walked), default=0)
    is_exact, integral_error = law_accuracy
    vertices_of: dict[int, list[Vertex]] = {}
    for vertex in chambers.vertices:
        vertices_of.setdefault(id(vertex.coupling), []).append(vertex)
    terms: dict[Vertex, AffinePiece] = {}
    for coupling, (probability, law) in zip(chambers.couplings, weighted_laws):
        vertices = vertices_of.get(id(coupling), [])
        integrals = options.map(law.integrate, [cell_of(vertex.edges, law.dimension) for vertex in vertices])
        for vertex, integral in zip(vertices, integrals):
            term = contribution(vertex, integral, probability)
            terms[vertex] = add_points(terms[vertex], term) if vertex in terms else term
            is_exact = is_exact and integral.is_exact
            integral_error = max(integral_error, most_vertices * integral.error)
    laws = true_laws or [law for _, law in weighted_laws]
    error = integral_error * _largest_vertex(chambers, laws) if integral_error else 0.0
    return from_vertices(chambers, terms, Accuracy(is_exact, error))


def _largest_vertex(chambers: ChamberComplex, laws: Sequence[Law]) -> float:
    """By how much a unit error in an integral can move V. Each vertex is measured at one state that has it."""
    sizes, shares = [0.0], list(map(max, zip(*(law.error_shares for law in laws))))
    for vertex in chambers.vertices:
        state = min((ray for ray in vertex.region[0].rays if ray[-1]), key=lambda ray: (max(map(abs, ray)), ray))
        scale = vertex.scale * state[-1]
        sizes.append(sum(abs(entry) / scale * share for entry, share in zip(products(vertex.matrix, state), shares)))
    return max(sizes)
