"""The uniform measure on a polytope."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from geometry.laws.law import Integral, Measure
from geometry.polyhedra.integer_algebra import Point
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.volume import volume_and_moment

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
    def _whole(self) -> tuple[Fraction, Point]:
        return volume_and_moment(self.polytope)

    @property
    def volume(self) -> Fraction:
        return self._whole[0]

    def integrate(self, region: Polyhedron) -> Integral:
        volume, moment = self._whole if region is self.polytope else volume_and_moment(region)
        return Integral(volume / self.volume, tuple([entry / self.volume for entry in moment]))

    def density(self, points: np.ndarray) -> np.ndarray:
        return self.inside(points) * float(1 / self.volume)

    def from_cube(self, points: np.ndarray) -> tuple[np.ndarray, float]:
        from geometry.laws.integration.cube_maps import from_cube

        return from_cube(self.polytope, points), 1.0
