"""The words and signs of an expression, each with its position."""

from __future__ import annotations

import re
from typing import NamedTuple

from geometry.errors import InputError
from geometry.language.syntax.spellings import NAME
from geometry.laws.families.density.formula import FUNCTIONS
from geometry.limits import MAX_TOKENS, check
from geometry.text.phrases import quoted

NUMBER = r"(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
CALLS = ("prev", "sum", *FUNCTIONS)
# "for i in", and the ", j in" after it. A loop is known by its shape, so that `for` and `in` stay free as names.
_FOR = r"(?:\b(?i:for(?:\s*all)?)\s+|∀\s*)"
_IN = r"(?:\s+(?i:in)\b|\s*∈)"
_RANGE_FOLLOWS = r"(?=(?:(?!\b(?:for|in)\b)[^<>=∈∀{~]){0,200}?\.\.)"
LOOP = (
    rf"(?:,\s*)?{_FOR}(?P<index>{NAME})(?:{_IN}|\s*={_RANGE_FOLLOWS})"
    rf"|,\s*(?P<next_index>{NAME})(?:{_IN}|\s*=){_RANGE_FOLLOWS}"
)
_PATTERNS = {
    "_DOTS": r",\s*\.{3}\s*,|\.{2,3}",
    "NUMBER": NUMBER,
    "LOOP": LOOP,
    "FUNCTION": rf"(?i:{'|'.join(CALLS)})\s*\(",
    "NAME": NAME,
    "RELATION": "<=|=<|>=|=>|==?",
    "SIGN": "[+-]",
    "_POWER": r"\^|\*\*",
    "TIMES": "[*/]",
    "_COMMA": ",",
    "OPEN": r"\(",
    "CLOSE": r"\)",
    "_INDEX": r"\[",
    "END_INDEX": r"\]",
    "END_NORM": r"\|\|(?:_\{\\?\w+\}|_\\?\w+|inf\b)",
    "BAR": r"\|",
    "OTHER": r"!=|<>|\S",
}
TOKEN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _PATTERNS.items()))
# The tokens that an expression can end with.
ENDS = ("NUMBER", "NAME", "CLOSE", "END_INDEX", "END_BAR", "END_NORM")
_DEPTH = {"OPEN": 1, "FUNCTION": 1, "_INDEX": 1, "CLOSE": -1, "END_INDEX": -1}
_REMEDIES = {
    ";": "Write one constraint a line",
    "%": "Write a percentage as a decimal",
    "{": "Group with round brackets",
    ":": "Write a range as 1..3, and a label as a comment after #",
    "~": "Put only names before ~, as in price ~ uniform(0, 6)",
}


class Token(NamedTuple):
    """The text of a LOOP is the name of its index."""

    kind: str
    text: str
    start: int
    end: int


def tokens_of(text: str) -> list[Token]:
    """The tokens of a text that is in the characters of a keyboard."""
    tokens: list[Token] = []
    depth = 0
    for match in TOKEN.finditer(text):
        kind = str(match.lastgroup)
        if kind == "OTHER":
            is_cut_short = match[0] in ("<", ">", ".") and not text[match.end() :].strip()
            raise _stray(match[0]).marking(*match.span(), is_unfinished=is_cut_short)
        depth += _DEPTH.get(kind, 0)
        if kind == "NUMBER" and not depth and re.fullmatch(r",[0-9]", text[match.end() : match.end() + 2]):
            raise InputError(
                f"the comma after {quoted(match[0])} could be a decimal comma, a thousands separator or a list",
                "Write a decimal point and no thousands separator, or put a space after the comma of a list",
            ).marking(match.start(), match.end() + 2)
        spelling = match["index"] or match["next_index"] if kind == "LOOP" else match[0]
        tokens.append(Token(kind, spelling, *match.span()))
        check(len(tokens), MAX_TOKENS, "or more symbols in one expression", "Use sum(…), or matrices")
    return _paired_bars(tokens) if "|" in text else tokens


def _stray(sign: str) -> InputError:
    if sign in ("<", ">"):
        return InputError(f"the strict inequality {quoted(sign)} does not give a closed set", f"Write {sign}=")
    if sign in ("!=", "<>"):
        return InputError("“Not equal” does not give a convex set", "Use <=, >= or =")
    return InputError(f"unexpected character {quoted(sign)}", _REMEDIES.get(sign, "Remove it"))


def _paired_bars(tokens: list[Token]) -> list[Token]:
    """Tell opening bars from closing ones, which a grammar cannot do with one token of foresight."""
    paired: list[Token] = []
    opened: list[int] = []
    for token, following in zip(tokens, [*(token.kind for token in tokens[1:]), ""]):
        if token.kind == "BAR":
            before = paired[-1].kind if paired else ""
            is_multiple = before == "NUMBER" and following in ("NAME", "FUNCTION", "OPEN")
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
