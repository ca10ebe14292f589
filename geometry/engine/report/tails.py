"""The total under a risk measure: its mean, where its worst values begin, and their mean."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import sqrt

from geometry.caching import cached_property
from geometry.engine.engine import Engine
from geometry.engine.report.amount import (
    STANDARD_ERRORS,
    Amount,
    amount_of,
    combination,
    computed,
    estimate,
    infinite,
    out_of_reach,
)
from geometry.engine.report.distribution import Distribution
from geometry.engine.report.moves import first_move, rational, situation_after
from geometry.engine.results import Solution
from geometry.model.risk import Risk
from geometry.polyhedra.integer_algebra import Point

# A sampled tail of fewer paths than this says too little of its mean.
_FEWEST_PATHS = 10


@dataclass(frozen=True)
class WorstTotals:
    """The worst totals that together have the probability `size` begin at `value_at_risk`. Their mean is `cvar`.

    >>> import geometry
    >>> (tail,) = geometry.load("assets/gallery/17-portfolio-with-risk.slp").report().tails
    >>> tail.size, tail.cvar.value < tail.value_at_risk.value
    (Fraction(1, 10), True)
    """

    size: Fraction
    value_at_risk: Amount
    cvar: Amount


class TwoStageTotal:
    """The total after a first decision x, from the law of the second stage itself. x may be that of a `solution`."""

    def __init__(self, engine: Engine, x: Point, solution: Solution | None = None) -> None:
        self._first, self._solution = first_move(engine.instance, x), solution
        given, state = situation_after(engine.instance, 1, self._first)
        self._function, self._state = engine.cost_to_go(2, given), rational(state)

    @cached_property
    def mean(self) -> Amount:
        found = self._function.neutral.evaluate(self._state)
        if found.unbounded:
            return infinite(float(found.value), "Outside the tail, some outcomes are unbounded.")
        return self._total(amount_of(found))

    @cached_property
    def tails(self) -> tuple[WorstTotals, ...]:
        return tuple(
            WorstTotals(tail.size, self._total(computed(tail.value_at_risk)), self._total(computed(tail.mean)))
            for tail in self._function.tails(self._state)
        )

    def _total(self, later: Amount) -> Amount:
        total = combination([(1, computed(self._first.paid)), (1, later)])
        if self._solution is None or self._solution.certainty == "exact" or not total.is_finite:
            return total
        return estimate(float(total.value or 0), total.radius + self._doubt)

    @cached_property
    def _doubt(self) -> float:
        """Only the optimum is flat at the optimal decision. Another measure of the total moves with its last digits."""
        assert self._solution
        rates = [abs(float(cost)) for cost in self._first.cost]
        for function in (self._function, self._function.neutral):
            for index, slope in zip(function.state_indices, function.evaluate(self._state).subgradient or ()):
                rates[index] += abs(float(slope))
        widths = (high - low for low, high in self._solution.x_bounds or ())
        return amount_of(self._solution).radius + sum(rate * width for rate, width in zip(rates, widths) if rate)


def worst_totals(total: Distribution, size: Fraction, sign: int) -> WorstTotals:
    """The worst are the highest totals, or the lowest if the `sign` is −1."""
    if total.paths and size * total.paths < _FEWEST_PATHS:
        unknown = out_of_reach(f"Too few of the {total.paths:,} sampled paths fall in this tail.")
        return WorstTotals(size, unknown, unknown)
    if not total.paths:
        return _listed(total, size, sign)
    edge = total.quantile(1 - size if sign > 0 else size)
    level, chances = float(edge.value or 0), list(map(float, total.probabilities))
    excesses = [max(0.0, sign * (value - level)) / float(size) for value in total.values]
    mean = sum(chance * excess for chance, excess in zip(chances, excesses))
    variance = sum(chance * (excess - mean) ** 2 for chance, excess in zip(chances, excesses))
    return WorstTotals(size, edge, estimate(level + sign * mean, STANDARD_ERRORS * sqrt(variance / total.paths)))


def _listed(total: Distribution, size: Fraction, sign: int) -> WorstTotals:
    chances, worse = [Fraction(chance) for chance in total.probabilities], Fraction(0)
    weights = Risk.of_size(size).weights(chances, [sign * value for value in total.values])
    for edge, chance in list(zip(total.values, chances))[::-sign]:  # noqa: B007 (the last one is the answer)
        if (worse := worse + chance) > size:
            break
    return WorstTotals(size, computed(edge), computed(sum(w * value for w, value in zip(weights, total.values))))
