"""The models that a worker keeps between jobs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

from geometry.drawing.explorer import Explorer
from geometry.errors import ChambersError
from geometry.formats.document import build_instance
from geometry.formats.locating import located
from geometry.formats.reading import parse_document
from geometry.stochastic.instance import Instance
from geometry.stochastic.model import Model
from geometry.stochastic.options import Progress
from pages.work import progress
from pages.work.process import MODELS_KEPT
from pages.work.source import Focus, Source


@lru_cache(MODELS_KEPT)
def instance_of(text: str) -> Instance:
    document = parse_document(text)
    try:
        return build_instance(document)
    except ChambersError as error:
        raise located(error, text) from None


@dataclass
class Digits:
    """The size of the longest exact number that a model has met."""

    most: int = 0

    def __call__(self, news: Progress) -> None:
        self.most = max(self.most, news.digits)
        progress.report(news)


@lru_cache(MODELS_KEPT)
def watched_model(source: Source) -> tuple[Model, Digits]:
    digits = Digits()
    return Model(instance_of(source.text), approximate=source.approximate, progress=digits), digits


def model_of(source: Source) -> Model:
    return watched_model(source)[0]


@lru_cache(MODELS_KEPT)
def explorer_of(focus: Focus) -> Explorer:
    return Explorer(model_of(focus.source), focus.stage, focus.scenario, focus.state_axes, focus.decision_axes)
