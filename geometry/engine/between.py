"""A problem that is solved to a tolerance, with each cost-to-go between two polyhedral functions."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from geometry.caching import cached_property
from geometry.engine.polyhedral_function import PolyhedralFunction
from geometry.engine.results import Solution
from geometry.engine.solvers.bounds import Envelope

if TYPE_CHECKING:
    from geometry.engine.engine import Engine

# One of the two functions of an envelope.
Side = Callable[[Envelope], PolyhedralFunction]


class Between:
    """A `solution`, and two engines whose cost-to-go functions are stand-ins for the true ones.

    On the states that can be reached, those of `optimistic` are at least as good as the true ones, and those of
    `pessimistic` at least as bad. Both give this solution, and mark their functions as approximate. A stage that was
    solved exactly keeps its true function in both.
    """

    def __init__(self, solution: Solution, engine_on: Callable[[Side], Engine]) -> None:
        self.solution, self._engine_on = solution, engine_on

    @cached_property
    def optimistic(self) -> Engine:
        return self._engine_on(Envelope.below)

    @cached_property
    def pessimistic(self) -> Engine:
        return self._engine_on(Envelope.above)
