"""A curved optimum to ten digits and more, by cutting its localization through the middle.

Near a smooth optimum the value is flat: bounds that agree to nine digits place the decision to four or five. Slopes
place it to all of them, since each one rules out the half-space into which it rises.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import inf

from geometry.engine.polyhedral_function import Answer, height
from geometry.engine.reachable import Box, range_rows
from geometry.engine.solvers.bounds import Bounds, FirstStage
from geometry.engine.solvers.localization import Localization
from geometry.engine.solvers.newton import surround_optimum
from geometry.engine.solvers.simple_points import binary_point_inside, simple_point_near
from geometry.polyhedra.integer_algebra import Generator, Point, Row, affine, dot

# Polishing aims at ranges of this relative width, so that nine digits nearly always round alike at both ends.
_WIDTH = Fraction(1, 10**11)
# A range around 0 has no relative width. It must shrink to this share of its first.
_SHRINKING = Fraction(1, 10**10)
# An approximate slope is off by this share of its size, at least.
_SLOPE_NOISE = Fraction(1, 10**14)
# Cuts stall once they gain this share of the value. A range that is then this many times too wide is a tie.
_STALLED, _TIED = Fraction(1, 10**28), 10**8
_STEPS_PER_STATE = 100
# Before these steps, Newton's method tries to jump to the end. It fails at a kink, or on the wrong face.
_NEWTON_STEPS = (0, 10, 30)


class Polishing:
    """`ask` gives the oracle's answer at a first decision, and adds it to the `cuts`."""

    def __init__(self, first: FirstStage, bounds: Bounds, cuts: Sequence[Row], ask: Callable[[Point], Answer]) -> None:
        assert bounds.decision is not None
        self.first, self.cuts, self.ask, self.is_exact = first, cuts, ask, bounds.is_proved
        self.decision, self.level, self.slope = bounds.decision, Fraction(bounds.upper), first.cost
        self.region = Localization(first, cuts, self.level)
        self.first_widths = _widths([self.decision, *self.region.spanning_vertices(self.slope)])

    def run(self) -> tuple[Point, Box]:
        """The decision, and ranges that hold it and an optimal one."""
        region, states = self.region, self.first.states
        for step in range(_STEPS_PER_STATE * len(states)):
            if step in _NEWTON_STEPS:
                self._try_newton(self._lowest() if step else self.decision)
            vertices = region.spanning_vertices(self.slope) or [self.decision]
            middle, widths = tuple(sum(axis) / Fraction(len(axis)) for axis in zip(*vertices)), _widths(vertices)
            is_narrow = all(widths[j] <= self._goal(j, middle[j], widths[j]) for j in states)
            is_done = is_narrow or not self._cut_at(binary_point_inside(middle, region.rows, widths), widths)
            if is_done and not self._break_tie():
                break
        ranges = region.extent()
        radii = [Fraction(high - low if high - low < inf else 0) for low, high in ranges]
        return simple_point_near(self._lowest(), self.first.rows(self.cuts), radii, region.rows), ranges

    def _try_newton(self, start: Point) -> None:
        rows, widths = self.first.rows(self.cuts), _widths([start, *self.region.spanning_vertices(self.slope)])
        goals = tuple(_WIDTH * max(abs(entry), width) for entry, width in zip(start, widths))

        def slope_at(x: Point) -> Point | None:
            self._cut_at(x, tuple(abs(a - b) + goal for a, b, goal in zip(x, self.decision, goals)))
            return self.slope if self.decision == x else None

        surround_optimum(binary_point_inside(start, rows, goals), rows, goals, slope_at)

    def _goal(self, axis: int, middle: Fraction, width: Fraction) -> Fraction:
        return _SHRINKING * self.first_widths[axis] if abs(middle) <= width else _WIDTH * abs(middle)

    def _lowest(self) -> Point:
        """This vertex lies on the constraints that bind, where the middle is just inside them."""
        return self.region.lowest(self.slope) or self.decision

    def _cut_at(self, x: Point, widths: Point) -> bool:
        """Returns whether the cut was deep enough to be worth another."""
        first, answer = self.first, self.ask(x)
        if answer.row is None:
            return False
        if answer.piece is None:
            self.region.add(first.rows([answer.row])[-1])
            return True
        state, self.is_exact = first.state(x), self.is_exact and answer.accuracy.is_exact
        total = first.own_cost(x) + answer.at_most(state)
        doubt = _doubt(answer, state, [widths[j] for j in first.states])
        # Approximate values cannot be compared this closely, so each cut then passes through its own point.
        self.level = min(self.level, total) if self.is_exact else self.level
        self.decision, self.slope = x, self.region.slope(answer.row)
        self.region.keep_below(answer.row, min(self.level, total + doubt))
        return dot(self.slope, x) - dot(self.slope, self._lowest()) > 2 * doubt + _STALLED * abs(total)

    def _break_tie(self) -> bool:
        """Fix a variable whose range no cut can shrink, if there is one. The others then get their digits."""
        x = self._lowest()
        for axis, (low, high) in enumerate(self.region.extent()):
            if high - low == inf or high - low > _TIED * self._goal(axis, x[axis], Fraction(high - low)):
                short = simple_point_near(x, self.first.rows(self.cuts), [abs(e) / 16 for e in x], self.region.rows)
                for row in range_rows({axis: (short[axis], short[axis])}, len(x)):
                    self.region.add(row)
                return True
        return False


def _widths(points: Sequence[Point]) -> Point:
    return tuple(max(axis) - min(axis) for axis in zip(*points))


def _doubt(answer: Answer, state: Generator, widths: Sequence[Fraction]) -> Fraction:
    """By how much the error of an approximate slope can tilt a cut across the localization."""
    if answer.accuracy.is_exact or answer.piece is None:
        return Fraction(0)
    sizes = tuple(map(abs, answer.piece))
    terms = height(sizes, tuple(map(abs, state)))
    share = _SLOPE_NOISE + (Fraction(answer.accuracy.error) / terms if terms else 0)
    # Such slopes cannot place the optimum closer than about this share, however narrow the localization has become.
    reach = [width + 100 * share * abs(entry) for width, entry in zip(widths, affine(state))]
    # Its own digits would end up in the next row, and grow with each.
    return Fraction(float(share * dot(sizes, reach) / sizes[-1]))
