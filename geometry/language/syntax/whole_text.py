"""A whole text of the notation to its statements. Its lines are counted before any is parsed."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from geometry.errors import LimitError
from geometry.language.syntax.keywords import word_at
from geometry.language.syntax.statements import SYNONYMS, Statement, Statements
from geometry.language.syntax.tokens import Lexer, Line, Token, starts_stage
from geometry.language.syntax.tree import Node
from geometry.limits import (
    MAX_ALL_SCENARIOS,
    MAX_MISTAKES,
    MAX_PARAMETERS,
    MAX_ROWS,
    MAX_SCENARIOS,
    MAX_STAGES,
    check,
)

# Other languages' words, which are dropped before a name, unless they are names themselves.
_IDLE = ("param", "parameter", "set", "random", "observe", "constraint")
_ORDINALS = {"first": "1", "second": "2", "third": "3", "fourth": "4"}


class Tree(NamedTuple):
    """A whole text. If it is past a limit, its last statement has that mistake."""

    statements: list[Statement]
    comments: list[Token]


def parse_text(text: str) -> Tree:
    lexer = Lexer(text)
    try:
        lines = [line for line in _counted(lexer.lines()) if line.tokens[1:] or line.tokens[0].text.lower() != "end"]
    except LimitError as error:
        return Tree([Statement(Node("constraint", (), "", *(error.extent or (0, 0))), mistake=error)], [])
    statements: list[Statement] = []
    declared: set[str] = set()
    undecided, mistakes, has_started = [], 0, False
    for index, line in enumerate(lines):
        parser = Statements(_in_our_words(line, declared, has_started), text)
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
            statements[index] = Statements(_in_our_words(lines[index], declared, True), text).statement(declared, True)
    return Tree(statements, lexer.comments)


def _in_our_words(line: Line, declared: Container[str], has_started: bool) -> Line:
    """A line that starts as in another modelling language, or as in a book: var x, param n = 3, first stage."""
    tokens, word = line.tokens, word_at(line.tokens, 0)
    words = [word_at(tokens, index) for index in range(min(len(tokens), 5))]
    if words[:2] == ["[", "stage"] and tokens[-1].kind == "]":
        tokens = tokens[1:-1]
    elif word in _ORDINALS and words[1:] in (["stage"], ["stage", ":"]):
        tokens = [tokens[0]._replace(text="stage"), tokens[1]._replace(kind="NUMBER", text=_ORDINALS[word])]
    elif starts_stage(tokens) and (joined := re.fullmatch(r"(?i)(stages?)([0-9]+)", tokens[0].text)):
        start, middle, end = tokens[0].start, tokens[0].start + len(joined[1]), tokens[0].end
        tokens = [Token("NAME", joined[1], start, middle), Token("NUMBER", joined[2], middle, end), *tokens[1:]]
    elif tokens[0].text not in declared and tokens[1:2] and tokens[1].kind == "NAME":
        if word in SYNONYMS and has_started:
            tokens = [tokens[0]._replace(text=SYNONYMS[word]), *tokens[1:]]
        elif word in _IDLE:
            tokens = tokens[1:]
    return line._replace(tokens=tokens)


def _counted(lines: Iterator[Line]) -> Iterator[Line]:
    """The lines, each counted by its first word, so that a text past a limit is refused before any is parsed."""
    stages = parameters = all_scenarios = scenarios = others = 0
    for line in lines:
        first = line.tokens[0]
        try:
            if starts_stage(line.tokens):
                stages, scenarios, others = stages + 1, 0, 0
                check(stages, MAX_STAGES, "or more lines that start stages", "Use a shorter horizon")
            elif first.text.lower() == "scenario":
                scenarios, all_scenarios = scenarios + 1, all_scenarios + 1
                check(scenarios, MAX_SCENARIOS, "or more scenarios listed in a stage", "Use fewer")
                check(all_scenarios, MAX_ALL_SCENARIOS, "or more scenarios listed in all the stages", "Use fewer")
            else:
                others += 1
                parameters += not stages and word_at(line.tokens, 1) == "="
                check(others, 3 * MAX_ROWS, "or more lines in a stage", "Use fewer constraints")
                check(parameters, MAX_PARAMETERS, "or more parameters", "Write them as lists")
        except LimitError as error:
            raise error.marking(first.start, first.end) from None
        yield line
