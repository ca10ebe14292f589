"""Pieces of V in closed form, with the square roots and angles that rotation-invariant laws give."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy

from geometry.engine.methods.oracle import cell_of
from geometry.engine.stage_problem import StageProblem
from geometry.laws.closed_form import closed_form
from geometry.polyhedra.integer_algebra import Generator, dot


def closed_piece(stage: StageProblem, state: Generator, symbols: Sequence[Any], scales: Sequence[Any]) -> Any:
    """The piece of a finite V at a state, in the user's sign; None if a cell has no closed form."""
    *fixed, denominator = stage.fixed_cost
    total = sympy.Rational(1, denominator) * dot(fixed, (*symbols, 1))
    for probability, scenario, problem in stage.successors:
        weight, oracle = sympy.Rational(probability) * (scales[scenario] if scales else 1), problem.vertex_oracle
        for active in oracle.candidates(state, oracle.program()):
            for vertex in oracle.coupling.split(active):
                form = closed_form(oracle.law, cell_of(vertex.edges, oracle.law.dimension))
                if form is None:
                    return None
                coordinates = (dot(row, (*symbols, 1)) for row in vertex.matrix)
                total += weight * dot((*form[1], form[0]), coordinates) / vertex.scale
    total *= stage.problems[0].sign
    # The common factors come out, and what is left is written as a + b·x.
    common, rest = sympy.factor(total).as_independent(*symbols, as_Add=False) if symbols else (total, 1)
    return common * sympy.collect(rest, list(symbols))
