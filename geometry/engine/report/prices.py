"""Shadow prices: the slopes of the optimum, as a function of one right side, on either side of its present value.

That function is convex, or concave under "max". So the slopes lie between those of any two chords that meet there,
and a chord whose midpoint is on the graph has the slope exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from math import frexp, inf, sqrt

from geometry.caching import cached_property
from geometry.engine.engine import Engine
from geometry.engine.report.amount import (
    OUT_OF_TIME,
    Amount,
    amount_of,
    combination,
    computed,
    estimate,
    infinite,
    out_of_reach,
)
from geometry.engine.report.binding import Use
from geometry.engine.report.effort import Effort, engine_beside
from geometry.engine.report.nearby_optima import NearbyOptima
from geometry.laws.measure import Number
from geometry.model.lines import shifted
from geometry.polyhedra.integer_algebra import Point

# The first step, as a share of the constraint's terms. An exact chord that is not straight shrinks by these factors.
_STEP, _SHRINKING = 1e-7, (1, 2**30, 2**120, 2**480)
# Two chords that agree to this share need no closer look.
_AGREEMENT = 1e-5
# Bounds that are closer than this share of the optimum come from rounding, and not from a tolerance.
_ROUNDING = 1e-10
# Each price takes two solves, so only this many are sought.
_MOST_PRICES = 100
_WHOLE = "With whole first decisions the optimum may jump as a right side moves, so no price can be proved."
_TOO_MANY = f"Only the first {_MOST_PRICES} constraints that can bind are priced."

# The optimum at each of some shifts of one right side.
Optima = Callable[[Sequence[Fraction]], list[Amount]]


@dataclass(frozen=True)
class Price(Amount):
    """The rate at which the optimum changes as the right side of a constraint grows, wherever it applies.

    At a kink the rates to the `left` and to the `right` differ: `value` is the right one, and `to_the_left` has the
    other with its bounds. The constraint `binds` with this probability, on average over the stages where it applies.
    `lines` are its places in the text. `bounds`, `certainty` and `reason` are as for any amount.

    >>> import geometry
    >>> price = geometry.load("assets/gallery/06-farmer.slp").report().prices["land"]
    >>> price.binds, price.left
    (Fraction(1, 1), None)
    """

    to_the_left: Amount | None = field(default=None, repr=False)
    binds: Number = Fraction(0)
    lines: tuple[int, ...] = field(default=(), repr=False)

    @property
    def left(self) -> Number | None:
        return self.to_the_left.value if self.to_the_left else None

    @property
    def right(self) -> Number | None:
        return self.value if self.to_the_left else None


def _as_price(amount: Amount, left: Amount | None = None) -> Price:
    return Price(amount.value, amount.bounds, amount.certainty, amount.reason, left)


class Pricing:
    """The prices at an optimal first decision `x`, one at a time. `used` says how the policy uses each constraint.

    A constraint that never binds has the price 0, unless that is known only of simulated moves or of a rough decision.
    """

    def __init__(
        self, engine: Engine, x: Point, optimum: Amount, used: Mapping[str, Use], is_listed: bool, effort: Effort
    ) -> None:
        self.engine, self.x, self.optimum, self.used, self.effort = engine, x, optimum, used, effort
        is_exact = optimum.certainty == "exact"
        self._may_bind = [
            name for name, use in used.items() if use.chance or not (is_listed or (is_exact and use.stages == (0,)))
        ]
        self._sought = self._may_bind[:_MOST_PRICES]
        is_near = is_listed and engine.horizon > 1
        self._early = [name for name in self._sought if is_near and used[name].stages[-1] < 2]

    @cached_property
    def _nearby(self) -> NearbyOptima:
        return NearbyOptima(self.engine, self.x, self._early, self.optimum.certainty == "exact")

    def __call__(self, name: str) -> Price:
        return replace(self._price(name), binds=self.used[name].chance, lines=self.used[name].lines)

    def _price(self, name: str) -> Price:
        if self.engine.instance.integers:
            return _as_price(out_of_reach(_WHOLE))
        if name not in self._may_bind:
            return _as_price(computed(Fraction(0) if self.optimum.certainty == "exact" else 0.0))
        if name not in self._sought or self.effort.is_spent:
            return _as_price(out_of_reach(OUT_OF_TIME if name in self._sought else _TOO_MANY))
        self.engine.options.report(1, f"price {self._sought.index(name) + 1} of {len(self._sought)}")
        solved = partial(_solved, self.engine, self.optimum, name, self.effort)
        optima = partial(self._nearby, name) if name in self._early else solved
        return _slopes(optima, self.used[name].size or 1.0, self.engine.is_curved, self.effort.tolerance or 0.0)


def _solved(engine: Engine, optimum: Amount, name: str, effort: Effort, shifts: Sequence[Fraction]) -> list[Amount]:
    def at(shift: Fraction) -> Amount:
        found = engine_beside(engine, shifted(engine.instance, name, shift)).solve(*effort.limits)
        return infinite(float(found.value)) if found.status == "infeasible" else amount_of(found)

    return [at(shift) if shift else optimum for shift in shifts]


def _chords(optima: Optima, steps: Sequence[Fraction]) -> list[Amount]:
    """The slope from 0 to each step."""
    centre, *ends = optima([Fraction(0), *steps])
    return [combination([(1 / step, end), (-1 / step, centre)]) for step, end in zip(steps, ends)]


def _slopes(optima: Optima, size: float, is_curved: bool, tolerance: float) -> Price:
    (centre,) = optima([Fraction(0)])
    # Noise spoils a short chord, and curvature a long one.
    noise = centre.radius / max(abs(float(centre.value or 0)), centre.radius) if centre.radius else 0.0
    noise = max(noise, tolerance)
    step = Fraction(2) ** frexp(size * min(max(_STEP, sqrt(noise)), 0.05))[1]
    left, right = _chords(optima, (-step, step))
    if left.value is None or right.value is None:
        return _as_price(right if right.value is None else left)
    if centre.certainty == left.certainty == right.certainty == "exact":
        if left.value != right.value:
            left, right = _straight(optima, -step, left), _straight(optima, step, right)
        return _as_price(right) if left.value == right.value else _kink(left, right)
    if _gap(left, right) <= 2 * (left.radius + right.radius) + _AGREEMENT * abs(float(right.value or 0)) < inf:
        return _as_price(_between(left, right))
    if not is_curved and noise < _ROUNDING:
        # The optimum is polyhedral, and the step too short to pass another kink.
        return _kink(_limit(left, left), _limit(right, right))
    return _bent(optima, step, left, right)


def _straight(optima: Optima, step: Fraction, chord: Amount) -> Amount:
    """The slope on one side, from a chord that is short enough to lie on the graph."""
    for factor in _SHRINKING:
        if factor > 1:
            (chord,) = _chords(optima, [step / factor])
        if chord.is_finite and _chords(optima, [step / factor / 2])[0].value == chord.value:
            return chord
    return chord if chord.value is None or not chord.is_finite else computed(float(chord.value))


def _kink(left: Amount, right: Amount) -> Price:
    if left.value is None or right.value is None:
        return _as_price(out_of_reach(OUT_OF_TIME))
    blocked = [word for word, side in (("shrinks", left), ("grows", right)) if not side.is_finite]
    reason = f"The problem is infeasible if this right side {' or '.join(blocked)}." if blocked else ""
    return _as_price(replace(right, reason=reason), replace(left, reason=""))


def _bent(optima: Optima, step: Fraction, left: Amount, right: Amount) -> Price:
    """Between the two chords; unless half the step leaves them as far apart, as only a kink does."""
    near_left, near_right = _chords(optima, (-step / 2, step / 2))
    if near_left.value is None or near_right.value is None:
        return _as_price(out_of_reach(OUT_OF_TIME))
    if _gap(near_left, near_right) < 0.75 * _gap(left, right):
        return _as_price(_between(near_left, near_right))
    return _kink(_limit(left, near_left), _limit(right, near_right))


def _gap(first: Amount, second: Amount) -> float:
    return abs(float((first.value or 0) - (second.value or 0))) if first.is_finite and second.is_finite else inf


def _between(left: Amount, right: Amount) -> Amount:
    middle = combination([(Fraction(1, 2), left), (Fraction(1, 2), right)])
    ends = [float(end) for chord in (left, right) for end in chord.bounds or ()]
    value = float(middle.value or 0)
    return Amount(0.0 if abs(value) <= middle.radius else value, (min(ends), max(ends)), middle.certainty)


def _limit(chord: Amount, half: Amount) -> Amount:
    """The slope that ever shorter chords tend to."""
    if not (chord.is_finite and half.is_finite):
        return half
    limit = half if half is chord else combination([(2, half), (-1, chord)])
    value = float(limit.value or 0)
    return estimate(0.0 if abs(value) <= limit.radius else value, limit.radius + _gap(chord, half))
