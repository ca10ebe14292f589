"""The data of a multistage problem, already checked, with costs in the user's own sign."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from geometry.caching import cached_property
from geometry.laws.law import Law
from geometry.model.risk import MEAN, Risk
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


class RandomTerm(NamedTuple):
    """The row with this index gains ξ·B on its left and ξ·b on its right, for the quantity ξ with the index `name`."""

    row: int
    name: int
    B: Point
    b: Fraction


@dataclass(frozen=True)
class RandomRows:
    """Continuous quantities in the constraints. `law` is their joint law, and they are independent of the cost."""

    names: tuple[str, ...]
    law: Law
    terms: tuple[RandomTerm, ...]


class RowSource(NamedTuple):
    """The comparison that a row comes from, by its label or else its text, and its `line` in the notation.

    `rate` is how fast the row's b grows with the comparison's right side. A row that the reader added has no `key`.
    """

    key: str = ""
    line: int | None = None
    rate: int = 0


@dataclass(frozen=True)
class Scenario:
    """With this probability, A y + B x ≤ b, and the stage costs c·y + previous_cost·x + constant, for c ~ `cost`.

    y holds the stage's variables and x the previous stage's, so the rows of B are empty at stage 1. An equality is
    two rows. `labels` gives each row's constraint as it was typed. No decision of this stage changes the last two
    terms, so they are held as their means; `previous_cost` is empty if it is all zeros.

    The next stage may depend on this one's `regime`. `after` has the probability given each regime of the previous
    stage, and `probability` holds after the regimes that no scenario of this stage names. `values` has what the
    finite random names are in this scenario, and `sources` one entry for each row, or none if the rows were computed.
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
    regime: str = ""
    after: Mapping[str, Fraction] = field(default_factory=dict, hash=False)
    random_rows: RandomRows | None = None
    values: Mapping[str, Fraction] = field(default_factory=dict, compare=False)
    sources: tuple[RowSource, ...] = field(default=(), compare=False)

    def with_cost(self, cost: Law) -> Scenario:
        """The scenario under another law of c, which the named quantities no longer describe."""
        return replace(self, cost=cost, objective=None)

    def realised(self, quantities: Point) -> Scenario:
        """The scenario in which the quantities of `random_rows` have these values."""
        B, b = list(self.B), list(self.b)
        for row, name, slope, bound in self.random_rows.terms if self.random_rows else ():
            B[row] = tuple(entry + quantities[name] * step for entry, step in zip(B[row], slope))
            b[row] += quantities[name] * bound
        return replace(self, B=tuple(B), b=tuple(b), random_rows=None)

    def holding(self, values: Mapping[int, Fraction]) -> Scenario:
        """The scenario with these variables of the previous stage replaced by numbers."""

        def without(row: Point) -> Point:
            return tuple(Fraction(0) if index in values else entry for index, entry in enumerate(row))

        def held(row: Point) -> Fraction:
            return sum((row[index] * value for index, value in values.items() if row), Fraction(0))

        random_rows = self.random_rows and replace(
            self.random_rows,
            terms=tuple(term._replace(B=without(term.B), b=term.b - held(term.B)) for term in self.random_rows.terms),
        )
        return replace(
            self,
            random_rows=random_rows,
            B=tuple(map(without, self.B)),
            b=tuple(bound - held(row) for row, bound in zip(self.B, self.b)),
            previous_cost=without(self.previous_cost),
            constant=self.constant + held(self.previous_cost),
        )


