"""How a stage weighs its outcomes: by their mean, or with more weight on the worst."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from geometry.laws.measure import Number
from geometry.text.numbers import decimal_text, fraction_text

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

    @classmethod
    def of_size(cls, size: Fraction) -> Risk:
        """One tail alone."""
        return cls((Tail(size, _ONE),))

    @property
    def is_mean(self) -> bool:
        return self.tails[-1].size == 1

    @property
    def sizes(self) -> list[Fraction]:
        """Those of the tails other than the mean, from the widest."""
        return [size for size, _ in self.tails if size < 1]

    @property
    def words(self) -> str:
        """As in "0.3 mean + 0.7 CVaR of the worst 40%"."""
        return " + ".join(f"{_decimal(weight)} " * (weight < 1) + tail_words(size) for size, weight in self.tails)

    def weight_of_worst(self, probability: Fraction) -> Fraction:
        """The weight of the worst outcomes, if together they have this probability."""
        shares = (min(_ONE, probability / size) if size else int(probability > 0) for size, _ in self.tails)
        return sum((share * weight for share, (_, weight) in zip(shares, self.tails)), _ZERO)

    def weights(self, probabilities: Sequence[Fraction], costs: Sequence[Number]) -> Sequence[Fraction]:
        """The probabilities under which the mean of these costs is their risk. Equal costs are weighed alike."""
        if self.is_mean:
            return probabilities
        weights, worse = [_ZERO] * len(costs), _ZERO
        worst_first = sorted((i for i, p in enumerate(probabilities) if p), key=costs.__getitem__, reverse=True)
        for _, group in groupby(worst_first, key=costs.__getitem__):
            indices = list(group)
            mass = sum((probabilities[index] for index in indices), _ZERO)
            factor = (self.weight_of_worst(worse + mass) - self.weight_of_worst(worse)) / mass
            for index in indices:
                weights[index] = factor * probabilities[index]
            worse += mass
        return weights


MEAN = Risk()


def tail_words(size: Fraction) -> str:
    return "mean" if size == 1 else f"CVaR of the worst {share_text(size)}" if size else "worst case"


def share_text(size: Fraction) -> str:
    """As in "5%" or "1/3"."""
    percent = decimal_text(100 * size)
    return f"{percent}%" if percent else fraction_text(size)


def _decimal(weight: Fraction) -> str:
    return decimal_text(weight) or fraction_text(weight)
