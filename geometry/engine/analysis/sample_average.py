"""What other tools solve in place of an instance: its sample average."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from geometry.engine.methods.chooser import FEW_ATOMS
from geometry.laws.law import Law, discrete_law
from geometry.model.instance import Instance, Scenario, Stage
from geometry.model.realisations import known, objective_law
from geometry.polyhedra.integer_algebra import Point

if TYPE_CHECKING:
    import numpy as np


def sampled(instance: Instance, size: int, seed: int = 0) -> Instance:
    """Each stage has `size` equally likely draws of all that is random in it, after each regime if it has any."""
    import numpy as np

    generator, stages = np.random.default_rng(seed), [instance.stages[0]]
    for number, stage in enumerate(instance.stages[1:], 2):
        regimes = instance.regimes(number)
        scenarios = [
            replace(one, probability=Fraction(0), after={regime: one.probability}) if regimes else one
            for regime in regimes or [""]
            for one in _draws(stage, regime, size, generator)
        ]
        stages.append(replace(stage, scenarios=tuple(scenarios)))
    return replace(instance, stages=tuple(stages), approximate=True)


def _draws(stage: Stage, regime: str, size: int, generator: np.random.Generator) -> Iterator[Scenario]:
    """Draws that differ only in the cost share one scenario, which is much quicker to solve."""
    if not stage.successors(regime):
        return
    chances, indices = zip(*stage.successors(regime))
    for index, count in zip(indices, generator.multinomial(size, [float(chance) for chance in chances]).tolist()):
        one, groups = stage.scenarios[index], defaultdict[Point, list[Point]](list)
        quantities = one.random_rows.law.sample(generator, count) if one.random_rows else [()] * count
        for values, drawn in zip(quantities, objective_law(one).sample(generator, count)):
            groups[values].append(drawn)
        for values, own in groups.items():
            costs = Counter(known(one, drawn, values).cost.parts[0].offset if one.objective else drawn for drawn in own)
            # The other terms of the objective are affine in the draw, so its mean gives theirs.
            typical = known(one, tuple(sum(column, Fraction(0)) / len(own) for column in zip(*own)), values)
            law = discrete_law(list(costs), [Fraction(times, len(own)) for times in costs.values()])
            yield replace(typical.with_cost(law), probability=Fraction(len(own), size), after={})


def with_few_draws(law: Law, generator: np.random.Generator) -> Law:
    """As many equally likely draws as the method by atoms takes, whatever the number of variables."""
    return discrete_law(law.sample(generator, FEW_ATOMS), [Fraction(1, FEW_ATOMS)] * FEW_ATOMS)
