"""A position among the tokens of one statement, and what is said when the token there does not fit."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from geometry.errors import InputError
from geometry.language import unsupported
from geometry.language.syntax.keywords import ENDS, word_at
from geometry.language.syntax.tokens import RELATIONS, Token
from geometry.language.syntax.tree import Node, words_of
from geometry.text.phrases import quoted

_SIGNS = frozenset("+-*/^,()[]{}|") | {"<=", ">=", "=", "..", "if", "for", "else"}
_REMEDIES = {
    "NUMBER": "Put an operator before it",
    "[": "Group with round brackets. A list is a parameter, and comes before the first stage",
    "{": "Group with round brackets",
    "..": "Write a range after for, as in sum(y[i] for i in 1..3)",
    "ELLIPSIS": "Write a range after for, as in sum(y[i] for i in 1..3)",
    "if": "Write it like y <= 1 if t <= 3, or like (1 if t <= 3 else 2)",
    ";": "Write one constraint a line",
    "%": "Put it straight after a number, as in 30%",
    ":": "Write a range as 1..3, and a label before its constraint, as in land: x + y <= 500",
    "~": "Put only names before ~, as in price ~ uniform(0, 6)",
    "$": "Leave out the unit",
}
_CHANCE_WORDS = ("p", "pr", "prob", "probability")


class Cursor:
    """`token` is the next one to read, and has the kind "" at the end. `cautions` are warnings, with their offsets."""

    def __init__(self, tokens: Sequence[Token], source: str) -> None:
        end = tokens[-1].end if tokens else 0
        self.tokens, self.source = [*tokens, Token("", "", end, end)], source
        self.index, self.token = 0, self.tokens[0]
        self.cautions: list[tuple[int, str]] = []

    def take(self) -> Token:
        token = self.token
        self.index += 1
        self.token = self.tokens[self.index]
        return token

    def accept(self, kind: str) -> Token | None:
        return self.take() if self.token.kind == kind else None

    def expect(self, kind: str) -> Token:
        if self.token.kind != kind:
            raise self.unexpected()
        return self.take()

    def word(self, ahead: int = 0) -> str:
        """A coming name in lower case, or the kind of any other token."""
        return word_at(self.tokens, self.index + ahead)

    def accept_words(self, *words: str) -> bool:
        if any(self.word(ahead) != word for ahead, word in enumerate(words)):
            return False
        for _ in words:
            self.take()
        return True

    @property
    def last(self) -> Token:
        return self.tokens[max(self.index - 1, 0)]

    def node(self, kind: str, start: int, children: Sequence[Node] = (), text: str = "") -> Node:
        """The node from `start` to the end of the last token that was read."""
        return Node(kind, tuple(children), text, start, self.last.end)

    def finish(self) -> None:
        if self.token.kind:
            raise self.unexpected()

    def missing(self, what: str) -> InputError:
        return InputError(f"{what} is missing here", "Write it in").marking(*self.last[2:], is_unfinished=True)

    def unexpected(self) -> InputError:
        kind, _, start, end = self.token
        if len(self.tokens) == 1:
            return InputError("nothing is written here", "Write a number").marking(is_unfinished=True)
        whole = quoted(words_of(self.source, self.tokens[0].start, self.tokens[-1].end))
        before = f" after {quoted(self.source[self.last.start : self.last.end])}" if self.index else " at the start"
        if not kind:
            remedy = "Close every bracket and bar" if self.last.kind in ENDS else "Complete it"
            return InputError(f"{whole} ends too early,{before}", remedy).marking(*self.last[2:], is_unfinished=True)
        shown = quoted(self.source[start:end])
        if kind in RELATIONS and self._is_in_probability():
            error = unsupported.chance_constraint()
        elif kind in ("<", ">"):
            error = InputError(f"the strict inequality {shown} does not give a closed set", f"Write {kind}=")
            error.offering(f"Change to {kind}=", start, end, f"{kind}=")
        elif kind == "!=":
            error = InputError("“Not equal” does not give a convex set", "Use <=, >= or =")
        elif kind in _SIGNS or (kind.isupper() and kind not in ("STRING", "COMMENT")):
            remedy = _REMEDIES.get(kind, "Check the brackets, bars and operators")
            error = InputError(f"unexpected {shown}{before} in {whole}", remedy)
        else:
            error = InputError(f"unexpected character {quoted(self.source[start])}", _REMEDIES.get(kind, "Remove it"))
        is_last = self.index == len(self.tokens) - 2
        return error.marking(start, end, is_unfinished=is_last and kind in ("<", ">", ".", ",", ":"))

    def _is_in_probability(self) -> bool:
        """Whether the last bracket that was opened is that of P(…)."""
        opened = [index for index in range(1, self.index) if self.tokens[index].kind in ("(", "[", "{")]
        return any(word_at(self.tokens, index - 1) in _CHANCE_WORDS for index in opened)

    def check_comma(self, is_enclosed: bool) -> None:
        """At a comma. One between digits is a list's only inside brackets, and never before a leading zero."""
        before, comma, after = self.last, self.token, self.tokens[self.index + 1]
        if before.kind != "NUMBER" or after.kind != "NUMBER" or before.end != comma.start:
            return
        is_tight = comma.end == after.start and after.text[0] != "."
        if (is_tight and not is_enclosed) or re.match("0[0-9]" if is_tight else "0[0-9]{2}$", after.text):
            raise self._unclear_comma(before, after)

    def check_thousands(self, items: Sequence[Node], is_list: bool) -> None:
        """Some commas of [1,500, 2,500] have a space and the others look like thousands separators, so they are."""
        tight, spaced = [], 0
        for item, following in pairwise(items):
            if item.end + 1 < following.start:
                spaced += 1
                continue
            pair = self.source[max(item.start, item.end - 5) : following.start + 4]
            if not re.fullmatch(r"(?:.*[^\w.])?[0-9]{1,3},[0-9]{3}\D?", pair, re.DOTALL):
                return
            tight.append((item, following))
        if tight and spaced:
            raise self._unclear_comma(*tight[0])
        if tight and is_list and items[0].end - items[0].start < 3:
            shown = quoted(self.source[items[0].start : items[-1].end])
            caution = f"{shown} is read as {len(items)} numbers. If it is one, leave out the thousands separator."
            self.cautions.append((items[0].start, caution))

    def _unclear_comma(self, before: Token | Node, after: Token | Node) -> InputError:
        shown = quoted(self.source[before.start : before.end])
        error = InputError(
            f"the comma after {shown} could be a decimal comma, a thousands separator or a list",
            "Write a decimal point and no thousands separator, or put a space after the comma of a list",
        )
        if re.match(r"[0-9]{3}(?![0-9])", self.source[after.start : after.start + 4]) and shown != "“0”":
            error.offering("Remove the thousands separator", before.end, after.start, "")
        return error.marking(before.start, after.end)
