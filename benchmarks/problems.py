"""The benchmark instances. sphere-n-m-q has n states, m recourse variables and q rows tangent to a sphere."""

from __future__ import annotations

from fractions import Fraction
from math import hypot
from pathlib import Path
from random import Random
from typing import Any

from geometry.formats.load import read_document
from geometry.language.document.to_data import as_data
from geometry.language.lowering.build import build_instance
from geometry.model.instance import Instance
from geometry.resources import ASSETS

PAPER = ASSETS / "gallery" / "01-paper-example.toml"
STORAGE = ASSETS / "gallery" / "10-storage.slp"


def sphere(name: str, cost: Any = None) -> Instance:
    """A stored instance, under its own law or another."""
    document = as_data(read_document(Path(__file__).with_name("instances") / f"sphere-{name}.toml"))
    if cost is not None:
        document["stage"][1]["cost"] = cost
    return build_instance(document)


def many_states(states: int, variables: int, rows: int, seed: int = 0) -> Instance:
    """A random instance like the stored ones, with a first-stage cost and bounds."""
    rng = Random(seed)
    normals = [[rng.gauss(0, 1) for _ in range(states + variables)] for _ in range(rows)]
    matrix = [[round(50 * entry / hypot(*normal)) for entry in normal] for normal in normals]
    names = [f"x{index + 1}" for index in range(states)]
    first = {
        "variables": names,
        "constraints": [f"-1 <= {', '.join(names)} <= 1"],
        "cost": [Fraction(rng.randint(-20, 20), 100) for _ in names],
    }
    second = {
        "variables": [f"y{index + 1}" for index in range(variables)],
        "A": [row[states:] for row in matrix],
        "B": [row[:states] for row in matrix],
        "b": [rng.randint(50, 52) for _ in matrix],
        "cost": {"law": "uniform", "lower": [-2] * variables, "upper": [1] * variables},
    }
    return build_instance({"format": 1, "stage": [first, second]})
