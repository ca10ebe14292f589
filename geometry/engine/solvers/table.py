"""The solvers, and the one way in which each is run. chooser.py says which of them suit a problem."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Protocol

from geometry.engine.methods.chooser import Solver
from geometry.engine.solvers import cutting_planes
from geometry.engine.solvers.bounds import Bounds
from geometry.engine.solvers.task import Task


class Algorithm(Protocol):
    def __call__(self, task: Task, tolerance: float, /) -> Iterator[Bounds]:
        """Bounds on the task's optimum, each of which replaces those before it. One that cannot go on just stops.

        The tolerance only guides the work. The caller decides when to stop, and what the status is.
        """


class Entry(NamedTuple):
    """Bounds from floats need a `check`, which gives the distance by which other arithmetic finds them to be off."""

    bounds: Algorithm
    check: Callable[[Task, Bounds], float] | None = None
    # Exact cuts are the same in any units. In the user's, they share their work with the engine's other answers.
    is_scaled: bool = True


# Each entry is made when it is needed, since exact work on a small problem never loads numpy or HiGHS.


def _extensive_form() -> Entry:
    from geometry.engine.solvers import extensive_form

    return Entry(extensive_form.bounds)


def _grid() -> Entry:
    from geometry.engine.solvers import checks, grid

    return Entry(grid.bounds, checks.along_paths)


def _sampling() -> Entry:
    from geometry.engine.solvers import checks, sampling

    return Entry(sampling.bounds, checks.of_witnesses)


def _sweeps() -> Entry:
    from geometry.engine.solvers import checks, sweeps

    return Entry(sweeps.bounds, checks.of_sweeps)


def _trajectories() -> Entry:
    from geometry.engine.solvers import trajectories

    return Entry(trajectories.bounds)


SOLVERS: dict[Solver, Callable[[], Entry]] = {
    Solver.CUTTING_PLANES: lambda: Entry(cutting_planes.bounds, is_scaled=False),
    Solver.EXTENSIVE_FORM: _extensive_form,
    Solver.GRID: _grid,
    Solver.SAMPLING: _sampling,
    Solver.SWEEPS: _sweeps,
    Solver.TRAJECTORIES: _trajectories,
}


def bounds_by(solver: Solver, task: Task, tolerance: float) -> Iterator[Bounds]:
    """A solver's bounds, in the task's own units, each with the check that is pending on it."""
    if task.instance.integers:
        from geometry.engine.solvers import branching

        yield from branching.bounds(partial(bounds_by, solver), task, tolerance)
        return
    entry = SOLVERS[solver]()
    if not entry.is_scaled:
        yield from entry.bounds(task, tolerance)
        return
    scaled = task.scaled
    if entry.check:
        from geometry.engine.solvers.recession import is_bounded

        if not is_bounded(scaled):
            return
    with suppress(OverflowError):
        for bounds in entry.bounds(scaled, tolerance):
            yield scaled.restored(replace(bounds, pending_check=entry.check and partial(entry.check, scaled, bounds)))
