"""How often each constraint binds under the optimal policy, and how large its terms are."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from geometry.engine.report.moves import Move, rational
from geometry.laws.measure import Number
from geometry.model.instance import Instance, Scenario, Stage
from geometry.model.lines import constraints_of, sources

# A row of an approximate decision binds if its slack is within this share of its terms.
_SLACK = 1e-7


class Use(NamedTuple):
    """A constraint binds with this `chance`, on average over the `stages` where it applies, which count from 0.

    `size` is that of its terms, and `lines` are its places in the text.
    """

    chance: Number
    size: float
    stages: tuple[int, ...]
    lines: tuple[int, ...]


class _Row(NamedTuple):
    """Its terms are over the decision and then the state."""

    name: str
    rate: float
    terms: list[tuple[int, Number]]
    bound: Number


def _rows(stage: Stage, scenario: Scenario, is_exact: bool) -> list[_Row]:
    number = Fraction if is_exact else float
    return [
        _Row(name, abs(float(rate)), [(j, number(a)) for j, a in enumerate(entries) if a], number(bound))
        for (name, _, rate), own, earlier, bound in zip(sources(scenario), scenario.A, scenario.B, scenario.b)
        for entries in [(*own, *(earlier[index] for index in stage.state_indices))]
        if name and rate
    ]


def uses(instance: Instance, layers: Sequence[Sequence[Move]], is_exact: bool) -> dict[str, Use]:
    """By the name of the constraint. One of several rows binds if any of them does."""
    chances: dict[str, Number] = defaultdict(Fraction)
    sizes: dict[str, float] = defaultdict(float)
    for stage, moves in zip(instance.stages, layers):
        fixed: dict[int, list[_Row]] = {}
        largest = _largest([(*move.decision, *move.state) for move in moves])
        for move in moves:
            scenario, point = stage.scenarios[move.scenario], (*move.decision, *move.state)
            if move.scenario not in fixed:
                typical = scenario.realised(rational(move.quantities))
                fixed[move.scenario] = _rows(stage, typical, is_exact)
                for row in fixed[move.scenario]:
                    sizes[row.name] = max(sizes[row.name], _size(row, largest) / row.rate)
            rows = fixed[move.scenario]
            if scenario.random_rows:
                rows = _rows(stage, scenario.realised(rational(move.quantities)), is_exact)
            tight = set()
            for row in rows:
                slack = row.bound - sum(entry * point[column] for column, entry in row.terms)
                if slack <= (0 if is_exact else _SLACK * _size(row, largest)):
                    tight.add(row.name)
            for name in tight:
                chances[name] += move.probability
    return {
        name: Use((chances[name] if is_exact else float(chances[name])) / len(stages), sizes[name], stages, lines)
        for name, stages, lines in constraints_of(instance)
    }


def _largest(points: Sequence[Sequence[Number]]) -> list[float]:
    """The size of each coordinate. One that is always 0 is taken to be like the least of the others."""
    sizes = [float(max(map(abs, column))) for column in zip(*points)]
    least = min((size for size in sizes if size > 1e-12 * max(sizes)), default=1.0)
    return [max(size, least) for size in sizes]


def _size(row: _Row, largest: Sequence[float]) -> float:
    return abs(float(row.bound)) + sum(abs(float(entry)) * largest[column] for column, entry in row.terms)
