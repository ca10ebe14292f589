"""The rest of a problem from some stage on, as a problem of its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from geometry.laws.law import discrete_law
from geometry.model.instance import Instance, Scenario, Stage
from geometry.polyhedra.integer_algebra import Point, unit

_ZERO, _ONE = Fraction(0), Fraction(1)


def from_state(instance: Instance, stage: int, regime: str, x: Sequence[Fraction]) -> Instance:
    """The problem whose optimum is Vₜ(x) after this regime: its first stage only fixes the states at x."""
    names = instance.stages[stage - 2].variables
    values = dict(zip(instance.stages[stage - 1].state_indices, x))
    sides = [(side, index) for index in range(len(names)) for side in (1, -1)]
    A = tuple(tuple(Fraction(side * entry) for entry in unit(len(names), index)) for side, index in sides)
    b = tuple(side * Fraction(values.get(index, 0)) for side, index in sides)
    free = discrete_law([(_ZERO,) * len(names)], [_ONE])
    first = Scenario(_ONE, A, ((),) * len(A), b, free, ("the state",) * len(A), regime=regime)
    return replace(
        instance,
        stages=(Stage(names, (first,)), *instance.stages[stage - 1 :]),
        integers=(),
        first_stage=instance.number(stage - 1),
    )


def from_decision(
    instance: Instance, stage: int, scenario: int, x: Sequence[Fraction], cost: Point, quantities: Point
) -> Instance:
    """The problem whose first stage is this one, once its state, scenario, cost and continuous quantities are known."""
    own = instance.stages[stage - 1]
    known = own.scenarios[scenario].realised(quantities).holding(dict(zip(own.state_indices, x)))
    first = replace(
        known.with_cost(discrete_law([cost], [_ONE])),
        probability=_ONE,
        B=((),) * len(known.B),
        previous_cost=(),
        after={},
    )
    integers = instance.integers if stage == 1 else ()
    return replace(
        instance,
        stages=(Stage(own.variables, (first,)), *instance.stages[stage:]),
        integers=integers,
        first_stage=instance.number(stage),
    )
