"""The objective of an extensive form: each node's cost times its probability, or else under nested risk measures.

A CVaR is the least of η + E(total − η)⁺ / tail over η (Rockafellar and Uryasev). So a node of a stage with risk gets a
column for its total, which is its cost plus the risk of its children's, and one for that total's excess over each η.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from geometry.formats.solver_data.decimals import DecimalWriter
from geometry.formats.solver_data.mps_text import TextProgram, TextRow
from geometry.model.risk import Risk
from geometry.model.tree import Node

_ZERO, _ONE = Fraction(0), Fraction(1)
# A coefficient for each of some columns.
Terms = dict[int, Fraction]


class Account(NamedTuple):
    """The sum that a node's cost goes to, with this weight. `thresholds` has the η of each tail of its children."""

    terms: Terms
    weight: Fraction
    thresholds: dict[int, int]


class Weighing:
    """Takes the nodes depth first. `sign` is that of the sense. No column of the user's has two dots in its name."""

    def __init__(self, program: TextProgram, sign: int, decimals: DecimalWriter) -> None:
        self.program, self.sign, self.decimals = program, Fraction(sign), decimals
        self._objective: Terms = {}
        self._totals: dict[int, Terms] = {}
        self._latest = {0: Account(self._objective, _ONE, {})}

    def add(self, node: Node, number: int, columns: range) -> None:
        """The node has this `number` in the file, and its variables have these `columns`."""
        parent, risk = self._latest[node.position - 1], node.tree.instance.stages[node.position - 1].risk
        if risk.is_mean:
            account = Account(parent.terms, parent.weight * node.conditional_probability, {})
        else:
            total = self._column(f"risk.total.{number}")
            account = Account(self._totals.setdefault(number, {total: -_ONE}), _ONE, {})
            self._weigh(total, node.conditional_probability, risk, parent, number)
        account.terms.update((column, account.weight * cost) for column, cost in zip(columns, node.cost) if cost)
        self._latest[node.position] = account

    def _weigh(self, total: int, probability: Fraction, risk: Risk, parent: Account, number: int) -> None:
        for index, (size, weight) in enumerate(risk.tails, 1):
            weight *= parent.weight
            if size == 1:
                parent.terms[total] = weight * probability
                continue
            if index not in parent.thresholds:
                parent.thresholds[index] = self._column(f"risk.eta{index}.{number}")
                parent.terms[parent.thresholds[index]] = weight
            beyond = {total: self.sign, parent.thresholds[index]: -self.sign}
            # For the worst outcome alone, η is at least every total.
            if size:
                excess = self._column(f"risk.excess{index}.{number}")
                parent.terms[excess] = self.sign * weight * probability / size
                beyond[excess] = -_ONE
                self._row(f"sign{index}.{number}", {excess: -_ONE})
            self._row(f"tail{index}.{number}", beyond)

    def finish(self) -> None:
        """Write the costs and the totals, which are only known once all the nodes are."""
        columns = range(len(self.program.columns))
        self.program.costs.extend(self.decimals(self._objective.get(column, _ZERO)) for column in columns)
        for number, terms in self._totals.items():
            self._row(f"total.{number}", terms, is_equality=True)

    def _column(self, name: str) -> int:
        self.program.columns.append(name)
        return len(self.program.columns) - 1

    def _row(self, name: str, terms: Terms, is_equality: bool = False) -> None:
        entries = [(column, self.decimals(entry)) for column, entry in terms.items()]
        self.program.rows.append(TextRow(name, entries, is_equality, "0"))
