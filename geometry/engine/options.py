"""How a computation is run, as opposed to what it computes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from geometry.engine.interruption import checkpoint, watched
from geometry.engine.methods.chooser import Method
from geometry.engine.results import Solution

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Item = TypeVar("Item")
Result = TypeVar("Result")

# Past this many digits in a piece of V, `--approximate` is worth suggesting.
MANY_DIGITS = 150
_BATCHES = 16
_PATIENCE_SECONDS = 0.1


class Progress(NamedTuple):
    """News of long work at one stage. `digits` is the size of the longest exact number, once a stage is done."""

    stage: int
    message: str
    digits: int = 0


class BoundsProgress(Progress):
    """News that also has the `best` solution so far."""

    best: Solution


@dataclass(frozen=True)
class Options:
    approximate: bool = False
    executor: Executor | None = None
    progress: Callable[[Progress], None] | None = None
    method: Method | None = None
    first_stage: int = 1

    def report(self, stage: int, message: str, digits: int = 0) -> None:
        if self.progress:
            self.progress(Progress(stage + self.first_stage - 1, message, digits))
        checkpoint()

    def report_best(self, best: Solution) -> None:
        if self.progress:
            news = BoundsProgress(self.first_stage, best.interval_text())
            news.best = best
            self.progress(news)

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """The results in order. An executor gets a few batches, since one item is rarely worth a message."""
        if self.executor is None or len(items) < 2:
            return _each(function, items)
        size = -(-len(items) // _BATCHES)
        batches = [items[start : start + size] for start in range(0, len(items), size)]
        futures = [self.executor.submit(partial(_each, function, batch)) for batch in batches]
        try:
            return [result for future in futures for result in _awaited(future)]
        finally:
            for future in futures:
                future.cancel()


def _awaited(future: Future[Result]) -> Result:
    while True:
        try:
            return future.result(_PATIENCE_SECONDS)
        except TimeoutError:
            if future.done():
                return future.result()
            checkpoint()


def _each(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    return [function(item) for item in watched(items)]
