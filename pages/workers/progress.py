"""Passes the engine's progress, inside a worker, to the pipe that leads to the server."""

from __future__ import annotations

from collections.abc import Callable

from geometry.engine import Progress

listeners: list[Callable[[Progress], None]] = []


def report(update: Progress) -> None:
    for listener in listeners:
        listener(update)
