"""How the paper writes a law: its density, its colour, and the parameter that scales it."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from geometry.drawing.paper.style import BLUE, RED, xcolor
from geometry.laws.law import Law

_BALLS = {
    "1": ("1", "2R^2", RED),
    "2": ("2", r"\pi R^2", xcolor("orange", 80, "black")),
    "inf": (r"\infty", "4R^2", xcolor("green", 60, "black")),
}


class Family(NamedTuple):
    """The costs are in proportion to `symbol` raised to `power`. In this law, its square is `square`."""

    name: str
    density: str = ""
    colour: str = "ink"
    symbol: str = ""
    power: int = 0
    square: Fraction = Fraction(1)


def _is_scalar(matrix: list[list[Fraction]]) -> bool:
    entries = ((entry, i == j) for i, row in enumerate(matrix) for j, entry in enumerate(row))
    return bool(matrix[0][0]) and all(entry == matrix[0][0] * is_diagonal for entry, is_diagonal in entries)


def family_of(law: Law) -> Family:
    """Only the centred laws that one number scales have a parameter, and only those of the plane a formula."""
    table: Mapping[str, Any] = law.table if isinstance(law.table, Mapping) else {"law": "deterministic"}
    name, is_planar = table["law"], law.dimension == 2
    if any(law.mean):
        return Family(name)
    if name == "ball":
        norm, area, colour = _BALLS[str(table.get("norm", 2))]
        density = rf"\frac{{\mathbf{{1}}_{{\|c\|_{norm} \leq R}}}}{{{area}}}\,dc" * is_planar
        name = f"uniform on norm {norm if norm.isdigit() else '∞'} ball"
        return Family(name, density, colour, "R", 1, table.get("radius", Fraction(1)) ** 2)
    if name == "laplace" and isinstance(rate := table.get("rate", Fraction(1)), Fraction):
        return Family("Laplace", r"\frac{\theta^2 e^{-\theta\|c\|_1}}{4}\,dc" * is_planar, BLUE, "theta", -1, rate**2)
    rows = table.get("covariance")
    if name == "gaussian" and isinstance(rows, list) and isinstance(rows[0], list) and _is_scalar(rows):
        density = r"\frac{e^{-\|c\|_2^2/2\gamma^2}}{2\pi\gamma^2}\,dc" * is_planar
        return Family("Gaussian", density, xcolor("violet", 90, "black"), "gamma", 1, rows[0][0])
    return Family(name)
