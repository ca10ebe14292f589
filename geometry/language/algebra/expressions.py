"""The meaning of a parse tree: a piecewise affine function of the variables, whose coefficients may be random."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from geometry.errors import ChambersError, InputError, LimitError, together
from geometry.language.algebra.lookup import Lookup
from geometry.language.algebra.loops import Loops
from geometry.language.algebra.names import (
    NO_COLUMNS,
    Columns,
    Names,
    members_among,
)
from geometry.language.algebra.piecewise import ONE, Piecewise, constant, extreme, times, total
from geometry.language.syntax.tree import Node
from geometry.limits import MAX_POWER_DIGITS, MAX_ROWS, check
from geometry.text.numbers import bit_size, bounded, division_by_zero
from geometry.text.phrases import quoted

_MOST_UNKNOWN_NAMES = 10


class Evaluator:
    """Gives parse trees their meaning, for these values of the constants. The `quantities` are random names."""

    def __init__(self, constants: Names, columns: Columns = NO_COLUMNS, quantities: Sequence[str] = ()) -> None:
        self.constants, self.columns = constants, columns
        self.quantities = quantities
        self.loops = Loops(self.whole_number)
        self.lookup = Lookup(constants, columns, quantities, self.loops)
        # Whether a random quantity stood inside |…|, max or min.
        self.is_bent_by_chance = False
        self._expanded = 0
        self._unknown: dict[int, ChambersError] | None = None

    def __call__(self, node: Node) -> Piecewise:
        try:
            if not hasattr(self, f"_{node.kind}") or (node.kind == "series" and node.text != "sum"):
                raise InputError("this is not a number", "Use numbers, names and operators")
            result = getattr(self, f"_{node.kind}")(node)
        except ChambersError as error:
            error.marking(node.start, node.end)
            if not error.unknown_name or self._unknown is None or len(self._unknown) >= _MOST_UNKNOWN_NAMES:
                raise
            self._unknown.setdefault(node.start, error)
            return constant(ONE)
        if result.curvature:
            self._expanded += len(result.pieces) - 1
            check(self._expanded, MAX_ROWS, "or more rows in the parts of one constraint", "Use fewer absolute values")
        return result

    @contextmanager
    def gathering_unknown_names(self) -> Iterator[None]:
        """Inside, an unknown name counts as 1, so that the others are found too. All are raised at the end."""
        unknown: dict[int, ChambersError] = {}
        self._unknown = unknown
        try:
            yield
        except ChambersError:
            if not unknown:
                raise
        if unknown:
            raise together(list(unknown.values()))

    def whole_number(self, node: Node) -> int:
        """An index, or an end of a range."""
        if node.kind == "name" and node.text in self.loops.indices:
            return self.loops.indices[node.text]
        gathered, self._unknown = self._unknown, None
        try:
            value = self(node).constant
        finally:
            self._unknown = gathered
        if value is None or value.denominator != 1:
            remedy = "Use whole numbers, parameters and t. To group terms, use round brackets"
            raise InputError("an index must be a whole number", remedy).marking(node.start, node.end)
        return int(value)

    def _name(self, node: Node) -> Piecewise:
        return self.lookup.name(node)

    def _index(self, node: Node) -> Piecewise:
        return self.lookup.indexed(node)

    def _range(self, node: Node) -> Piecewise:
        raise InputError("a range in brackets only declares a family", "Write sum(y[i] for i in 1..3), or add a for")

    # Arithmetic

    def _number(self, node: Node) -> Piecewise:
        if match := re.search("[eE][0-9]*", node.text):
            name = match[0]
            if self.lookup.spelling(name) == name:
                raise InputError(
                    f"{quoted(node.text)} could be one number or a multiple of {quoted(name)}",
                    "Write * before the name, or the number without an exponent",
                )
        return constant(node.value)

    def _signed(self, node: Node) -> Piecewise:
        return self(node.children[0]).scaled(-1 if node.text == "-" else 1)

    def _sum(self, node: Node) -> Piecewise:
        return total([self(term).scaled(-1 if sign == "-" else 1) for sign, term in zip(node.text, node.children)])

    def _series(self, node: Node) -> Piecewise:
        return total([self(node.children[0]) for _ in self.loops.each_pass(node)])

    def _product(self, node: Node) -> Piecewise:
        for name, sign, after in zip(node.children, node.text[1:], node.children[1:]):
            if sign == " " and name.end == after.start and self._is_time_index(name, after):
                remedy = f"Write {name.text} for this stage and prev({name.text}) for the one before, or * to multiply"
                raise InputError("time indices are not read", remedy).marking(name.start, after.end)
        factor, varying = ONE, None
        for before, sign, child in zip("*" + node.text, node.text, node.children):
            term = self(child)
            value = term.constant
            if before + sign == "/ " and not term.columns and not self._mentions_variable(child):
                raise ambiguous_quotient()
            if value is None and sign == "/":
                divisor = "a variable" if term.columns else "a continuous random name"
                remedy = "Divide by a parameter, or by a random name with finitely many values"
                raise InputError(f"A division by {divisor} is not linear", remedy)
            if value is None:
                varying = times(varying, term) if varying else term
            elif sign == "/" and not value:
                raise division_by_zero()
            else:
                factor = bounded(factor / value if sign == "/" else factor * value)
        return varying.scaled(factor) if varying else constant(factor)

    def _is_time_index(self, name: Node, after: Node) -> bool:
        first = after.children[0] if after.kind == "group" and after.children else after
        first = first.children[0] if first.kind == "sum" else first
        is_t = after.kind == "group" and first.text == "t" and "t" not in self.loops.indices
        return (
            is_t and name.kind == "name" and (name.text in self.columns.visible or name.text in self.lookup.also_known)
        )

    def _mentions_variable(self, node: Node) -> bool:
        return any(inner.kind == "name" and inner.text in self.columns.visible for inner in node.walk())

    def _power(self, node: Node) -> Piecewise:
        term, exponent = self(node.children[0]), self(node.children[1]).constant
        if exponent == 1:
            return term
        base = term.constant
        if base is None or exponent is None:
            what = "a continuous random name" if term.is_random else "a variable"
            raise InputError(f"a power that involves {what} is not linear", "Use sums, |…|, max and min")
        if exponent.denominator != 1:
            raise InputError("a fractional power is not a rational number in general", "Write it as a decimal")
        if not base and exponent < 0:
            raise division_by_zero()
        if bit_size(base) * abs(exponent) > MAX_POWER_DIGITS * 10 // 3:
            raise LimitError(f"a power has more digits than the limit of {MAX_POWER_DIGITS:,}", "Rescale the problem")
        return constant(base ** int(exponent))

    def _group(self, node: Node) -> Piecewise:
        if len(node.children) != 1:
            raise InputError(
                "a list in brackets is not a number", "Write decimals with a point. The functions are abs, max and min"
            )
        return self(node.children[0])

    # Convex and concave functions

    def _extreme(self, terms: Sequence[Piecewise], curvature: int) -> Piecewise:
        self.is_bent_by_chance |= any(term.is_random for term in terms)
        return extreme(terms, curvature)

    def _absolute(self, inner: Piecewise) -> Piecewise:
        return self._extreme([inner, inner.scaled(-1)], 1)

    def _bars(self, node: Node) -> Piecewise:
        inner = node.children[0]
        if inner.kind == "bars":
            raise InputError("the norm ||…|| does not say which it is", "Write ||y||_1 or ||y||_inf")
        return self._absolute(self(inner))

    def _norm(self, node: Node) -> Piecewise:
        if node.text not in ("1", "inf"):
            raise InputError(f"the ball of the norm {quoted(node.text)} is not a polyhedron", "Use _1 or _inf")
        entries = [self._absolute(entry) for child in node.children for entry in self._coordinates(child)]
        return total(entries) if node.text == "1" else self._extreme(entries, 1)

    def _coordinates(self, node: Node) -> list[Piecewise]:
        """What stands in a norm. There y means y1, y2, … even if the previous stage has a y."""
        columns = self.columns
        if node.kind == "group":
            return [entry for child in node.children for entry in self._coordinates(child)]
        if node.kind == "name" and node.text not in columns.own and node.text not in columns.families:
            names = members_among(node.text, columns.variables) or members_among(node.text, columns.previous)
            if names:
                return [self.lookup.declared(name) for name in names]
        return self._spread([node])

    def _spread(self, nodes: Sequence[Node]) -> list[Piecewise]:
        """The arguments of a function, with the members of each family or list in its place."""
        spread: list[Piecewise] = []
        for node in nodes:
            members = self.lookup.members(node)
            spread += members.values() if members else [self(node)]
        return spread

    def _call(self, node: Node) -> Piecewise:
        if node.text in ("max", "min"):
            return self._extreme(self._spread(node.children), 1 if node.text == "max" else -1)
        if node.text not in ("abs", "prev", "sum"):
            raise InputError(
                f"the function {quoted(node.text)} is neither linear nor rational",
                "Write its value as a decimal. The functions are abs, max, min, prev and sum",
            )
        if len(node.children) > 1:
            raise InputError(f"{node.text}(…) takes one argument", f"Write {node.text}(y)")
        (inner,) = node.children
        if node.text == "sum":
            return self._whole_sum(node)
        return self._absolute(self(inner)) if node.text == "abs" else self.lookup.previous(inner)

    def _whole_sum(self, node: Node) -> Piecewise:
        """sum(y) adds up a family or a list, unless `sum` is a declared name and so multiplies."""
        if members := self.lookup.members(node.children[0]):
            return total(list(members.values()))
        if name := next((name for name in ("sum", "Sum", "SUM") if self.lookup.spelling(name)), None):
            factors = (node._replace(kind="name", children=(), text=name), *node.children)
            return self._product(node._replace(children=factors, text="**"))
        raise InputError("the sum has no range", "Write it like sum(y[i] for i in 1..3), or sum(y) for a family")


def ambiguous_quotient() -> InputError:
    return InputError("a quotient such as 1/2a could be (1/2)·a or 1/(2a)", "Write * or brackets")
