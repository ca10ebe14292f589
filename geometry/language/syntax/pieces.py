"""Stretches of a text that know where they are, and that split at the signs outside all brackets."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from geometry.errors import InputError

STRING = r'"(?>(?:[^"\\\n]++|\\.)*)"|“[^“”\n]*+”'
_CLOSING = {"(": ")", "[": "]", "{": "}"}


@lru_cache
def _scanner(sign: str) -> re.Pattern[str]:
    return re.compile(rf"(?P<sign>{sign})|(?P<open>[(\[{{])|(?P<close>[)\]}}])|{STRING}")


class Piece(NamedTuple):
    """The part of `source` from `start` to `end`."""

    source: str
    start: int
    end: int

    @classmethod
    def whole(cls, text: str) -> Piece:
        return cls(text, 0, len(text)).stripped()

    @property
    def text(self) -> str:
        return self.source[self.start : self.end]

    @property
    def words(self) -> str:
        """The text on one line, with single spaces."""
        return " ".join(self.text.split())

    @property
    def is_empty(self) -> bool:
        return self.start == self.end

    def stripped(self) -> Piece:
        text = self.text
        start = self.end - len(text.lstrip())
        return Piece(self.source, start, start + len(text.strip()))

    def between(self, start: int, end: int) -> Piece:
        return Piece(self.source, start, end).stripped()

    def after(self, start: int) -> Piece:
        return self.between(start, self.end)

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """The match at the start, whose positions are in `source`."""
        return pattern.match(self.source, self.start, self.end)

    def signs(self, sign: str) -> Iterator[re.Match[str]]:
        """The matches of a regular expression that are outside all brackets and quotation marks."""
        depth = 0
        for match in _scanner(sign).finditer(self.source, self.start, self.end):
            if match["sign"] is not None:
                if not depth:
                    yield match
            else:
                depth += bool(match["open"]) - bool(match["close"])

    def split(self, sign: str = ",") -> list[Piece]:
        """The pieces between the signs. A last sign with nothing after it is allowed."""
        pieces, start = [], self.start
        for match in self.signs(sign):
            pieces.append(self.between(start, match.start()))
            start = match.end()
        last = self.after(start)
        return pieces if last.is_empty else [*pieces, last]

    def partition(self, sign: str) -> tuple[Piece, Piece | None]:
        """What is before the first sign, and what is after it, or None if there is no such sign."""
        match = next(self.signs(sign), None)
        return (self.between(self.start, match.start()), self.after(match.end())) if match else (self, None)

    def inside(self, bracket: str) -> Piece | None:
        """What is between the brackets, if the piece is one pair of them and nothing else."""
        if self.is_empty or (self.source[self.start], self.source[self.end - 1]) != (bracket, _CLOSING[bracket]):
            return None
        inner, depth = self.between(self.start + 1, self.end - 1), 0
        for match in _scanner("(?!)").finditer(self.source, inner.start, inner.end):
            depth += bool(match["open"]) - bool(match["close"])
            if depth < 0:
                return None
        return inner

    def refusal(self, cause: str, remedy: str, is_unfinished: bool = False) -> InputError:
        """An error that marks this piece of `source`."""
        return InputError(cause, remedy).marking(self.start, self.end, is_unfinished=is_unfinished)
