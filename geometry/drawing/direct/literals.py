"""The numbers of a text that stand alone, as a term or an entry, so that any other number could take their place."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from geometry.errors import Span
from geometry.text.numbers import fraction_text, read_literal

_SIGN = re.compile(r"([+\-−])[^\S\n]*\Z")
_TIMES_AFTER = re.compile(r"[^\S\n]*(?:[*/^(·×⋅²³]|\.\.|(?!(?:for|if|else|integer|and)\b)[^\W\d])")
_TIMES_BEFORE = re.compile(r"(?:[*/^·×⋅_]|\.\.)\s*\Z")
_OPERAND = re.compile(r"[\w)\]|][^\S\n]*\Z")
# How far back the text before a number is read.
_CONTEXT = 40


class Literal(NamedTuple):
    """A number with its sign, from `start` to `end`. A term, as in x − 2, keeps a sign whatever its value."""

    start: int
    end: int
    line: int
    value: Fraction
    is_term: bool

    def replaced(self, text: str, value: Fraction) -> str:
        """The text with another value here."""
        sign = "-" if value < 0 else "+" * self.is_term
        return f"{text[: self.start]}{sign}{fraction_text(abs(value))}{text[self.end :]}"


def literals(text: str, spans: list[Span]) -> Iterator[Literal]:
    """Those of the unsigned numbers at these spans that are not factors, powers or ends of a range."""
    for span in spans:
        sign = _SIGN.search(text, max(span.start - _CONTEXT, 0), span.start)
        start, size = sign.start() if sign else span.start, read_literal(text[span.start : span.end])
        before = text[max(start - _CONTEXT, 0) : start]
        if size is not None and not _TIMES_BEFORE.search(before) and not _TIMES_AFTER.match(text, span.end):
            value = -size if sign and sign[1] != "+" else size
            yield Literal(start, span.end, span.line, value, bool(sign and _OPERAND.search(before)))
