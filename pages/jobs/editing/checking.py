"""The report on one revision of the text: all its mistakes with their fixes, or else its outline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from geometry.errors import ChambersError
from geometry.text.phrases import counted
from pages.jobs import documents
from pages.jobs.conversion import as_notation, is_foreign
from pages.jobs.documents import Outline
from pages.jobs.editing.edits import Json, edit, line_end
from pages.jobs.editing.fixes import fix, fixes_of
from pages.jobs.editing.tails import uncut_laws
from pages.workers.engine_cache import checked_of, document_of, instance_of

# Working out a fix reads the whole text, so only the first mistakes get theirs.
_FIXED_MISTAKES = 8


@dataclass(frozen=True)
class Report:
    """`mistakes` are as assets/web/editor/report.js lists them. There is an `outline` if the text can be solved."""

    mistakes: Sequence[Json]
    outline: Outline | None = None
    is_foreign: bool = False
    summary: str = ""


def _summary(text: str) -> str:
    """What the user wrote: the reader's own variables, and the stage that it may put first, are not counted."""
    instance = instance_of(text)
    stages = instance.stages[document_of(text).first_stage - instance.first_stage :]
    variables = sum(len(stage.decisions) for stage in stages)
    return f"No mistakes. {counted(len(stages), 'stage')} and {counted(variables, 'variable')}."


def _sentence(text: str) -> str:
    return text if not text or text[-1] in ".?" else f"{text}."


def mistake(error: ChambersError, fixes: Sequence[Json] = ()) -> Json:
    cause = error.cause if error.span or not error.place else f"{error.place}: {error.cause}"
    return {
        "start": error.span and error.span.start,
        "end": error.span and error.span.end,
        "line": error.line,
        "cause": _sentence(cause[:1].upper() + cause[1:] if cause[:2].isalpha() else cause),
        # The fixes of an unknown name say what its remedy would.
        "remedy": "" if error.unknown_name and fixes else _sentence(error.remedy),
        "isUnfinished": error.is_unfinished,
        "isAdvice": False,
        "fixes": list(fixes),
    }


def without_place(found: Json) -> Json:
    return found | {"start": None, "end": None, "fixes": []}


def check(text: str) -> Report:
    if is_foreign(text):
        return _check_foreign(text)
    checked = checked_of(text)
    if not checked.errors:
        advice = (mistake(one, fixes_of(one, text, checked.source)) | {"isAdvice": True} for one in uncut_laws(checked))
        return Report(list(islice(advice, _FIXED_MISTAKES)), documents.outline(text), summary=_summary(text))
    listed: list[Json] = []
    offered: set[str] = set()
    for error in checked.errors:
        # One offer to declare a name serves all its uses.
        has_fixes = len(listed) < _FIXED_MISTAKES and error.unknown_name not in offered
        listed.append(mistake(error, fixes_of(error, text, checked.source) if has_fixes else ()))
        offered |= {error.unknown_name} - {""}
    return Report(listed)


def _check_foreign(text: str) -> Report:
    """TOML or JSON that was pasted in is drawn too, with an offer to write it in the notation."""
    notation, advice = as_notation(text), []
    if notation != text:
        offer = fix("Write it in the notation", edit(0, len(text), notation))
        advice = [mistake(ChambersError("this is an instance file in TOML or JSON"), [offer]) | {"isAdvice": True}]
    try:
        return Report(advice, documents.outline(text), is_foreign=True, summary=_summary(text))
    except ChambersError as error:
        return Report([*(_on_its_line(one, text) for one in error.each()), *advice], is_foreign=True)


def _on_its_line(error: ChambersError, text: str) -> Json:
    if not error.line:
        return mistake(error)
    start = min(sum(len(line) + 1 for line in text.split("\n")[: error.line - 1]), len(text))
    return mistake(error) | {"start": start, "end": line_end(text, start)}
