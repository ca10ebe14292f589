"""The mass and first moment of a cell as sympy expressions: rational, or with the angles of a cone."""

from __future__ import annotations

from collections.abc import Sequence

from geometry.laws.law import HalfSpace, Law
from geometry.laws.measure import ClosedForm, Measure
from geometry.polyhedra.integer_algebra import dot
from geometry.polyhedra.polyhedron import Polyhedron


def closed_form(law: Law, cell: Sequence[HalfSpace]) -> ClosedForm | None:
    """P(c ∈ cell) and E[c; c ∈ cell], or None when no closed form is known.

    Each part of the law must have a rational answer, or a measure with a formula for that region.
    """
    import sympy

    totals = [sympy.Integer(0)] * (law.dimension + 1)
    for part in law.parts:
        region = part.region(cell)
        if region is None:
            continue
        found = _of_measure(part.measure, region)
        if found is None:
            return None
        mass, inner = found
        moment = (shift * mass + dot(row, inner) for shift, row in zip(part.offset, part.matrix))
        totals = [total + part.weight * share for total, share in zip(totals, (mass, *moment))]
    mass, *entries = (sympy.factor_terms(sympy.expand(total)) for total in totals)
    return mass, tuple(entries)


def _of_measure(measure: Measure, region: Polyhedron) -> ClosedForm | None:
    import sympy

    mass, moment, _ = found = measure.integrate(region)
    if found.is_exact:
        return sympy.Rational(mass), tuple(map(sympy.Rational, moment))
    return measure.closed_form(region)
