"""A CSV of samples as a law of the current text."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from geometry.errors import ChambersError
from geometry.formats.csv.tables import read_samples, samples_document
from geometry.formats.storage.decoding import decode
from geometry.language.algebra.declarations import declared
from geometry.language.document.one_line import law_text
from geometry.language.lowering.parameters import parameter_values
from geometry.language.lowering.variables import declared_variables
from geometry.language.notation.source_map import Statement
from geometry.language.syntax.spellings import NAME, loose, safe_names
from geometry.text.phrases import counted
from pages.jobs.editing.edits import Json, edit, indentation, line_end, line_start
from pages.workers.engine_cache import checked_of

_HEADING_CHARACTERS = 2000


class Target(NamedTuple):
    """Names that the columns could stand for: those of some ~ lines, or with no `draws`, the variables of a stage."""

    names: list[str]
    draws: list[Statement]
    stage: list[Statement]


def _folded(name: str) -> str:
    return loose(name).lower()


def _targets(text: str, headings: set[str]) -> Iterator[Target]:
    document, _, _, source = checked_of(text)
    for index, block in list(enumerate(document.stages if document else ()))[1:]:
        assert document
        own = [one for one in source.statements if one.stage == index]
        with suppress(ChambersError):
            constants = parameter_values(document.parameters)
            names = [[name for one in declared(draw.names, constants) for name in one.names] for draw in block.random]
            draws = list(zip(names, (one for one in own if one.kind == "random")))
            headed = [draw for draw in draws if headings.issuperset(map(_folded, draw[0]))]
            for group in filter(None, (headed, draws, *([draw] for draw in draws))):
                yield Target([name for some, _ in group for name in some], [line for _, line in group], own)
            variables = list(declared_variables(block.variables, constants))
            if not draws or headings.issuperset(map(_folded, variables)):
                yield Target(variables, [], own)


def fitted(text: str, content: bytes, line: int) -> Json | None:
    """The edits that make the samples a law of the text, or None if they fit none.

    Names that head the columns come first, then the caret's `line`, and then the order of the text.
    """
    headings = set(map(_folded, re.findall(NAME, decode(content)[:_HEADING_CHARACTERS])))
    size = 1
    # Lines such as 1,5 are refused here, and are read below if one column is expected.
    with suppress(ChambersError):
        size = len(samples_document(content).stages[1].variables)

    def rank(target: Target) -> tuple[bool, bool, bool]:
        is_in_stage = target.stage[0].span.line <= line <= target.stage[-1].span.end_line
        is_on_line = any(draw.span.line <= line <= draw.span.end_line for draw in target.draws)
        return headings.issuperset(map(_folded, target.names)), is_on_line, is_in_stage

    target = max((one for one in _targets(text, headings) if len(one.names) == size), key=rank, default=None)
    if target is None:
        return None
    warnings: list[str] = []
    law = read_samples(content, target.names, warnings)
    if len(set(law["probabilities"])) == 1:
        del law["probabilities"]
    what = ", ".join(target.names) if target.draws else f"the costs of {', '.join(target.names)}"
    note = f"The law of {what} is now that of the file, with {counted(len(law['points']), 'distinct sample')}."
    note += "".join(f" In the file, {warning}." for warning in warnings)
    return {"edits": (_as_draw if target.draws else _as_costs)(text, target, law_text(law)), "note": note}


def _as_draw(text: str, target: Target, law: str) -> list[Json]:
    first, *others = (draw.span for draw in target.draws)
    edits = [edit(first.start, first.end, f"{', '.join(target.names)} ~ {law}")]
    for span in others:
        has_comment = line_end(text, span.end) > span.end
        edits.append(edit(span.start if has_comment else line_start(text, span.start) - 1, span.end, ""))
    return edits


def _as_costs(text: str, target: Target, law: str) -> list[Json]:
    document, _, _, source = checked_of(text)
    costs = safe_names((f"c_{name}" for name in target.names), taken=(name.text for name in source.names))
    sense = "maximize" if document and document.sense == "max" else "minimize"
    indent = "\n" + indentation(text, target.stage[-1].span.start)
    lines = f"{', '.join(costs)} ~ {law}{indent}{sense} {' + '.join(map('{}*{}'.format, costs, target.names))}"
    if old := next((one.span for one in target.stage if one.kind == "objective"), None):
        return [edit(old.start, old.end, lines)]
    end = line_end(text, target.stage[-1].span.end)
    return [edit(end, end, indent + lines)]
