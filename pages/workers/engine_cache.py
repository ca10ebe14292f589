"""The documents, instances and engines that a worker keeps between jobs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache, partial

from geometry.drawing.explorer import knowledge
from geometry.drawing.explorer.explorer import Explorer
from geometry.engine import Engine, Progress, Report, Solution
from geometry.errors import InputError, together
from geometry.formats.load import parse_document
from geometry.language.document.comments import document_in
from geometry.language.document.schema import Document
from geometry.language.lowering.build import build_instance
from geometry.language.lowering.means import mean_instance
from geometry.language.notation.checking import Checked, check_text
from geometry.model.instance import Instance
from pages.jobs.conversion import is_foreign
from pages.jobs.source import Focus, Source
from pages.workers import progress
from pages.workers.process import ENGINES_KEPT


@lru_cache(ENGINES_KEPT)
def checked_of(text: str) -> Checked:
    """A text of the notation, read once for all the jobs on it."""
    return check_text(text)


@lru_cache(ENGINES_KEPT)
def _built(text: str) -> tuple[Document, Instance]:
    if is_foreign(text):
        document = document_in(text, parse_document(text))
        return document, build_instance(document)
    checked = checked_of(text)
    if checked.document is None or checked.instance is None:
        raise together([error.within("") for error in checked.errors])
    return checked.document, checked.instance


def document_of(text: str) -> Document:
    return _built(text)[0]


def instance_of(text: str) -> Instance:
    return _built(text)[1]


@dataclass
class Digits:
    """A progress callback that records the number of digits in the longest exact number so far."""

    most: int = 0

    def __call__(self, update: Progress) -> None:
        self.most = max(self.most, update.digits)
        progress.report(update)


@lru_cache(ENGINES_KEPT)
def watched_engine(source: Source) -> tuple[Engine, Digits]:
    digits = Digits()
    return Engine(instance_of(source.text), approximate=source.approximate, progress=digits), digits


def engine_of(source: Source) -> Engine:
    return watched_engine(source)[0]


@lru_cache(ENGINES_KEPT)
def report_of(source: Source) -> Report:
    return Report(engine_of(source), *source.limits, partial(mean_instance, *_built(source.text)))


@lru_cache(ENGINES_KEPT)
def explorer_of(focus: Focus) -> Explorer:
    engine, axes = engine_of(focus.source), (focus.state_axes, focus.decision_axes)
    return Explorer(engine, focus.stage, focus.scenario, *axes, focus.given, focus.may_solve, focus.source.effort)


def chambers_of(focus: Focus) -> Explorer:
    """The explorer of a stage whose V has chambers."""
    explorer = explorer_of(focus)
    if not explorer.has_chambers:
        raise InputError("V is curved, so it has no chambers", "Look at it in the Explorer")
    return explorer


def solution_of(source: Source) -> Solution:
    """The one that the pictures of this source show."""
    return knowledge.solution_of(engine_of(source), source.effort)
