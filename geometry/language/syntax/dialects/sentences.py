"""A sentence where a constraint is expected gets one message, in place of one for each of its words."""

from __future__ import annotations

from collections.abc import Container, Sequence
from itertools import dropwhile, pairwise, takewhile

from geometry.errors import InputError
from geometry.language.syntax.lines import DOMAINS
from geometry.language.syntax.statements import Statement
from geometry.language.syntax.tokens import Token, outside_brackets

_OURS = frozenset({"subject", "to", "in", "with", "probability", *DOMAINS})
_REMEDY = (
    "Write it like variables x, y >= 0; or d ~ {3: 0.4, 5: 0.6}; or d ~ normal(45, 10); or x + y <= d. "
    "Put # before a remark"
)


def as_sentence(statement: Statement, tokens: Sequence[Token], declared: Container[str]) -> Statement:
    """The statement, with that mistake if two words that are not declared stand side by side."""
    outside = list(takewhile(lambda pair: pair[1].kind not in ("for", "if"), outside_brackets(tokens)))
    label = max((index for index, token in outside if token.kind == ":"), default=-1)
    indices = {token.text for token in dropwhile(lambda token: token.kind != "for", tokens)}
    words = [
        index
        for index, token in outside
        if index > label
        and token.text not in indices
        and _is_word(token.text, declared)
        and tokens[index + 1].kind not in ("(", "[", "{")
    ]
    if not any(first + 1 == second for first, second in pairwise(words)):
        return statement
    node = statement.node._replace(children=())
    error = InputError("this line is in words, and not in algebra", _REMEDY)
    error.marking(node.start, node.end, is_unfinished=True).offering("Make it a comment", node.start, node.end, "# {}")
    return Statement(node, [token.text for token in tokens if token.kind == "NAME"], error)


def _is_word(text: str, declared: Container[str]) -> bool:
    """A letter may be an index, and y1 or c_i a member of a family."""
    return len(text) > 1 and text.isalpha() and text not in declared and text.lower() not in _OURS
