"""The meaning of a parse tree: a convex or concave piecewise affine function of the variables."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import product
from math import prod
from typing import NamedTuple

from geometry.errors import InputError, LimitError
from geometry.formats.algebra.grammar import Node
from geometry.formats.algebra.spellings import loose
from geometry.limits import MAX_EXPANSION, MAX_POWER_DIGITS, MAX_ROWS, check
from geometry.text.numbers import bit_size, bounded, division_by_zero
from geometry.text.phrases import quoted, suggestion

# An affine function maps a column to its coefficient, which is never zero. Columns count this stage's variables and
# then the previous stage's.
Affine = dict[int, Fraction]
CONSTANT = -1
ZERO, ONE = Fraction(0), Fraction(1)


class Piecewise(NamedTuple):
    """The maximum of the pieces if `curvature` is 1, their minimum if it is −1, and the only one if it is 0."""

    pieces: list[Affine]
    curvature: int = 0

    @property
    def constant(self) -> Fraction | None:
        if self.curvature or len(self.pieces[0]) > (CONSTANT in self.pieces[0]):
            return None
        return self.pieces[0].get(CONSTANT, ZERO)

    def scaled(self, factor: Fraction | int) -> Piecewise:
        if factor == 1:
            return self
        if not factor:
            return Piecewise([{}])
        pieces = [{column: bounded(entry * factor) for column, entry in piece.items()} for piece in self.pieces]
        return Piecewise(pieces, self.curvature if factor > 0 else -self.curvature)


def not_convex() -> InputError:
    return InputError(
        "the set is not convex, as in |y| >= 1 or |y| = 1",
        "Keep |…| and max on the smaller side of an inequality, and min on the larger",
    )


def _constant(value: Fraction) -> Piecewise:
    return Piecewise([{CONSTANT: value} if value else {}])


def _check_expansion(count: int) -> None:
    remedy = "Give each absolute value a variable t of its own, with |e| <= t"
    check(count, MAX_EXPANSION, "rows in the expansion of one constraint", remedy)


def _added(pieces: Iterable[Affine]) -> Affine:
    result: Affine = {}
    for piece in pieces:
        for column, entry in piece.items():
            result[column] = bounded(result[column] + entry) if column in result else entry
    return {column: entry for column, entry in result.items() if entry}


def total(terms: Sequence[Piecewise]) -> Piecewise:
    bent = [term for term in terms if term.curvature]
    straight = _added(term.pieces[0] for term in terms if not term.curvature)
    if not bent:
        return Piecewise([straight])
    if len({term.curvature for term in bent}) > 1:
        raise not_convex()
    _check_expansion(prod(len(term.pieces) for term in bent))
    choices = product(*(term.pieces for term in bent))
    return Piecewise([_added([straight, *choice]) for choice in choices], bent[0].curvature)


def _extreme(terms: Sequence[Piecewise], curvature: int) -> Piecewise:
    constants = [value for term in terms if (value := term.constant) is not None]
    if len(constants) == len(terms):
        return _constant(max(constants) if curvature > 0 else min(constants))
    if any(term.curvature == -curvature for term in terms):
        raise not_convex()
    pieces = [piece for term in terms for piece in term.pieces]
    _check_expansion(len(pieces))
    return Piecewise(pieces, curvature if len(pieces) > 1 else 0)


def _absolute(inner: Piecewise) -> Piecewise:
    return _extreme([inner, inner.scaled(-1)], 1)


class Columns:
    """The variables that a stage's constraints may mention."""

    def __init__(self, variables: Sequence[str] = (), previous: Sequence[str] = ()) -> None:
        self.variables, self.previous = tuple(variables), tuple(previous)
        self.earlier = {name: len(variables) + index for index, name in enumerate(previous)}
        self.visible = self.earlier | {name: index for index, name in enumerate(variables)}

    def vector(self, stem: str) -> list[int]:
        """The columns of y1, y2, … for the stem y."""
        pattern = re.compile(rf"{re.escape(stem)}_?\d[\d_]*")
        names = list(filter(pattern.fullmatch, self.variables)) or list(filter(pattern.fullmatch, self.previous))
        return [self.visible[name] for name in names]


NO_COLUMNS = Columns()


def resolve(name: str, *scopes: Mapping[str, object]) -> str:
    """The declared name that a typed one stands for."""
    if any(name in scope for scope in scopes):
        return name
    known = dict.fromkeys(other for scope in scopes for other in scope)
    key = loose(name)
    alike = [other for other in known if loose(other) == key]
    if len(alike) == 1:
        return alike[0]
    if name.lower() == "nan":
        raise InputError("NaN is not a number", "Fill in the missing value")
    if name.lower() in ("inf", "infinity"):
        raise InputError("every number must be finite", "Leave out an infinite bound")
    remedy = suggestion(name, known, "Declare it as a variable of this stage or the previous one, or as a parameter")
    raise InputError(f"unknown name {quoted(name)}", remedy if known else "Write a number, or declare a parameter")


