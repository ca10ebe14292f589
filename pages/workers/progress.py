"""News from a running job to whoever waits for it."""

from __future__ import annotations

from collections.abc import Callable

from geometry.engine.options import Progress

listeners: list[Callable[[Progress], None]] = []


def report(news: Progress) -> None:
    for listener in listeners:
        listener(news)
