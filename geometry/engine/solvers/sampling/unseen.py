"""What a sample may have missed. Sixteen scrambles that all miss a costly tail agree perfectly.

The optimal value is convex in the quantities of the rows, and concave in the costs. So it strays furthest from the
pieces that the sample has often met at the corners of the law, and those are solved to see how far that is.
"""

from __future__ import annotations

import numpy as np

from geometry.engine.solvers.sampling.pool import BATCH, Pool
from geometry.laws.integration.sobol_points import cube_width, from_sobol
from geometry.laws.law import Part

# With a confidence of 99.9%, a set that n draws have all missed has a probability below this number over n.
MISSED = 7
# A piece counts as often met if this share of the draws has it.
_OFTEN = 1 / 64
# All the corners of up to this many coordinates are solved, or as many at random.
_COORDINATES = 9
# Corners start at the sample's own reach, and move out by this factor in probability, down to the last.
_FURTHER, _LAST_TAIL = 1e-3, 1e-15


def unseen_share(pool: Pool, draws: np.ndarray, x: np.ndarray) -> float:
    """A bound on what the outcomes that the draws have missed add to the mean's distance from theirs, at a state."""
    often = draws[: max(1, int(_OFTEN * len(draws)))]
    bases, parts = np.unique(_solve(pool, often, x)[1]), pool.law.parts
    met = pool.curvature * pool.planes(x)[bases]
    count = max(16, 2**_COORDINATES // len(parts))
    return max(_in_shells(pool, part, count, met, x, len(draws)) for part in parts)


def skewed_share(pool: Pool, draws: np.ndarray, x: np.ndarray) -> float:
    """The part of a long tail's mean that lies beyond the draws, times the steepest price that they often meet.

    It is missed even where the value is affine, and in either direction.
    """
    parts = [part for part in pool.law.parts if any(block.is_irregular for block in part.measure.independent_blocks)]
    if not parts:
        return 0.0
    bases = np.unique(_solve(pool, draws[: max(1, int(_OFTEN * len(draws)))], x)[1])
    slopes, total = pool.planes(x)[bases, :-1], 0.0
    for part in parts:
        tail = min(1 / 2, 1 / (len(draws) * float(part.weight)))
        blocks = part.measure.independent_blocks
        excesses = [block.excess(tail) if block.is_irregular else 0 for block in blocks for _ in range(block.dimension)]
        total += float(part.weight) * abs(slopes @ np.array(part.matrix, dtype=float)).max(axis=0) @ excesses
    return total


def _solve(pool: Pool, draws: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each draw's optimal value, and its basis."""
    chosen = np.full(len(draws), -1)
    return pool.totals(draws, np.zeros(len(draws)), x, chosen)[1], chosen


def _in_shells(pool: Pool, part: Part, count: int, met: np.ndarray, x: np.ndarray, draws: int) -> float:
    """Each shell of the law adds its probability, times what its corners stray beyond those of the one inside."""
    chance, tail = min(MISSED / draws, float(part.weight)), _LAST_TAIL if part.measure.is_bounded else 1 / draws
    total = inner = 0.0
    while tail >= _LAST_TAIL:
        corners = corners_of(part, count, tail)
        values, step = pool.curvature * _solve(pool, corners, x)[0], max(1, BATCH // len(met))
        known = [(corners[k : k + step] @ met[:, :-1].T + met[:, -1]).max(axis=1) for k in range(0, len(corners), step)]
        outer = max(inner, float((values - np.concatenate(known)).max()))
        total += chance * (outer - inner)
        inner, chance = outer, min(chance, 2 * part.measure.dimension * tail * float(part.weight))
        tail *= _FURTHER
    return total


def corners_of(part: Part, count: int, tail: float) -> np.ndarray:
    """Outcomes in which every coordinate is this far into a tail, and as many in which about half of them are."""
    offset, size = np.array(part.offset, dtype=float), part.measure.dimension
    if not size:
        return offset[None]
    random, count = np.random.default_rng(0), min(count, 2 ** (size + 2))
    is_high = random.random((count, cube_width(part.measure))) < 0.5
    if 2**size <= count:
        is_high[:, :size] = np.arange(count)[:, None] >> np.arange(size) & 1
    else:
        is_high[0], is_high[1] = False, True
    extreme = np.where(is_high, 1 - tail, tail)
    mixed = np.where(random.random(extreme.shape) < 0.5, extreme, random.random(extreme.shape))
    points, _ = from_sobol(part.measure, np.vstack([extreme, mixed]))
    return offset + points @ np.array(part.matrix, dtype=float).T
