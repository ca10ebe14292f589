"""The data of a multistage problem, already checked, with costs in the user's own sign."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from geometry.caching import cached_property
from geometry.laws.law import Law
from geometry.polyhedra.integer_algebra import Point, dot


@dataclass(frozen=True)
class Objective:
    """How an objective depends on named random quantities ξ, whose joint law is `law`.

    Its coefficients are offset + matrix·ξ: one for each variable of the stage, then one for each variable of the
    previous stage, then the constant. Pictures and simulations need this, and solving does not.
    """

    names: tuple[str, ...]
    law: Law
    offset: Point
    matrix: tuple[Point, ...]

    def coefficients(self, quantities: Point) -> Point:
        return tuple(shift + dot(row, quantities) for shift, row in zip(self.offset, self.matrix))


@dataclass(frozen=True)
class Scenario:
    """With this probability, A y + B x ≤ b, and the stage costs c·y + previous_cost·x + constant, for c ~ `cost`.

    y holds the stage's variables and x the previous stage's, so the rows of B are empty at stage 1. An equality is
    two rows. `labels` gives each row's constraint as it was typed. No decision of this stage changes the last two
    terms, so they are held as their means; `previous_cost` is empty if it is all zeros.
    """

    probability: Fraction
    A: tuple[Point, ...]
    B: tuple[Point, ...]
    b: Point
    cost: Law
    labels: tuple[str, ...]
    name: str = ""
    previous_cost: Point = ()
    constant: Fraction = Fraction(0)
    objective: Objective | None = field(default=None, compare=False)

    def with_cost(self, cost: Law) -> Scenario:
        """The scenario under another law of c, which the named quantities no longer describe."""
        return replace(self, cost=cost, objective=None)

    def holding(self, values: Mapping[int, Fraction]) -> Scenario:
        """The scenario with these variables of the previous stage replaced by numbers."""

        def without(row: Point) -> Point:
            return tuple(Fraction(0) if index in values else entry for index, entry in enumerate(row))

        def held(row: Point) -> Fraction:
            return sum((row[index] * value for index, value in values.items() if row), Fraction(0))

        return replace(
            self,
            B=tuple(map(without, self.B)),
            b=tuple(bound - held(row) for row, bound in zip(self.B, self.b)),
            previous_cost=without(self.previous_cost),
            constant=self.constant + held(self.previous_cost),
        )


@dataclass(frozen=True)
class Stage:
    """Scenarios have positive probabilities with sum 1, and are independent of the other stages'."""

    variables: tuple[str, ...]
    scenarios: tuple[Scenario, ...]

    @cached_property
    def state_indices(self) -> tuple[int, ...]:
        """The variables of the previous stage that this one mentions."""
        rows = {id(row): row for scenario in self.scenarios for row in (*scenario.B, scenario.previous_cost) if row}
        return tuple(index for index, column in enumerate(zip(*rows.values())) if any(column))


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

    @property
    def sign(self) -> int:
        """The factor that makes the objective one to minimise."""
        return 1 if self.sense == "min" else -1
