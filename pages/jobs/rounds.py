"""The rounds in which bounds are sought while exact work is slow."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from geometry.drawing.explorer.knowledge import Effort

# A job's function and its arguments.
Call = tuple[Callable[..., Any], tuple[Any, ...]]

ROUNDS = (Effort(1e-2, 3, 7), Effort(1e-3, 10, 11), Effort(1e-4, 30, 17))


def run_all(calls: Sequence[Call]) -> None:
    """The worker keeps what they build, so the page that then makes the same calls need not wait."""
    for function, arguments in calls:
        function(*arguments)
