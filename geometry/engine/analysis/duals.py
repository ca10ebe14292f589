"""Dual solutions and subdifferentials."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from geometry.engine.value_function import ValueFunction
from geometry.polyhedra.integer_algebra import Point, Rational, dot, homogeneous, integral, negated, unit
from geometry.polyhedra.polyhedron import Polyhedron


def heights(function: ValueFunction, x: Sequence[Rational], scenario: int = 0) -> Point:
    """b − Bx."""
    data = function.scenarios[scenario]
    return tuple(b - dot([row[index] for index in function.state_indices], x) for row, b in zip(data.B, data.b))


def dual_solutions(
    function: ValueFunction, x: Sequence[Rational], cost: Sequence[Rational], scenario: int = 0
) -> Polyhedron:
    """D(x, c) at the last stage: the μ ≥ 0 with Aᵀμ = −c (or c, under "max") that vanish on slack rows."""
    A = function.scenarios[scenario].A
    y = function.rational_decision(x, tuple(map(Fraction, cost)), scenario)
    if y is None:
        return Polyhedron.empty(len(A))
    active = [
        index for index, (row, bound) in enumerate(zip(A, heights(function, x, scenario))) if dot(row, y) == bound
    ]
    balance = [
        integral([*(A[index][axis] for index in active), function.sign * entry]) for axis, entry in enumerate(cost)
    ]
    signs = [negated(unit(len(active) + 1, place)) for place in range(len(active))]
    multipliers = Polyhedron.from_rows(len(active), [*balance, *map(negated, balance), *signs])
    return multipliers.image([[int(index == other) for other in active] for index in range(len(A))])


def subdifferential(function: ValueFunction, x: Sequence[Rational]) -> Polyhedron:
    """∂V(x), or the superdifferential under "max". Its vertices are approximate unless V is exact."""
    slopes = [[Fraction(g) for g in region.piece.slope] for region in function.regions if x in region.polyhedron]
    if not slopes:
        return Polyhedron.empty(len(x))
    state = homogeneous(x)
    normals = [
        [function.sign * entry for entry in row[:-1]] for row in function.domain.minimal_rows if not dot(row, state)
    ]
    return Polyhedron.from_generators(slopes, normals)
