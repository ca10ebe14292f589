"""The constraints as the user wrote them, and instances in which their right sides have moved."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from geometry.laws.law import discrete_law
from geometry.model.instance import Instance, RowSource, Scenario

_ZERO = Fraction(0)


class Constraint(NamedTuple):
    """A constraint by its label or its text, with the indices of the `stages` where it applies, and its `lines`."""

    name: str
    stages: tuple[int, ...]
    lines: tuple[int, ...]


def sources(scenario: Scenario) -> Sequence[RowSource]:
    """Rows that were computed, and not typed, are each a constraint of their own."""
    return scenario.sources or [RowSource(label, None, 1) for label in scenario.labels]


def constraints_of(instance: Instance) -> list[Constraint]:
    """In the order in which they first appear."""
    stages: dict[str, dict[int, None]] = {}
    lines: dict[str, set[int]] = {}
    for index, stage in enumerate(instance.stages):
        for name, line, _ in dict.fromkeys(source for one in stage.scenarios for source in sources(one)):
            if name:
                stages.setdefault(name, {})[index] = None
                lines.setdefault(name, set()).update([line] if line else [])
    return [Constraint(name, tuple(stages[name]), tuple(sorted(lines[name]))) for name in stages]


def rates(scenario: Scenario, name: str) -> list[Fraction]:
    """For each row, how much its b grows with the right side of this constraint."""
    return [Fraction(rate) if own == name else _ZERO for own, _, rate in sources(scenario)]


def shifted(instance: Instance, name: str, shift: Fraction) -> Instance:
    """The instance in which the right side of this constraint is larger by `shift`, wherever it applies."""

    def moved(one: Scenario) -> Scenario:
        return replace(one, b=tuple(bound + rate * shift for bound, rate in zip(one.b, rates(one, name))))

    stages = {id(stage): stage for stage in instance.stages}
    stages = {key: replace(stage, scenarios=tuple(map(moved, stage.scenarios))) for key, stage in stages.items()}
    return replace(instance, stages=tuple(stages[id(stage)] for stage in instance.stages))


def with_shift_variables(instance: Instance, names: Sequence[str]) -> Instance:
    """The first stage gains a free variable for each of these constraints, which shifts its right side.

    They must apply in the first two stages only. To the second, the shifts are more states.
    """
    first, *later = instance.stages
    padding = (_ZERO,) * len(names)

    def columns(one: Scenario) -> list[tuple[Fraction, ...]]:
        return [tuple(Fraction(-rate) if name == own else _ZERO for name in names) for own, _, rate in sources(one)]

    def following(one: Scenario) -> Scenario:
        rows = one.random_rows
        if rows:
            rows = replace(rows, terms=tuple(term._replace(B=term.B + padding) for term in rows.terms))
        B = tuple(row + more for row, more in zip(one.B, columns(one)))
        previous = one.previous_cost and one.previous_cost + padding
        return replace(one.with_cost(one.cost), B=B, previous_cost=previous, random_rows=rows)

    (start,) = first.scenarios
    A = tuple(row + more for row, more in zip(start.A, columns(start)))
    cost = discrete_law([start.cost.parts[0].offset + padding], [Fraction(1)])
    variables = (*first.variables, *(f"shift of {name}" for name in names))
    stages = [
        replace(first, variables=variables, scenarios=(replace(start.with_cost(cost), A=A),), hidden=0),
        *(replace(stage, scenarios=tuple(map(following, stage.scenarios))) for stage in later[:1]),
    ]
    return replace(instance, stages=(*stages, *later[1:]))
