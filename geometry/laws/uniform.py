"""The uniform measure on a polytope."""

from __future__ import annotations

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

    def sample(self, generator: np.random.Generator, count: int) -> np.ndarray:
        import numpy as np

        simplices = triangulate(self.polytope)
        sizes = [Fraction(abs(determinant(simplex)), prod(g[-1] for g in simplex)) for simplex in simplices]
        total = sum(sizes)
        chosen = generator.choice(len(simplices), count, p=[float(size / total) for size in sizes])
        corners = np.array([[affine(g) for g in simplex] for simplex in simplices], dtype=float)
        return np.einsum("ij,ijk->ik", generator.dirichlet(np.ones(self.dimension + 1), count), corners[chosen])
