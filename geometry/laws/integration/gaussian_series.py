"""The standard Gaussian measure of a polytope and of its facets, to any precision.

Let N_F(s) be the integral of exp(−|z|²/2) over the face F of a polytope, dilated by s. The divergence theorem gives
N_F′ = −s·depth(F)·N_F + Σ height(G)·N_G over the facets G of F. That system has a power series solution in any
dimension, whose only cancellation comes from the signs of the heights.
"""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import accumulate, repeat
from operator import mul
from typing import Any

import gmpy2
from gmpy2 import mpq

from geometry.laws.integration.solid_angles import Arithmetic, Face, Lattice, arithmetic_of


def face_integrals(lattice: Lattice, arithmetic: Arithmetic, bits: int) -> list[Any]:
    """The integral of the standard normal density over the polytope, then over each of its facets.

    With R² the largest depth, N_F(s) = exp(−s²R²/2) Σ_j b_j R^2j s^(k+2j) / (k+2j)!! on a face of dimension k.
    """
    number, top, size = arithmetic.number, lattice.farthest, len(lattice.levels) - 1
    square = number(top)
    # The terms fall off like the tail of a Poisson law with mean R²/2.
    count = int(float(top) / 2 + math.sqrt(float(top) * bits * 0.7) + bits / 4)
    ratios = _double_factorial_ratios(1 << (2 * count + size).bit_length(), bits)
    series: dict[Face, list[Any]] = {}
    for vertex in lattice.levels[0]:
        series[vertex] = list(accumulate(repeat(number(1 - vertex.depth / top), count - 1), mul, initial=number(1)))
    for dimension, level in enumerate(lattice.levels[1:], 1):
        for face in level:
            sides = [(arithmetic.root(height), series[side]) for side, height in face.sides if height]
            sources = [sides[0][0] * term for term in sides[0][1]]
            for height, terms in sides[1:]:
                sources = [source + height * term for source, term in zip(sources, terms)]
            decay, term = number(1 - face.depth / top), 0
            series[face] = [term := decay * term + x * y for x, y in zip(sources, ratios[dimension - 1 :: 2])]
    start = arithmetic.functions.exp(-square / 2) / arithmetic.functions.sqrt(2 * arithmetic.pi) ** size
    totals = []
    for dimension, faces in ((size, [lattice.top]), (size - 1, [side for side, _ in lattice.top.sides])):
        steps = [square / order for order in range(dimension + 2, dimension + 2 * count, 2)]
        weights = list(accumulate(steps, mul, initial=start / math.prod(range(dimension, 0, -2))))
        totals += [sum(map(mul, weights, series[face])) for face in faces]
    return totals


@lru_cache(maxsize=32)
def _double_factorial_ratios(count: int, bits: int) -> list[Any]:
    """(m − 1)!! / m!! for every m below `count`."""
    with gmpy2.context(precision=bits):
        arithmetic = arithmetic_of(bits)
        return list(map(arithmetic.number, accumulate(range(1, count), lambda r, m: 1 / (m * r), initial=mpq(1))))
