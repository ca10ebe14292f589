"""The formula of a typed density, from text to the tree that the laws evaluate."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from geometry.errors import InputError
from geometry.language.algebra.expressions import Evaluator, ambiguous_quotient
from geometry.language.algebra.names import NO_NAMES, Names, resolve
from geometry.language.algebra.numbers import parse_number
from geometry.language.syntax.lines import parse_expression
from geometry.language.syntax.spellings import keyboard_text, plain_text
from geometry.language.syntax.tree import Node
from geometry.laws.families.density.formula import CONSTANTS, VARIADIC, Formula, Tree
from geometry.text.numbers import division_by_zero, fraction_text
from geometry.text.phrases import quoted


def read_formula(given: Any, names: Names, coordinates: Sequence[str] = ()) -> Formula:
    """The formula in c1, c2, …, which may also be called by the names in `coordinates`.

    Its text has only c1, c2, …, and values in place of the named constants, so that it stands alone.
    """
    text = str(given) if isinstance(given, str) else fraction_text(parse_number(given))
    plain = standalone = keyboard_text(text)
    for node in reversed(list(_symbols(parse_expression(plain)))):
        standalone = standalone[: node.start] + _replacement(node, plain, names, coordinates) + standalone[node.end :]
    return Formula(text if standalone == plain else standalone, _tree(parse_expression(standalone)))


def _symbols(node: Node) -> Iterator[Node]:
    """The names, indexed names and sums over a range, from left to right."""
    if node.kind in ("name", "index", "series"):
        yield node
    else:
        for child in node.children:
            yield from _symbols(child)


def _replacement(node: Node, text: str, names: Names, coordinates: Sequence[str]) -> str:
    name = plain_text(text[node.start : node.end])
    if name in coordinates:
        return f"c{coordinates.index(name) + 1}"
    if _coordinate(name) and name in names:
        raise InputError(f"{quoted(name)} is both a coordinate of the cost and a constant", "Rename the constant")
    is_list = isinstance(names.get(node.text), tuple)
    if (_coordinate(name) and not is_list) or (name in ("π", *CONSTANTS) and name not in names):
        return name
    if node.kind == "name":
        resolve(name, names, dict.fromkeys([*coordinates, "c1", *CONSTANTS]))
    return f"({fraction_text(Evaluator(names)(node).constant or 0)})"


def _coordinate(name: str) -> int | None:
    match = re.fullmatch("c_?([1-9][0-9]{0,5})", name)
    return int(match[1]) if match else None


def _tree(node: Node) -> Tree:
    if node.kind == "name":
        coordinate = _coordinate(node.text)
        return ("variable", coordinate - 1) if coordinate else ("constant", node.text.replace("π", "pi"))
    if node.kind in ("number", "norm") or (node.kind == "group" and len(node.children) > 1):
        if node.kind == "norm":
            raise InputError("a formula cannot hold a norm", "Write it out, as in |c1| + |c2|")
        return Evaluator(NO_NAMES)(node).constant
    if node.kind not in ("sum", "product", "call", "group", "power", "bars", "signed") or not node.children:
        raise InputError("a formula holds only numbers, names, operators and functions", "Write it like c1*(4 - c1)")
    operands = [_tree(child) for child in node.children]
    if node.kind == "sum":
        return ("+", *(("neg", term) if sign == "-" else term for sign, term in zip(node.text, operands)))
    if node.kind == "product":
        return _quotient(node.text, operands)
    if node.kind == "call":
        if node.text in ("prev", "sum") or (len(operands) > 1 and node.text not in VARIADIC):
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
