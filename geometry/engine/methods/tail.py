"""By tail: a risk measure at one state, under any law.

On each patch the optimal value is affine in the random quantities. So the outcomes that cost more than a level are the
patch cut by one more half-space, which the law integrates. The value at risk is the level at which they have the
tail's probability. It is seldom rational, so it is held between two levels. The mixture of their two sets that has
exactly that probability gives a piece below V, and Rockafellar and Uryasev's formula gives a value above it.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from geometry.engine.accuracy import Accuracy
from geometry.engine.interruption import checkpoint
from geometry.engine.methods.patches import Patch
from geometry.engine.polyhedral_function import Answer, Breach, expectation, height
from geometry.engine.solvers.simple_points import simplest_near
from geometry.errors import LimitError
from geometry.laws.measure import Integral, Number
from geometry.model.risk import Risk
from geometry.polyhedra.integer_algebra import Generator, Row, dot, homogeneous, integral, negated

if TYPE_CHECKING:
    from geometry.engine.stage_problem import Successor

# A probability that is a float may be off by this much.
_ROUNDING = 1e-12
# The value at risk is found to this share of its first bracket. The gap that it leaves is about the square of that.
_PRECISION = 2e-16


class Level(NamedTuple):
    """The outcomes that cost more than `value`, and with `or_equal` also those that cost just that."""

    value: Fraction
    or_equal: bool = False


class TailValue(NamedTuple):
    """The mean of a tail as an `answer`, and its `edge`: the value at risk, or None if the tail is everything."""

    answer: Answer
    edge: Fraction | None = None


class Outcomes:
    """A patch of a successor, with the successor's probability and fixed cost. `cost` is affine in u, at the state."""

    def __init__(self, successor: Successor, patch: Patch, state: Generator) -> None:
        *slopes, constant = patch.matrix
        *fixed, scale = successor.problem.fixed_cost
        self.successor, self.patch, self.measure = successor, patch, patch.part.measure
        self.matrix = (*slopes, tuple(entry + Fraction(more, scale) for entry, more in zip(constant, fixed)))
        self.cost = tuple(dot(row, state) / Fraction(state[-1] or 1) for row in self.matrix)
        self.weight, self.is_flat = successor.probability * patch.part.weight, not any(self.cost[:-1])
        self.whole = self._integral(patch.rows)
        self._none = Integral.zero(len(slopes))
        # Most patches lie wholly on one side of the levels that the search ends with.
        self._all_above: Number = -inf
        self._none_above: Number = inf

    def _integral(self, rows: Sequence[Row]) -> Integral:
        return self.measure.integrate_rows(rows) if self.measure.dimension else Integral(Fraction(1), ())

    def row_above(self, level: Fraction) -> Row:
        """The row on u of the outcomes that cost at least this."""
        return negated(integral([*self.cost[:-1], self.cost[-1] - level]))

    def above(self, level: Level | None) -> Integral:
        if level is None:
            return self.whole
        if self.is_flat:
            is_above = self.cost[-1] > level.value or (level.or_equal and self.cost[-1] == level.value)
            return self.whole if is_above else self._none
        if not self._all_above < level.value < self._none_above:
            return self.whole if level.value <= self._all_above else self._none
        found = self._integral([*self.patch.rows, self.row_above(level.value)])
        if not found.mass:
            self._none_above = level.value
        elif found[:2] == self.whole[:2]:
            self._all_above = level.value
        return found

    @property
    def mean(self) -> Fraction:
        mass, moment, _ = self.whole
        return self.cost[-1] + dot(self.cost[:-1], [Fraction(entry / mass) for entry in moment])


