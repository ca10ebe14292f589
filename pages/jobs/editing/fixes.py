"""What a mistake offers to do about itself: declare or correct an unknown name, or discretize a law."""

from __future__ import annotations

import re
from difflib import get_close_matches

from geometry.errors import ChambersError, Span
from geometry.language.algebra.declarations import split_loops, stems_in
from geometry.language.lowering.discretization import ContinuousConstraintError
from geometry.language.notation.source_map import SourceMap, Statement
from geometry.language.syntax.pieces import Piece
from geometry.language.syntax.tokens import LOOP
from pages.jobs.editing.edits import Json, edit, indentation, line_end, line_start

_DISCRETE_VALUES = 10
_FAMILY_SIZE = 3


def fix(label: str, *edits: Json) -> Json:
    return {"label": label, "edits": list(edits)}


def fixes_of(error: ChambersError, text: str, source: SourceMap) -> list[Json]:
    span = error.span
    if not span or not (statement := next((one for one in source.statements if span.start < one.span.end), None)):
        return []
    if isinstance(error, ContinuousConstraintError):
        return _discretizing(text, statement)
    if not error.unknown_name:
        return []
    # In y[2], it is the family y that has to be declared.
    use = next((name for name in source.names if span.start <= name.span.start < span.end), None)
    if not use or not error.unknown_name.startswith(use.text):
        return []
    return _correcting(use.text, use.span, text, source) + _declaring(use.text, use.span, text, source, statement)


def _discretizing(text: str, statement: Statement) -> list[Json]:
    law = split_loops(Piece(text, statement.span.start, statement.span.end))[0]
    if statement.kind != "random" or not law.text.endswith(")"):
        return []
    added = edit(law.end - 1, law.end - 1, f", discretize = {_DISCRETE_VALUES}", str(_DISCRETE_VALUES))
    return [fix(f"Discretize it with {_DISCRETE_VALUES} values (approximate)", added)]


def declared_names(text: str, source: SourceMap, has_variables: bool = True) -> set[str]:
    """The parameters, random names and variables. A family is listed by its own name, and not its members'."""
    names = set(source.parameters)
    for kind, span, _ in source.statements:
        words = text[span.start : span.end]
        if kind == "variables" and has_variables:
            names.update(stems_in(words)[1:])
        elif kind == "random":
            names.update(stems_in(words.partition("~")[0]))
        elif kind == "scenario":
            names.update(re.findall(r"[:,]\s*(\w+)\s*[=~]", words))
    return names


def _correcting(name: str, span: Span, text: str, source: SourceMap) -> list[Json]:
    near = get_close_matches(name, sorted(declared_names(text, source) - {name}), 1, 0.7)
    return [fix(f"Change to {other}", edit(span.start, span.end, other)) for other in near]


def _declaring(name: str, span: Span, text: str, source: SourceMap, statement: Statement) -> list[Json]:
    is_indexed = text[span.end : span.end + 1] == "["
    is_previous = bool(re.search(r"prev\s*\(\s*$", text[line_start(text, span.start) : span.start]))
    stage = statement.stage if statement.stage is None else statement.stage - is_previous
    own = [one for one in source.statements if one.stage == stage and stage is not None]
    fixes = []
    if own and statement.kind in ("objective", "constraint"):
        declaration = f"{name}[1..{_FAMILY_SIZE}]" if is_indexed else name
        fixes.append(fix("Declare as a variable", _as_variable(declaration, text, own)))
    if is_previous or any(other.text == name and other.stage is None for other in source.names if other.span != span):
        return fixes
    value = str([1] * _FAMILY_SIZE if is_indexed else 1)
    label = "as a parameter" if fixes else "Declare as a parameter"
    fixes.append(fix(label, _as_parameter(f"{name} = {value}", value, text, source)))
    if stage and not is_indexed and statement.kind in ("objective", "constraint", "matrix"):
        law = "uniform(0, 1)" if statement.kind == "objective" else "{1, 2, 3}"
        fixes.append(fix("as random", _line_after(own[0], f"{name} ~ {law}", law, text, own)))
    return fixes


def _line_after(statement: Statement, line: str, selected: str, text: str, own: list[Statement]) -> Json:
    """A new line, indented like the last of `own`."""
    end = line_end(text, statement.span.end)
    return edit(end, end, f"\n{indentation(text, own[-1].span.start)}{line}", selected)


def _as_variable(declaration: str, text: str, own: list[Statement]) -> Json:
    for kind, span, _ in reversed(own):
        words = text[span.start : span.end]
        if kind == "variables" and not re.search(LOOP, words):
            separator = " " if words.endswith(",") or len(stems_in(words)) < 2 else ", "
            return edit(span.end, span.end, separator + declaration)
    return _line_after(own[0], f"variables {declaration}", "", text, own)


def _as_parameter(line: str, value: str, text: str, source: SourceMap) -> Json:
    """After the last parameter, or else after the title, or else at the very top."""
    preamble = [one for one in source.statements if one.stage is None]
    if not preamble:
        return edit(0, 0, f"{line}\n\n", value)
    return _line_after(preamble[-1], line, value, text, preamble)
