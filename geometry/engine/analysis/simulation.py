"""The optimal policy, run on costs and scenarios drawn from their true laws."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import inf, sqrt
from statistics import fmean, stdev

from geometry.engine.engine import Engine
from geometry.errors import InputError, LimitError
from geometry.polyhedra.integer_algebra import Point, dot

MAX_SIMULATED_DECISIONS = 2_000_000


@dataclass(frozen=True)
class Path:
    """One history, with an entry for each stage, the first included."""

    scenarios: tuple[int, ...]
    costs: tuple[tuple[float, ...], ...]
    decisions: tuple[tuple[float, ...], ...]

    @property
    def total(self) -> float:
        return sum(map(dot, self.costs, self.decisions))


@dataclass(frozen=True)
class Simulation:
    """Paths, their mean cost, and the half-width of its 95% confidence interval."""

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
    first = engine.first_decision()
    generator = np.random.default_rng(seed)
    histories = [[(0, engine.instance.stages[0].scenarios[0].cost.parts[0].offset, first)] for _ in range(paths)]
    for stage in range(2, engine.horizon + 1):
        function = engine.cost_to_go(stage)
        chances = [float(scenario.probability) for scenario in function.scenarios]
        drawn = generator.choice(len(chances), paths, p=chances).tolist()
        costs = {
            index: iter(function.scenarios[index].cost.sample(generator, drawn.count(index)))
            for index in sorted(set(drawn))
        }
        for history, scenario in zip(histories, drawn):
            cost = next(costs[scenario])
            decision = function.decide([history[-1][2][index] for index in function.state_indices], cost, scenario)
            if decision is None:
                raise InputError("a drawn cost leaves no optimal decision", "Bound the variables", f"stage {stage}")
            history.append((scenario, cost, decision))
    return _summary([_path(history) for history in histories])


def _path(history: list[tuple[int, tuple[Fraction, ...], Point]]) -> Path:
    scenarios, costs, decisions = zip(*history)
    return Path(scenarios, *(tuple(tuple(map(float, vector)) for vector in vectors) for vectors in (costs, decisions)))


def _summary(paths: list[Path]) -> Simulation:
    totals = [path.total for path in paths]
    return Simulation(tuple(paths), fmean(totals), 1.96 * stdev(totals) / sqrt(len(totals)) if len(totals) > 1 else inf)