class CostAtState:
    """The law of a stage's cost plus the next V, at one feasible state. With `has_unbounded`, the rest of it is −∞."""

    def __init__(self, patches: Iterable[tuple[Successor, Patch]], state: Generator, has_unbounded: bool) -> None:
        self.outcomes = [Outcomes(successor, patch, state) for successor, patch in patches]
        self.state, self.has_unbounded = state, has_unbounded
        self._likely = [each for each in self.outcomes if each.whole.mass > 0]
        self._integrals: dict[Level | None, list[Integral]] = {}

    def answer(self, risk: Risk) -> Answer:
        answers, weights = [self.tail(size).answer for size, _ in risk.tails], [weight for _, weight in risk.tails]
        found = expectation(weights, answers)
        slack = dot(weights, [answer.slack for answer in answers]) if found.piece else Fraction(0)
        # Along a direction, only an exact slope can prove that the cost falls for ever.
        if slack and not self.state[-1]:
            return found._replace(accuracy=found.accuracy._replace(is_exact=False))
        return found._replace(slack=slack)

    def tail(self, size: Fraction) -> TailValue:
        """The mean of the worst outcomes that together have this probability."""
        if not size:
            return self._worst()
        finite = self._mass(None)
        doubt = 0 if self._is_exact(None) else _ROUNDING + sum(each.whole.error for each in self.outcomes)
        if self.has_unbounded and (size == 1 or finite < size - Fraction(doubt)):
            return TailValue(Answer())
        if self.has_unbounded and doubt and finite <= size + Fraction(doubt):
            raise LimitError(
                "the outcomes whose cost is bounded have about the tail's probability, so V may or may not be finite",
                "Change the tail a little, or bound the variables",
            )
        if finite <= size + Fraction(doubt):
            return TailValue(self._mean_of([(1 / size, None)]))
        low, high = self._bracket(size)
        missing, between = size - self._mass(high), self._mass(low) - self._mass(high)
        share = missing / between if missing else missing
        answer = self._mean_of([(share / size, low), ((1 - share) / size, high)])
        assert answer.piece
        upper = (self._total(high) + missing * high.value) / size
        slack = abs(upper - height(answer.piece, self.state))
        if answer.accuracy.is_exact:
            return TailValue(answer._replace(slack=slack), high.value)
        error = answer.accuracy.error + float(slack) + self._mass_error(high) * float(abs(high.value) / size)
        return TailValue(answer._replace(accuracy=Accuracy(False, error)), high.value)

    # Integrals above a level

    def _above(self, level: Level | None) -> list[tuple[Outcomes, Integral]]:
        if level not in self._integrals:
            checkpoint()
            self._integrals[level] = [each.above(level) for each in self._likely]
        return list(zip(self._likely, self._integrals[level]))

    def _mass(self, level: Level | None) -> Fraction:
        return sum((each.weight * Fraction(found.mass) for each, found in self._above(level) if found.mass), Fraction())

    def _mass_error(self, level: Level) -> float:
        return sum(float(each.weight) * found.error for each, found in self._above(level))

    def _total(self, level: Level) -> Fraction:
        terms = (each.weight * dot(each.cost, _moments(found)) for each, found in self._above(level) if found.mass)
        return sum(terms, Fraction())

    def _is_exact(self, level: Level | None) -> bool:
        return all(found.is_exact for _, found in self._above(level)) and all(
            each.whole.is_exact for each in self.outcomes
        )

    def _mean_of(self, sets: Sequence[tuple[Fraction, Level | None]]) -> Answer:
        """Σ factor·E[cost; above the level], as an affine function of the state."""
        total, is_exact, error = [Fraction(0)] * len(self.state), True, 0.0
        for factor, level in sets:
            is_exact = is_exact and self._is_exact(level)
            for each, found in self._above(level) if factor else ():
                weight, accuracy = factor * each.weight, each.patch.accuracy
                if found.mass:
                    moments = _moments(found)
                    total = [entry + weight * dot(column, moments) for entry, column in zip(total, zip(*each.matrix))]
                if found.error or not accuracy.is_exact:
                    is_exact = is_exact and accuracy.is_exact
                    error += weight * (found.error * sum(map(abs, each.cost)) + found.mass * accuracy.error)
        return Answer(homogeneous(total), accuracy=Accuracy(is_exact, error))

    # The value at risk

    def _bracket(self, size: Fraction) -> tuple[Level, Level]:
        """Two close levels. The first has at least this probability above it, and the second at most."""
        values = sorted({each.cost[-1] if each.is_flat else _short(each.mean) for each in self._likely})
        index = bisect_left(values, True, key=lambda value: self._mass(Level(value)) <= size)
        if index < len(values) and self._mass(Level(values[index], or_equal=True)) >= size:
            return Level(values[index], or_equal=True), Level(values[index])
        low = Level(values[index - 1]) if index else self._beyond(values[0], -1, size)
        high = Level(values[index], or_equal=True) if index < len(values) else self._beyond(values[-1], 1, size)
        return self._narrowed(low, high, size)

    def _beyond(self, start: Fraction, side: int, size: Fraction) -> Level:
        """A level on this side of the value at risk. A law's own coordinates have a spread of about 1."""
        step = _short(max(abs(slope) for each in self._likely for slope in each.cost[:-1]))
        while side * (self._mass(Level(start + side * step)) - size) > 0:
            step *= 2
        return Level(start + side * step)

    def _narrowed(self, low: Level, high: Level, size: Fraction) -> tuple[Level, Level]:
        """No outcome between the two levels is an atom, so the probability is continuous there."""
        from scipy.optimize import brentq

        ends, width = {0.0: low, 1.0: high}, high.value - low.value
        bracket = [low, high]

        def excess(level: Level) -> float:
            mass = self._mass(level)
            if bracket[0].value <= level.value <= bracket[1].value:
                bracket[:] = level if mass >= size else bracket[0], level if mass <= size else bracket[1]
            return float(mass / size - 1)

        def excess_at(share: float) -> float:
            return excess(ends.get(share) or Level(ends[0.0].value + Fraction(share) * width))

        brentq(excess_at, 0, 1, xtol=_PRECISION, maxiter=400, disp=False)
        low, high = bracket
        if low != high and self._is_exact(high):
            # A value at risk that is a short fraction makes the answer exact.
            excess(Level(simplest_near((low.value + high.value) / 2, (high.value - low.value) / 2)))
        return bracket[0], bracket[1]

    def _worst(self) -> TailValue:
        """The cost is highest at a corner of some patch, unless it grows for ever along a ray of one."""
        corners = []
        for each in self.outcomes:
            region = each.measure.support.cut(each.patch.rows)
            for generator in region.cone.spanning if region.dimension == region.ambient else ():
                coefficients = [dot(column, generator) for column in zip(*each.matrix)]
                if generator[-1]:
                    piece = homogeneous(Fraction(entry, generator[-1]) for entry in coefficients)
                    corners.append((height(piece, self.state), piece, each.patch.accuracy))
                elif dot(each.cost, generator) > 0:
                    breach = Breach((), True, each.successor.problem.plan.number, each.successor.scenario)
                    return TailValue(Answer(cut=integral(coefficients), breach=breach))
        if not corners:
            return TailValue(Answer())
        value, piece, accuracy = max(corners)
        return TailValue(Answer(piece, accuracy=accuracy), value)


def _moments(found: Integral) -> list[Fraction]:
    return [Fraction(entry) for entry in (*found.moment, found.mass)]


def _short(value: Fraction) -> Fraction:
    return simplest_near(value, abs(value) / 2**20)
