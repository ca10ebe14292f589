"""The policy that a solver's upper bound certifies: each stage minimises against the function above the next V.

Against the cuts, a tie could lead to a state that was never visited, where they promise too much.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import TYPE_CHECKING

from geometry.engine.interruption import checkpoint
from geometry.engine.linear_program import lift
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.bounds import Envelope, Situation
from geometry.engine.solvers.task import Task
from geometry.engine.stage_problem import StageProblem
from geometry.polyhedra.integer_algebra import Point, Row, affine, homogeneous, integral, products, unit
from geometry.polyhedra.simplex import Simplex

if TYPE_CHECKING:
    from geometry.engine.solvers.highs import FloatProgram

# Beyond the horizon, V is 0.
_END = Envelope(0, [(-1, 0)], [(0, 1)])


class UpperPolicy:
    """A `Rule`, in floating point."""

    def __init__(self, task: Task, envelope: Callable[[StageProblem], Envelope | None]) -> None:
        self._task, self._envelope = task, envelope
        # A simulation goes stage by stage, so only the envelopes of one stage are kept.
        self._stage = 0
        self._envelopes: dict[StageProblem | None, Envelope] = {}

    def __call__(self, stage: int, scenario: int, situations: Sequence[Situation]) -> list[Point | None]:
        problem = self._task.graph.scenarios[stage][scenario]
        future = self._future_of(problem)
        found: dict[int, Point | None] = {}
        with suppress(OverflowError):
            found = _against_hull(problem, future, situations)
        return [found.get(k) or nearly_feasible(problem, future.cuts, each) for k, each in enumerate(situations)]

    def _future_of(self, problem: ScenarioProblem) -> Envelope:
        known = self._envelopes if self._stage == problem.plan.number else {}
        if problem.future not in known:
            known[problem.future] = (problem.future and self._envelope(problem.future)) or _END
        self._stage, self._envelopes = problem.plan.number, known
        return known[problem.future]


def _against_hull(
    problem: ScenarioProblem, future: Envelope, situations: Sequence[Situation]
) -> dict[int, Point | None]:
    """The next state is a mixture of the known ones, and costs the same mixture of their upper values."""
    import numpy as np

    size, coupling = problem.coupling.variables, problem.coupling
    scales = [max(map(abs, a)) or max(map(abs, r)) or 1 for a, r in zip(coupling.A, coupling.R)]
    R = np.array([[entry / scale for entry in r] for r, scale in zip(coupling.R, scales)])
    states = [problem.extended(homogeneous(x), quantities) for x, _, quantities in situations]
    sides = -np.array([[entry / state[-1] for entry in state] for state in states]) @ R.reshape(-1, len(states[0])).T
    costs = problem.sign * np.array([cost for _, cost, _ in situations], dtype=float)
    program = _hull_program(problem, future, scales)
    found: dict[int, Point | None] = {}
    # Neighbours in this order tend to share a basis.
    for index in np.lexsort(np.hstack([sides, costs]).T).tolist():
        checkpoint()
        program.set_cost(costs[index])
        program.set_sides(sides[index])
        if program.solve() is not None:
            found[index] = tuple(map(Fraction, program.point()[:size]))
    return found


def _hull_program(problem: ScenarioProblem, future: Envelope, scales: Sequence[int]) -> FloatProgram:
    """Its variables are the decision, and then a weight for each point or ray of the envelope."""
    from geometry.engine.solvers.highs import FloatProgram, sparse

    size = problem.coupling.variables
    # A far point gets a short column, or a weight that is negative within the tolerance could move the state far.
    scaled = ((point, max(map(abs, (*point[:-2], point[-1]))) or abs(point[-2])) for point in future.points)
    columns = [[entry / scale for entry in point] for point, scale in scaled]
    program = FloatProgram([0.0] * size + [column[-2] for column in columns], free=size)
    own = [sparse(entry / scale for entry in a) for a, scale in zip(problem.coupling.A, scales)]
    program.add_rows(own, [0.0] * len(own))
    mixtures = [
        sparse([*unit(size, index), *(-column[axis] for column in columns)])
        for axis, index in enumerate(problem.next_states)
    ]
    total = sparse([0.0] * size + [column[-1] for column in columns])
    program.add_rows([*mixtures, total], [0.0] * len(mixtures) + [1.0], are_equalities=True)
    return program


def nearly_feasible(problem: ScenarioProblem, cuts: Sequence[Row], situation: Situation) -> Point | None:
    """Where floats fail: exactly, against the cuts. Rounding may have left the state just outside its domain, so the
    stage's own rows give way as little as they must. The next stage's walls hold, and so no error builds up.
    """
    x, cost, quantities = situation
    coupling, state = lift(problem.coupling, problem.next_states, cuts), problem.extended(homogeneous(x), quantities)
    size, own = coupling.variables + 1, len(problem.coupling.A)
    give = [max(map(abs, a)) or max(map(abs, r)) for a, r in zip(coupling.A[:own], coupling.R)]
    rows = [(*a, -give[index] if index < own else 0) for index, a in enumerate(coupling.A)]
    last = unit(size, size - 1)
    simplex, offsets = Simplex(size, [*rows, tuple(-entry for entry in last)]), [*products(coupling.R, state), 0]
    least = simplex.solve(last, offsets)
    if least.status != "optimal":
        return None
    simplex.add(tuple(least.point[-1] * entry for entry in last))
    outcome = simplex.solve(integral([*(problem.sign * entry for entry in cost), 1, 0]), [*offsets, -least.point[-2]])
    if outcome.status != "optimal":
        return None
    return affine((*outcome.point[: len(cost)], outcome.point[-1] * state[-1]))
