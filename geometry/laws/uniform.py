"""The uniform measure on a polytope."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import TYPE_CHECKING

from geometry.laws.law import Integral, Measure
from geometry.polyhedra.linear import affine, determinant
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.triangulation import triangulate, volume_and_moment

if TYPE_CHECKING:
    import numpy as np


@dataclass(frozen=True)
class Uniform(Measure):
    """Lebesgue measure on a full-dimensional polytope, divided by its volume."""

    polytope: Polyhedron
    is_rational = True

    @property
    def support(self) -> Polyhedron:
        return self.polytope

    @cached_property
    def volume(self) -> Fraction:
        return volume_and_moment(self.polytope)[0]

    def integrate(self, region: Polyhedron) -> Integral:
        volume, moment = volume_and_moment(region)
        return Integral(volume / self.volume, tuple([entry / self.volume for entry in moment]))

    def density(self, points: np.ndarray) -> np.ndarray:
        return self.inside(points) / float(self.volume)

    def from_cube(self, points: np.ndarray) -> tuple[np.ndarray, float]:
        import numpy as np

        simplices = triangulate(self.polytope)
        sizes = [Fraction(abs(determinant(simplex)), prod(g[-1] for g in simplex)) for simplex in simplices]
        corners = np.array([[affine(g) for g in simplex] for simplex in simplices], dtype=float)
        chosen = corners[choose(sizes, points[:, -1])]
        return np.einsum("ij,ijk->ik", barycentric(points[:, :-1]), chosen), 1.0


def choose(sizes: Sequence[Fraction], levels: np.ndarray) -> np.ndarray:
    """For levels that are uniform on [0, 1], indices with probabilities in proportion to `sizes`."""
    import numpy as np

    total = sum(sizes)
    return np.searchsorted(np.cumsum([float(size / total) for size in sizes])[:-1], levels)


def barycentric(points: np.ndarray) -> np.ndarray:
    """For points that are uniform on a cube, barycentric coordinates that are uniform on a simplex."""
    import numpy as np

    left = np.cumprod(points ** (1 / np.arange(points.shape[1], 0, -1)), axis=1)
    return -np.diff(left, axis=1, prepend=1.0, append=0.0)
