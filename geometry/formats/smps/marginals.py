"""A cost law as independent coordinates, which is the only way in which SMPS holds a continuous one."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from geometry.formats.smps.stoch import Continuous

# A constant is a uniform law whose two ends are equal.
Marginals = list[Continuous]


def _vector(given: Any, size: int = 1) -> list[Fraction]:
    return [Fraction(0)] * size if given is None else list(given) if isinstance(given, list | tuple) else [given]


def _rows(given: Any) -> list[list[Fraction]]:
    return [_vector(row) for row in _vector(given)]


def marginals(table: Any, size: int | None = None) -> Marginals | None:
    """The laws of the coordinates, if they are independent and each is constant, uniform or Gaussian."""
    if not isinstance(table, Mapping):
        return [Continuous("uniform", cost, cost) for cost in _vector(table)]
    if table["law"] == "uniform" and "lower" in table and "G" not in table:
        return [Continuous("uniform", *ends) for ends in zip(_vector(table["lower"]), _vector(table["upper"]))]
    if table["law"] == "ball" and table.get("norm") == "inf" and (size or "center" in table):
        centre, radius = _vector(table.get("center"), size or 0), _vector(table["radius"])[0]
        return [Continuous("uniform", middle - radius, middle + radius) for middle in centre]
    if table["law"] == "gaussian":
        return _gaussian(_rows(table["covariance"]), table.get("mean"))
    if table["law"] == "product":
        parts = [marginals(component) for component in table["components"]]
        return None if None in parts else [law for part in parts for law in part or ()]
    return _affine(table) if table["law"] == "affine" else None


def _gaussian(covariance: list[list[Fraction]], mean: Any) -> Marginals | None:
    if any(entry for i, row in enumerate(covariance) for j, entry in enumerate(row) if i != j):
        return None
    return [
        Continuous("gaussian", middle, row[i]) if row[i] else Continuous("uniform", middle, middle)
        for i, (middle, row) in enumerate(zip(_vector(mean, len(covariance)), covariance))
    ]


def _affine(table: Mapping[str, Any]) -> Marginals | None:
    matrix = _rows(table["matrix"])
    inner = marginals(table["of"], len(matrix[0]))
    if inner is None or any(sum(map(bool, line)) > 1 for line in [*matrix, *zip(*matrix)]):
        return None
    return [
        next((law.mapped(shift, scale) for scale, law in zip(row, inner) if scale), Continuous("uniform", shift, shift))
        for shift, row in zip(_vector(table.get("offset"), len(matrix)), matrix)
    ]