@dataclass(frozen=True)
class Stage:
    """After each regime of the previous stage, the scenarios' probabilities have sum 1.

    The reader added the last `hidden` variables: first those that carry a value to a later stage, named like capacity
    or buy[t-1], and then those that stand for a max, a min or an absolute value in the objective.

    `risk` weighs the stage's cost plus the next V, given the previous stage. Unless it is the mean, no random term is
    held as its mean: hidden variables bring it into the cost or the rows.
    """

    variables: tuple[str, ...]
    scenarios: tuple[Scenario, ...]
    hidden: int = 0
    risk: Risk = MEAN

    @property
    def decisions(self) -> tuple[str, ...]:
        """The variables that the user declared."""
        return self.variables[: len(self.variables) - self.hidden]

    @cached_property
    def state_indices(self) -> tuple[int, ...]:
        """The variables of the previous stage that this one mentions."""
        rows = {id(row): row for scenario in self.scenarios for row in (*scenario.B, scenario.previous_cost) if row}
        random = (term.B for scenario in self.scenarios if scenario.random_rows for term in scenario.random_rows.terms)
        return tuple(index for index, column in enumerate(zip(*rows.values(), *random)) if any(column))

    @cached_property
    def transitions(self) -> Mapping[str, list[tuple[Fraction, int]]]:
        """For each regime that some `after` names, the probability and the index of each scenario that can follow."""
        rows: dict[str, list[tuple[Fraction, int]]] = {}
        for index, scenario in enumerate(self.scenarios):
            for regime, probability in scenario.after.items():
                rows.setdefault(regime, []).extend([(probability, index)] if probability else [])
        return rows

    def successors(self, regime: str = "") -> list[tuple[Fraction, int]]:
        """The probability and the index of each scenario that can follow this regime of the previous stage."""
        if regime in self.transitions:
            return self.transitions[regime]
        return [(scenario.probability, index) for index, scenario in enumerate(self.scenarios) if scenario.probability]

    @property
    def is_dependent(self) -> bool:
        return bool(self.transitions)

    @cached_property
    def has_random_rows(self) -> bool:
        return any(scenario.random_rows for scenario in self.scenarios)

    @cached_property
    def has_continuous_risk(self) -> bool:
        """Whether a risk measure other than the mean weighs a continuous law."""
        return not self.risk.is_mean and (self.has_random_rows or not all(s.cost.is_discrete for s in self.scenarios))

    @property
    def is_curved(self) -> bool:
        """Whether this stage keeps its V, and those before it, from being polyhedral."""
        return self.has_random_rows or self.has_continuous_risk


@dataclass(frozen=True)
class Instance:
    """Stage 1, which is stages[0], has one scenario and a deterministic cost.

    `approximate` says that the data were rounded or discretised, so that no answer is shown as exact.
    `integers` has the indices of the first stage's variables that must be whole numbers, in rising order.
    `discretized` has the random names whose continuous laws were replaced by finitely many values.

    The code counts stages from 1. The user calls that one `first_stage`, which may be 0: see `number`.
    """

    stages: tuple[Stage, ...]
    sense: Literal["min", "max"] = "min"
    title: str = ""
    description: str = ""
    parameters: Mapping[str, Fraction] = field(default_factory=dict, hash=False)
    approximate: bool = False
    warnings: tuple[str, ...] = field(default=(), compare=False)
    integers: tuple[int, ...] = ()
    discretized: tuple[str, ...] = field(default=(), compare=False)
    first_stage: int = 1

    def number(self, stage: int) -> int:
        """The user's number for a stage that is counted from 1."""
        return stage + self.first_stage - 1

    def position(self, number: int) -> int:
        """The stage with this number of the user's, counted from 1."""
        return number - self.first_stage + 1

    @property
    def sign(self) -> int:
        """The factor that makes the objective one to minimise."""
        return 1 if self.sense == "min" else -1

    @property
    def has_risk(self) -> bool:
        """Whether some stage weighs its outcomes otherwise than by their mean."""
        return not all(stage.risk.is_mean for stage in self.stages)

    @property
    def risk_words(self) -> str:
        """What the optimum is of, as in "CVaR of the worst 10%"; nothing if it is a mean."""
        risks = {stage.risk for stage in self.stages[1:]}
        if not self.has_risk or len(risks) > 1:
            return "nested risk measures" * self.has_risk
        return risks.pop().words + ", nested at each stage" * (len(self.stages) > 2)

    def regimes(self, stage: int) -> tuple[str, ...]:
        """The regimes of the stage before this one, if this one depends on them. Stages are numbered from 1."""
        own = self.stages[stage - 1].transitions
        before = tuple(dict.fromkeys(scenario.regime for scenario in self.stages[stage - 2].scenarios))
        return before if stage > 1 and any(regime in own for regime in before) else ()

    def given(self, stage: int, regime: str) -> str | None:
        """The regime, if this stage depends on those of the stage before. It names one of its cost-to-go functions."""
        return regime if self.regimes(stage) else None


def frontier_tail(instances: Sequence[Instance]) -> Fraction | None:
    """The narrowest tail, if the instances weigh the same tails in different ways."""
    risks = {tuple(stage.risk for stage in instance.stages) for instance in instances}
    sizes = [{size for risk in own for size in risk.sizes} for own in risks]
    all_sizes = set().union(*sizes)
    return min(all_sizes) if len(risks) > 1 and all_sizes and all_sizes in sizes else None
