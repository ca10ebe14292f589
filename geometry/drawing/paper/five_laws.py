"""The five laws of the paper's Figure 7, fitted to any problem."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from geometry.drawing.explorer.cost_axes import spread_of
from geometry.engine import Engine, with_few_draws
from geometry.laws.law import Law
from geometry.laws.registry import build_law
from geometry.model.instance import Instance
from geometry.model.realisations import is_sure
from geometry.polyhedra.integer_algebra import unit


def _standard_tables(size: int) -> dict[str, dict[str, Any]]:
    one = Fraction(1)
    identity = [list(map(Fraction, unit(size, axis))) for axis in range(size)]
    return {
        "uniform on a diamond": {"law": "ball", "norm": one, "radius": one},
        "uniform on a box": {"law": "ball", "norm": "inf", "radius": one},
        "uniform on a ball": {"law": "ball", "norm": 2 * one, "radius": one},
        "Laplace": {"law": "laplace", "rate": one},
        "Gaussian": {"law": "gaussian", "covariance": identity},
    }


def _standard_versions(law: Law) -> dict[str, Law]:
    """The paper's five laws, moved to this law's mean and stretched along three of its directions at most."""
    from geometry.laws.picture import extent

    size, (lower, upper) = law.dimension, extent(law, math.exp(-0.5))
    columns = [
        [Fraction(entry, row[pivot]) * Fraction(f"{(upper[pivot] - lower[pivot]) / 2:.3g}") for entry in row]
        for pivot, row in spread_of(law, range(size)).items()
    ][:3] or [list(map(Fraction, unit(size, axis))) for axis in range(min(size, 3))]
    offset = [Fraction(f"{entry:.6g}") if isinstance(entry, float) else entry for entry in law.mean]
    frame = {"law": "affine", "offset": offset, "matrix": list(map(list, zip(*columns)))}
    return {name: build_law(frame | {"of": table}, size) for name, table in _standard_tables(len(columns)).items()}


def standard_laws(instance: Instance, stage: int = 2) -> dict[str, Engine]:
    """The instance as it is, and with each of the paper's five laws in the place of one stage's.

    Where the fibers are too large to enumerate, each of the five is a few seeded draws. A fixed cost stays as it
    is, unless the stage has no other.
    """
    import numpy as np

    own, engines = instance.stages[stage - 1], {"this law": Engine(instance)}
    varied = [scenario.cost for scenario in own.scenarios if not is_sure(scenario.cost)]
    versions = {id(law): _standard_versions(law) for law in varied or (each.cost for each in own.scenarios)}
    given = next(iter(instance.regimes(stage)), None)
    is_large, generator = not engines["this law"].cost_to_go(stage, given).has_small_complex, np.random.default_rng(0)
    for name in _standard_tables(1):
        laws = {key: version[name] for key, version in versions.items()}
        if is_large:
            laws = {key: with_few_draws(law, generator) for key, law in laws.items()}
            name += f" ({len(next(iter(laws.values())).parts)} draws)"
        scenarios = tuple(scenario.with_cost(laws.get(id(scenario.cost), scenario.cost)) for scenario in own.scenarios)
        stages = (*instance.stages[: stage - 1], replace(own, scenarios=scenarios), *instance.stages[stage:])
        changed = replace(instance, stages=stages, approximate=instance.approximate or is_large)
        engines[name] = Engine(changed)
    return engines
