"""The optimal policy, run on costs and scenarios drawn from their true laws."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from math import inf, sqrt
from typing import TYPE_CHECKING, NamedTuple

from geometry.engine.engine import Engine
from geometry.errors import InputError, LimitError
from geometry.laws.measure import Number
from geometry.model.instance import Scenario, Stage
from geometry.polyhedra.integer_algebra import Point, dot
from geometry.text.numbers import margin_text

if TYPE_CHECKING:
    import numpy as np

MAX_SIMULATED_DECISIONS = 2_000_000


@dataclass(frozen=True)
class Path:
    """One history: its `scenarios`, `costs` and `decisions`, with an entry for each stage, and its `total` cost.

    `quantities` has the values of each stage's continuous quantities in constraints, `values` those of all its random
    names, by name, and `paid` its share of the total.

    >>> import geometry
    >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
    >>> problem.simulate(1).paths[0].decisions[0]
    (0.0,)
    """

    scenarios: tuple[int, ...]
    costs: tuple[tuple[float, ...], ...]
    decisions: tuple[tuple[float, ...], ...]
    total: float
    quantities: tuple[tuple[float, ...], ...] = field(default=(), repr=False)
    values: tuple[dict[str, float], ...] = field(default=(), repr=False, hash=False)
    paid: tuple[float, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Simulation:
    """Simulated `paths`, their `mean` cost, and the `half_width` of its 95% confidence interval.

    `value` is the one that was computed for the policy. If `risk` names a measure, the value is adjusted by it, and is
    not what the mean estimates.

    >>> import geometry
    >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
    >>> run = problem.simulate(200)
    >>> abs(run.mean - problem.solve().value) < 2 * run.half_width
    True
    """

    paths: tuple[Path, ...]
    mean: float
    half_width: float
    value: Number
    risk: str = ""

    def __repr__(self) -> str:
        return f"{len(self.paths):,} paths with mean ≈ {margin_text(self.mean, self.half_width)}"


def simulate(
    engine: Engine, paths: int, seed: int = 0, tolerance: float | None = None, seconds: float | None = None
) -> Simulation:
    """With a tolerance or a time limit, or where V is curved, the policy is that of the bounds."""
    import numpy as np

    if paths < 1 or seed < 0:
        raise InputError("a simulation needs at least one path, and a seed that is not negative", "Try 1000 and 0")
    if paths * engine.horizon > MAX_SIMULATED_DECISIONS:
        raise LimitError(f"the paths hold more than {MAX_SIMULATED_DECISIONS:,} decisions", "Ask for fewer paths")
    first, policy = engine.instance.stages[0].scenarios[0], engine.policy(tolerance, seconds)
    cost, x = first.cost.parts[0].offset, policy.first_decision
    histories = [[_Move(0, cost, (), x, dot(cost, x) + first.constant, {})] for _ in range(paths)]
    generator = np.random.default_rng(seed)
    for number, (before, stage) in enumerate(pairwise(engine.instance.stages), 2):
        regimes = [before.scenarios[history[-1].scenario].regime if stage.is_dependent else "" for history in histories]
        in_scenario: dict[int, list[list[_Move]]] = {}
        for history, index in zip(histories, _scenarios(stage, regimes, generator)):
            in_scenario.setdefault(index, []).append(history)
        for index, own in sorted(in_scenario.items()):
            scenario, previous = stage.scenarios[index], [history[-1].decision for history in own]
            objectives, rows = _objectives(scenario, generator, len(own)), scenario.random_rows
            quantities = rows.law.sample(generator, len(own)) if rows else [()] * len(own)
            states = [tuple(x[state] for state in stage.state_indices) for x in previous]
            situations = list(zip(states, (objective[0] for objective in objectives), quantities))
            for history, x, y, (cost, previous_cost, constant, named), values in zip(
                own, previous, policy.decisions(number, index, situations), objectives, quantities
            ):
                drawn = {**scenario.values, **dict(zip(rows.names if rows else (), values)), **named}
                history.append(_Move(index, cost, values, y, dot(cost, y) + dot(previous_cost, x) + constant, drawn))
    return _summary([_path(history) for history in histories], policy.value, engine.instance.risk_words)


def _scenarios(stage: Stage, regimes: list[str], generator: np.random.Generator) -> list[int]:
    """One draw of the stage's scenario after each of these regimes."""
    drawn = {}
    for regime, count in sorted(Counter(regimes).items()):
        chances, indices = zip(*stage.successors(regime))
        drawn[regime] = iter([indices[k] for k in generator.choice(len(indices), count, p=list(map(float, chances)))])
    return [next(drawn[regime]) for regime in regimes]


class _Move(NamedTuple):
    scenario: int
    cost: Point
    quantities: Point
    decision: Point
    paid: Fraction
    values: dict[str, Fraction]


def _objectives(
    scenario: Scenario, generator: np.random.Generator, count: int
) -> list[tuple[Point, Point, Fraction, dict[str, Fraction]]]:
    """Draws of the cost, the cost of the previous stage's variables, the constant, and the names that give them."""
    objective, size = scenario.objective, scenario.cost.dimension
    if objective is None:
        costs = scenario.cost.sample(generator, count)
        return [(cost, scenario.previous_cost, scenario.constant, {}) for cost in costs]
    draws = ((objective.coefficients(named), named) for named in objective.law.sample(generator, count))
    return [(draw[:size], draw[size:-1], draw[-1], dict(zip(objective.names, named))) for draw, named in draws]


def _path(history: list[_Move]) -> Path:
    scenarios, *vectors, paid, drawn = zip(*history)
    costs, quantities, decisions = (tuple(tuple(map(float, each)) for each in part) for part in vectors)
    values = tuple({name: float(value) for name, value in own.items()} for own in drawn)
    return Path(scenarios, costs, decisions, sum(map(float, paid)), quantities, values, tuple(map(float, paid)))


def _summary(paths: list[Path], value: Number, risk: str) -> Simulation:
    from statistics import fmean, stdev

    totals = [path.total for path in paths]
    half_width = 1.96 * stdev(totals) / sqrt(len(totals)) if len(totals) > 1 else inf
    return Simulation(tuple(paths), fmean(totals), half_width, value, risk)
