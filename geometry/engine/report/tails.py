"""The worst totals: where they begin, and their mean."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import sqrt

from geometry.engine.report.amount import STANDARD_ERRORS, Amount, computed, estimate, out_of_reach
from geometry.engine.report.distribution import Distribution
from geometry.model.risk import Risk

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
