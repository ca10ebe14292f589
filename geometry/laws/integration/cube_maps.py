"""Maps that spread the points of a cube uniformly over a simplex or a polytope."""

from __future__ import annotations

from typing import TYPE_CHECKING

from geometry.polyhedra.integer_algebra import affine
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.volume import decompose

if TYPE_CHECKING:
    import numpy as np


def from_cube(polytope: Polyhedron, points: np.ndarray) -> np.ndarray:
    """Uniform points of the polytope. The last coordinate chooses the pyramids, and the others the heights in them."""
    import numpy as np

    vertices = np.array([affine(ray) for ray in polytope.cone.rays], dtype=float)
    if polytope.ambient == 1:
        return (1 - points[:, :1]) * vertices[0] + points[:, :1] * vertices[1]
    known = decompose(polytope)
    levels, draws = points[:, -1].copy(), np.zeros((len(points), polytope.ambient))
    groups = {next(reversed(known)): np.arange(len(points))}
    for weights in barycentric(points[:, :-1]).T:
        below: dict[int, list[np.ndarray]] = {}
        for face, own in groups.items():
            draws[own] += weights[own, None] * vertices[(face & -face).bit_length() - 1]
            bases = (known[face].bases if face in known else None) or {face & (face - 1): 1}
            total = sum(bases.values())
            shares = np.array([volume / total for volume in bases.values()])
            chosen = np.searchsorted(shares.cumsum()[:-1], levels[own])
            levels[own] = (levels[own] - (shares.cumsum() - shares)[chosen]) / shares[chosen].clip(1e-300)
            for index in np.unique(chosen):
                below.setdefault(list(bases)[index], []).append(own[chosen == index])
        groups = {face: np.concatenate(parts) for face, parts in below.items()}
    return draws


def barycentric(points: np.ndarray) -> np.ndarray:
    """For points that are uniform on a cube, barycentric coordinates that are uniform on a simplex."""
    import numpy as np

    left = np.cumprod(points ** (1 / np.arange(points.shape[1], 0, -1)), axis=1)
    return -np.diff(left, axis=1, prepend=1.0, append=0.0)
