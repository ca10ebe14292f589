"""The optimal policy, run on costs and scenarios drawn from their true laws."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import inf, sqrt
from typing import TYPE_CHECKING, NamedTuple

from geometry.engine.engine import Engine
from geometry.engine.query import Query
from geometry.errors import InputError, LimitError
from geometry.model.instance import Scenario
from geometry.polyhedra.integer_algebra import Point, dot

if TYPE_CHECKING:
    import numpy as np

MAX_SIMULATED_DECISIONS = 2_000_000


@dataclass(frozen=True)
class Path:
    """One history: its `scenarios`, `costs` and `decisions`, with an entry for each stage, and its `total` cost.

    >>> import geometry
    >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
    >>> problem.simulate(1).paths[0].decisions[0]
    (0.0,)
    """

    scenarios: tuple[int, ...]
    costs: tuple[tuple[float, ...], ...]
    decisions: tuple[tuple[float, ...], ...]
    total: float


@dataclass(frozen=True)
class Simulation:
    """Simulated `paths`, their `mean` cost, and the `half_width` of its 95% confidence interval.

    >>> import geometry
    >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
    >>> run = problem.simulate(200)
    >>> abs(run.mean - problem.solve().value) < 2 * run.half_width
    True
    """

    paths: tuple[Path, ...]
    mean: float
    half_width: float

    def __repr__(self) -> str:
        return f"{len(self.paths):,} paths with mean ≈ {self.mean:.6g} ± {self.half_width:.2g}"


def simulate(engine: Engine, paths: int, seed: int = 0) -> Simulation:
    import numpy as np

    if paths < 1 or seed < 0:
        raise InputError("a simulation needs at least one path, and a seed that is not negative", "Try 1000 and 0")
    if paths * engine.horizon > MAX_SIMULATED_DECISIONS:
        raise LimitError(f"the paths hold more than {MAX_SIMULATED_DECISIONS:,} decisions", "Ask for fewer paths")
    first = engine.instance.stages[0].scenarios[0]
    cost, x = first.cost.parts[0].offset, engine.first_decision()
    histories = [[_Move(0, cost, x, dot(cost, x) + first.constant)] for _ in range(paths)]
    generator, query = np.random.default_rng(seed), Query()
    for stage in range(2, engine.horizon + 1):
        function = engine.cost_to_go(stage)
        chances = [float(scenario.probability) for scenario in function.scenarios]
        drawn = generator.choice(len(chances), paths, p=chances).tolist()
        objectives = {
            index: iter(_objectives(function.scenarios[index], generator, drawn.count(index)))
            for index in sorted(set(drawn))
        }
        for history, scenario in zip(histories, drawn):
            (cost, previous_cost, constant), x = next(objectives[scenario]), history[-1].decision
            y = function.rational_decision([x[index] for index in function.state_indices], cost, scenario, query)
            if y is None:
                raise InputError("a drawn cost leaves no optimal decision", "Bound the variables", f"stage {stage}")
            history.append(_Move(scenario, cost, y, dot(cost, y) + dot(previous_cost, x) + constant))
    return _summary([_path(history) for history in histories])


class _Move(NamedTuple):
    scenario: int
    cost: Point
    decision: Point
    paid: Fraction


def _objectives(scenario: Scenario, generator: np.random.Generator, count: int) -> list[tuple[Point, Point, Fraction]]:
    """Draws of the cost, the cost of the previous stage's variables, and the constant."""
    objective, size = scenario.objective, scenario.cost.dimension
    if objective is None or not any(map(any, objective.matrix[size:])):
        return [(cost, scenario.previous_cost, scenario.constant) for cost in scenario.cost.sample(generator, count)]
    draws = map(objective.coefficients, objective.law.sample(generator, count))
    return [(draw[:size], draw[size:-1], draw[-1]) for draw in draws]


def _path(history: list[_Move]) -> Path:
    scenarios, costs, decisions, paid = zip(*history)
    shown_costs, shown_decisions = (tuple(tuple(map(float, each)) for each in part) for part in (costs, decisions))
    return Path(scenarios, shown_costs, shown_decisions, sum(map(float, paid)))


def _summary(paths: list[Path]) -> Simulation:
    from statistics import fmean, stdev

    totals = [path.total for path in paths]
    return Simulation(tuple(paths), fmean(totals), 1.96 * stdev(totals) / sqrt(len(totals)) if len(totals) > 1 else inf)
