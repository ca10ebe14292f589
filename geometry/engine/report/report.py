"""What to do, why, how much the randomness matters, and what can happen."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from math import inf
from typing import Any, TypeVar

from geometry.arguments import refusing_overflow
from geometry.caching import cached_property
from geometry.engine.analysis.simulation import Simulation, simulate
from geometry.engine.engine import Engine
from geometry.engine.report.amount import (
    OUT_OF_TIME,
    Amount,
    amount_of,
    at_least,
    combination,
    computed,
    infinite,
    out_of_reach,
    sample_mean,
)
from geometry.engine.report.binding import Use, uses
from geometry.engine.report.distribution import Distribution, listed_distribution, sampled_distribution
from geometry.engine.report.effort import Effort, engine_beside
from geometry.engine.report.moves import (
    Move,
    all_moves,
    first_move,
    rational,
    simulated_moves,
    situation_after,
    totals_of,
)
from geometry.engine.report.prices import Price, Pricing
from geometry.engine.report.sampled_totals import sampled_totals
from geometry.engine.report.tails import TwoStageTotal, WorstTotals, worst_totals
from geometry.engine.report.wait_and_see import wait_and_see
from geometry.engine.results import Solution
from geometry.laws.measure import Number
from geometry.model.instance import Instance
from geometry.model.realisations import at_means, is_finite, with_first_decision
from geometry.polyhedra.integer_algebra import Point

# A simulation takes about this many decisions, on this many paths at least and at most.
_DECISIONS, _FEWEST_PATHS, _MOST_PATHS = 6000, 200, 1000
_NO_MEAN = "The scenarios of a stage do not have the same constraints, so the problem has no mean."
_NOT_A_MEAN = "WS and EVPI compare means, and do not apply to a risk-adjusted optimum."
_MISSED = "The simulated paths miss the optimum, as when they draw no rare outcome. The bounds allow for that."


Part = TypeVar("Part")


def _part(compute: Callable[[Any], Part]) -> cached_property[Part]:
    return cached_property(refusing_overflow()(compute))


@dataclass(frozen=True)
class Plan(Amount):
    """The optimum of another problem, with its first decision `x`. `value`, `bounds`, `certainty` and `reason` are as
    for any amount.

    >>> import geometry
    >>> geometry.load("assets/gallery/13-textbook-newsvendor.slp").report().ev.x
    (Fraction(100, 1),)
    """

    x: tuple[Number, ...] | None = None


def worth(engine: Engine, x: Point, tolerance: float | None = None, seconds: float | None = None) -> Amount:
    """The expected total of a first decision, or its risk-adjusted one, if the later decisions are optimal."""
    instance, move = engine.instance, first_move(engine.instance, x)
    own = computed(float(move.paid) if instance.approximate else move.paid)
    if engine.horizon == 1:
        return own
    given, state = situation_after(instance, 1, move)
    found = engine.evaluate(engine.cost_to_go(2, given), rational(state), tolerance, seconds)
    if found.unbounded:
        return infinite(-instance.sign * inf, "After it, the problem is unbounded.")
    if found.value == instance.sign * inf and not found.bounds:
        return infinite(
            instance.sign * inf, f"Some outcomes leave no feasible decision after it. {found.reason}".strip()
        )
    return combination([(1, own), (1, amount_of(found))])


class Report:
    """Each part is computed when it is first read. The `tolerance` is that of `solve`, and each part has `seconds`.

    `mean` gives the instance with every random name at its mean. Without it, each coefficient is at its own mean.
    """

    def __init__(
        self,
        engine: Engine,
        tolerance: float | None = None,
        seconds: float | None = None,
        mean: Callable[[], Instance | None] | None = None,
    ) -> None:
        self.engine, self.instance, self._limits, self._mean = engine, engine.instance, (tolerance, seconds), mean

    # What to do

    @_part
    def solution(self) -> Solution:
        return self.engine.solve(*self._limits)

    @_part
    def optimum(self) -> Amount:
        status = self.solution.status
        if status in ("infeasible", "unbounded"):
            return infinite(float(self.solution.value), f"The problem is {status}.")
        return amount_of(self.solution)

    @property
    def is_solved(self) -> bool:
        """Whether there is a first decision, without which most parts are out of reach."""
        return self.solution.x is not None and self.optimum.is_finite

    @property
    def _unsolved(self) -> Amount:
        return out_of_reach(self.optimum.reason or OUT_OF_TIME)

    @cached_property
    def _x(self) -> Point:
        return self.engine.first_decision(*self._limits)

    @cached_property
    def _can_list_moves(self) -> bool:
        """Whether the later stages are solved exactly at one state, and cells there say all that can happen."""
        if self.engine.horizon > 2:
            return self._limits[0] is None and self.solution.status == "optimal" and not self.engine.is_curved
        return self.solution.certainty == "exact" or (self._limits[0] is None and self.solution.status == "optimal")

    @cached_property
    def _listed_moves(self) -> list[list[Move]]:
        return all_moves(self.engine, self._x) if self._can_list_moves else [[first_move(self.instance, self._x)]]

    @property
    def is_simulated(self) -> bool:
        """Whether the later stages' costs, and how often their constraints bind, rest on simulated paths."""
        return len(self._listed_moves) < self.engine.horizon

    @cached_property
    def _simulation(self) -> Simulation:
        return self._simulate(self.engine)

    def _simulate(self, engine: Engine) -> Simulation:
        paths = min(_MOST_PATHS, max(_FEWEST_PATHS, _DECISIONS // max(1, engine.horizon - 1)))
        return simulate(engine, paths, 0, *self._limits)

    @cached_property
    def _moves(self) -> list[list[Move]]:
        return simulated_moves(self.instance, self._simulation) if self.is_simulated else self._listed_moves

    @_part
    def mean(self) -> Amount:
        """The expected total of the optimal policy. It is the optimum, unless that is risk-adjusted."""
        if not (self.is_solved and self.instance.has_risk):
            return self.optimum
        if self.engine.horizon == 2:
            return self._two_stages.mean
        if self.is_simulated:
            return sample_mean([path.total for path in self._simulation.paths])
        return combination((1, each) for each in self.stages)

    @cached_property
    def _two_stages(self) -> TwoStageTotal:
        return TwoStageTotal(self.engine, self._x, self.solution)

    @_part
    def stages(self) -> tuple[Amount, ...]:
        """Each stage's expected cost under the optimal policy."""
        if not self.is_solved:
            return (self._unsolved,) * self.engine.horizon
        paid = first_move(self.instance, self._x).paid
        cost, ranges = self.instance.stages[0].scenarios[0].cost.parts[0].offset, self.solution.x_bounds or ()
        first = self._as_sure_as_the_optimum(
            paid, sum(abs(c) * (high - low) for c, (low, high) in zip(cost, ranges) if c)
        )
        if self.engine.horizon <= 2:
            return (first, combination([(1, self.mean), (-1, first)]))[: self.engine.horizon]
        if self.is_simulated:
            sampled = [sample_mean([float(move.paid) for move in moves]) for moves in self._moves[1:]]
            later = combination([(1, self.optimum), (-1, first)])
            return first, *(sampled if self.instance.has_risk else _reconciled(sampled, later))
        means = (sum(move.probability * move.paid for move in moves) for moves in self._moves[1:])
        return first, *map(self._as_sure_as_the_optimum, means)

    def _as_sure_as_the_optimum(self, value: Number, spread: float = 0.0) -> Amount:
        if self.optimum.certainty == "exact":
            return computed(value)
        radius = spread + self.optimum.radius + computed(float(value)).radius
        return Amount(float(value), (value - radius, value + radius), "estimate")

    @_part
    def next_moves(self) -> tuple[Move, ...]:
        """The second stage, for each outcome or cell. If those are out of reach, each scenario's simulated mean."""
        if not self.is_solved or self.engine.horizon == 1:
            return ()
        if len(self._listed_moves) == 1:
            moves = _scenario_means(self.instance, self._moves[1])
        else:
            listed = self._listed_moves[1]
            moves = tuple(listed if self.optimum.certainty == "exact" else map(_in_floats, listed))
        count = len(self.instance.stages[1].decisions)
        return tuple(replace(move, decision=move.decision[:count]) for move in moves)

    @property
    def has_mean_moves(self) -> bool:
        """Whether the `next_moves` are means of simulated ones."""
        return len(self._listed_moves) == 1

    # Why

    @_part
    def uses(self) -> dict[str, Use]:
        """How the optimal policy uses each constraint, by its label or else its text."""
        if not self.is_solved:
            return {}
        return uses(self.instance, self._moves, self.optimum.certainty == "exact" and not self.is_simulated)

    @cached_property
    def pricing(self) -> Pricing:
        return Pricing(self.engine, self._x, self.optimum, self.uses, not self.is_simulated, Effort(*self._limits))

    @_part
    def prices(self) -> dict[str, Price]:
        return {name: self.pricing(name) for name in self.uses}

    # How much the randomness matters

    @cached_property
    def mean_engine(self) -> Engine | None:
        mean = self._mean() if self._mean else at_means(self.instance)
        return engine_beside(self.engine, mean) if mean else None

    @cached_property
    def _mean_x(self) -> Point:
        assert self.mean_engine
        return self.mean_engine.first_decision(*self._limits)

    @_part
    def ev(self) -> Plan:
        if self.mean_engine is None:
            return Plan(None, None, None, _NO_MEAN)
        found = self.mean_engine.solve(*self._limits)
        amount = amount_of(found)
        if found.status in ("infeasible", "unbounded"):
            amount = infinite(float(found.value), f"With everything at its mean, the problem is {found.status}.")
        x = found.x and found.x[: len(self.instance.stages[0].decisions)]
        return Plan(amount.value, amount.bounds, amount.certainty, amount.reason, x)

    @_part
    def eev(self) -> Amount:
        if self.ev.x is None:
            return out_of_reach(f"There is no mean plan. {self.ev.reason}")
        found = worth(self.engine, self._mean_x, *self._limits)
        if found.value == self.instance.sign * inf:
            return replace(found, reason=f"The mean plan is infeasible. {found.reason}")
        if found.is_finite and found.certainty == "exact" != self.ev.certainty:
            # The mean plan itself is rounded.
            found = computed(float(found.value or 0))
        return self._beyond_the_optimum(found, 1)

    @_part
    def ws(self) -> Amount:
        if not self.is_solved:
            return self._unsolved
        if self.instance.has_risk:
            return out_of_reach(_NOT_A_MEAN)
        return self._beyond_the_optimum(wait_and_see(self.engine, self.optimum, Effort(*self._limits)), -1)

    def _beyond_the_optimum(self, amount: Amount, side: int) -> Amount:
        """An approximate amount, kept where it must be: no better than the optimum, or no worse if the side is −1."""
        sign = side * self.instance.sign
        if not (self.is_solved and self.optimum.bounds):
            return amount
        return at_least(amount, self.optimum.bounds[sign < 0], sign)

    @_part
    def vss(self) -> Amount:
        return self.loss(self.eev)

    @_part
    def evpi(self) -> Amount:
        return self._distance(self.ws, -1)

    def loss(self, value: Amount) -> Amount:
        """How much worse than the optimum the `worth` of a first decision is."""
        return self._distance(value, 1)

    def _distance(self, amount: Amount, side: int) -> Amount:
        if not self.is_solved:
            return self._unsolved
        sign = side * self.instance.sign
        return at_least(combination([(sign, amount), (-sign, self.optimum)]), 0.0)

    # What can happen

    @_part
    def total(self) -> Distribution | None:
        """Under the optimal policy."""
        if not self.is_solved:
            return None
        found = self._from_moves(self.mean, self._x)
        return found or sampled_distribution(self.mean, [path.total for path in self._simulation.paths])

    @_part
    def mean_plan_total(self) -> Distribution | None:
        """After the first decision of the mean plan, if the later ones are optimal."""
        if not (self.is_solved and self.eev.is_finite):
            return None
        if self._mean_x == self._x:
            return self.total
        mean: Amount | None = self.eev
        if self.instance.has_risk:
            mean = TwoStageTotal(self.engine, self._mean_x).mean if self.engine.horizon == 2 else None
        if found := self._from_moves(mean, self._mean_x):
            return found
        run = self._simulate(engine_beside(self.engine, with_first_decision(self.instance, self._mean_x)))
        totals = [path.total for path in run.paths]
        return sampled_distribution(mean or sample_mean(totals), totals)

    def _from_moves(self, mean: Amount | None, x: Point) -> Distribution | None:
        """Without simulation: exactly if the laws are finite, or from the cells if there are two stages."""
        has_atoms = all(is_finite(one) for stage in self.instance.stages for one in stage.scenarios)
        if not self._can_list_moves or (self.engine.horizon > 2 and not has_atoms):
            return None
        layers = self._listed_moves if x == self._x else all_moves(self.engine, x)
        if len(layers) < self.engine.horizon:
            return None
        if mean is None:
            mean = self._as_sure_as_the_optimum(sum(m.probability * m.paid for layer in layers for m in layer))
        if has_atoms:
            totals = totals_of(self.instance, layers)
            return listed_distribution(mean, totals) if totals else None
        sample = sampled_totals(self.engine, layers[0][0], layers[1])
        return sample and sampled_distribution(mean, *sample)

    @_part
    def tails(self) -> tuple[WorstTotals, ...]:
        """Of the total under the optimal policy, one for each size that a stage's risk measure has."""
        if not (self.is_solved and self.instance.has_risk):
            return ()
        if self.engine.horizon > 2:
            sizes = sorted({size for stage in self.instance.stages for size in stage.risk.sizes}, reverse=True)
            return tuple(map(self.tail, sizes))
        return self._two_stages.tails

    def tail(self, size: Fraction) -> WorstTotals:
        """One of any size. Unless it is a tail of the second stage's own measure, it is read off `total`."""
        if self.engine.horizon == 2 and (own := [tail for tail in self.tails if tail.size == size]):
            return own[0]
        if self.total is None:
            return WorstTotals(size, self._unsolved, self._unsolved)
        return worst_totals(self.total, size, self.instance.sign)


def _reconciled(parts: list[Amount], whole: Amount) -> list[Amount]:
    """Paths can miss a rare and costly outcome. Their means then fall short of the `whole`, at a stage unknown."""
    missed = combination([(1, whole), *((-1, part) for part in parts)])
    low, high = missed.bounds or (0, 0)
    if low <= 0 <= high:
        return parts
    doubt = Amount(0.0, (min(low, 0.0), max(high, 0.0)), "estimate")
    return [replace(combination([(1, part), (1, doubt)]), reason=_MISSED) for part in parts]


def _in_floats(move: Move) -> Move:
    decision, cost, quantities = (tuple(map(float, each)) for each in (move.decision, move.cost, move.quantities))
    chance, paid = float(move.probability), float(move.paid)
    return replace(move, probability=chance, paid=paid, decision=decision, cost=cost, quantities=quantities)


def _scenario_means(instance: Instance, moves: list[Move]) -> tuple[Move, ...]:
    def mean(vectors: list[tuple[Fraction | float, ...]]) -> tuple[float, ...]:
        return tuple(float(sum(column)) / len(column) for column in zip(*vectors))

    groups: dict[int, list[Move]] = defaultdict(list)
    for move in moves:
        groups[move.scenario].append(move)
    chances = {index: chance for chance, index in instance.stages[1].successors(instance.stages[0].scenarios[0].regime)}
    return tuple(
        Move(
            chances[index],
            index,
            mean([move.decision for move in own]),
            mean([(move.paid,) for move in own])[0],
            mean([move.cost for move in own]),
            mean([move.quantities for move in own]),
        )
        for index, own in sorted(groups.items())
    )
