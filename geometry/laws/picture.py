"""What a picture of a law needs, as floats: its extent, the outline of each part, and its density."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geometry.laws.law import Law, Part
from geometry.laws.limits import in_floats
from geometry.polyhedra.integer_algebra import echelon, integral

# The probability that a picture may leave out of a law whose support is unbounded.
TAIL = 0.02


class Shape(NamedTuple):
    """One part of a law. It is the convex hull of `points`, one a row, which go round it if it is a plane figure."""

    weight: float
    # 0 for an atom, 1 for a segment, and so on.
    dimension: int
    points: np.ndarray
    # The density is constant, so that one colour shows it. Otherwise use `density`.
    is_uniform: bool
    # The mass is on a sphere, or on a product with one: draw the outline and leave it unfilled.
    is_hollow: bool
    # The points sample a curved boundary, and are not corners.
    is_curved: bool
    # The support goes on: the outline is a level set that holds most of the mass.
    is_unbounded: bool


@in_floats()
def extent(law: Law, tail: float = TAIL) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The lower and upper corners of a box that holds nearly all the mass. A fixed coordinate has equal ends."""
    axes = np.eye(law.dimension)
    points = np.vstack([_farthest(part, np.vstack([axes, -axes]), tail) for part in law.parts])
    return tuple(points.min(axis=0).tolist()), tuple(points.max(axis=0).tolist())


def shapes(law: Law, tail: float = TAIL, axes: Sequence[int] | None = None) -> list[Shape]:
    """The parts of a law of at most three coordinates, or of its shadow on at most three `axes`."""
    return [shape(_shadow(part, axes), tail) for part in law.parts]


@in_floats()
def shape(part: Part, tail: float = TAIL) -> Shape:
    """The outline of one part. A smaller `tail` gives a wider level set of an unbounded law."""
    measure, basis = part.measure, _basis(part)
    rank, injective = len(basis), len(basis) == part.measure.dimension
    curved = rank > 1 and measure.is_curved
    if rank > 1 and not curved and part.measure.dimension <= 6:
        points = _placed(part, np.array(part.measure.bulk(tail).vertices, dtype=float))
    else:
        points = _farthest(part, _directions(rank) @ basis, tail)
    points = np.unique(points, axis=0)
    return Shape(
        weight=float(part.weight),
        dimension=rank,
        points=_in_order(points, basis) if rank == 2 else points,
        is_uniform=not rank or (injective and measure.is_uniform),
        is_hollow=injective and measure.is_hollow,
        is_curved=curved,
        is_unbounded=not measure.is_bounded,
    )


@in_floats()
def density(law: Law, points: np.ndarray, axes: Sequence[int] | None = None) -> np.ndarray:
    """The density at points whose last axis holds the coordinates. Atoms, flat parts and spheres add nothing."""
    points = np.asarray(points, dtype=float)
    total = np.zeros(points.shape[:-1])
    for part in (_shadow(whole, axes) for whole in law.parts if whole.measure.dimension >= points.shape[-1]):
        if len(_basis(part)) == points.shape[-1]:
            total += float(part.weight) * part_density(part, points)
    return total


@in_floats()
def part_density(part: Part, points: np.ndarray) -> np.ndarray:
    """The density of a part that is not an atom, within its own affine hull, at points of that hull.

    Where the matrix collapses directions there is no formula, and it is estimated from seeded draws.
    """
    basis = _basis(part)
    matrix = basis @ np.array(part.matrix, dtype=float)
    flat = (np.reshape(points, (-1, len(part.offset))) - np.array(part.offset, dtype=float)) @ basis.T
    if len(basis) == part.measure.dimension:
        values = part.measure.density(flat @ np.linalg.pinv(matrix).T) / (abs(np.linalg.det(matrix)) or 1.0)
    else:
        values = _histogram(part.measure.sample(np.random.default_rng(0), 200_000) @ matrix.T, flat)
    return values.reshape(np.shape(points)[:-1])


def _histogram(draws: np.ndarray, points: np.ndarray) -> np.ndarray:
    from scipy.ndimage import gaussian_filter, map_coordinates

    heights, edges = np.histogramdd(draws, bins=max(4, round(64 / draws.shape[1] ** 0.8)), density=True)
    places = [(column - ends[0]) / (ends[1] - ends[0]) - 0.5 for column, ends in zip(points.T, edges)]
    return map_coordinates(gaussian_filter(heights, 0.7), places, order=1, mode="grid-constant")


def _shadow(part: Part, axes: Sequence[int] | None) -> Part:
    if axes is None:
        return part
    offset, matrix = tuple(part.offset[axis] for axis in axes), tuple(part.matrix[axis] for axis in axes)
    return Part(part.weight, offset, *part.measure.simplified(matrix))


def _basis(part: Part) -> np.ndarray:
    """Orthonormal rows that span the directions in which the cost varies. Their number is decided exactly."""
    rows = [[entry / max(map(abs, row)) for entry in row] for row in echelon(map(integral, zip(*part.matrix))).values()]
    if len(rows) in (0, len(part.offset)):
        return np.eye(len(part.offset))[: len(rows)]
    return np.linalg.qr(np.array(rows).T)[0].T


def _directions(dimension: int) -> np.ndarray:
    """Unit vectors spread all round."""
    if dimension <= 1:
        return np.array([[-1.0], [1.0]])[:, :dimension]
    turns = np.linspace(0, 2 * np.pi, 96 if dimension == 2 else 32, endpoint=False)
    circle = np.column_stack([np.cos(turns), np.sin(turns)])
    if dimension == 2:
        return circle
    rings = [np.insert(np.cos(tilt) * circle, 2, np.sin(tilt), axis=1) for tilt in np.linspace(-1.47, 1.47, 16)]
    return np.vstack([*rings, [0, 0, -1], [0, 0, 1]]) @ np.eye(3, dimension)


def _placed(part: Part, points: np.ndarray) -> np.ndarray:
    return np.array(part.offset, dtype=float) + points @ np.array(part.matrix, dtype=float).T


def _farthest(part: Part, directions: np.ndarray, tail: float) -> np.ndarray:
    """For each direction, the point of the part's outline that is farthest along it."""
    if not part.measure.dimension:
        return np.array([part.offset], dtype=float)
    pulled = directions @ np.array(part.matrix, dtype=float)
    return _placed(part, part.measure.extremes(pulled, tail))


def _in_order(points: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """The corners of a plane figure, going round it."""
    from scipy.spatial import ConvexHull, QhullError

    flat = (points - points.mean(axis=0)) @ basis.T
    try:
        return points[ConvexHull(flat / np.maximum(abs(flat).max(axis=0), 1e-300)).vertices]
    except QhullError:
        # Thinner than floats can tell from a segment.
        return points
