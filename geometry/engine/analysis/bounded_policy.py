"""The policy of a problem's cuts, on all the paths of a simulation at once, in floating point."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from operator import add

import numpy as np

from geometry.engine.linear_program import lift
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.batch_simplex import ROOM, boxed, column_units, minimize
from geometry.engine.solvers.sweeps.model import distinct
from geometry.polyhedra.integer_algebra import Point, Row, homogeneous

# Rounding can leave a state this far outside the domain of the next stage.
_LOOSENING = 1e-8


def decisions(
    problem: ScenarioProblem, cuts: Sequence[Row], situations: Sequence[tuple[Point, Point, Point]]
) -> list[Point | None]:
    """For each state, cost and values of the continuous quantities: the best decision under the cuts, if it has one."""
    size = problem.coupling.variables
    # Without a future, z is held at 0.
    coupling = lift(problem.coupling, problem.next_states, cuts if problem.future else [(-1, 0)])
    rows = np.array([[entry / (max(map(abs, row)) or 1) for entry in row] for row in map(add, coupling.A, coupling.R)])
    units = column_units(rows)[: size + 1]
    G, R = rows[:, : size + 1] * units, rows[:, size + 1 :]
    scales = np.abs(G).max(axis=1, keepdims=True)
    G, R = (part / np.where(scales > 0, scales, 1) for part in (G, R))
    states = [problem.extended(homogeneous(x), quantities) for x, _, quantities in situations]
    costs = [[*(float(problem.sign * entry) for entry in cost), 1.0] for _, cost, _ in situations]
    asked = np.hstack([[[entry / state[-1] for entry in state] for state in states], costs])
    firsts, groups = distinct(asked)
    sides, costs_asked = -asked[firsts, : R.shape[1]] @ R.T, asked[firsts, R.shape[1] :] * units
    extent = ROOM * (1 + np.abs(sides).max())
    box = np.append(np.full(size, extent), ROOM * extent)
    solved = minimize(*boxed(G, sides, box), costs_asked)
    points, has_none = solved.points, solved.is_infeasible | solved.is_boxed
    if has_none.any():
        loose = sides[has_none] + _LOOSENING * (1 + np.abs(sides[has_none]))
        again = minimize(*boxed(G, loose, box), costs_asked[has_none])
        points[has_none] = again.points
        has_none[has_none] = again.is_infeasible | again.is_boxed
    found = [None if fails else tuple(map(Fraction, y[:size])) for y, fails in zip((points * units).tolist(), has_none)]
    return [found[group] for group in groups]
