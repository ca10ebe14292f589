"""Clocks, fresh processes, and the rows of the results table."""

from __future__ import annotations

import gc
import multiprocessing
import resource
import sys
from collections.abc import Callable
from time import perf_counter
from typing import Any, NamedTuple, TypeVar

from geometry.polyhedra.chambers import forget_complexes

Result = TypeVar("Result")


class Row(NamedTuple):
    """`met` is None where there is no target. `agrees` says that the answers of the two sides are the same."""

    work: str
    ours: str
    peer: str
    result: str
    met: bool | None = None
    agrees: bool = True


def seconds(duration: float) -> str:
    return f"{duration * 1000:.3g} ms" if duration < 0.9995 else f"{duration:.3g} s"


def fastest(work: Callable[[], Result], before: Callable[[], object] = forget_complexes) -> tuple[float, Result]:
    """The least time of up to seven runs, or of as many as start within three seconds. No run reuses geometry."""
    times: list[float] = []
    while len(times) < 7 and sum(times) < 3:
        before()
        gc.collect()
        start = perf_counter()
        result = work()
        times.append(perf_counter() - start)
    return min(times), result


def peak_megabytes() -> float:
    return megabytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)


def megabytes(ru_maxrss: float) -> float:
    return ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def in_process(work: Callable[..., Result], *arguments: Any, limit: float = 600) -> Result | None:
    """The result from a fresh process, so that its memory is its own; None if it takes longer than the limit."""
    with multiprocessing.get_context("forkserver").Pool(1) as pool:
        try:
            return pool.apply_async(work, arguments).get(limit)
        except multiprocessing.TimeoutError:
            return None
