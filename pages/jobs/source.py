"""How a page names a problem, and a part of it, to a worker."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Source:
    """The text of an instance file, and whether its values may be rounded."""

    text: str
    approximate: bool = False


@dataclass(frozen=True)
class Focus:
    """One stage and scenario of a problem, seen along some states and variables. None leaves the choice open."""

    source: Source
    stage: int = 2
    scenario: int = 0
    state_axes: tuple[int, ...] | None = None
    decision_axes: tuple[int, ...] | None = None
