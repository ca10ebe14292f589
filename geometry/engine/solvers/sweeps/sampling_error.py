"""How far a sample of a stage's laws can mislead: by chance, and by the tails that it has not seen."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.sampling.unseen import MISSED
from geometry.engine.solvers.sweeps.cut_policy import CutPolicy
from geometry.engine.solvers.sweeps.draws import Draws, corners, stage_sample, standardised
from geometry.engine.stage_problem import StageProblem

_SCRAMBLES = 8
# Corners start at the sample's own reach, and move out by this factor in probability, down to the last.
_FURTHER, _LAST_TAIL = 3e-3, 1e-14


class SamplingError(NamedTuple):
    """The `variance` of a stage's value on the sample that makes the cuts. Outcomes that were never drawn may put the
    true value `above` the priced one, or `below` that of the cuts.
    """

    variance: float
    above: float
    below: float


def sampling_error(
    policy: CutPolicy, stage: StageProblem, x: np.ndarray, count: int, priced: int, random: np.random.Generator
) -> SamplingError:
    """At a few states, for cuts that are made on `count` draws, and a policy that is priced on `priced` others."""
    samples = [stage_sample(stage, count, random) for _ in range(_SCRAMBLES)]
    means, above, below = np.zeros(_SCRAMBLES), 0.0, 0.0
    for weight, problem, scrambles in zip(map(float, stage.weights), stage.problems, zip(*samples)):
        draws = Draws(*map(np.concatenate, zip(*scrambles)))
        values = _values(policy, problem, x, draws)
        means += weight * (values.mean(axis=0) * draws.weights).reshape(_SCRAMBLES, -1).sum(axis=1)
        up, down = _unseen(policy, problem, x, draws, values, max(16.0, weight * priced))
        above, below = above + weight * up, below + weight * down
    return SamplingError(float(means.var(ddof=1)), above, below)


def _values(policy: CutPolicy, problem: ScenarioProblem, x: np.ndarray, draws: Draws) -> np.ndarray:
    """A row for each state, and a column for each draw."""
    costs, quantities = (np.tile(each, (len(x), 1)) for each in draws[:2])
    return policy.values(problem, x.repeat(len(draws.costs), axis=0), costs, quantities).reshape(len(x), -1)


def _unseen(
    policy: CutPolicy, problem: ScenarioProblem, x: np.ndarray, draws: Draws, values: np.ndarray, count: float
) -> tuple[float, float]:
    """The weights make up for what is affine in the draw. The rest is convex in the quantities and concave in the
    costs, so it strays furthest at the corners of the law. Each shell of the law adds its probability, times what its
    corners stray beyond those of the one inside.
    """
    known = draws.numbers

    def terms(numbers: np.ndarray) -> np.ndarray:
        return np.column_stack([standardised(numbers - known.mean(axis=0), known), np.ones(len(numbers))])

    fit = np.linalg.lstsq(terms(known), values.T, rcond=1e-9)[0]
    rests, laws = values.T - terms(known) @ fit, [problem.law, *([problem.shifts.law] if problem.shifts else [])]
    is_bounded = all(part.measure.is_bounded for law in laws for part in law.parts)
    dimension = sum(max(part.measure.dimension for part in law.parts) for law in laws)
    chance, tail = min(1.0, MISSED / count), _LAST_TAIL if is_bounded else 1 / count
    total, inner = np.zeros((2, len(x))), np.array([rests.max(axis=0), -rests.min(axis=0)])
    while tail >= _LAST_TAIL:
        far = corners(problem, tail)
        strays = _values(policy, problem, x, far).T - terms(far.numbers) @ fit
        outer = np.maximum(inner, [strays.max(axis=0), -strays.min(axis=0)])
        total += chance * (outer - inner)
        inner, chance, tail = outer, min(chance, 2 * dimension * tail), tail * _FURTHER
    above, below = total.mean(axis=1).tolist()
    return above, below
