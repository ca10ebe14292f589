"""Typed text to a parse tree. Nothing here, or anywhere, evaluates the text as code."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from geometry.errors import InputError
from geometry.formats.algebra.spellings import NAME, plain_text
from geometry.laws.families.density.formula import FUNCTIONS
from geometry.limits import MAX_NESTING, MAX_TOKENS, check, too_deep
from geometry.text.numbers import read_literal
from geometry.text.phrases import quoted

if TYPE_CHECKING:
    from lark import Lark

_GRAMMAR = """
chain: items (RELATION items)*
items: sum (_COMMA sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed | juxtaposed)*
?signed: SIGN signed | power
?power: (number | symbol) (_POWER signed)?
juxtaposed: symbol (_POWER signed)?
number: NUMBER
?symbol: NAME -> name
    | FUNCTION items _CLOSE -> call
    | _OPEN items _CLOSE -> group
    | _BAR sum _END_BAR -> bars
    | _NORM items END_NORM -> norm
%declare RELATION _COMMA SIGN TIMES _POWER NUMBER NAME FUNCTION _OPEN _CLOSE _BAR _END_BAR _NORM END_NORM
"""
_PATTERNS = {
    "NUMBER": r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?",
    "FUNCTION": rf"(?i:prev|{'|'.join(FUNCTIONS)})\s*\(",
    "NAME": NAME,
    "RELATION": "<=|=<|>=|=>|==?",
    "SIGN": "[+-]",
    "_POWER": r"\^|\*\*",
    "TIMES": "[*/]",
    "_COMMA": ",",
    "_OPEN": r"\(",
    "_CLOSE": r"\)",
    "END_NORM": r"\|\|(?:_\{\\?\w+\}|_\\?\w+|inf\b)",
    "_BAR": r"\|",
    "OTHER": r"!=|<>|\S",
}
TOKEN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _PATTERNS.items()))
_ENDS = ("NUMBER", "NAME", "_CLOSE", "_END_BAR", "END_NORM")
_RELATIONS = {"=<": "<=", "=>": ">=", "==": "="}


class Node(NamedTuple):
    """A piece of an expression.

    | kind | children | text |
    | number, name | | as typed |
    | sum | terms | a sign for each |
    | product | factors | for each, "*", "/", or " " where it only stands beside the last |
    | signed | one | its sign |
    | power | base, exponent | |
    | call | arguments | the function |
    | group, bars, items | what is inside | |
    | norm | entries | 1, inf, … |
    | chain | items | the relations between them, joined by spaces |
    """

    kind: str
    children: tuple[Node, ...] = ()
    text: str = ""
    value: Fraction = Fraction(0)

    def walk(self) -> Iterator[Node]:
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(node.children)


class _Builder:
    """Lark calls the method named after each rule that it completes."""

    def chain(self, parts: list[Any]) -> Node:
        return Node("chain", tuple(parts[::2]), " ".join(_RELATIONS.get(sign, sign) for sign in parts[1::2]))

    def items(self, parts: list[Any]) -> Node:
        return Node("items", tuple(parts))

    def sum(self, parts: list[Any]) -> Node:
        return Node("sum", tuple(parts[::2]), "+" + "".join(parts[1::2]))

    def product(self, parts: list[Any]) -> Node:
        signs = [
            before if isinstance(before, str) else " "
            for before, part in zip(["*", *parts], parts)
            if isinstance(part, Node)
        ]
        return Node("product", tuple(part for part in parts if isinstance(part, Node)), "".join(signs))

    def signed(self, parts: list[Any]) -> Node:
        return Node("signed", (parts[1],), str(parts[0]))

    def power(self, parts: list[Any]) -> Node:
        return Node("power", tuple(parts)) if len(parts) > 1 else parts[0]

    juxtaposed = power

    def number(self, parts: list[Any]) -> Node:
        return Node("number", (), str(parts[0]), read_literal(parts[0]) or Fraction(0))

    def name(self, parts: list[Any]) -> Node:
        return Node("name", (), str(parts[0]))

    def call(self, parts: list[Any]) -> Node:
        return Node("call", parts[1].children, parts[0][:-1].strip().lower())

    def group(self, parts: list[Any]) -> Node:
        return Node("group", parts[0].children)

    def bars(self, parts: list[Any]) -> Node:
        return Node("bars", tuple(parts))

    def norm(self, parts: list[Any]) -> Node:
        order = parts[1].strip("|_{}\\").lower()
        return Node("norm", parts[0].children, "inf" if order in ("infty", "infinity", "oo", "max") else order)


@lru_cache(maxsize=1)
def _parser() -> Lark:
    from lark import Lark

    return Lark(_GRAMMAR, start="chain", parser="lalr", lexer="basic", transformer=_Builder())


def _stray(sign: str) -> InputError:
    if sign in ("<", ">"):
        return InputError(f"the strict inequality {quoted(sign)} does not give a closed set", f"Write {sign}=")
    if sign in ("!=", "<>"):
        return InputError("“Not equal” does not give a convex set", "Use <=, >= or =")
    remedies = {
        ";": "Write one constraint a line",
        "%": "Write a percentage as a decimal",
        "[": "Group with round brackets",
        "{": "Group with round brackets",
    }
    return InputError(f"unexpected character {quoted(sign)}", remedies.get(sign, "Remove it"))


def _tokens(text: str) -> list[tuple[str, str]]:
    tokens: list[tuple[str, str]] = []
    depth = 0
    for match in TOKEN.finditer(text):
        kind = str(match.lastgroup)
        if kind == "OTHER":
            raise _stray(match[0])
        depth += (kind in ("_OPEN", "FUNCTION")) - (kind == "_CLOSE")
        if kind == "NUMBER" and not depth and re.fullmatch(r",[0-9]", text[match.end() : match.end() + 2]):
            raise InputError(
                f"the comma after {quoted(match[0])} could be a decimal comma, a thousands separator or a list",
                "Write a decimal point and no thousands separator, or put a space after the comma of a list",
            )
        tokens.append((kind, match[0]))
        check(len(tokens), MAX_TOKENS, "or more symbols in one expression", "Use matrices")
    return _paired_bars(tokens) if "|" in text else tokens


def _paired_bars(tokens: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Tell opening bars from closing ones, which a grammar cannot do with one token of foresight."""
    paired: list[tuple[str, str]] = []
    opened: list[int] = []
    for (kind, text), (following, _) in zip(tokens, [*tokens[1:], ("", "")]):
        if kind == "_BAR":
            before = paired[-1][0] if paired else ""
            is_multiple = before == "NUMBER" and following in ("NAME", "FUNCTION", "_OPEN")
            if opened and before in _ENDS and not is_multiple:
                opened.pop()
                kind = "_END_BAR"
            else:
                opened.append(len(paired))
        elif kind == "END_NORM" and len(opened) > 1 and opened[-1] == opened[-2] + 1:
            paired[opened.pop()] = ("", "")
            paired[opened.pop()] = ("_NORM", "||")
        paired.append((kind, text))
    return [token for token in paired if token[0]]


