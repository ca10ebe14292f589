"""A region that contains lines constrains only a few combinations of a Gaussian or a ball: integrate over those."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from operator import mul
from typing import Any

from gmpy2 import mpq

from geometry.errors import InputError
from geometry.laws.integration.solid_angles import fraction
from geometry.laws.measure import Integral
from geometry.polyhedra.integer_algebra import Point, Row, dot, integral


def covariance_of(rows: Sequence[Sequence[Any]], variances: Point) -> list[list[Fraction]]:
    """The covariance of these combinations of uncorrelated coordinates."""
    weighted = [list(map(mul, row, variances)) for row in rows]
    return [[dot(a, b) for b in rows] for a in weighted]


def integral_across(
    rows: Sequence[Row], variances: Point, integrate: Callable[[Point, list[Row]], Integral]
) -> Integral:
    """The integral in u, from the one that `integrate` gives in the uncorrelated combinations w that the rows use."""
    loadings, reduced, pivots = decompose(covariance_of(rows, variances))
    mass, inner, error = integrate(reduced, [integral([*loading, row[-1]]) for loading, row in zip(loadings, rows)])
    # E[u | w] = Σ Cov(u, w_k) w_k / Var(w_k), where w_k is what is new in the k-th pivot row.
    moment: list[Any] = [Fraction(0)] * len(variances)
    combinations: list[list[Fraction]] = []
    for k, pivot in enumerate(pivots):
        known = [dot(loadings[pivot], column) for column in zip(*combinations)] or [0] * len(variances)
        combinations.append([(entry - old) / loadings[pivot][k] for entry, old in zip(rows[pivot], known)])
        slopes = [entry * own / reduced[k] for entry, own in zip(combinations[k], variances)]
        moment = [total + slope * inner[k] if slope else total for total, slope in zip(moment, slopes)]
    return Integral(mass, tuple(moment), error * 2 * len(pivots))


def decompose(covariance: Sequence[Sequence[Fraction]]) -> tuple[tuple[Point, ...], Point, list[int]]:
    """L, D and the pivot rows of covariance = L·diag(D)·Lᵀ, with independent columns in L and D from 1 to 4."""
    rest = [[mpq(entry) for entry in row] for row in covariance]
    columns, variances, pivots = [], [], []
    for index in range(len(rest)):
        row = rest[index]
        if row[index] < 0 or (not row[index] and any(row)):
            cause = "the covariance is not positive semidefinite: it gives a combination of costs a negative variance"
            raise InputError(cause, "Raise the diagonal, or lower the entries off it")
        if row[index]:
            scale = _rough_root(row[index])
            columns.append([fraction(entry * scale / row[index]) for entry in row])
            variances.append(fraction(row[index] / scale**2))
            pivots.append(index)
            for other in range(index + 1, len(rest)):
                if factor := row[other] / row[index]:
                    rest[other] = [x - factor * y for x, y in zip(rest[other], row)]
    return tuple(zip(*columns)) if columns else ((),) * len(rest), tuple(variances), pivots


def _rough_root(square: mpq) -> mpq:
    """The square root if it is rational, and otherwise the power of 2 just below it."""
    root = mpq(math.isqrt(square.numerator), math.isqrt(square.denominator))
    if root**2 == square:
        return root
    root = mpq(2) ** ((square.numerator.bit_length() - square.denominator.bit_length()) // 2)
    return root if root**2 <= square else root / 2
