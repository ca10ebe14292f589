"""The data of a multistage problem, already checked, with costs in the user's own sign."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal

from geometry.laws.law import Law
from geometry.polyhedra.integer_algebra import Point


@dataclass(frozen=True)
class Scenario:
    """With this probability, A y + B x ≤ b and the cost of y is drawn from `cost`.

    y holds the stage's variables and x the previous stage's, so the rows of B are empty at stage 1. An equality is
    two rows. `labels` gives each row's constraint as it was typed.
    """

    probability: Fraction
    A: tuple[Point, ...]
    B: tuple[Point, ...]
    b: Point
    cost: Law
    labels: tuple[str, ...]
    name: str = ""

    def holding(self, values: Mapping[int, Fraction]) -> Scenario:
        """The scenario with these variables of the previous stage replaced by numbers."""
        B = tuple(tuple(Fraction(0) if j in values else entry for j, entry in enumerate(row)) for row in self.B)
        b = tuple(bound - sum(row[j] * value for j, value in values.items()) for row, bound in zip(self.B, self.b))
        return replace(self, B=B, b=b)


@dataclass(frozen=True)
class Stage:
    """Scenarios have positive probabilities with sum 1, and are independent of the other stages'."""

    variables: tuple[str, ...]
    scenarios: tuple[Scenario, ...]

    @cached_property
    def state_indices(self) -> tuple[int, ...]:
        """The variables of the previous stage that this one mentions."""
        rows = {id(row): row for scenario in self.scenarios for row in scenario.B}.values()
        return tuple(index for index, column in enumerate(zip(*rows)) if any(column))


@dataclass(frozen=True)
class Instance:
    """Stage 1, which is stages[0], has one scenario and a deterministic cost.

    `approximate` says that the data were rounded or discretised, so that no answer is shown as exact.
    """

    stages: tuple[Stage, ...]
    sense: Literal["min", "max"] = "min"
    title: str = ""
    description: str = ""
    parameters: Mapping[str, Fraction] = field(default_factory=dict, hash=False)
    approximate: bool = False
    warnings: tuple[str, ...] = field(default=(), compare=False)
