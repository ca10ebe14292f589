"""What a mistake offers to do about itself: declare or correct a name, rewrite a term, or change a law."""

from __future__ import annotations

import re
from difflib import get_close_matches

from geometry.errors import ChambersError, Span
from geometry.language.lowering.discretization import ContinuousConstraintError
from geometry.language.lowering.history import MissingInitialValue
from geometry.language.notation.source_map import SourceMap, Statement
from pages.jobs.editing.edits import Json, edit, indentation, line_end, line_start

_DISCRETE_VALUES = 10
_FAMILY_SIZE = 3
_RESTRICTIONS = ("bounds", "domain", "loop", "filter")


def fix(label: str, *edits: Json) -> Json:
    return {"label": label, "edits": list(edits)}


def fixes_of(error: ChambersError, text: str, source: SourceMap) -> list[Json]:
    span = error.span
    if not span or not (statement := next((one for one in source.statements if span.start < one.span.end), None)):
        return []
    if isinstance(error, ContinuousConstraintError):
        return _discretizing(text, statement)
    if isinstance(error, MissingInitialValue):
        return [fix("Give it an initial value", _as_parameter(f"initial {error.name} = 0", "0", text, source))]
    if error.rewrite:
        label, start, end, replacement = error.rewrite
        return [fix(label, edit(start, end, replacement.replace("{}", text[start:end])))]
    if not error.unknown_name:
        return []
    # In y[2], it is the family y that has to be declared.
    use = next((name for name in source.names if span.start <= name.span.start < span.end), None)
    if not use or not error.unknown_name.startswith(use.text):
        return []
    return _correcting(use.text, use.span, source) + _declaring(use.text, use.span, text, source, statement)


def _discretizing(text: str, statement: Statement) -> list[Json]:
    law = statement.node.children[-1]
    is_joint = statement.kind == "random" and len(statement.declared) > 1
    if statement.kind != "random" or is_joint or text[law.end - 1] != ")":
        return []
    added = edit(law.end - 1, law.end - 1, f", discretize = {_DISCRETE_VALUES}", str(_DISCRETE_VALUES))
    return [fix(f"Discretize it with {_DISCRETE_VALUES} values (approximate)", added)]


def declared_names(source: SourceMap, has_variables: bool = True) -> set[str]:
    """The parameters, random names and variables. A family is listed by its own name, and not its members'."""
    declaring = (one for one in source.statements if has_variables or one.kind != "variables")
    return {name for one in declaring for name in one.declared}


def _correcting(name: str, span: Span, source: SourceMap) -> list[Json]:
    near = get_close_matches(name, sorted(declared_names(source) - {name}), 1, 0.7)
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
    for one in reversed(own):
        words = text[one.span.start : one.span.end]
        # A name after a bound or a clause could fall under it.
        if one.kind == "variables" and not any(node.kind in _RESTRICTIONS for node in one.node.walk()):
            separator = " " if words.endswith(",") or not one.declared else ", "
            return edit(one.span.end, one.span.end, separator + declaration)
    return _line_after(own[0], f"variables {declaration}", "", text, own)


def _as_parameter(line: str, value: str, text: str, source: SourceMap) -> Json:
    """After the last parameter, or else after the title, or else at the very top."""
    preamble = [one for one in source.statements if one.stage is None]
    if not preamble:
        return edit(0, 0, f"{line}\n\n", value)
    return _line_after(preamble[-1], line, value, text, preamble)
