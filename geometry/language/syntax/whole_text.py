"""A whole text of the notation to its statements. Its lines are counted before any is parsed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from geometry.errors import LimitError
from geometry.language.syntax.dialects.layout import Layout, decorated_stages
from geometry.language.syntax.dialects.openings import with_our_opening
from geometry.language.syntax.dialects.sentences import as_sentence
from geometry.language.syntax.sizes import check_sizes
from geometry.language.syntax.statements import Statement, Statements
from geometry.language.syntax.tokens import Lexer, Line, Token
from geometry.language.syntax.tree import Node
from geometry.limits import (
    MAX_MISTAKES,
)


class Tree(NamedTuple):
    """A whole text. If it is past a limit, its last statement has that mistake."""

    statements: list[Statement]
    comments: list[Token]
    cautions: Sequence[tuple[int, str]] = ()


def parse_text(text: str) -> Tree:
    lexer = Lexer(text)
    try:
        check_sizes(text)
        lines = [line for line in lexer.lines() if line.tokens[1:] or line.tokens[0].text.lower() != "end"]
    except LimitError as error:
        return Tree([Statement(Node("constraint", (), "", *(error.extent or (0, 0))), mistake=error)], [])
    comments = lexer.comments
    if not any("stage" in token.text.lower() for line in lines for token in line.tokens[:2]):
        lines = sorted([*lines, *decorated_stages(comments, text)], key=lambda line: line.tokens[0].start)
    statements = _statements(lines, text)
    if statements and isinstance(statements[-1].mistake, LimitError):
        return Tree(statements, comments)
    # Which words are the user's own names is only known now, so a text in another dialect is parsed twice.
    layout = Layout(text, lines, statements)
    if layout.lines != lines:
        statements = _statements(layout.lines, text)
    return Tree(statements, sorted([*comments, *layout.remarks], key=lambda token: token.start), layout.cautions)


def _statements(lines: list[Line], text: str) -> list[Statement]:
    statements: list[Statement] = []
    declared: set[str] = set()
    undecided, constraints, mistakes, has_started = [], [], 0, False
    for index, line in enumerate(lines):
        parser = Statements(with_our_opening(line, declared, has_started), text)
        statements.append(statement := parser.statement(declared, has_started))
        # As in `max y <= 3`, which is a product if a later line declares max.
        if has_started and (parser.could_be_product or parser.tokens[0].text != line.tokens[0].text):
            undecided.append((index, line.tokens[0].text))
        if statement.node.kind == "constraint":
            constraints.append((index, parser.tokens))
        declared.update(statement.declared)
        has_started |= statement.node.kind in ("stage", "variables", "random")
        mistakes += statement.mistake is not None
        if mistakes >= MAX_MISTAKES or isinstance(statement.mistake, LimitError):
            break
    for index, keyword in undecided:
        if keyword in declared:
            parser = Statements(with_our_opening(lines[index], declared, True), text)
            statements[index] = parser.statement(declared, True)
    sound = {name for statement in statements if not statement.mistake for name in statement.declared}
    for index, tokens in constraints:
        statements[index] = as_sentence(statements[index], tokens, sound)
    return statements
