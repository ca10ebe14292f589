"""Where the statements, names, numbers and matrices of a text are, so that an editor can change them in place."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from geometry.caching import cached_property
from geometry.errors import Span
from geometry.language.document.one_line import list_items
from geometry.language.notation import statements
from geometry.language.notation.lines import Text
from geometry.language.notation.scenario_heading import chances_in
from geometry.language.notation.statements import TILDE, Kind, clauses, statements_of
from geometry.language.syntax.pieces import Piece
from geometry.language.syntax.spellings import NAME, plain_text
from geometry.language.syntax.tokens import CALLS, LOOP, NUMBER
from geometry.laws.registry import law_name

_SYMBOL = re.compile(
    rf"{LOOP}|\.\.|(?P<number>(?<![/^])[0-9]+/[0-9]+(?![.\d^eE])|{NUMBER})|(?<=[|‖∥])(?:_\{{?\\?\w+|inf\b|₁)"
    rf"|(?P<name>{NAME})(?P<then>\s*(?:\(|=(?!=)))?"
)


class Statement(NamedTuple):
    """`stage` is the index of its stage block, from 0, or None before the first."""

    kind: Kind
    span: Span
    stage: int | None


class Name(NamedTuple):
    """One use or declaration of a name of the user's own. For y[2], that is y."""

    text: str
    span: Span
    stage: int | None


class Matrix(NamedTuple):
    """`span` covers the outer brackets. A vector has one entry in each row. `scenario` counts from 0 in the stage."""

    key: str
    stage: int
    scenario: int | None
    span: Span
    rows: tuple[tuple[str, ...], ...]


class SourceMap:
    """Each list is in the order of the text, and is made when it is first asked for. The text may have mistakes."""

    def __init__(self, text: Text, found: Sequence[statements.Statement]) -> None:
        self._text = text
        self._found: list[tuple[statements.Statement, int | None]] = []
        count = 0
        for statement in found:
            count += statement.kind == "stage"
            self._found.append((statement, count - 1 if count else None))

    def _span(self, piece: Piece) -> Span:
        return self._text.span(piece.start, piece.end)

    @cached_property
    def statements(self) -> list[Statement]:
        return [Statement(found.kind, self._span(found.whole), stage) for found, stage in self._found]

    @cached_property
    def parameters(self) -> dict[str, Span]:
        """The value of each parameter."""
        sides = (found.whole.partition(":?=") for found, _ in self._found if found.kind == "parameter")
        return {plain_text(name.text): self._span(value) for name, value in sides if value is not None}

    @cached_property
    def names(self) -> list[Name]:
        """Keywords, functions, laws and their keys are left out, and so are the names of scenarios."""
        return [
            Name(plain_text(self._text.code[start:end]), self._text.span(start, end), stage)
            for is_name, start, end, stage in self._symbols()
            if is_name
        ]

    @cached_property
    def numbers(self) -> list[Span]:
        """Without their signs. A plain fraction such as 2/3 is one number."""
        return [self._text.span(start, end) for is_name, start, end, _ in self._symbols() if not is_name]

    @cached_property
    def matrices(self) -> list[Matrix]:
        matrices, scenario = [], -1
        for found, stage in self._found:
            scenario = -1 if found.kind == "stage" else scenario + (found.kind == "scenario")
            for part in clauses(found) if found.kind == "scenario" else [found]:
                key, value = part.body.partition("=") if part.kind == "matrix" else (part.body, None)
                if stage is not None and value and (rows := list_items(value)) is not None:
                    entries = tuple(tuple(entry.words for entry in list_items(row) or [row]) for row in rows)
                    matrices.append(
                        Matrix(key.text, stage, None if part is found else scenario, self._span(value), entries)
                    )
        return matrices

    def _symbols(self) -> Iterator[tuple[bool, int, int, int | None]]:
        for found, stage in self._found:
            for piece, is_law in _algebra_of(found):
                for match in _SYMBOL.finditer(self._text.algebra, piece.start, piece.end):
                    group = next((key for key in ("index", "next_index", "number", "name") if match[key]), None)
                    if group and not (group == "name" and _is_fixed_word(match, is_law)):
                        yield group != "number", *match.span(group), stage


def _algebra_of(statement: statements.Statement) -> Iterator[tuple[Piece, bool]]:
    """The parts of a statement that hold names and numbers, and whether each may hold a law."""
    kind, _, body, _, _ = statement
    if kind == "scenario":
        yield from ((chance, False) for chance, _ in chances_in(body.partition(":")[0]))
        for clause in clauses(statement):
            yield from _algebra_of(clause)
    elif kind in ("random", "matrix"):
        names, value = body.partition(TILDE if kind == "random" else "=")
        if kind == "random":
            yield names, False
        if value:
            yield value, True
    elif kind not in ("title", "description", "warning"):
        yield body, False


def _is_fixed_word(match: re.Match[str], is_law: bool) -> bool:
    word, then = match["name"], (match["then"] or "").strip()
    if then == "(":
        return word.lower() in CALLS or (is_law and law_name(word) is not None)
    return is_law and (then == "=" or word == "inf")


def source_map(text: str) -> SourceMap:
    """The map of a text, which is not checked.

    >>> source_map("size = 10  # a slider").parameters["size"][:2]
    (7, 9)
    """
    lines = Text(text)
    return SourceMap(lines, statements_of(lines))
