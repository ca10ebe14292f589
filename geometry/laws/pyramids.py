"""A polytope as pyramids over its facets, which are pyramids over theirs.

A cube of dimension d has d! simplices in a triangulation, but only 2^d of these pyramids, because they share faces.
"""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from gmpy2 import mpq

from geometry.laws.faces import fraction
from geometry.polyhedra.cone import maximal
from geometry.polyhedra.linear import Point, Vector, dot, mix
from geometry.polyhedra.polyhedron import Polyhedron

if TYPE_CHECKING:
    import numpy as np


class Pyramids(NamedTuple):
    """A face, as an apex joined to the facets that miss it. Volumes are those of shadows on coordinate subspaces."""

    apex: list[mpq]
    bases: dict[int, mpq]
    volume: mpq
    centroid: list[mpq]


def _decompose(polytope: Polyhedron) -> dict[int, Pyramids]:
    """The faces that are needed, by the masks of their vertices. The polytope itself comes last."""
    rays = polytope.cone.rays
    known: dict[int, Pyramids] = {}

    def visit(face: int, facets: dict[int, Vector], dimension: int) -> None:
        first = face & -face
        corner = rays[first.bit_length() - 1]
        apex, bases = [mpq(entry, corner[-1]) for entry in corner[:-1]], {}
        for base, row in facets.items():
            if not base & first:
                # The first free column is the one that echelon form would drop, whatever the path to this facet.
                axis = next(axis for axis, entry in enumerate(row) if entry)
                if base not in known:
                    visit(base, _eliminated(facets, base, axis), dimension - 1)
                bases[base] = mpq(-dot(row, corner), abs(row[axis]) * corner[-1] * dimension) * known[base].volume
        volume = sum(bases.values()) if bases else mpq(1)
        below = [dot(bases.values(), column) / volume for column in zip(*(known[base].centroid for base in bases))]
        centroid = [(top + dimension * entry) / (dimension + 1) for top, entry in zip(apex, below)]
        known[face] = Pyramids(apex, bases, volume, centroid or apex)

    visit((1 << len(rays)) - 1, polytope.cone.facets(), polytope.ambient)
    return known


def _eliminated(facets: dict[int, Vector], on: int, axis: int) -> dict[int, Vector]:
    """The facets of the facet `on`, by rows without the coordinate `axis`."""
    meeting = {mask & on: row for mask, row in facets.items() if mask != on and mask & on}
    size, sign = abs(facets[on][axis]), 1 if facets[on][axis] > 0 else -1
    rows = ((mask, meeting[mask]) for mask in maximal(meeting))
    return {mask: mix(size, row, -sign * row[axis], facets[on]) if row[axis] else row for mask, row in rows}


def pyramid_volume_and_moment(polytope: Polyhedron) -> tuple[Fraction, Point]:
    """∫ 1 and ∫ x over a full-dimensional polytope."""
    whole = _decompose(polytope).popitem()[1]
    return fraction(whole.volume), tuple(fraction(whole.volume * entry) for entry in whole.centroid)


def from_cube(polytope: Polyhedron, points: np.ndarray) -> np.ndarray:
    """Uniform points of the polytope. The last coordinate chooses the pyramids, and the others the heights in them."""
    import numpy as np

    known = _decompose(polytope)
    numbers, faces = {mask: number for number, mask in enumerate(known)}, list(known.values())
    apexes = np.array([face.apex for face in faces], dtype=float)
    current, levels = np.full(len(points), len(faces) - 1), points[:, -1].copy()
    draws = np.zeros((len(points), polytope.ambient))
    for step, weights in enumerate(barycentric(points[:, :-1]).T):
        draws += weights[:, None] * apexes[current]
        before = current.copy()
        for number in np.unique(before) if step < polytope.ambient else ():
            face, own = faces[number], before == number
            shares = np.array([float(volume / face.volume) for volume in face.bases.values()])
            chosen = np.searchsorted(shares.cumsum()[:-1], levels[own])
            levels[own] = (levels[own] - (shares.cumsum() - shares)[chosen]) / shares[chosen].clip(1e-300)
            current[own] = np.array([numbers[base] for base in face.bases])[chosen]
    return draws


def barycentric(points: np.ndarray) -> np.ndarray:
    """For points that are uniform on a cube, barycentric coordinates that are uniform on a simplex."""
    import numpy as np

    left = np.cumprod(points ** (1 / np.arange(points.shape[1], 0, -1)), axis=1)
    return -np.diff(left, axis=1, prepend=1.0, append=0.0)
