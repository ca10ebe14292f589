"""The expected optimum if everything were known before the first decision.

Each path of scenarios is a problem of its own, with every variable behind the draws. The engine integrates its
continuous laws exactly. Where the paths are too many or their laws too large, paths are sampled.
"""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from math import inf

from geometry.engine.engine import Engine
from geometry.engine.report.amount import (
    OUT_OF_TIME,
    Amount,
    amount_of,
    combination,
    estimate,
    infinite,
    out_of_reach,
)
from geometry.engine.report.effort import Effort, engine_beside
from geometry.engine.results import Evaluation, Solution
from geometry.laws.law import Law
from geometry.model.instance import Instance, Scenario
from geometry.model.realisations import along, atoms, dual, foreseen, is_finite, merged, objective_law

# Exact work is done if it is at most this many units. A linear program of n variables takes about 10 + n²/5 of them,
# each continuous dimension multiplies that by `_PER_DIMENSION`, and 200,000 take about 15 seconds.
_MOST_WORK, _PER_DIMENSION, _MOST_DIMENSIONS = 200_000, 4, 6
# With more variables than this, a sampled path is solved in floating point, to this share of the optimum.
_FEW_VARIABLES, _SAMPLE_TOLERANCE = 16, 1e-7
# The paths of a batch: with two stages, with more, and with more variables than `_MANY_VARIABLES`.
_BATCH_SIZES, _MANY_VARIABLES = (32, 128, 16), 100
_UNBOUNDED = "With foresight, some outcomes leave the problem unbounded."

Path = tuple[Scenario, ...]


def wait_and_see(engine: Engine, optimum: Amount, effort: Effort) -> Amount:
    """For a problem that has a finite `optimum`, so that every path is feasible."""
    if _work(engine.instance) <= _MOST_WORK:
        return _expectation(engine, _paths(engine.instance), effort)
    return _estimate(engine, optimum, effort)


def _dimension(law: Law) -> int:
    return max(part.measure.dimension for part in law.parts)


def _work(instance: Instance) -> float:
    """Of the exact answer. It is infinite if the engine has none."""
    paths = Counter({("", 0): 1})
    for stage in instance.stages:
        before, paths = paths, Counter()
        for (regime, dimension), count in before.items():
            for _, index in stage.successors(regime):
                one = stage.scenarios[index]
                laws = [objective_law(one), *([one.random_rows.law] if one.random_rows else [])]
                # Behind the draws, a quantity that multiplied a state would multiply a variable of its own stage.
                if one.random_rows and any(any(term.B) for term in one.random_rows.terms):
                    return inf
                parts = len(laws[0].parts) * (len(laws[1].parts) if one.random_rows else 1)
                paths[one.regime, dimension + sum(map(_dimension, laws))] += count * parts
        if paths.total() > _MOST_WORK or max(dimension for _, dimension in paths) > _MOST_DIMENSIONS:
            return inf
    scenarios = [one for stage in instance.stages for one in stage.scenarios]
    has_rows, has_costs = any(one.random_rows for one in scenarios), any(not one.cost.is_discrete for one in scenarios)
    has_both = has_rows and has_costs
    # The vertices of several stages together are too many to list, and whole numbers leave the value not convex.
    if (has_both and len(instance.stages) > 2) or (instance.integers and not all(map(is_finite, scenarios))):
        return inf
    program = 10 + _variable_count(instance) ** 2 / 5
    return sum(count * program * _PER_DIMENSION ** (dimension + has_both) for (_, dimension), count in paths.items())


def _variable_count(instance: Instance) -> int:
    return sum(len(stage.variables) for stage in instance.stages)


def _paths(instance: Instance) -> list[tuple[Fraction, Path]]:
    """Every path with its probability. Each atom of a finite law makes a path of its own."""
    paths: list[tuple[Fraction, Path]] = [(Fraction(1), ())]
    for stage in instance.stages:
        outcomes = [atoms(one) if is_finite(one) else [(Fraction(1), one)] for one in stage.scenarios]
        paths = [
            (probability * chance * weight, (*path, outcome))
            for probability, path in paths
            for chance, index in stage.successors(path[-1].regime if path else "")
            for weight, outcome in outcomes[index]
        ]
    return paths


def _expectation(engine: Engine, paths: list[tuple[Fraction, Path]], effort: Effort) -> Amount:
    terms: list[tuple[Fraction, Amount]] = []
    for probability, path in paths:
        engine.options.report(1, f"wait-and-see, path {len(terms) + 1:,} of {len(paths):,}")
        value = out_of_reach(OUT_OF_TIME) if effort.is_spent else path_optimum(engine, path, effort)
        if not value.is_finite:
            return value
        terms.append((probability, value))
    return combination(terms)


def path_optimum(engine: Engine, path: Path, effort: Effort) -> Amount:
    """The expected optimum of a feasible path, for someone who sees its draws first."""
    instance, whole = engine.instance, merged(path)
    # In the dual, a random cost is a random right side. Its regions need no list of vertices, of which stages that
    # are joined have very many.
    side = 1 if whole.cost.is_discrete or whole.random_rows else -1
    own = engine_beside(engine, foreseen(instance, whole if side > 0 else dual(whole, instance.sign)))
    found = own.solve() if own.horizon == 1 else own.evaluate(own.cost_to_go(), (), *effort.limits)
    amount = _amount(instance, found)
    return combination([(side, amount)]) if amount.is_finite else amount


def _amount(instance: Instance, found: Solution | Evaluation) -> Amount:
    """An answer that ran out of time may be infinite too, but then its bounds differ."""
    is_unbounded = found.value in (inf, -inf) and not (found.bounds and found.bounds[0] != found.bounds[1])
    return infinite(-instance.sign * inf, _UNBOUNDED) if is_unbounded else amount_of(found)


def _estimate(engine: Engine, optimum: Amount, effort: Effort) -> Amount:
    """The mean over independent batches of Sobol points."""
    from geometry.engine.report.sampled_paths import BATCHES, mean_of_batches, sampled_paths

    instance, size = engine.instance, _variable_count(engine.instance)
    tolerance = _SAMPLE_TOLERANCE * (min(1.0, abs(float(optimum.value or 0))) or 1)
    count = _BATCH_SIZES[2 if size > _MANY_VARIABLES else engine.horizon > 2]
    samples = [sample for seed in range(BATCHES) for sample in sampled_paths(instance, count, seed)]
    values: list[Amount] = []
    for _, path in samples:
        engine.options.report(1, f"wait-and-see, path {len(values) + 1:,} of {len(samples):,}")
        if effort.is_spent:
            return out_of_reach(OUT_OF_TIME)
        if size <= _FEW_VARIABLES:
            values.append(path_optimum(engine, path, effort))
        else:
            values.append(_amount(instance, engine_beside(engine, along(instance, path)).solve(tolerance)))
        if not values[-1].is_finite:
            return values[-1]
    mean = mean_of_batches(instance, samples, [float(each.value or 0) for each in values])
    return estimate(float(mean.value or 0), mean.radius + max(each.radius for each in values))
