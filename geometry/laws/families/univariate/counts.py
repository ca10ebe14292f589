"""A law on whole numbers, as atoms. A tail that is too light to show in an answer is left out."""

from __future__ import annotations

from fractions import Fraction
from math import ceil, comb, floor

import numpy as np

from geometry.errors import LimitError
from geometry.laws.families.univariate.distribution import Distribution
from geometry.laws.fields import Table
from geometry.laws.integration.intervals import End
from geometry.laws.law import Law, atom
from geometry.laws.limits import MAX_PARTS
from geometry.laws.probabilities import no_mass

# What a tail that is left out may add to the mean. Under a penalty of 1e8, that is still the twelfth decimal place.
UNSEEN = 1e-20
# Rounded probabilities share this denominator, so that their sums stay short.
GRID = 10**30
# A binomial law is exact while its probabilities have no more bits than this.
MAX_EXACT_BITS = 1000


def count_law(source: Distribution, low: End, high: End, offset: Fraction, table: Table) -> Law:
    """The law of offset + U, given that U is between two ends of its support."""
    first, last = None if low is None else ceil(low), None if high is None else floor(high)
    if first is not None and last is not None and first > last:
        raise no_mass()
    exact = _binomial(source, first or 0, last or 0)
    weights = _rounded(source, first, last) if exact is None else exact
    if not (total := sum(weights.values())):
        raise no_mass()
    parts = tuple(atom((offset + value,), Fraction(weight) / total) for value, weight in weights.items() if weight)
    rays = tuple((Fraction(side),) for side, end in ((-1, first), (1, last)) if end is None and len(parts) > 1)
    return Law(parts, table, is_rounded=exact is None and len(parts) > 1, cut_rays=rays)


def _binomial(source: Distribution, first: int, last: int) -> dict[int, int] | None:
    """Whole numbers in proportion to the probabilities, if the law is binomial and they are short."""
    if source.name != "binom":
        return None
    trials, (top, bottom) = int(source.shapes[0]), source.shapes[1].as_integer_ratio()
    if bottom == 1:
        return {trials * top: int(first <= trials * top <= last)}
    if trials * bottom.bit_length() > MAX_EXACT_BITS:
        return None
    return {k: comb(trials, k) * top**k * (bottom - top) ** (trials - k) for k in range(first, last + 1)}


def _rounded(source: Distribution, first: int | None, last: int | None) -> dict[int, int]:
    """Probabilities in units of 1/GRID. A finite end keeps an atom, since it decides what is feasible."""
    centre = float(source("median"))
    if not abs(centre) < 1e15:
        raise _too_wide()
    least, most = -np.inf if first is None else first, np.inf if last is None else last
    centre, reach = min(max(centre, least), most), 64
    while True:
        values = np.arange(max(centre - reach, least), min(centre + reach, most) + 1)
        masses = np.nan_to_num(source("pmf", values))
        if not masses.sum() > 1e-250:
            raise no_mass()
        masses /= masses.sum()
        moments = masses * (1 + abs(values - centre))
        is_kept = (np.cumsum(moments) > UNSEEN) & (np.cumsum(moments[::-1])[::-1] > UNSEEN)
        if is_kept.sum() > MAX_PARTS:
            raise _too_wide()
        # The tails are known to be light once the outer half of the range is left out.
        if abs(values[is_kept] - centre).max() <= reach / 2:
            break
        reach *= 2
    weights = {int(value): round(mass * GRID) for value, mass in zip(values[is_kept], masses[is_kept].tolist())}
    for end in (first, last):
        if end is not None and not weights.get(end) and source("logpmf", float(end)) > -np.inf:
            weights[end] = 1
    weights[max(weights, key=weights.__getitem__)] += GRID - sum(weights.values())
    return dict(sorted(weights.items()))


def _too_wide() -> LimitError:
    cause = f"the law spreads over more than {MAX_PARTS:,} values"
    return LimitError(cause, "Use a continuous law, such as normal or gamma, or cut its tail with upper = …")
