"""What other tools solve in place of an instance: its sample average, and its mean-cost problem."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from geometry.engine.engine import Engine
from geometry.engine.methods.chooser import FEW_ATOMS
from geometry.laws.law import Law, discrete_law
from geometry.laws.measure import Number
from geometry.model.instance import Instance
from geometry.polyhedra.integer_algebra import dot

if TYPE_CHECKING:
    import numpy as np


def _with_laws(instance: Instance, change: Callable[[Law], Law], approximate: bool) -> Instance:
    first, *later = instance.stages
    stages = [replace(s, scenarios=tuple(one.with_cost(change(one.cost)) for one in s.scenarios)) for s in later]
    return replace(instance, stages=(first, *stages), approximate=instance.approximate or approximate)


def sampled(instance: Instance, size: int, seed: int = 0) -> Instance:
    """Each random cost is replaced by `size` equally likely draws. The scenarios of the constraints are kept."""
    import numpy as np

    generator = np.random.default_rng(seed)

    def draw(law: Law) -> Law:
        if law.is_discrete and len(law.parts) == 1:
            return law
        return discrete_law(law.sample(generator, size), [Fraction(1, size)] * size)

    return _with_laws(instance, draw, approximate=True)


def with_few_draws(law: Law, generator: np.random.Generator) -> Law:
    """As many equally likely draws as the method by atoms takes, whatever the number of variables."""
    return discrete_law(law.sample(generator, FEW_ATOMS), [Fraction(1, FEW_ATOMS)] * FEW_ATOMS)


def mean_cost(instance: Instance) -> Instance:
    """Each random cost is replaced by its mean."""
    means = (entry for stage in instance.stages for scenario in stage.scenarios for entry in scenario.cost.mean)
    rounded = any(isinstance(entry, float) for entry in means)
    return _with_laws(
        instance, lambda law: discrete_law([tuple(Fraction(c) for c in law.mean)], [Fraction(1)]), rounded
    )


def true_cost(engine: Engine, other: Engine) -> Number:
    """What the first decision of `other` really costs in `model`, if the later decisions are optimal."""
    x, future = other.first_decision(), engine.cost_to_go()
    first = engine.instance.stages[0].scenarios[0]
    return dot(first.cost.mean, x) + first.constant + future([x[index] for index in future.state_indices])
