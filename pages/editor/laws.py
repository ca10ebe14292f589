"""The kinds of cost that the form offers, each with its keys and a valid law to start from."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from geometry.errors import ChambersError
from geometry.laws.registry import canonical
from pages.editor.structure import rescale
from pages.editor.values import MATRIX, NUMBER, TEXT, VECTOR


class Kind(NamedTuple):
    """`start` takes the number of coordinates. The keys that it gives, and the `optional` ones, get a field."""

    label: str
    start: Callable[[int], Any]
    optional: tuple[str, ...] = ()


def _identity(size: int, sign: int = 1) -> list[list[int]]:
    return [[sign * (row == column) for column in range(size)] for row in range(size)]


def _box(size: int) -> dict[str, Any]:
    return {"law": "uniform", "lower": [-1] * size, "upper": [1] * size}


def _gaussian(size: int) -> dict[str, Any]:
    return {"law": "gaussian", "mean": [0] * size, "covariance": _identity(size)}


KINDS = {
    "fixed": Kind("Deterministic", lambda n: [1] * n),
    "discrete": Kind("Discrete", lambda n: {"law": "discrete", "points": [[1] * n, [-1] * n]}, ("probabilities",)),
    "uniform": Kind("Uniform on a box", _box),
    "uniform vertices": Kind(
        "Uniform on a polytope, by vertices", lambda n: {"law": "uniform", "vertices": [[-1] * n, *_identity(n)]}
    ),
    "uniform G": Kind(
        "Uniform on a polytope, G c ≤ h",
        lambda n: {"law": "uniform", "G": [[1] * n, *_identity(n, -1)], "h": [1] * (n + 1)},
    ),
    "exponential": Kind(
        "Exponential on a cone", lambda n: {"law": "exponential", "rays": _identity(n, -1), "theta": [1] * n}
    ),
    "laplace": Kind("Laplace", lambda n: {"law": "laplace", "rate": 1, "center": [0] * n}),
    "gaussian": Kind("Gaussian", _gaussian),
    "ball": Kind("Uniform in a ball", lambda n: {"law": "ball", "norm": 2, "radius": 1, "center": [0] * n}),
    "sphere": Kind("Uniform on a sphere", lambda n: {"law": "sphere", "radius": 1, "center": [0] * n}),
    "mixture": Kind(
        "Mixture", lambda n: {"law": "mixture", "weights": [Fraction(1, 2)] * 2, "components": [_box(n), [1] * n]}
    ),
    "product": Kind(
        "Product of independent blocks",
        lambda n: {"law": "product", "components": [_box(1), *([_gaussian(n - 1)] if n > 1 else [])]},
    ),
    "affine": Kind(
        "Affine image of a law", lambda n: {"law": "affine", "offset": [0] * n, "matrix": [[1]] * n, "of": _box(1)}
    ),
    "density": Kind("Density, as a formula", lambda n: _box(n) | {"law": "density", "formula": "2 + c1"}),
}

FIELDS = {
    "points": ("Points, one a line", MATRIX),
    "probabilities": ("Probabilities (equal if empty)", VECTOR),
    "lower": ("Lower", VECTOR),
    "upper": ("Upper", VECTOR),
    "vertices": ("Vertices, one a line", MATRIX),
    "G": ("G", MATRIX),
    "h": ("h", VECTOR),
    "rays": ("Rays, one a line", MATRIX),
    "theta": ("θ, in the density exp(θ·c)", VECTOR),
    "rate": ("Rate", NUMBER),
    "center": ("Centre", VECTOR),
    "mean": ("Mean", VECTOR),
    "covariance": ("Covariance", MATRIX),
    "norm": ("Norm: 1, 2 or inf", NUMBER),
    "radius": ("Radius", NUMBER),
    "dimension": ("Dimension", NUMBER),
    "weights": ("Weights", VECTOR),
    "offset": ("Offset", VECTOR),
    "matrix": ("Matrix, in c = offset + matrix · u", MATRIX),
    "formula": ("Density in c1, c2, …, up to a constant", TEXT),
}


def kind_of(cost: Any) -> str | None:
    """None for a law that has no known name."""
    if not isinstance(cost, dict):
        return "fixed"
    with suppress(ChambersError):
        name = canonical(cost)["law"]
        spelled = (kind for key in cost if (kind := f"{name} {key}") in KINDS)
        return next(spelled, name if name in KINDS and name != "fixed" else None)
    return None


def keys_of(cost: dict[str, Any]) -> list[str]:
    """The keys that get a field: those of the kind, and any other that the table has."""
    kind = KINDS.get(kind_of(cost) or "")
    own = [*kind.start(1), *kind.optional] if kind else []
    return [key for key in dict.fromkeys([*own, *cost]) if key not in ("law", "components", "of")]


def size_of(cost: Any) -> int:
    """The number of coordinates that a law shows by itself, or else 1."""
    if not isinstance(cost, dict):
        return max(len(cost), 1) if isinstance(cost, list) else 1
    if isinstance(components := cost.get("components"), list) and components:
        return sum(map(size_of, components)) if kind_of(cost) == "product" else size_of(components[0])
    for key, value in cost.items():
        if isinstance(value, list) and value and key not in ("probabilities", "weights", "h"):
            return size_of(value[0]) if isinstance(value[0], list) and key != "matrix" else len(value)
    return 1


def add_component(cost: dict[str, Any], size: int) -> None:
    components = cost.setdefault("components", [])
    components.append(_box(size if kind_of(cost) == "mixture" else 1))
    if isinstance(cost.get("weights"), list):
        share = Fraction(1, len(components))
        cost["weights"] = [*rescale(cost["weights"], 1 - share), share]


def remove_component(cost: dict[str, Any], index: int) -> None:
    del cost["components"][index : index + 1]
    if isinstance(weights := cost.get("weights"), list):
        cost["weights"] = rescale(weights[:index] + weights[index + 1 :], Fraction(1))
