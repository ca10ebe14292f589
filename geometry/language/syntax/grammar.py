"""Typed text to a parse tree. Nothing here, or anywhere, evaluates the text as code."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from geometry.errors import InputError
from geometry.language.syntax.spellings import keyboard_text
from geometry.language.syntax.tokens import ENDS, Token, tokens_of
from geometry.limits import MAX_NESTING, too_deep
from geometry.text.numbers import read_literal
from geometry.text.phrases import quoted

if TYPE_CHECKING:
    from lark import Lark

_GRAMMAR = """
line: chain loop*
chain: items (RELATION items)*
loop: LOOP range
range: sum _DOTS sum
items: sum (_COMMA sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed | juxtaposed)*
?signed: SIGN signed | power
?power: (number | symbol) (_POWER signed)?
juxtaposed: symbol (_POWER signed)?
number: NUMBER
?symbol: NAME -> name
    | NAME (_INDEX subscript (_COMMA subscript)* END_INDEX)+ -> index
    | FUNCTION items loop* CLOSE -> call
    | OPEN items CLOSE -> group
    | BAR sum END_BAR -> bars
    | NORM items END_NORM -> norm
?subscript: sum | range
%declare RELATION _COMMA SIGN TIMES _POWER NUMBER NAME FUNCTION OPEN CLOSE BAR END_BAR NORM END_NORM
%declare LOOP _DOTS _INDEX END_INDEX
"""
_RELATIONS = {"=<": "<=", "=>": ">=", "==": "="}


class Node(NamedTuple):
    """A piece of an expression, which runs from `start` to `end` in the `keyboard_text` of what was typed.

    | kind | children | text |
    | number, name | | as typed |
    | index | the subscripts | the name before them |
    | sum | terms | a sign for each |
    | product | factors | for each, "*", "/", or " " where it only stands beside the last |
    | signed | one | its sign |
    | power | base, exponent | |
    | call | arguments | the function |
    | group, bars, items | what is inside | |
    | norm | entries | 1, inf, … |
    | chain | items | the relations between them, joined by spaces |
    | range | first, last | |
    | loop | first, last | the name of its index |
    | series | the term of a sum(… for …), then its loops | |
    | line | a chain, then the loops that repeat it | |
    """

    kind: str
    children: tuple[Node, ...]
    text: str
    start: int
    end: int
    value: Fraction = Fraction(0)

    def walk(self) -> Iterator[Node]:
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(node.children)


def _node(kind: str, parts: list[Any], children: Any, text: str = "") -> Node:
    first, last = parts[0], parts[-1]
    start = first.start if isinstance(first, Node) else first.start_pos
    return Node(kind, tuple(children), text, start, last.end if isinstance(last, Node) else last.end_pos)


def _nodes(parts: list[Any]) -> list[Node]:
    return [part for part in parts if isinstance(part, Node)]


class _Builder:
    """Lark calls the method named after each rule that it completes."""

    def line(self, parts: list[Any]) -> Node:
        return _node("line", parts, parts)

    def chain(self, parts: list[Any]) -> Node:
        return _node("chain", parts, parts[::2], " ".join(_RELATIONS.get(sign, sign) for sign in parts[1::2]))

    def loop(self, parts: list[Any]) -> Node:
        return _node("loop", parts[1:], parts[1].children, str(parts[0]))

    def range(self, parts: list[Any]) -> Node:
        return _node("range", parts, parts)

    def items(self, parts: list[Any]) -> Node:
        return _node("items", parts, parts)

    def sum(self, parts: list[Any]) -> Node:
        return _node("sum", parts, parts[::2], "+" + "".join(parts[1::2]))

    def product(self, parts: list[Any]) -> Node:
        signs = [
            before if isinstance(before, str) else " "
            for before, part in zip(["*", *parts], parts)
            if isinstance(part, Node)
        ]
        return _node("product", parts, _nodes(parts), "".join(signs))

    def signed(self, parts: list[Any]) -> Node:
        return _node("signed", parts, parts[1:], str(parts[0]))

    def power(self, parts: list[Any]) -> Node:
        return _node("power", parts, parts) if len(parts) > 1 else parts[0]

    juxtaposed = power

    def number(self, parts: list[Any]) -> Node:
        (token,) = parts
        return Node("number", (), str(token), token.start_pos, token.end_pos, read_literal(token) or Fraction(0))

    def name(self, parts: list[Any]) -> Node:
        return _node("name", parts, (), str(parts[0]))

    def index(self, parts: list[Any]) -> Node:
        return _node("index", parts, _nodes(parts), str(parts[0]))

    def call(self, parts: list[Any]) -> Node:
        function, arguments, loops = parts[0][:-1].strip().lower(), parts[1].children, parts[2:-1]
        if not loops:
            return _node("call", parts, arguments, function)
        series = _node("series", parts, [arguments[0], *loops])
        if function != "sum" or len(arguments) > 1:
            error = InputError("only a sum of one term can have a range", "Write it like sum(y[i] for i in 1..3)")
            raise error.marking(series.start, series.end)
        return series

    def group(self, parts: list[Any]) -> Node:
        return _node("group", parts, parts[1].children)

    def bars(self, parts: list[Any]) -> Node:
        return _node("bars", parts, parts[1:2])

    def norm(self, parts: list[Any]) -> Node:
        order = parts[2].strip("|_{}\\").lower()
        return _node("norm", parts, parts[1].children, "inf" if order in ("infty", "infinity", "oo", "max") else order)


@lru_cache(maxsize=1)
def _parser() -> Lark:
    from lark import Lark

    return Lark(_GRAMMAR, start="line", parser="lalr", lexer="basic", transformer=_Builder())


def _check_depth(root: Node) -> None:
    level = list(root.children)
    # A bracket adds up to three levels to the tree: itself, a sum and a product.
    for _ in range(3 * MAX_NESTING):
        level = [child for node in level for child in node.children]
        if not level:
            return
    raise too_deep()


def parse(text: str) -> Node:
    """The line that a text spells. A lone expression is a chain of one item, with no loops."""
    return _parse_short(text) if len(text) <= 300 else _parse_long(text)


def _parse(text: str) -> Node:
    import lark

    tokens = tokens_of(keyboard_text(text))
    parser = _parser().parse_interactive("")
    for index, (kind, spelling, start, end) in enumerate([*tokens, Token("$END", "", 0, 0)]):
        try:
            root = parser.feed_token(lark.Token(kind, spelling, start, end_pos=end))
        except lark.UnexpectedToken:
            raise _syntax_error(text, tokens, index) from None
    _check_depth(root)
    return root


# A constraint is evaluated again in each scenario. Few long ones are kept, so that the memory is bounded too.
_parse_short, _parse_long = lru_cache(maxsize=4096)(_parse), lru_cache(maxsize=8)(_parse)


def _syntax_error(text: str, tokens: list[Token], index: int) -> InputError:
    if not tokens:
        return InputError("nothing is written here", "Write a number").marking(is_unfinished=True)
    plain = keyboard_text(text)
    last = tokens[index - 1]
    before = f" after {quoted(plain[last.start : last.end])}" if index else " at the start"
    needs_range = _awaits_dots(tokens[:index])
    if index == len(tokens):
        remedy = "Close every bracket and bar" if last.kind in ENDS else "Complete it"
        error = InputError(f"{quoted(text)} ends too early,{before}", _RANGE if needs_range else remedy)
        return error.marking(last.start, last.end, is_unfinished=True)
    kind, _, start, end = tokens[index]
    remedy = _RANGE if needs_range else _REMEDIES.get(kind, "Check the brackets, bars and operators")
    return InputError(f"unexpected {quoted(plain[start:end])}{before} in {quoted(text)}", remedy).marking(start, end)


_RANGE = "Write the range like for i in 1..3"
_REMEDIES = {
    "NUMBER": "Put an operator before it",
    "_INDEX": "Group with round brackets. A list is a parameter, and comes before the first stage",
    "_DOTS": "Write a range after for, as in sum(y[i] for i in 1..3)",
}


def _awaits_dots(tokens: list[Token]) -> bool:
    marks = [token.kind for token in tokens if token.kind in ("LOOP", "_DOTS")]
    return marks[-1:] == ["LOOP"]


def parse_expression(text: str) -> Node:
    """One expression, with no relation, list or loop."""
    chain, *loops = parse(text).children
    if loops:
        raise InputError(f"{quoted(text)} is not a single expression", "Add it up, as in sum(y[i] for i in 1..3)")
    if len(chain.children) > 1 or len(chain.children[0].children) > 1:
        raise InputError(f"{quoted(text)} is not a single expression", "Leave out commas and relations")
    return chain.children[0].children[0]
