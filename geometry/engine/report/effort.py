"""How a part of a report is worked on: how closely, for how long, and by which engine."""

from __future__ import annotations

from time import monotonic

from geometry.engine.engine import Engine
from geometry.model.instance import Instance


class Effort:
    """A `tolerance` for each solve, and a time limit for all of them together, which starts now."""

    def __init__(self, tolerance: float | None, seconds: float | None) -> None:
        self.tolerance, self._deadline = tolerance, None if seconds is None else monotonic() + seconds

    @property
    def seconds(self) -> float | None:
        """The time that is left."""
        return None if self._deadline is None else max(0.0, self._deadline - monotonic())

    @property
    def is_spent(self) -> bool:
        return self.seconds == 0

    @property
    def limits(self) -> tuple[float | None, float | None]:
        return self.tolerance, self.seconds


def engine_beside(engine: Engine, instance: Instance) -> Engine:
    """For a rewritten instance. It sends no news, since its bounds would pass for those of the problem itself."""
    return Engine(instance, approximate=engine.options.approximate, executor=engine.options.executor)
