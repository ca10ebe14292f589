"""The dual objects of a coupling: regular subdivisions, the secondary fan, the universal fan and the fiber polytope."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from geometry.errors import InputError
from geometry.polyhedra.chambers import ChamberComplex, chamber_complex
from geometry.polyhedra.common_refinement import refine, vertex_fans
from geometry.polyhedra.complex import Complex
from geometry.polyhedra.coupling import Coupling, Vertex
from geometry.polyhedra.integer_algebra import (
    Point,
    Rational,
    Ray,
    Row,
    dot,
    echelon,
    integral,
    kernel,
    members,
    negated,
    unit,
)
from geometry.polyhedra.polyhedron import Matrix, Polyhedron
from geometry.polyhedra.volume import volume_and_moment


def regular_subdivision(vectors: Matrix, heights: Sequence[Rational]) -> list[tuple[int, ...]]:
    """The maximal cells of the regular subdivision of a vector configuration (the paper's Definition 13).

    A cell is an index set I for which some y has vector·y = height on I, and vector·y < height off it.
    """
    fiber = Coupling.of(Polyhedron.from_inequalities(vectors, heights), 0)
    return sorted(tuple(members(active)) for active in fiber.active_sets((1,)))


@dataclass(frozen=True)
class SecondaryFan:
    """The secondary fan (the paper's Definition 13): the heights that give one subdivision form one of its `cones`.

    Adding a linear function to the heights changes no subdivision. So the fan lives in the quotient space, to which
    the Gale transform `gale` maps heights. Calling the fan applies that map.
    """

    cones: ChamberComplex
    gale: tuple[Point, ...]

    def __call__(self, heights: Sequence[Rational]) -> Point:
        return tuple(dot(row, heights) for row in self.gale)


def secondary_dimension(vectors: Matrix) -> int:
    """The dimension of the secondary fan's space: the number of vectors less their rank."""
    return len(vectors) - len(echelon(map(integral, vectors)))


def secondary_fan(vectors: Matrix) -> SecondaryFan:
    """The secondary fan, as the chamber complex of {(h, y) : vectors·y ≤ h} with the heights of a basis at zero."""
    columns = [integral(column) for column in zip(*vectors)]
    free = [index for index in range(len(vectors)) if index not in echelon(columns)]
    gale = tuple(
        tuple(Fraction(entry, row[index]) for entry in row) for index, row in zip(free, kernel(columns, len(vectors)))
    )
    rows = [integral([*(-(index == other) for other in free), *vector, 0]) for index, vector in enumerate(vectors)]
    coupling = Coupling.of(Polyhedron.from_rows(len(free) + len(columns), rows), len(free))
    return SecondaryFan(chamber_complex([coupling]), gale)


def _universal_cells(coupling: Coupling) -> list[tuple[list[Vertex], Polyhedron]]:
    """Each maximal cone of the universal fan, with the vertices whose outer normal cones contain it."""
    vertices, fans = vertex_fans(chamber_complex([coupling]))
    if not vertices:
        return []
    size, recession = coupling.variables, coupling.recession
    # Normal cones are orthogonal to the fiber's lines, so the splitting is done on cylinders, which have interiors.
    whole = Polyhedron.space(size).cut(_orthogonal(ray, recession.lines) for ray in recession.rays)
    across = [(*half, 0) for line in recession.lines for half in (line, negated(line))]
    edges = [[_orthogonal(edge, recession.lines) for edge, _ in vertex.edges] for vertex in vertices]
    cells = refine(whole, dict(enumerate(edges)), fans)
    return [([vertices[index] for index in label], region.cut(across)) for label, region in cells]


def _orthogonal(direction: Ray, lines: Sequence[Ray]) -> Row:
    """The row through the origin whose normal is the part of a direction that is orthogonal to the lines."""
    gram = [(*(dot(line, other) for other in lines), dot(line, direction)) for line in lines]
    shares = [Fraction(row[-1], row[column]) for column, row in echelon(gram).items()]
    return integral(
        [*(entry - sum(s * line[axis] for s, line in zip(shares, lines)) for axis, entry in enumerate(direction)), 0]
    )


def universal_fan(coupling: Coupling) -> Complex:
    """The common refinement of the outer normal fans of all fibers. By the paper's Theorem 9, it serves every x."""
    return Complex(sorted((cone for _, cone in _universal_cells(coupling)), key=lambda cone: cone.generators))


def fiber_polytope(coupling: Coupling) -> Polyhedron:
    """Billera and Sturmfels's fiber polytope: the Minkowski average of the fibers of a bounded P.

    Its normal fan is the universal fan, as the paper remarks after Lemma 14.
    """
    chambers = chamber_complex([coupling])
    if chambers.domain.is_empty:
        return Polyhedron.empty(coupling.variables)
    if not chambers.domain.is_bounded or coupling.recession.rays or coupling.recession.lines:
        raise InputError("only a bounded polyhedron has a fiber polytope", "Add bounds on the states and the variables")
    # Over a flat domain, no vertex depends on the pivot coordinates, and the others measure volumes up to a factor.
    axes = [axis for axis in range(coupling.states) if axis not in echelon(chambers.domain.equalities)]
    integrals = {vertex: [Fraction(0)] * coupling.variables for vertex in chambers.vertices}
    total = Fraction(0)
    for chamber, cell in zip(chambers.chambers, chambers.maximal):
        volume, moment = volume_and_moment(cell.image([unit(coupling.states, axis) for axis in axes]))
        total += volume
        for vertex in chamber.vertices:
            for index, row in enumerate(vertex.matrix):
                integrals[vertex][index] += (
                    dot([row[axis] for axis in axes], moment) + row[-1] * volume
                ) / vertex.scale
    sums = (zip(*(integrals[vertex] for vertex in vertices)) for vertices, _ in _universal_cells(coupling))
    return Polyhedron.from_generators([[sum(column) / total for column in columns] for columns in sums])
