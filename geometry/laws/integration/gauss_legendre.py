"""Gauss and Legendre's rule, without numpy."""

from __future__ import annotations

import math
from functools import cache


@cache
def gauss_legendre(order: int) -> tuple[tuple[float, float], ...]:
    """The nodes in [0, 1], in increasing order, each with its weight."""
    rule = []
    for index in range(order):
        x = -math.cos(math.pi * (index + 0.75) / (order + 0.5))
        for _ in range(6):
            before, value = 1.0, x
            for degree in range(2, order + 1):
                before, value = value, ((2 * degree - 1) * x * value - (degree - 1) * before) / degree
            slope = order * (before - x * value) / ((1 - x) * (1 + x))
            x -= value / slope
        rule.append(((1 + x) / 2, 1 / ((1 - x) * (1 + x) * slope**2)))
    return tuple(rule)
