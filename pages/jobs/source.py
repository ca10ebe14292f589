"""How a page names a problem, and a part of it, to a worker."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from geometry.drawing.explorer.knowledge import Effort


@dataclass(frozen=True)
class Source:
    """The text of an instance file, and whether its values may be rounded. With an `effort`, bounds will do."""

    text: str
    approximate: bool = False
    effort: Effort | None = None

    @property
    def about(self) -> str:
        """What steers a job to a worker. Each round of bounds is built apart from the exact work, so it differs."""
        return f"{self.text}\n# {self.effort}" if self.effort else self.text

    @property
    def limits(self) -> tuple[float | None, float | None]:
        """The engine's `tolerance` and `seconds`."""
        return (self.effort or Effort())[:2]


@dataclass(frozen=True)
class Focus:
    """One stage and scenario of a problem, seen along some states and variables. None leaves the choice open.

    `given` is the regime of the stage before, if this one depends on it. Unless `may_solve`, the views do
    without the optimum.
    """

    source: Source
    stage: int = 2
    scenario: int | None = None
    state_axes: tuple[int, ...] | None = None
    decision_axes: tuple[int, ...] | None = None
    given: str | None = None
    may_solve: bool = True


class Occasion(NamedTuple):
    """What an x was chosen for: a digest of the model's text, and the names at the stage on show."""

    text: str
    states: tuple[str, ...]
    decisions: tuple[str, ...]
