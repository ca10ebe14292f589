"""The documents, instances and engines that a worker keeps between jobs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

from geometry.drawing.explorer.linked_views import Explorer
from geometry.engine import Engine, Progress
from geometry.errors import ChambersError
from geometry.formats.document.build import build_instance
from geometry.formats.document.error_lines import located
from geometry.formats.document.python_values import Document
from geometry.formats.load import parse_document
from geometry.model.instance import Instance
from pages.jobs.source import Focus, Source
from pages.workers import progress
from pages.workers.process import ENGINES_KEPT


@lru_cache(ENGINES_KEPT)
def document_of(text: str) -> Document:
    """The parsed text. Jobs share it, so none may change it."""
    return parse_document(text)


@lru_cache(ENGINES_KEPT)
def instance_of(text: str) -> Instance:
    document = document_of(text)
    try:
        return build_instance(document)
    except ChambersError as error:
        raise located(error, text) from None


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
def explorer_of(focus: Focus) -> Explorer:
    return Explorer(engine_of(focus.source), focus.stage, focus.scenario, focus.state_axes, focus.decision_axes)
