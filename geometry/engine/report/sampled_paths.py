"""Weighted paths that are spread evenly, and that reach rare outcomes and far tails more often than chance would."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from geometry.engine.report.amount import Amount, estimate, sample_mean
from geometry.laws.integration.sobol_points import cube_width, from_sobol, sobol_cube
from geometry.laws.law import Law, Part
from geometry.model.instance import Instance, Scenario
from geometry.model.realisations import at_means, known, objective_law
from geometry.polyhedra.integer_algebra import Point

# The tails of an unbounded law get at most this share of its points, down to a probability of about e to minus this.
_TAIL_SHARE, _TAIL_DEPTH = 0.25, 22
# Student's 99.9% quantile for the mean of this many independent batches.
BATCHES, _STANDARD_ERRORS = 8, 5.41

# A weight, and a path with nothing left to draw.
Sample = tuple[float, tuple[Scenario, ...]]


def sampled_paths(instance: Instance, count: int, seed: int) -> Iterator[Sample]:
    """The weights sum to 1. Each law has Sobol points of its own, shuffled."""
    sampler = _Sampler(count, len(instance.stages), np.random.default_rng(seed))
    paths: list[list[Scenario]] = [[] for _ in range(count)]
    for stage in instance.stages:
        regimes = [path[-1].regime if path and stage.is_dependent else "" for path in paths]
        chosen = np.zeros(count, dtype=int)
        for regime in sorted(set(regimes)):
            places = np.flatnonzero([own == regime for own in regimes])
            chances, indices = zip(*stage.successors(regime))
            chosen[places] = np.array(indices)[sampler.choices(chances, places)]
        for index in np.unique(chosen):
            one, places = stage.scenarios[index], np.flatnonzero(chosen == index)
            drawn = sampler.draws(objective_law(one), places)
            quantities = sampler.draws(one.random_rows.law, places) if one.random_rows else [()] * len(places)
            for place, *values in zip(places, drawn, quantities):
                paths[place].append(known(one, *values))
    return zip((sampler.weights / sampler.weights.sum()).tolist(), map(tuple, paths))


def mean_of_batches(instance: Instance, samples: Sequence[Sample], values: Sequence[float]) -> Amount:
    """The mean value, from `BATCHES` independent samples in a row.

    The paths' coefficients are control variates: their means are known, so the part of a value that is linear in them
    needs no sample.
    """
    weights, residuals = np.array([weight for weight, _ in samples]), np.array(values)
    if mean := at_means(instance):
        drawn = np.array([_coefficients(path) for _, path in samples])
        shifts = (drawn - _coefficients([stage.scenarios[0] for stage in mean.stages]))[:, np.ptp(drawn, axis=0) > 0]
        design = np.c_[shifts / np.abs(shifts).max(axis=0), np.ones(len(samples))]
        roots = np.sqrt(weights)
        fit, _, rank, _ = np.linalg.lstsq(design * roots[:, None], residuals * roots, rcond=1e-9)
        # A fit with too many terms would explain the noise too, and hide it.
        if rank <= len(samples) / 8:
            residuals = residuals - design[:, :-1] @ fit[:-1]
    found = sample_mean((weights * residuals).reshape(BATCHES, -1).sum(axis=1).tolist(), _STANDARD_ERRORS)
    centre = float(found.value or 0)
    # Evenly spread batches can all round a count of paths the same way, and then agree on a wrong mean.
    one_path = np.sqrt(np.average((residuals - centre) ** 2, weights=weights)) / len(samples)
    return estimate(centre, max(found.radius, 2 * _STANDARD_ERRORS * one_path) + 1e-12 * max(map(abs, values)))


def _coefficients(path: Sequence[Scenario]) -> list[float]:
    return [float(entry) for one in path for row in (one.cost.parts[0].offset, one.b, *one.B) for entry in row]


class _Sampler:
    """Each call draws for the paths at some `places`, and corrects their `weights`.

    The longer the horizon, the less each draw is bent, so that the weights of a whole path stay close.
    """

    def __init__(self, count: int, horizon: int, generator: np.random.Generator) -> None:
        self.weights, self.horizon, self.generator = np.ones(count), horizon, generator

    def choices(self, probabilities: Sequence[Fraction], places: np.ndarray) -> np.ndarray:
        chances = np.array(probabilities, dtype=float)
        bent = np.maximum(chances, 1 / (2 * self.horizon * len(chances)))
        bent /= bent.sum()
        levels = (self.generator.permutation(len(places)) + self.generator.random()) / len(places)
        chosen = np.searchsorted(np.cumsum(bent[:-1]), levels)
        self.weights[places] *= (chances / bent)[chosen]
        return chosen

    def draws(self, law: Law, places: np.ndarray) -> list[Point]:
        chosen, found = self.choices([part.weight for part in law.parts], places), dict[int, Point]()
        for index in np.unique(chosen):
            own = places[chosen == index]
            found.update(zip(own.tolist(), self._points(law.parts[index], own)))
        return [found[place] for place in places.tolist()]

    def _points(self, part: Part, places: np.ndarray) -> list[Point]:
        measure, count = part.measure, len(places)
        if not measure.dimension:
            return [part.offset] * count
        cube = self.generator.permutation(sobol_cube(cube_width(measure), count, int(self.generator.integers(2**32))))
        if not measure.is_bounded:
            share = min(_TAIL_SHARE, 1 / (2 * self.horizon * measure.dimension))
            cube[:, : measure.dimension], slopes = _towards_the_ends(cube[:, : measure.dimension], share)
            self.weights[places] *= slopes.prod(axis=1)
        points, shares = from_sobol(measure, cube)
        self.weights[places] *= count * shares
        return [part.cost([Fraction(entry) for entry in point]) for point in points.tolist()]


def _towards_the_ends(levels: np.ndarray, share: float) -> tuple[np.ndarray, np.ndarray]:
    """A map of [0, 1] to itself, and its slope. It spreads this share of the levels over the ends, on a log scale."""
    edge, near = share / 2, np.minimum(levels, 1 - levels)
    start = edge / _TAIL_DEPTH
    inner = (0.5 - start) / (0.5 - edge)
    falling = np.exp(_TAIL_DEPTH * np.minimum(near / edge - 1, 0))
    moved = np.where(near < edge, start * falling, start + inner * (near - edge))
    return np.where(levels < 0.5, moved, 1 - moved), np.where(near < edge, falling, inner)
