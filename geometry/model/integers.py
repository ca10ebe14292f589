"""The problems without whole variables from which one with them is solved."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from math import floor

from geometry.laws.law import discrete_law
from geometry.model.instance import Instance, Scenario, Stage
from geometry.polyhedra.integer_algebra import Point, integral, unit

# For some first variables, the least and the greatest value. None is no limit.
Limits = Mapping[int, tuple[int | None, int | None]]

_ZERO = Fraction(0)


def relaxed(instance: Instance, limits: Limits) -> Instance:
    """The problem within these limits, in which every variable may be a fraction. No whole decision is lost."""
    stage = instance.stages[0]
    (scenario,), size = stage.scenarios, len(stage.variables)
    added = [
        (tuple(Fraction(side * entry) for entry in unit(size, index)), Fraction(side * end))
        for index, ends in limits.items()
        for side, end in zip((-1, 1), ends)
        if end is not None
    ]
    within = replace(
        scenario,
        A=(*scenario.A, *(row for row, _ in added)),
        B=(*scenario.B, *[()] * len(added)),
        b=(*_rounded_sides(scenario, set(instance.integers)), *(bound for _, bound in added)),
        labels=(*scenario.labels, *["a branch"] * len(added)),
    )
    return replace(instance, stages=(replace(stage, scenarios=(within,)), *instance.stages[1:]), integers=())


def _rounded_sides(scenario: Scenario, integers: set[int]) -> Iterator[Fraction]:
    """A row of whole variables alone takes only multiples of one step, so its side can be rounded down to one."""
    for row, bound in zip(scenario.A, scenario.b):
        used = {index: entry for index, entry in enumerate(row) if entry}
        if used and integers.issuperset(used):
            step = next(iter(used.values())) / integral(used.values())[0]
            bound = floor(bound / step) * step
        yield bound


def without_costs(instance: Instance) -> Instance:
    """The problem in which every feasible decision is optimal."""

    def free(stage: Stage) -> Stage:
        zero: Point = (_ZERO,) * len(stage.variables)
        cost = discrete_law([zero], [Fraction(1)])
        scenarios = (replace(one.with_cost(cost), previous_cost=(), constant=_ZERO) for one in stage.scenarios)
        return replace(stage, scenarios=tuple(scenarios))

    distinct = {id(stage): stage for stage in instance.stages}
    freed = {key: free(stage) for key, stage in distinct.items()}
    return replace(instance, stages=tuple(freed[id(stage)] for stage in instance.stages))
