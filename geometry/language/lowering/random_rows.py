"""The continuous names that are left in a scenario's rows, which may be in b and in B."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from geometry.language.algebra.piecewise import CONSTANT, ZERO
from geometry.language.algebra.rows import LabelledRow
from geometry.language.lowering.dependence import Scope
from geometry.language.lowering.discretization import in_objective_too, multiplies_own_variable
from geometry.language.lowering.draws import Draw
from geometry.laws.combination import joint_law
from geometry.laws.law import Law
from geometry.model.instance import Objective, RandomRows, RandomTerm


class RandomRowsBuilder:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self._joint_laws: dict[tuple[int, ...], Law] = {}

    def build(
        self, rows: Sequence[LabelledRow], laws: Mapping[Draw, Law | None], objective: Objective | None
    ) -> RandomRows | None:
        """None if no row has a continuous name, or if there is a mistake. `laws` are those of the scenario's draws."""
        mentioned = {term.name for row in rows for term in row.random}
        used = {draw: law for draw, law in laws.items() if law and not mentioned.isdisjoint(draw.names)}
        if not used:
            return None
        in_A = {term.name for row in rows for term in row.random if 0 <= term.column < len(row.A)}
        for draw in used:
            if name := next((name for name in draw.names if name in in_A), None):
                self.scope.refuse(multiplies_own_variable(name), draw.place)
            elif objective and draw.names[0] in objective.names:
                self.scope.refuse(in_objective_too(draw.names), draw.place)
        names = tuple(name for draw in used for name in draw.names)
        key = tuple(map(id, used.values()))
        if key not in self._joint_laws:
            with self.scope.notes.checking((*self.scope.place, "random")):
                self._joint_laws[key] = joint_law(list(used.values()))
        if in_A or not mentioned.issubset(names) or key not in self._joint_laws:
            return None
        return RandomRows(names, self._joint_laws[key], _terms(rows, names))


def _terms(rows: Sequence[LabelledRow], names: Sequence[str]) -> tuple[RandomTerm, ...]:
    terms = []
    for index, row in enumerate(rows):
        # For each name, its coefficients in B and then on the left of the row.
        slopes: dict[str, list[Fraction]] = {}
        for name, column, coefficient in row.random:
            entries = slopes.setdefault(name, [ZERO] * (len(row.B) + 1))
            entries[CONSTANT if column == CONSTANT else column - len(row.A)] = coefficient
        for name in sorted(slopes, key=names.index):
            terms.append(RandomTerm(index, names.index(name), tuple(slopes[name][:-1]), -slopes[name][-1]))
    return tuple(terms)
