"""The formula of a typed density, from text to the tree that the laws evaluate."""

from __future__ import annotations

import re
from typing import Any

from geometry.errors import InputError
from geometry.formats.algebra.expressions import Evaluator, ambiguous_quotient, resolve
from geometry.formats.algebra.grammar import TOKEN, Node, parse_expression
from geometry.formats.algebra.numbers import Names, parse_number
from geometry.formats.algebra.spellings import loose, plain_text
from geometry.laws.families.density.formula import CONSTANTS, VARIADIC, Formula, Tree
from geometry.text.numbers import division_by_zero, fraction_text
from geometry.text.phrases import quoted


def read_formula(given: Any, names: Names) -> Formula:
    """The formula in c1, c2, …. Its text has values in place of the named constants, so that it stands alone."""
    text = given if isinstance(given, str) else fraction_text(parse_number(given))
    tree = _tree(parse_expression(text), names)
    values = {loose(name): value for name, value in names.items()}

    def replacement(match: re.Match[str]) -> str:
        value = names.get(match[0], values.get(loose(match[0])))
        return match[0] if value is None or _coordinate(match[0]) else f"({fraction_text(value)})"

    replaced = TOKEN.sub(replacement, plain_text(text))
    return Formula(text if replaced == plain_text(text) else replaced, tree)


def _coordinate(name: str) -> int | None:
    match = re.fullmatch("c_?([1-9][0-9]{0,5})", name)
    return int(match[1]) if match else None


def _name(name: str, names: Names) -> Tree:
    if coordinate := _coordinate(name):
        if name in names:
            raise InputError(f"{quoted(name)} is both a coordinate of the cost and a constant", "Rename the constant")
        return ("variable", coordinate - 1)
    known = resolve(name, names, dict.fromkeys(["c1", "π", *CONSTANTS]))
    return names[known] if known in names else ("constant", known.replace("π", "pi"))


def _tree(node: Node, names: Names) -> Tree:
    if node.kind == "name":
        return _name(node.text, names)
    if node.kind in ("number", "norm") or (node.kind == "group" and len(node.children) > 1):
        if node.kind == "norm":
            raise InputError("a formula cannot hold a norm", "Write it out, as in |c1| + |c2|")
        return Evaluator(names)(node).constant
    operands = [_tree(child, names) for child in node.children]
    if node.kind == "sum":
        return ("+", *(("neg", term) if sign == "-" else term for sign, term in zip(node.text, operands)))
    if node.kind == "product":
        return _quotient(node.text, operands)
    if node.kind == "call":
        if node.text == "prev" or (len(operands) > 1 and node.text not in VARIADIC):
            raise InputError(f"{node.text}(…) cannot be used like this in a formula", "Give a function of c1, c2, …")
        return (node.text, *operands)
    if node.kind == "group" or node.text == "+":
        return operands[0]
    return ({"power": "^", "bars": "abs", "signed": "neg"}[node.kind], *operands)


def _quotient(signs: str, factors: list[Tree]) -> Tree:
    if "/ " in signs:
        raise ambiguous_quotient()
    above = [factor for sign, factor in zip(signs, factors) if sign != "/"]
    below = [factor for sign, factor in zip(signs, factors) if sign == "/"]
    if 0 in below:
        raise division_by_zero()
    numerator = ("*", *above) if len(above) > 1 else above[0]
    return ("/", numerator, *below) if below else numerator
