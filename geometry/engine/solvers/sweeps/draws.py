"""Samples in the place of laws that the sweeps cannot follow: tied numbers, many of them, or numbers in B."""

from __future__ import annotations

from math import ceil, log2
from typing import NamedTuple

import numpy as np

from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.sampling.unseen import corners_of
from geometry.engine.stage_problem import StageProblem
from geometry.laws.integration.sobol_points import sobol_cube
from geometry.laws.law import Law

# A law gets this many corners at each distance, but each of its parts some.
_CORNERS, _FEWEST_CORNERS = 32, 4


class Draws(NamedTuple):
    """Outcomes of one scenario, a row each. The costs are in the minimised sign, and the weights have sum 1."""

    costs: np.ndarray
    quantities: np.ndarray
    weights: np.ndarray

    @property
    def numbers(self) -> np.ndarray:
        return np.hstack([self.costs, self.quantities])


def sample(problem: ScenarioProblem, count: int, random: np.random.Generator) -> Draws:
    """One scramble of Sobol points, whose weights are tilted so that their mean is the law's.

    That is a control variate: it takes out the error in the part of a value that is affine in the draw.
    """
    cost, rows = problem.scenario.cost, problem.shifts.law if problem.shifts else None
    first = rows.cube_width if rows else 0
    cube = sobol_cube(first + cost.cube_width, count, int(random.integers(2**62)))
    quantities, shares = rows.from_cube(cube[:, :first]) if rows else (cube[:, :0], 1.0)
    costs, weights = cost.from_cube(cube[:, first:])
    weights = weights * shares / (weights * shares).sum()
    errors = np.hstack([costs, quantities]) - np.array([*cost.mean, *(rows.mean if rows else ())], dtype=float)
    errors = standardised(errors, errors)
    centred = errors - weights @ errors
    tilt = np.linalg.pinv((centred.T * weights) @ centred, 1e-9, hermitian=True) @ (weights @ errors)
    weights = weights * np.maximum(1 - centred @ tilt, 0)
    return Draws(problem.sign * costs, quantities, weights / weights.sum())


def standardised(numbers: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The columns that vary among the `known` rows, each divided by its range there."""
    ranges = np.ptp(known, axis=0)
    is_varying = ranges > 1e-12 * np.abs(known).max(axis=0)
    return numbers[:, is_varying] / ranges[is_varying]


def share_of(count: int, probability: float, fewest: int) -> int:
    """A scenario's part of so many draws. It is a power of 2, since those are spread best."""
    return 2 ** ceil(log2(max(fewest, count * probability)))


def stage_sample(stage: StageProblem, count: int, random: np.random.Generator) -> list[Draws]:
    """About so many draws in all. Every scenario has some, however rare it is."""
    pairs = zip(stage.weights, stage.problems)
    return [sample(problem, share_of(count, float(weight), 16), random) for weight, problem in pairs]


def corners(problem: ScenarioProblem, tail: float) -> Draws:
    """Outcomes whose coordinates lie this far into their tails, from every part of the laws."""
    costs = _corners(problem.law, tail)
    quantities = _corners(problem.shifts.law, tail) if problem.shifts else np.empty((1, 0))
    count = max(len(costs), len(quantities))
    # Shuffled, so that a high cost meets both a high and a low quantity.
    order = np.random.default_rng(0).permutation(count)
    return Draws(costs[order % len(costs)], quantities[np.arange(count) % len(quantities)], np.full(count, 1 / count))


def _corners(law: Law, tail: float) -> np.ndarray:
    return np.vstack([corners_of(part, max(_FEWEST_CORNERS, _CORNERS // len(law.parts)), tail) for part in law.parts])
