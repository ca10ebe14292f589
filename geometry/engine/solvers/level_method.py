"""The level method, in floating point. It only chooses where to ask the oracle, and so finds the exact solver's cuts.

Lemaréchal, Nemirovskii and Nesterov (1995): the next point is the one nearest to the last at which the cuts so far
promise a set share of the remaining gap.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import inf

import highspy
import numpy as np
from scipy.optimize import nnls

from geometry.engine.polyhedral_function import Answer
from geometry.polyhedra.coupling import Coupling
from geometry.polyhedra.integer_algebra import Generator, Point, Row, dot, echelon, homogeneous, negated
from geometry.polyhedra.polyhedron import spread

_LEVEL = 0.5
_GAP = 1e-8
# Points keep this far inside the known walls of the domain, so that rounding does not put them outside.
_MARGIN = 1e-9
_BOX = 1e7
_ROUNDS_PER_VARIABLE = 150


class _Model:
    """The first stage and the cuts, as rows (a, z, a₀) in floating point. Column z is the last."""

    def __init__(self, cost: Point) -> None:
        self.size = len(cost)
        self.cost = np.array([*cost, 1], dtype=float)
        self.rows = np.empty((0, self.size + 2))
        self.highs = highspy.Highs()
        self.highs.silent()
        self.highs.addVars(self.size + 1, [-_BOX] * self.size + [-1e15], [_BOX] * self.size + [inf])
        self.highs.changeColsCost(self.size + 1, np.arange(self.size + 1), self.cost)

    def add(self, row: Row) -> None:
        scale = -row[-2] or max(map(abs, row[:-1])) or 1
        scaled = np.array([entry / scale for entry in row])
        self.rows = np.vstack([self.rows, scaled])
        status = self.highs.addRow(-inf, -scaled[-1], self.size + 1, np.arange(self.size + 1), scaled[:-1])
        if status == highspy.HighsStatus.kError:
            raise OverflowError("HiGHS takes a number of this row for infinite")

    def minimum(self) -> np.ndarray | None:
        self.highs.run()
        solved = self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return np.array(self.highs.getSolution().col_value) if solved else None

    def project(self, point: np.ndarray, level: float, margins: np.ndarray) -> np.ndarray | None:
        """The nearest x at which the model is at most `level`, by Lawson and Hanson's least distance programming."""
        rows = self.rows if level < inf else self.rows[self.rows[:, -2] == 0]
        is_piece = -rows[:, -2]
        normals = rows[:, :-2] + np.outer(is_piece, self.cost[:-1])
        excess = normals @ point + rows[:, -1] + (margins if level < inf else margins[self.rows[:, -2] == 0])
        if level < inf:
            excess -= is_piece * level
        lengths = np.maximum(np.linalg.norm(normals, axis=1), 1e-12)
        distances = excess / lengths
        scale = distances.max(initial=0)
        if scale <= 0:
            return point
        system = np.vstack([-(normals / lengths[:, None]).T, distances / scale])
        target = np.eye(self.size + 1)[-1]
        try:
            residual = system @ nnls(system, target)[0] - target
        except RuntimeError:
            return None
        return point - scale * residual[:-1] / residual[-1] if abs(residual[-1]) > 1e-13 else None


def first_cuts(
    first: Coupling, cost: Point, states: Sequence[int], ask: Callable[[Generator, float, float], Answer]
) -> tuple[list[Row], list[int]]:
    """The cuts that matter near the optimum, and a guess at the rows that are active there, the first stage's first."""
    cuts: dict[Row, None] = {}
    try:
        model = _Model(cost)
        for a, r in zip(first.A, first.R):
            model.add((*a, 0, *r))
        best = _descend(model, states, ask, cuts)
    except OverflowError:
        best = None
    if best is None:
        return list(cuts), []
    own = len(first.A)
    slacks = -(model.rows @ np.append(best, 1))
    duals = np.abs(model.highs.getSolution().row_dual)
    basic = np.array([status == highspy.HighsBasisStatus.kBasic for status in model.highs.getBasis().row_status])
    near = [index for index in range(len(slacks)) if index < own or slacks[index] < 1e-6 * (1 + abs(best[-1]))]
    order = sorted(range(len(near)), key=lambda place: (basic[near[place]], -duals[near[place]], slacks[near[place]]))
    found = list(cuts)
    return [found[index - own] for index in near[own:]], order


def _descend(
    model: _Model, states: Sequence[int], ask: Callable[[Generator, float, float], Answer], cuts: dict[Row, None]
) -> np.ndarray | None:
    point, upper, margins = np.zeros(model.size), inf, [0.0] * len(model.rows)
    equalities: list[Row] = []
    for _ in range(_ROUNDS_PER_VARIABLE * model.size):
        best = model.minimum()
        if best is None:
            return None
        lower = float(model.cost @ best)
        if upper - lower <= _GAP * (1 + abs(lower)):
            return best
        # While only the artificial box bounds the model, aim at a modest gain and not at that box.
        aim = max(lower + _LEVEL * (upper - lower), upper - 1 - abs(upper)) if upper < inf else inf
        projected = model.project(point, aim, np.array(margins))
        point = best[:-1] if projected is None else projected
        state = _rational(point[list(states)], equalities)
        boxed = np.abs(best[:-1]).max() >= _BOX or upper == inf
        answer = ask(state, -inf if boxed else lower, upper)
        row, before = answer.row, upper
        if row is None:
            return None
        if answer.piece:
            slope = np.array([entry / answer.piece[-1] for entry in answer.piece[:-1]])
            upper = min(upper, float(model.cost[:-1] @ point + slope @ np.append(point[list(states)], 1)))
        if row not in cuts:
            cuts[row] = None
            model.add(spread(row, [*states, model.size, model.size + 1], model.size + 2))
            margins.append(0.0 if answer.piece else _MARGIN * (1 + np.abs(point).max()))
            if answer.cut and negated(row) in cuts:
                equalities.append(answer.cut)
                margins[-1] = margins[len(margins) - len(cuts) + list(cuts).index(negated(row))] = -_MARGIN
        elif upper >= before:
            return best
    return model.minimum()


def _rational(point: np.ndarray, equalities: list[Row]) -> Generator:
    """A nearby state that meets the domain's known equalities exactly, which no rounded point would."""
    state = [Fraction(round(entry * 2**48), 2**48) for entry in point.tolist()]
    for column, row in echelon(equalities).items():
        if column < len(state):
            state[column] -= dot(row, (*state, 1)) / row[column]
    return homogeneous(state)
