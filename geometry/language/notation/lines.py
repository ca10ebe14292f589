"""A text of the notation, cut into its comments and its statements. One is a line, unless a bracket continues it."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from geometry.caching import cached_property
from geometry.errors import Span
from geometry.language.syntax.pieces import STRING, Piece

PROSE = re.compile(r"(?ai:(title|description|warning))[^\S\n]*:")
_INVISIBLE = "[\u200b-\u200f\u2060\ufeff]"
# In a title, "#3" is a number and "# 3" a comment.
_LABEL = rf"(?P<label>(?>(?:[^\S\n]|{_INVISIBLE})*){PROSE.pattern}[^\S\n]*+)"
_PROSE_LINE = rf"{_LABEL}(?:{STRING})?(?>(?:[^#\n]++|(?<=\S)#|#(?=\S))*)"
# The search is far quicker for a pattern that starts with one of a few characters.
_NOT_ALGEBRA = re.compile(
    rf'[\n"“#](?:(?<=\n){_PROSE_LINE}|(?<=")(?>(?:[^"\\\n]++|\\.)*)"|(?<=“)[^“”\n]*+”|(?<=#)(?P<comment>.*))'
)
STAGE_LINE = re.compile(r"(?im)^[^\S\n]*+stages?[^\S\n]*+[0-9]++(?![^\n]*[<>=~])")
_CONTINUES = tuple(",([{+-*/")


class Line(NamedTuple):
    """A statement. `is_open` says that one of its brackets is never closed."""

    piece: Piece
    is_open: bool


class Text:
    """`code` is the text with spaces for its comments, and `algebra` also has spaces for titles and quoted words."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.comments: list[Piece] = []
        code, algebra, done = [], [], 0
        for match in _NOT_ALGEBRA.finditer(f"\n{text}"):
            start, end = (match.end("label") if match["label"] else match.start()) - 1, match.end() - 1
            is_comment = match["comment"] is not None
            blank = " " * (end - start)
            code += [text[done:start], blank if is_comment else text[start:end]]
            algebra += [text[done:start], blank if is_comment else blank.replace(" ", '"', 1)]
            done = end
            if is_comment:
                self.comments.append(Piece(text, start, end).stripped())
        self.code, self.algebra = (_visible("".join([*parts, text[done:]])) for parts in (code, algebra))

    def lines(self) -> Iterator[Line]:
        rows = self.algebra.split("\n")
        last_rows, unclosed = _matched_brackets(rows)
        row = offset = 0
        while row < len(rows):
            start, last, is_open = offset, row, False
            while row <= last:
                is_open = is_open or row in unclosed
                last = max(last, last_rows.get(row, row))
                if is_open and row == last and _goes_on(rows, row):
                    last += 1
                offset += len(rows[row]) + 1
                row += 1
            piece = Piece(self.code, start, offset - 1).stripped()
            if not piece.is_empty:
                yield Line(piece, is_open)

    @cached_property
    def _line_starts(self) -> list[int]:
        return list(accumulate((len(row) + 1 for row in self.text.split("\n")[:-1]), initial=0))

    def span(self, start: int, end: int) -> Span:
        line, end_line = bisect_right(self._line_starts, start), bisect_right(self._line_starts, end)
        column, end_column = start - self._line_starts[line - 1], end - self._line_starts[end_line - 1]
        return Span(start, end, line, column + 1, end_line, end_column + 1)


def _visible(text: str) -> str:
    """Characters of no width become spaces, except inside a word."""
    return text if text.isascii() else re.sub(rf"(?<![\w.<>=]){_INVISIBLE}|{_INVISIBLE}(?=\s|\Z)", " ", text)


def _matched_brackets(rows: list[str]) -> tuple[dict[int, int], set[int]]:
    """For each row that leaves a bracket open, the row that closes it; and the rows for which none does."""
    last_rows: dict[int, int] = {}
    unclosed: set[int] = set()
    opened: list[int] = []
    for number, row in enumerate(rows):
        if opened and STAGE_LINE.match(row):
            unclosed.update(opened)
            opened.clear()
        depth = row.count("(") + row.count("[") + row.count("{") - row.count(")") - row.count("]") - row.count("}")
        opened += [number] * depth
        for _ in range(min(-depth, len(opened))):
            last_rows[opened.pop()] = number
    return last_rows, unclosed.union(opened)


def _goes_on(rows: list[str], row: int) -> bool:
    """Whether the next row belongs to a statement whose bracket is never closed, as the rows of a matrix do."""
    following = rows[row + 1] if row + 1 < len(rows) else ""
    return rows[row].rstrip().endswith(_CONTINUES) and bool(re.match(r"\s*[\[(\d+-][^<>=~]*$", following))
