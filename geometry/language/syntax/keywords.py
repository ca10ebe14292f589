"""Tokens whose role depends on their neighbours. `for` and `if` are known by their shape, and so stay free as names."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from geometry.language.syntax.tokens import RELATIONS, Token, outside_brackets

# The tokens that an expression can end with.
ENDS = frozenset({"NUMBER", "NUMBERS", "NAME", ")", "]", "}", "%", "END_BAR", "END_NORM"})
_TRIGGERS = frozenset({"for", "forall", "∀", "if", "in", "∈", "..", "...", "…"})


def word_at(tokens: Sequence[Token], index: int) -> str:
    """The name at this index in lower case, or else the kind of the token, or "" past the end."""
    if index >= len(tokens):
        return ""
    kind, text, _, _ = tokens[index]
    return text.lower() if kind == "NAME" else "in" if kind == "∈" else kind


def with_keywords(tokens: list[Token]) -> list[Token]:
    """The tokens, with the kinds "for", "if" and "else", and with each bar told as opening or closing."""
    if any(token.text.lower() in _TRIGGERS or token.kind == "ELLIPSIS" for token in tokens):
        tokens = _with_conditions(_with_loops(tokens))
    return _with_paired_bars(tokens) if any(token.kind == "|" for token in tokens) else tokens


def _with_loops(tokens: list[Token]) -> list[Token]:
    marked: list[Token] = []
    index, has_loop = 0, False
    while index < len(tokens):
        first, last = _loop_at(tokens, index, has_loop)
        if last:
            marked += [Token("for", "for", tokens[index].start, tokens[first - 1].end), *tokens[first:last]]
            index, has_loop = last, True
        else:
            marked.append(tokens[index])
            index += 1
    return marked


def _loop_at(tokens: Sequence[Token], index: int, has_loop: bool) -> tuple[int, int]:
    """Where the indices of "for all i, j in" or of ", j in" start and end, if such words start here."""
    first = index + (tokens[index].kind == ",")
    is_said = word_at(tokens, first) in ("for", "forall", "∀")
    if is_said:
        first += 1
        if word_at(tokens, first) in ("all", "each", "every") and word_at(tokens, first + 1) not in ("in", "="):
            first += 1
    if first == index or first >= len(tokens) or tokens[first].kind != "NAME":
        return 0, 0
    last = first + 1
    while is_said and word_at(tokens, last) == "," and last + 1 < len(tokens) and tokens[last + 1].kind == "NAME":
        last += 2
    if word_at(tokens, last) == "in":
        # In a, b in {0, 1} the comma only parts two names.
        is_loop = is_said or has_loop or word_at(tokens, last + 1) not in ("{", "[", "", ",")
    else:
        is_loop = word_at(tokens, last) == "=" and ((is_said and index > 0) or _range_follows(tokens, last + 1))
    return (first, last) if is_loop else (0, 0)


def _range_follows(tokens: Sequence[Token], start: int) -> bool:
    for index, token in islice(outside_brackets(tokens, start), 100):
        if token.kind in ("..", "ELLIPSIS"):
            return True
        if token.kind in RELATIONS or word_at(tokens, index) in ("for", "in", "~"):
            break
    return False


def _with_conditions(tokens: list[Token]) -> list[Token]:
    """`if` comes between an expression and a comparison."""
    words = [word_at(tokens, index) for index in range(len(tokens))]
    last = max((index for index, word in enumerate(words) if word in RELATIONS or word == "in"), default=0)
    marked, has_if = list(tokens), False
    for index, word in enumerate(words):
        if word == "if" and 0 < index < last - 1 and words[index + 1] not in (*RELATIONS, ",", "*", "/", "+", "["):
            if tokens[index - 1].kind in (*ENDS, "|", ",") or words[max(index - 2, 0)] == "^":
                marked[index], has_if = tokens[index]._replace(kind="if"), True
        elif word == "else" and has_if:
            marked[index] = tokens[index]._replace(kind="else")
    return [token for token, after in zip(marked, [*marked[1:], marked[-1]]) if (token.kind, after.kind) != (",", "if")]


def _with_paired_bars(tokens: list[Token]) -> list[Token]:
    paired: list[Token] = []
    opened: list[int] = []
    for token, following in zip(tokens, [*(token.kind for token in tokens[1:]), ""]):
        if token.kind == "|":
            before = paired[-1].kind if paired else ""
            is_multiple = before == "NUMBER" and following in ("NAME", "(")
            if opened and before in ENDS and not is_multiple:
                opened.pop()
                token = token._replace(kind="END_BAR")
            else:
                opened.append(len(paired))
        elif token.kind == "END_NORM" and len(opened) > 1 and opened[-1] == opened[-2] + 1:
            second, first = opened.pop(), opened.pop()
            paired[first] = Token("NORM", "||", paired[first].start, paired[second].end)
            paired[second] = paired[second]._replace(kind="")
        paired.append(token)
    return [token for token in paired if token.kind]
