"""Adaptive Gauss cubature on unit cubes. The worst boxes are halved, each along its roughest axis."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

# From the cube of each box (boxes) and points in it (boxes, points, axes) to values (boxes, points, components).
Integrand = Callable[[np.ndarray, np.ndarray], np.ndarray]

# Floats cannot tell the nodes of a narrower box from its ends.
NARROWEST = 2.0**-40
PROBE = 1e-7


class Mesh(NamedTuple):
    """Boxes, one a row: the cube that each is in, its corner and widths, its integral, and its error by axis."""

    cubes: np.ndarray
    corners: np.ndarray
    widths: np.ndarray
    values: np.ndarray
    errors: np.ndarray


class Rule:
    """A tensor Gauss rule. If `probed`, it also looks just inside each face, for a kink that its nodes would miss."""

    def __init__(self, dimension: int, order: int, probed: bool) -> None:
        roots, weights = np.polynomial.legendre.leggauss(order)
        self.dimension, self.order, self.probed = dimension, order, probed
        self.gap, self.weights = (roots[0] + 1) / 2, weights / 2
        self.analysis = (np.polynomial.legendre.legvander(roots, order - 1) * (np.arange(order) + 0.5)).T * weights
        self.ends = np.polynomial.legendre.legvander(np.array([2 * PROBE - 1, 1 - 2 * PROBE]), order - 1)
        nodes = (roots + 1) / 2
        grids = [[nodes] * dimension]
        for axis in range(dimension) if probed else ():
            grids.append([np.array([PROBE, 1 - PROBE]), *[nodes] * (dimension - 1)])
            grids[-1].insert(axis, grids[-1].pop(0))
        self.points = np.vstack([np.stack(np.meshgrid(*g, indexing="ij"), -1).reshape(-1, dimension) for g in grids])
        self.across = np.ravel(np.prod(np.meshgrid(*[self.weights] * (dimension - 1), [1.0]), axis=0))

    def apply(self, integrand: Integrand, cubes: np.ndarray, corners: np.ndarray, widths: np.ndarray) -> Mesh:
        values = integrand(cubes, corners[:, None] + widths[:, None] * self.points)
        totals = np.outer(self.across, self.weights).ravel() @ values[:, : self.order**self.dimension]
        # The last component, the mass, steers the refinement: the others are it times a smooth factor.
        errors = np.column_stack([self._error(values[..., -1], axis) for axis in range(self.dimension)])
        volumes = widths.prod(axis=1, keepdims=True)
        return Mesh(cubes, corners, widths, totals * volumes, errors * volumes)

    def _error(self, values: np.ndarray, axis: int) -> np.ndarray:
        """Each box's error along one axis, from the Legendre series of its values on the lines of that direction."""
        count, order, size = len(values), self.order, self.order**self.dimension
        lines = values[:, :size].reshape(count, order**axis, order, -1).swapaxes(2, 3).reshape(count, -1, order)
        series = lines @ self.analysis.T
        # The lines' errors add up if they agree, and otherwise partly cancel.
        spectrum = np.maximum(abs(self.across @ series), self.across @ abs(series) / len(self.across) ** 0.5)
        middle, tail = spectrum[:, order // 2 - 1 : order // 2 + 1].max(axis=1), spectrum[:, -2:].max(axis=1)
        # The rule is exact to twice the degree that it resolves, so a spectrum that falls fast is trusted to go on.
        error = tail * np.clip(5 * tail / (middle + 1e-300), 0.01, 1) ** 2 / 2
        if not self.probed:
            return error
        seen = values[:, size:].reshape(count, self.dimension, -1)[:, axis]
        seen = seen.reshape(count, order**axis, 2, -1).swapaxes(2, 3).reshape(count, -1, 2)
        unforeseen = abs(seen - series @ self.ends.T).sum(axis=2) - 4 * abs(series[..., -2:]).max(axis=2)
        # Next to a singularity a probe is huge, and says nothing of the mass there.
        ceiling = np.where(lines.any(axis=2), abs(lines).max(axis=2), np.inf)
        return error + self.gap * (unforeseen.clip(0, ceiling) @ self.across)

    def refine(
        self, integrand: Integrand, count: int, tolerance: Callable[[float], float], budget: int, splits: int = 1
    ) -> Mesh:
        """Integrate over `count` cubes, each first cut `splits` ways along every axis.

        It stops at the error that `tolerance` allows the last component, or after about `budget` more points.
        """
        grid = np.indices([splits] * self.dimension).reshape(self.dimension, -1).T / splits
        corners = np.tile(grid, (count, 1))
        mesh = self.apply(integrand, np.arange(count).repeat(len(grid)), corners, np.full(corners.shape, 1 / splits))
        while budget > 0:
            errors = np.where(mesh.widths > NARROWEST, mesh.errors, 0)
            worst = errors.max(axis=1)
            if not errors.sum() > tolerance(mesh.values[:, -1].sum()):
                break
            chosen = np.argsort(-worst, kind="stable")[
                : min((worst >= worst.max() / 8).sum(), 1 + budget // (2 * len(self.points)))
            ]
            steps = np.eye(self.dimension)[errors[chosen].argmax(axis=1)] * mesh.widths[chosen] / 2
            corners = np.vstack([mesh.corners[chosen], mesh.corners[chosen] + steps])
            halves = self.apply(
                integrand, np.tile(mesh.cubes[chosen], 2), corners, np.tile(mesh.widths[chosen] - steps, (2, 1))
            )
            mesh = Mesh(*(np.concatenate([np.delete(old, chosen, axis=0), new]) for old, new in zip(mesh, halves)))
            budget -= max(len(corners) * len(self.points), 1)
        return mesh


@lru_cache(maxsize=16)
def gauss_rule(dimension: int, order: int, probed: bool = False) -> Rule:
    return Rule(dimension, order, probed)
