"""Independent laws on a polyhedron of up to three dimensions, whatever their tails and the peaks of their densities.

The polyhedron is cut into *towers*, in which each coordinate runs between two affine functions of the earlier ones,
on one side of its median. The last coordinate is integrated by its distribution function. Each other one is replaced
by the probability beyond it, where the tanh-sinh rule of Takahasi and Mori takes singular ends in its stride.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise, product

import numpy as np

from geometry.laws.integration.intervals import saturated
from geometry.laws.measure import Integral, Measure
from geometry.laws.tabulated import Tabulated, tabulated
from geometry.polyhedra.integer_algebra import Row, integral, primitive
from geometry.polyhedra.polyhedron import Polyhedron

MAX_DIMENSION = 3
# By dimension: the nodes to a unit of the rule's variable, from the coarsest rule to the finest.
DENSITIES = {2: (4, 8, 16, 32, 64), 3: (2, 4, 8, 16)}
# Halving the step about doubles the right digits. This power of the relative change is a cautious error.
GAIN = 1.5
TOLERANCE = {2: 1e-13, 3: 1e-9}
# A node is dropped if its part in the mass and in the moment is a smaller share than this.
NEGLIGIBLE = 1e-30

# For each coordinate: whether it is above its median, and the rows that bound it below and above, if any.
Tower = tuple[tuple[bool, Row | None, Row | None], ...]
_OPEN: list[Row | None] = [None]


def tower_integral(blocks: Sequence[Measure], region: Polyhedron) -> Integral:
    """The integral of a product of measures of one dimension over a polyhedron in its support."""
    lines, size = [tabulated(block) for block in blocks], len(blocks)
    towers = list(_towers(region, lines))
    sides = np.array([[level[0] for level in tower] for tower in towers])
    bounds = np.array(
        [[[_bound(floor, -1, size), _bound(roof, 1, size)] for _, floor, roof in tower] for tower in towers]
    )
    coarsest, *finer = DENSITIES[size]
    sums, sizes = _sums(lines, sides, bounds, np.arange(len(towers)), coarsest)
    errors, active = np.zeros(sums.shape), np.arange(len(towers))
    for density in finer:
        found, sizes[active] = _sums(lines, sides, bounds, active, density)
        scales = np.maximum(sizes[active], 1e-300)
        errors[active] = scales * np.minimum(abs(found - sums[active]) / scales, 1) ** GAIN
        sums[active] = found
        (active,) = (errors > TOLERANCE[size] * sizes.sum(axis=0)).any(axis=1).nonzero()
        if not len(active):
            break
    *moment, mass = sums.sum(axis=0).tolist()
    # No node reaches the mean of what lies beyond a table's last panel.
    unseen = sum(tail.remainder + tail.area_error for line in lines for tail in (line.tails.lower, line.tails.upper))
    return Integral(min(mass, 1.0), tuple(moment), float((errors + 1e-14 * sizes).sum(axis=0).max() + unseen))


def _towers(region: Polyhedron, lines: Sequence[Tabulated]) -> Iterator[Tower]:
    size, middle = len(lines), Fraction(lines[-1].tails.middle)
    kinks = sorted({middle, *(Fraction(-constant, slope) for slope, constant in lines[-1].folds)})
    for low, high in pairwise([None, *kinks, None]):
        ends = ((side, end) for side, end in ((-1, low), (1, high)) if end is not None)
        slab = region.cut([integral([*(0,) * (size - 1), side, -side * end]) for side, end in ends])
        if slab.dimension < size:
            continue
        floors, roofs = ([row for row in slab.facets if side * row[-2] > 0] for side in (-1, 1))
        walls = [(*row[:-2], row[-1]) for row in slab.facets if not row[-2]]
        for floor, roof in product(floors or _OPEN, roofs or _OPEN):
            level = (low is not None and low >= middle, floor, roof)
            if size == 1:
                yield (level,)
                continue
            pairs = ((row, on) for on, others in ((floor, floors + roofs), (roof, roofs)) if on for row in others)
            rows = [_substituted(row, on) for row, on in pairs if row != on]
            base = Polyhedron.space(size - 1).cut([*walls, *filter(any, rows)])
            if base.dimension == size - 1:
                yield from ((*tower, level) for tower in _towers(base, lines[:-1]))


def _substituted(row: Row, facet: Row) -> Row:
    """What a row says of the earlier coordinates, where the last one is on the facet."""
    sign = 1 if facet[-2] > 0 else -1
    entries = [sign * (entry * facet[-2] - other * row[-2]) for entry, other in zip(row, facet)]
    return primitive((*entries[:-2], entries[-1]))


def _bound(row: Row | None, side: int, size: int) -> list[float]:
    """The last coordinate of a row's hyperplane, by its slopes in `size` coordinates and its constant."""
    if row is None:
        return [*[0.0] * size, side * np.inf]
    *slopes, _, constant = (saturated(Fraction(-entry, row[-2])) for entry in row)
    return [*slopes, *[0.0] * (size - len(slopes)), constant]


@cache
def _rule(density: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights on [0, 1]. They come within 1e-100 of 0, where a heavy tail has part of its mean."""
    steps = np.arange(-3.5 * density, 5 * density + 1) / density
    odds = np.exp(np.pi * np.sinh(steps))
    return 1 / (1 + odds), np.pi * np.cosh(steps) / (odds + 2 + 1 / odds) / density


def _sums(
    lines: Sequence[Tabulated], sides: np.ndarray, bounds: np.ndarray, towers: np.ndarray, density: int
) -> tuple[np.ndarray, np.ndarray]:
    """For each of some towers, its moment followed by its mass; and the sums of their terms' sizes."""
    shares, rule_weights = _rule(density)
    owners, weights, points = np.arange(len(towers)), np.ones(len(towers)), np.empty((len(towers), 0))
    for axis, line in enumerate(lines):
        own = bounds[towers[owners], axis]
        low, high = ((own[..., :axis] * points[:, None]).sum(axis=2) + own[..., -1]).T
        mass, moment = line.intervals(low, np.maximum(low, high))
        if axis == len(lines) - 1:
            break
        is_upper = sides[towers[owners], axis]
        outside, _ = line.intervals(np.where(is_upper, high, -np.inf), np.where(is_upper, np.inf, low))
        nodes = line.quantiles(outside[:, None] + mass[:, None] * shares, is_upper[:, None])
        weights = ((weights * mass)[:, None] * rule_weights).ravel()
        points = np.column_stack([points.repeat(len(shares), axis=0), nodes.ravel()])
        owners, terms = owners.repeat(len(shares)), weights[:, None] * np.column_stack([abs(points), weights > 0])
        totals = np.array([np.bincount(owners, column) for column in terms.T]).T
        is_kept = (terms > NEGLIGIBLE * totals[owners]).any(axis=1)
        owners, weights, points = owners[is_kept], weights[is_kept], points[is_kept]
    terms = weights * np.array([*(points.T * mass), moment, mass])
    sums, sizes = ([np.bincount(owners, row, len(towers)) for row in rows] for rows in (terms, abs(terms)))
    return np.array(sums, dtype=float).T, np.array(sizes, dtype=float).T