class Evaluator:
    """Gives parse trees their meaning, for these values of the named constants."""

    def __init__(self, constants: Mapping[str, Fraction], columns: Columns = NO_COLUMNS) -> None:
        self.constants, self.columns = constants, columns
        self.expanded = 0

    def __call__(self, node: Node) -> Piecewise:
        result = getattr(self, f"_{node.kind}")(node)
        self.expanded += len(result.pieces) - 1
        check(self.expanded, MAX_ROWS, "or more rows in the parts of one constraint", "Use fewer absolute values")
        return result

    def _number(self, node: Node) -> Piecewise:
        if match := re.search("[eE][0-9]*", node.text):
            name = match[0]
            if name in self.columns.visible or name in self.constants:
                raise InputError(
                    f"{quoted(node.text)} could be one number or a multiple of {quoted(name)}",
                    "Write * before the name, or the number without an exponent",
                )
        return _constant(node.value)

    def _name(self, node: Node) -> Piecewise:
        name = resolve(node.text, self.columns.visible, self.constants)
        if name in self.columns.visible:
            return Piecewise([{self.columns.visible[name]: ONE}])
        return _constant(self.constants[name])

    def _signed(self, node: Node) -> Piecewise:
        return self(node.children[0]).scaled(-1 if node.text == "-" else 1)

    def _sum(self, node: Node) -> Piecewise:
        return total([self(term).scaled(-1 if sign == "-" else 1) for sign, term in zip(node.text, node.children)])

    def _product(self, node: Node) -> Piecewise:
        factor, varying = ONE, None
        for before, sign, child in zip("*" + node.text, node.text, node.children):
            term = self(child)
            value = term.constant
            if value is None:
                if sign == "/" or varying:
                    operation = "A division by a variable" if sign == "/" else "A product of variables"
                    raise InputError(f"{operation} is not linear", "Make one of the two a parameter or a random name")
                varying = term
            elif before + sign == "/ " and not self._mentions_variable(child):
                raise ambiguous_quotient()
            elif sign == "/" and not value:
                raise division_by_zero()
            else:
                factor = bounded(factor / value if sign == "/" else factor * value)
        return varying.scaled(factor) if varying else _constant(factor)

    def _mentions_variable(self, node: Node) -> bool:
        return any(inner.kind == "name" and inner.text in self.columns.visible for inner in node.walk())

    def _power(self, node: Node) -> Piecewise:
        term, exponent = self(node.children[0]), self(node.children[1]).constant
        if exponent == 1:
            return term
        base = term.constant
        if base is None or exponent is None:
            raise InputError("a power that involves a variable is not linear", "Use sums, |…|, max and min")
        if exponent.denominator != 1:
            raise InputError("a fractional power is not a rational number in general", "Write it as a decimal")
        if not base and exponent < 0:
            raise division_by_zero()
        if bit_size(base) * abs(exponent) > MAX_POWER_DIGITS * 10 // 3:
            raise LimitError(f"a power has more digits than the limit of {MAX_POWER_DIGITS:,}", "Rescale the problem")
        return _constant(base ** int(exponent))

    def _group(self, node: Node) -> Piecewise:
        if len(node.children) > 1:
            raise InputError(
                "a list in brackets is not a number", "Write decimals with a point. The functions are abs, max and min"
            )
        return self(node.children[0])

    def _bars(self, node: Node) -> Piecewise:
        inner = node.children[0]
        if inner.kind == "bars":
            raise InputError("the norm ||…|| does not say which it is", "Write ||y||_1 or ||y||_inf")
        return _absolute(self(inner))

    def _norm(self, node: Node) -> Piecewise:
        if node.text not in ("1", "inf"):
            raise InputError(f"the ball of the norm {quoted(node.text)} is not a polyhedron", "Use _1 or _inf")
        entries = [_absolute(entry) for child in node.children for entry in self._entries(child)]
        return total(entries) if node.text == "1" else _extreme(entries, 1)

    def _entries(self, node: Node) -> list[Piecewise]:
        if node.kind == "group":
            return [entry for child in node.children for entry in self._entries(child)]
        if node.kind == "name" and node.text not in self.columns.variables:
            columns = self.columns.vector(node.text)
            if columns:
                return [Piecewise([{column: ONE}]) for column in columns]
        return [self(node)]

    def _call(self, node: Node) -> Piecewise:
        if node.text in ("max", "min"):
            return _extreme([self(child) for child in node.children], 1 if node.text == "max" else -1)
        if node.text not in ("abs", "prev"):
            raise InputError(
                f"the function {quoted(node.text)} is neither linear nor rational",
                "Write its value as a decimal. The functions are abs, max, min and prev",
            )
        inner = node.children[0]
        if len(node.children) > 1 or (node.text == "prev" and inner.kind != "name"):
            wanted = "the name of one variable" if node.text == "prev" else "one argument"
            raise InputError(f"{node.text}(…) takes {wanted}", f"Write {node.text}(y)")
        if node.text == "abs":
            return _absolute(self(inner))
        if not self.columns.previous:
            raise InputError("there is no previous stage for prev(…) to refer to", "Use it in a later stage")
        return Piecewise([{self.columns.earlier[resolve(inner.text, self.columns.earlier)]: ONE}])


def ambiguous_quotient() -> InputError:
    return InputError("a quotient such as 1/2a could be (1/2)·a or 1/(2a)", "Write * or brackets")