def _check_depth(root: Node) -> None:
    level = [root]
    # A bracket adds up to three levels to the tree: itself, a sum and a product.
    for _ in range(3 * MAX_NESTING):
        level = [child for node in level for child in node.children]
        if not level:
            return
    raise too_deep()


def parse(text: str) -> Node:
    """The chain of comma-separated items that a line spells. A lone expression is a chain of one item."""
    return _parse_short(text) if len(text) <= 300 else _parse_long(text)


def _parse(text: str) -> Node:
    from lark import Token, UnexpectedToken

    tokens = _tokens(plain_text(text))
    parser = _parser().parse_interactive("")
    for index, (kind, spelling) in enumerate([*tokens, ("$END", "")]):
        try:
            root = parser.feed_token(Token(kind, spelling))
        except UnexpectedToken:
            raise _syntax_error(text, tokens, index) from None
    _check_depth(root)
    return root


# A constraint is evaluated again in each scenario. Few long ones are kept, so that the memory is bounded too.
_parse_short, _parse_long = lru_cache(maxsize=4096)(_parse), lru_cache(maxsize=8)(_parse)


def _syntax_error(text: str, tokens: list[tuple[str, str]], index: int) -> InputError:
    if not tokens:
        return InputError("nothing is written here", "Write a number")
    before = f" after {quoted(tokens[index - 1][1])}" if index else " at the start"
    if index == len(tokens):
        remedy = "Close every bracket and bar" if tokens[-1][0] in _ENDS else "Complete it"
        return InputError(f"{quoted(text)} ends too early,{before}", remedy)
    kind, spelling = tokens[index]
    remedy = "Put an operator before it" if kind == "NUMBER" else "Check the brackets, bars and operators"
    return InputError(f"unexpected {quoted(spelling)}{before} in {quoted(text)}", remedy)


def parse_expression(text: str) -> Node:
    """One expression, with no relation and no list."""
    sides = parse(text).children
    if len(sides) > 1 or len(sides[0].children) > 1:
        raise InputError(f"{quoted(text)} is not a single expression", "Leave out commas and relations")
    return sides[0].children[0]
