"""By atoms: one linear program for each value of a discrete cost."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import lcm

from geometry.engine.linear_program import LinearProgram
from geometry.engine.methods.oracle import Oracle
from geometry.engine.polyhedral_function import Answer, height
from geometry.laws.law import Law
from geometry.polyhedra.integer_algebra import Generator, primitive, weighted_sum
from geometry.polyhedra.simplex import Outcome


class ByAtoms(Oracle):
    def answer(self, state: Generator, program: LinearProgram) -> Answer:
        return mean_outcome(self.law, program, (program.minimize(part.offset, state) for part in self.law.parts))

    def value(self, state: Generator, program: LinearProgram) -> Fraction:
        piece = self.answer(state, program).piece
        assert piece
        return height(piece, state)


def mean_outcome(law: Law, program: LinearProgram, outcomes: Iterable[Outcome]) -> Answer:
    """The answer that the program's outcomes at one state give, one for each atom. They stop at the first failure."""
    terms = []
    for part, outcome in zip(law.parts, outcomes):
        if outcome.status == "unbounded":
            return Answer()
        if outcome.status == "infeasible":
            return Answer(cut=primitive(program.dual_function(outcome)))
        # The program scaled the cost to integers, and the multipliers with it.
        factor = lcm(*[entry.denominator for entry in part.offset])
        terms.append((part.weight / (factor * outcome.point[-1]), program.dual_function(outcome)))
    return Answer(weighted_sum(terms, program.states + 1))
