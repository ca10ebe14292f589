"""Which kind of statement each line is. A keyword is only one where it is not a name of the user's own."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from typing import Literal, NamedTuple

from geometry.language.algebra.declarations import split_loops, stems_in
from geometry.language.notation.lines import PROSE, Text
from geometry.language.syntax.pieces import Piece
from geometry.language.syntax.spellings import NAME

Kind = Literal[
    "title",
    "description",
    "warning",
    "approximate",
    "parameter",
    "stage",
    "variables",
    "objective",
    "random",
    "scenario",
    "matrix",
    "constraint",
]
TILDE = "[~∼～˜]"
RELATION = "[<>=≤≥⩽⩾≦≧＜＞＝]"
_KEYWORDS: dict[Kind, str] = {
    "stage": r"stages?(?![^\W\d])",
    "variables": r"variables?\b",
    "objective": r"(?:min|max)(?:imi[sz]e)?\b",
    "scenario": r"scenario\b",
    "matrix": r"(?:matrix|vector)\b",
    "approximate": r"approximate\b",
    "constraint": r"subject\s+to\b|s\.\s?t\.",
}
_KEYWORD = re.compile("(?i:" + "|".join(f"(?P<{kind}>{word})" for kind, word in _KEYWORDS.items()) + r")(\s*:)?")
_PROSE_KINDS: dict[str, Kind] = {"title": "title", "description": "description", "warning": "warning"}
_MATRIX = re.compile(rf"{NAME}\s*=\s*(?:\[|{NAME}\s*\(|\Z)")


class Statement(NamedTuple):
    """`body` is what follows the `keyword`, as it was typed, and `whole` includes it."""

    kind: Kind
    whole: Piece
    body: Piece
    keyword: str = ""
    is_open: bool = False


def has_relation(piece: Piece) -> bool:
    return split_loops(piece)[0].partition(RELATION)[1] is not None


def classified(piece: Piece, declared: Container[str] = ()) -> Statement:
    """A line with no keyword and no ~ is a constraint, even if it comes before the first stage."""
    if prose := piece.match(PROSE):
        return Statement(_PROSE_KINDS[prose[1].lower()], piece, piece.after(prose.end()))
    match = piece.match(_KEYWORD)
    kind = next(kind for kind in _KEYWORDS if match[kind]) if match else None
    has_colon = kind == "scenario" and piece.partition(":")[1] is not None
    if not has_colon and re.search(TILDE, piece.text) and piece.partition(TILDE)[1] is not None:
        return Statement("random", piece, piece)
    if match and kind:
        statement = Statement(kind, piece, piece.after(match.end(kind if kind == "scenario" else 0)), match[kind])
        if has_colon or match[0].endswith(":") or not _is_name(statement, declared):
            return statement
    return Statement("constraint", piece, piece)


def _is_name(statement: Statement, declared: Container[str]) -> bool:
    """Whether the keyword only starts a constraint or a parameter, as in max(a, b) <= 1 and stage = 3."""
    kind, whole, body, keyword, _ = statement
    if kind == "constraint":
        return keyword.split()[0] in declared
    if kind == "matrix" and body.match(_MATRIX):
        return False
    if not has_relation(whole):
        inner = body.inside("(")
        return kind == "objective" and inner is not None and inner.partition(",")[1] is not None
    is_joined = body.start == whole.start + len(keyword)
    return keyword in declared or is_joined or not re.match(r"\w", body.text)


def clauses(scenario: Statement) -> Iterator[Statement]:
    """What a scenario gives after its colon. Each value is a parameter of that scenario."""
    listed = scenario.body.partition(":")[1]
    pending: Piece | None = None
    for piece in (listed.inside("(") or listed).split(rf",(?!\s*(?:for\s|{NAME}\s+in\b))") if listed else ():
        clause = classified(piece)
        if clause.kind == "constraint" and piece.partition("=")[1] is None:
            pending = piece.between(pending.start, piece.end) if pending else piece
            continue
        if pending and clause.kind == "random":
            clause = classified(piece.between(pending.start, piece.end))
        elif pending:
            yield Statement("parameter", pending, pending)
        pending = None
        yield clause._replace(kind="parameter") if clause.kind == "constraint" else clause
    if pending:
        yield Statement("parameter", pending, pending)


def declared_by(statement: Statement) -> list[str]:
    """The names, and the stems of the families, that a statement declares."""
    if statement.kind == "scenario":
        return [name for clause in clauses(statement) for name in declared_by(clause)]
    if statement.kind in ("parameter", "random", "variables"):
        return stems_in(re.split(f"{TILDE}|{RELATION}", statement.body.text, maxsplit=1)[0])
    return []


def statements_of(text: Text) -> list[Statement]:
    lines = list(text.lines())

    def read(declared: Container[str]) -> list[Statement]:
        statements, has_started = [], False
        for piece, is_open in lines:
            statement = classified(piece, declared)._replace(is_open=is_open)
            has_started = has_started or statement.kind in ("stage", "variables", "objective", "random")
            is_parameter = statement.kind == "constraint" and not has_started and not statement.keyword
            statements.append(statement._replace(kind="parameter") if is_parameter else statement)
        return statements

    statements = read(())
    # As in `max y <= 3`, which is a product if max is a parameter.
    if any(one.keyword and one.kind != "scenario" and has_relation(one.whole) for one in statements):
        return read({name for statement in statements for name in declared_by(statement)})
    return statements
