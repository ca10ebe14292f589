"""Scrambled Sobol points. scipy.stats has them too, but importing it takes longer than most problems do."""

from __future__ import annotations

from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from geometry.laws.measure import Measure

BITS = 48


@lru_cache(maxsize=16)
def direction_numbers(dimension: int, count: int) -> np.ndarray:
    """Joe and Kuo's first `count` numbers for each coordinate, as BITS-bit fractions, from scipy's table."""
    try:
        origin = getattr(find_spec("scipy"), "origin", "")
        with np.load(Path(origin).parent / "stats" / "_sobol_direction_numbers.npz") as table:
            polynomials, initial = table["poly"][1:dimension].tolist(), table["vinit"][1:dimension].tolist()
    except (OSError, KeyError):
        return numbers_from_scipy(dimension, count)
    rows = [[1] * count]
    for polynomial, given in zip(polynomials, initial):
        degree = polynomial.bit_length() - 1
        row = given[:degree]
        while len(row) < count:
            number = row[-degree]
            for back in range(1, degree + 1):
                number ^= (polynomial >> degree - back & 1) * row[-back] << back
            row.append(number)
        rows.append(row[:count])
    return np.array(rows, dtype=np.int64).T << np.arange(BITS - 1, BITS - 1 - count, -1)[:, None]


def numbers_from_scipy(dimension: int, count: int) -> np.ndarray:
    """The same numbers by scipy's public interface, should its table move. Its points come in Gray code order."""
    from scipy.stats import qmc

    points = (qmc.Sobol(dimension, scramble=False).random_base2(count) * 2.0**BITS).astype(np.int64)
    return points[2 ** np.arange(count)] ^ points[2 ** np.arange(count) - 1]


def sobol_cube(dimension: int, count: int, seed: int) -> np.ndarray:
    """Points inside the unit cube, one a row, under Matoušek's random linear scramble and a digital shift."""
    random, levels = np.random.default_rng(seed), max(1, (count - 1).bit_length())
    numbers, scrambled = direction_numbers(dimension, levels), np.zeros((levels, dimension), dtype=np.int64)
    points = random.integers(0, 1 << BITS, (1, dimension))
    for place in range(BITS - 1, BITS - 1 - levels, -1):
        scrambled ^= (numbers >> place & 1) * (1 << place | random.integers(0, 1 << place, dimension))
    for number in scrambled:
        points = np.vstack([points, points ^ number])
    return (points[:count] + 0.5) / 2.0**BITS


def cube_width(measure: Measure) -> int:
    """The number of coordinates that `from_sobol` reads."""
    return sum(block.cube_dimension for block in measure.independent_blocks)


def from_sobol(measure: Measure, cube: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Points that follow the measure, with weights that sum to 1.

    Each independent block is mapped by itself, since a smooth map keeps the points evenly spread, and the best
    coordinates of the cube, its first, go to the measure's own.
    """
    draws, weights, start, spare = [], np.ones(len(cube)), 0, measure.dimension
    for block in measure.independent_blocks:
        extra = block.cube_dimension - block.dimension
        points, own = block.from_cube(cube[:, [*range(start, start + block.dimension), *range(spare, spare + extra)]])
        draws.append(points)
        weights, start, spare = weights * own, start + block.dimension, spare + extra
    return np.hstack(draws), weights / weights.sum() if weights.any() else np.full(len(cube), 1 / len(cube))
