"""A whole text of the notation to its statements. Its lines are counted before any is parsed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from geometry.errors import LimitError
from geometry.language.syntax.dialects import in_our_words, is_remark, with_our_opening
from geometry.language.syntax.sizes import check_sizes
from geometry.language.syntax.statements import Statement, Statements
from geometry.language.syntax.tokens import Lexer, Line, Token, starts_stage
from geometry.language.syntax.tree import Node, words_of
from geometry.limits import (
    MAX_MISTAKES,
    MAX_PARAMETERS,
)


class Tree(NamedTuple):
    """A whole text. If it is past a limit, its last statement has that mistake."""

    statements: list[Statement]
    comments: list[Token]
    # Where the lines start that are taken for comments, though they have no #.
    remarks: Sequence[int] = ()


def parse_text(text: str) -> Tree:
    lexer = Lexer(text)
    try:
        check_sizes(text)
        lines = [line for line in lexer.lines() if line.tokens[1:] or line.tokens[0].text.lower() != "end"]
    except LimitError as error:
        return Tree([Statement(Node("constraint", (), "", *(error.extent or (0, 0))), mistake=error)], [])
    statements = _statements(lines, text)
    if statements and isinstance(statements[-1].mistake, LimitError):
        return Tree(statements, lexer.comments)
    declared = {name for statement in statements if not statement.mistake for name in statement.declared}
    remarks = _remarks(lines)
    kept = [ours for index, line in enumerate(lines) if index not in remarks for ours in in_our_words(line, declared)]
    if kept != lines:
        statements = _statements(kept, text)
    spans = [(lines[index].tokens[0].start, lines[index].tokens[-1].end) for index in remarks]
    comments = [*lexer.comments, *(Token("COMMENT", f"# {words_of(text, *span)}", *span) for span in spans)]
    return Tree(statements, sorted(comments, key=lambda token: token.start), [start for start, _ in spans])


def _remarks(lines: list[Line]) -> set[int]:
    """The indices of the lines of mere words before the first stage, if one follows."""
    opening = next((index for index, line in enumerate(lines) if starts_stage(line.tokens)), -1)
    return {
        index for index in range(min(opening + 1, MAX_PARAMETERS)) if is_remark(lines[index], lines[index + 1 :][:99])
    }


def _statements(lines: list[Line], text: str) -> list[Statement]:
    statements: list[Statement] = []
    declared: set[str] = set()
    undecided, mistakes, has_started = [], 0, False
    for index, line in enumerate(lines):
        parser = Statements(with_our_opening(line, declared, has_started), text)
        statements.append(statement := parser.statement(declared, has_started))
        # As in `max y <= 3`, which is a product if a later line declares max.
        if has_started and (parser.could_be_product or parser.tokens[0].text != line.tokens[0].text):
            undecided.append((index, line.tokens[0].text))
        declared.update(statement.declared)
        has_started |= statement.node.kind in ("stage", "variables", "random")
        mistakes += statement.mistake is not None
        if mistakes >= MAX_MISTAKES or isinstance(statement.mistake, LimitError):
            break
    for index, keyword in undecided:
        if keyword in declared:
            parser = Statements(with_our_opening(lines[index], declared, True), text)
            statements[index] = parser.statement(declared, True)
    return statements
