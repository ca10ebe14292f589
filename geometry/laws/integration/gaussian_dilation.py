"""The Gaussian measure of a polyhedron in floating point, by dilating it until nothing is left to integrate.

Let M_F(s) be the standard Gaussian measure of the face F dilated by s, within its own hull and about its foot (see
solid_angles.py). The divergence theorem gives M_F′(s) = Σ h·φ(s·h)·M_G(s) over its facets G, of heights h. M_F(∞) is 1
if the foot is in F and 0 if not, so integrating back to s = 1 adds only terms that belong to points of the polyhedron,
and a distant one keeps its digits. Up to two dimensions the integrals are Owen's T function.
"""

from __future__ import annotations

import math
from functools import cache
from typing import TYPE_CHECKING

from geometry.laws.integration.gauss_legendre import gauss_legendre
from geometry.laws.integration.intervals import saturated
from geometry.laws.integration.solid_angles import FLOAT_BITS, Face, Lattice, arithmetic_of
from geometry.laws.measure import Integral
from geometry.polyhedra.double_description import Cone
from geometry.polyhedra.integer_algebra import Point, dot
from geometry.polyhedra.polyhedron import Polyhedron

if TYPE_CHECKING:
    import numpy as np

# A polyhedron at a greater squared distance has a mass below 1e-65.
FARTHEST = 300
# The error of a term, relative to its size, near the centre. It grows with the squared distance.
RELATIVE_ERROR = 4e-15
# A centre on several facets at once is moved off them by about 2^-SHIFT_BITS.
SHIFT_BITS = 56
OWEN_ORDER, PANEL_ORDER = 20, 24
# The numbers in one array, which bounds the memory that many faces take.
CHUNK = 400_000
ROOT_TWO, ROOT_TWO_PI = math.sqrt(2), math.sqrt(2 * math.pi)

Heights = dict[Face, list[float]]


def dilation_integral(region: Polyhedron, variances: Point, limit: int) -> Integral | None:
    """The integral over a region that has a facet, or None if the centre is too near to a face for floats.

    The error is small beside the mass unless the region is thin. More than `limit` faces of one dimension raise
    LimitError.
    """
    lattice = Lattice(region, variances, limit)
    heights = _heights(lattice, 1e-17)
    if heights is None:
        lattice = Lattice(_shifted(region), variances, limit)
        heights = _heights(lattice, 1e-25)
    if heights is None:
        return None
    nearest = min(saturated(face.depth) for face, own in heights.items() if _at_infinity(own))
    if nearest > FARTHEST:
        return Integral(0.0, (0.0,) * len(variances), 1e-65)
    is_plane = len(lattice.levels) <= 3
    mass, size, facets = _by_owen(lattice.top, heights) if is_plane else _by_panels(lattice, heights, nearest)
    amounts = [share * math.exp(-h * h / 2) / ROOT_TWO_PI for share, h in zip(facets, heights[lattice.top])]
    moment = tuple(map(float, lattice.flux(amounts, arithmetic_of(FLOAT_BITS))))
    return Integral(
        min(max(mass, 0.0), 1.0), moment, RELATIVE_ERROR * size * (2 + nearest) * max(1, math.sqrt(nearest) / 2)
    )


def _heights(lattice: Lattice, least: float) -> Heights | None:
    """The heights of each face's facets, or None if one is below `least`. One height of a face may be exactly 0."""
    heights = {}
    for level in lattice.levels:
        for face in level:
            own = heights[face] = [math.copysign(math.sqrt(abs(x)), x) for x in (saturated(s) for _, s in face.sides)]
            small = [square for h, (_, square) in zip(own, face.sides) if -least < h < least]
            if small and small != [0]:
                return None
    return heights


def _shifted(region: Polyhedron) -> Polyhedron:
    """Rows that are moved a little, in a direction that favours none. They keep the old rays, for their incidences."""
    direction = [math.isqrt((4 * axis + 2) << 24) % 4093 - 2046 for axis in range(region.ambient)]
    scale, cone = 1 << SHIFT_BITS + 11, region.cone
    rows = [(*(scale * entry for entry in row[:-1]), scale * row[-1] + dot(direction, row)) for row in cone.rows]
    return Polyhedron.from_cone(region.ambient, Cone(rows, cone.rays, cone.lines, cone.masks))


def _at_infinity(heights: list[float]) -> float:
    least = min(heights, default=1.0)
    return 1.0 if least > 0 else 0.0 if least else 0.5


def _tail(h: float) -> float:
    return math.erfc(h / ROOT_TWO) / 2


