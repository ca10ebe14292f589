"""The pieces of LaTeX from which each family writes its law."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from geometry.laws.factors import listed
from geometry.laws.fields import Table, is_list
from geometry.text.numbers import coefficient_text

# Longer lists end in dots.
SHOWN = 8


class Typesetter:
    """Writes the entries of a table as they were typed. `spell` is `Tables.latex`."""

    def __init__(self, number: Callable[[Any], str], spell: Callable[[Table, Typesetter], tuple[str, bool]]) -> None:
        self.number, self._spell = number, spell

    def law(self, table: Any) -> str:
        """A law's table, or a fixed cost."""
        return self._spell(table, self)[0] if isinstance(table, Mapping) else self.value(table)

    def nested(self, table: Any) -> str:
        """A law inside another. A fixed cost is a Dirac mass."""
        if not isinstance(table, Mapping):
            return rf"\delta_{{{self.value(table)}}}"
        latex, is_symbol = self._spell(table, self)
        return latex if is_symbol else rf"\left[{latex}\right]"

    def joined(self, values: Any, write: Callable[[Any], str], separator: str = r",\, ") -> str:
        entries = listed(values)
        return separator.join([*map(write, entries[:SHOWN]), *[r"\dots"] * (len(entries) > SHOWN)])

    def value(self, value: Any) -> str:
        """A number, a vector, or a list of vectors."""
        if is_list(value):
            inner = self.joined(value, self.value)
            return inner if len(value) == 1 else f"({inner})"
        if isinstance(value, Fraction) and "." in (decimal := coefficient_text(value)):
            return decimal
        return r"\infty" if value == "inf" else self.number(value)

    def factor(self, value: Any) -> str:
        """A value that something multiplies, in brackets if it is a sum."""
        text, depth = self.value(value), 0
        for token in re.findall(r"[({]|\\l[vV]ert|[)}]|\\r[vV]ert| [-+] ", text):
            if token[0] != " ":
                depth += 1 if token in "({" or token.startswith(r"\l") else -1
            elif not depth:
                return f"({text})"
        return text

    def set(self, values: Any) -> str:
        return rf"\{{{self.joined(values, self.value)}\}}"

    def matrix(self, rows: Any) -> str:
        if not is_list(rows) or len(rows) * len(listed(rows[0] if rows else [])) <= 1:
            return self.value(rows)
        body = self.joined(rows, lambda row: self.joined(row, self.value, " & "), r" \\ ")
        return rf"\begin{{pmatrix}}{body}\end{{pmatrix}}"

    def box(self, table: Table) -> str:
        """The product of intervals from the keys `lower` and `upper`."""

        def side(ends: tuple[Any, Any]) -> str:
            low, high = ends
            return self.set([low]) if low == high else rf"[{self.value(low)},\, {self.value(high)}]"

        sides = list(zip(listed(table.get("lower", [])), listed(table.get("upper", []))))
        if len(sides) > 1 and sides.count(sides[0]) == len(sides):
            return f"{side(sides[0])}^{{{len(sides)}}}"
        return self.joined(sides, side, r" \times ")

    def centred(self, table: Table) -> str:
        """The cost less the key `center`."""
        center = table.get("center", [])
        return f"c - {self.factor(center)}" if any(listed(center)) else "c"

    def weighted_sum(self, weights: Any, laws: Sequence[Any]) -> str:
        """Σ weight · law, with equal weights if there are none."""
        shares = listed(weights) if weights else [Fraction(1, len(laws) or 1)] * len(laws)
        return self.joined(
            list(zip(shares, laws)), lambda term: rf"{self.factor(term[0])}\,{self.nested(term[1])}", " + "
        )

    @staticmethod
    def call(symbol: str, *arguments: str) -> str:
        inner = r",\, ".join(arguments)
        return rf"{symbol}\left({inner}\right)"

    @staticmethod
    def density(formula: str) -> str:
        return rf"\text{{density}} \propto {formula}"
