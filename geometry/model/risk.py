"""How a stage weighs its outcomes: by their mean, or with more weight on the worst."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from geometry.laws.measure import Number

_ZERO, _ONE = Fraction(0), Fraction(1)


class Tail(NamedTuple):
    """`weight` times the mean of the worst outcomes, which together have the probability `size`.

    A size of 1 is the mean of all outcomes, and a size of 0 is the worst one alone.
    """

    size: Fraction
    weight: Fraction


@dataclass(frozen=True)
class Risk:
    """A mixture of conditional values at risk. The `tails` have falling sizes, and positive weights with sum 1."""

    tails: tuple[Tail, ...] = (Tail(_ONE, _ONE),)

    @classmethod
    def of(cls, tails: Iterable[Tail]) -> Risk:
        """The mixture of tails that may come in any order, repeat a size, or have no weight."""
        weights: dict[Fraction, Fraction] = {}
        for size, weight in tails:
            weights[size] = weights.get(size, _ZERO) + weight
        return cls(tuple(Tail(size, weights[size]) for size in sorted(weights, reverse=True) if weights[size]))

    @property
    def is_mean(self) -> bool:
        return self.tails[-1].size == 1

    def weights(self, probabilities: Sequence[Fraction], costs: Sequence[Number]) -> Sequence[Fraction]:
        """The probabilities under which the mean of these costs is their risk. Of equal costs, the first is worse."""
        if self.is_mean:
            return probabilities
        weights = [_ZERO] * len(costs)
        worst_first = sorted((i for i, p in enumerate(probabilities) if p), key=costs.__getitem__, reverse=True)
        for size, weight in self.tails:
            if not size:
                weights[worst_first[0]] += weight
            left = size
            for index in worst_first:
                if not left:
                    break
                taken = min(left, probabilities[index])
                weights[index] += weight * taken / size
                left -= taken
        return weights


MEAN = Risk()
