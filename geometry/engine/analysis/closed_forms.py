"""Pieces of V in closed form, with the square roots and angles that rotation-invariant laws give."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from geometry.engine.scenario_problem import cell_of
from geometry.engine.value_function import ValueFunction
from geometry.laws.closed_form import closed_form
from geometry.polyhedra.integer_algebra import Point, dot, homogeneous


def closed_piece(function: ValueFunction, x: Point, symbols: Sequence[Any], scales: Sequence[Any] = ()) -> Any:
    """The piece of a finite V at x, as a sympy expression; None if a cell has no closed form, or data were rounded.

    `scales` multiply each scenario's costs, which keeps every cone and scales every moment.
    """
    import sympy

    if function.is_rounded or not function.recourse.inherited[0]:
        return None
    total = sympy.Integer(0)
    for index, (scenario, problem) in enumerate(zip(function.scenarios, function.recourse.subproblems)):
        weight = function.sign * sympy.Rational(scenario.probability) * (scales[index] if scales else 1)
        for active in problem.likely(homogeneous(x)):
            for vertex in problem.coupling.split(active):
                form = closed_form(problem.law, cell_of(vertex.edges, problem.law.dimension))
                if form is None:
                    return None
                coordinates = (dot(row, (*symbols, 1)) for row in vertex.matrix)
                total += weight * dot((*form[1], form[0]), coordinates) / vertex.scale
    # The common factors come out, and what is left is written as a + b·x.
    common, rest = sympy.factor(total).as_independent(*symbols, as_Add=False) if symbols else (total, 1)
    return common * sympy.collect(rest, list(symbols))