def _by_owen(top: Face, heights: Heights) -> tuple[float, float, list[float]]:
    """The mass, the sum of the sizes of its terms, and each facet's own measure, in one or two dimensions."""
    terms, facets = [_at_infinity(heights[top])], []
    for (edge, _), h in zip(top.sides, heights[top]):
        ends, inside = heights[edge], _at_infinity(heights[edge])
        facets.append(inside - sum([math.copysign(_tail(abs(end)), end) for end in ends if end]))
        if h:
            terms.append(-math.copysign(inside * _tail(abs(h)), h))
            terms += [math.copysign(_wedge(abs(h), abs(end)), h * end) for end in ends if end]
    return math.fsum(terms), sum(map(abs, terms)), facets


def _wedge(h: float, k: float) -> float:
    """P(x > h and y/k > x/h) for standard x and y: the wedge at the point (h, k), beyond the ray through it."""
    square = (h * h + k * k) / 2
    if square > FARTHEST:
        return 0.0
    if k < 2:
        if k > h:
            return _tail(h) * _tail(k) - _wedge(k, h)
        slope, decay = k / h, h * h / 2
        owen = sum([w * math.exp(-decay * (t := 1 + (slope * x) ** 2)) / t for x, w in gauss_legendre(OWEN_ORDER)])
        return _tail(h) / 2 - owen * slope / (2 * math.pi)
    # Far out, Owen's function would cancel. The integrand ∫ φ(x)·Q(kx/h) dx falls by e^-40 over this stretch.
    reach = math.sqrt(1 + 40 / square) - 1
    stretches = ((1 + reach * x, w) for x, w in gauss_legendre(PANEL_ORDER))
    return h * reach / ROOT_TWO_PI * sum([w * math.exp(-((s * h) ** 2) / 2) * _tail(s * k) for s, w in stretches])


@cache
def _panel_rule() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Nodes in [0, 1], weights, and the matrix that takes values at the nodes to integrals from 0 to each node."""
    import numpy as np

    nodes, weights = np.array(gauss_legendre(PANEL_ORDER)).T
    # The Lagrange polynomials, at the nodes of the same rule on each [0, node].
    gaps = nodes[:, None] - nodes + np.eye(PANEL_ORDER)
    inverse = 1 / (np.multiply.outer(nodes, nodes)[..., None] - nodes) / gaps.prod(axis=1)
    lagrange = inverse / inverse.sum(axis=2, keepdims=True)
    return nodes, weights, (weights @ lagrange * nodes[:, None]).T.copy()


def _by_panels(lattice: Lattice, heights: Heights, nearest: float) -> tuple[float, float, list[float]]:
    """As `_by_owen`, in any dimension: Gauss panels in log s, from where every φ(s·h) has died down to s = 1."""
    import numpy as np

    least = min((abs(h) for own in heights.values() for h in own if h), default=1.0)
    # The panels start narrow, where the terms of a distant polyhedron fall fastest.
    cuts, width = [0.0], min(0.25, 4 / (1 + nearest))
    while len(cuts) < 2 or cuts[-1] < math.log(math.sqrt(nearest + 80) / least):
        cuts.append(cuts[-1] + width)
        width = min(2 * width, 0.75)
    levels, totals = [], []
    for below, level in zip(lattice.levels, lattice.levels[1:]):
        places = {face: index for index, face in enumerate(below)}
        sides = np.array([places[side] for face in level for side, _ in face.sides])
        starts = np.cumsum([0, *(len(face.sides) for face in level[:-1])])
        levels.append((sides, starts, np.array([h for face in level for h in heights[face]])[:, None, None]))
        # Each M is carried with the same sum in absolute values, which bounds its rounding.
        totals.append(np.array([[_at_infinity(heights[face]) for face in level]] * 2))
    nodes, weights, running = _panel_rule()
    ends = np.array(cuts[::-1])
    step = max(1, CHUNK // (PANEL_ORDER * max(len(sides) for sides, _, _ in levels)))
    for first in range(0, len(cuts) - 1, step):
        own = ends[first : first + step + 1]
        widths = (own[:-1] - own[1:])[:, None]
        dilations, values = np.exp(own[:-1, None] - widths * nodes), None
        for (sides, starts, h), total in zip(levels, totals):
            reach = (h * dilations).clip(-36, 36)
            kernel = reach * np.exp(reach * reach / -2) * (widths / ROOT_TWO_PI)
            terms = np.stack([-kernel, abs(kernel)])
            rates = np.add.reduceat(terms if values is None else terms * values[:, sides], starts, axis=1)
            sums = np.concatenate([total[..., None], rates @ weights], axis=-1).cumsum(axis=-1)
            values = sums[..., :-1, None] + (rates.reshape(-1, PANEL_ORDER) @ running).reshape(rates.shape)
            total[:] = sums[..., -1]
    (mass,), (size,) = totals[-1].tolist()
    return mass, size, totals[-2][0].tolist()
