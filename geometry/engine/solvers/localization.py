"""Where the optimal first decisions lie, and so which digits of a decision are right."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import inf

from geometry.engine.interruption import checkpoint
from geometry.engine.methods.chooser import MOST_LOCATED_VARIABLES
from geometry.engine.polyhedral_function import height
from geometry.engine.reachable import Box
from geometry.engine.solvers.bounds import Bounds, FirstStage
from geometry.polyhedra.integer_algebra import Point, Rational, Row, affine, dot, integral, negated, unit
from geometry.polyhedra.simplex import Simplex

# The directions that span a thin polyhedron need many bits, but not all of those that its vertices have.
_BITS = 120
# Rows pile up as it shrinks. When there are this many for each variable, those that no longer touch it go.
_ROWS_PER_VARIABLE = 12


class Localization:
    """The first decisions that cost at most `level` by the `cuts` of V₂: a polyhedron that holds the optimal ones."""

    def __init__(self, first: FirstStage, cuts: Sequence[Row], level: Fraction) -> None:
        self.first, self.size = first, len(first.cost)
        self.rows: list[Row] = []
        self._simplex, self._most_rows = Simplex(self.size), _ROWS_PER_VARIABLE * self.size
        for row in first.rows(cuts):
            self.add(row)
        for cut in cuts:
            if cut[-2]:
                self.keep_below(cut, level)

    def add(self, row: Row) -> None:
        self._simplex.add(row[:-1])
        self.rows.append(row)

    def keep_below(self, cut: Row, level: Fraction) -> None:
        constant = self.first.constant + Fraction(cut[-1], -cut[-2])
        self.add(integral([*self.slope(cut), constant - level]))

    def slope(self, cut: Row) -> Point:
        """Of the total cost, with this cut for V₂."""
        later = dict(zip(self.first.states, cut))
        return tuple(cost + Fraction(later.get(j, 0), -cut[-2]) for j, cost in enumerate(self.first.cost))

    def lowest(self, direction: Sequence[Rational]) -> Point | None:
        """A vertex that is lowest in this direction; None if there is none."""
        checkpoint()
        outcome = self._simplex.solve(integral(direction), [row[-1] for row in self.rows])
        return affine(outcome.point) if outcome.status == "optimal" else None

    def extent(self) -> Box:
        """The range of each variable."""
        box = []
        for axis in range(self.size):
            low, high = (self.lowest([side * entry for entry in unit(self.size, axis)]) for side in (1, -1))
            box.append((low[axis] if low else -inf, high[axis] if high else inf))
        return tuple(box)

    def spanning_vertices(self, slope: Point) -> list[Point]:
        """Vertices whose mean is well inside, however thin the polyhedron is, by Betke and Henk's method.

        They are the two ends along the slope, and then along each state, made level on the chords found before.
        """
        if len(self.rows) > self._most_rows:
            self._drop_idle_rows()
        directions: list[Sequence[Rational]] = [*(unit(self.size, axis) for axis in self.first.states), slope]
        vertices: list[Point] = []
        while directions:
            direction = directions.pop()
            low, high = self.lowest(direction), self.lowest([-entry for entry in direction])
            vertices += filter(None, (low, high))
            chord = [b - a for a, b in zip(low or (), high or ())]
            if length := dot(direction, chord):
                shares = (_shortened(dot(other, chord) / length) for other in directions)
                directions = [[a - share * b for a, b in zip(d, direction)] for d, share in zip(directions, shares)]
        return vertices

    def _drop_idle_rows(self) -> None:
        """Keep the rows that some vertex has tight."""
        highest = ((row, self.lowest(negated(row[:-1]))) for row in self.rows)
        self.rows = list(dict.fromkeys(row for row, x in highest if x is None or not dot(row, (*x, 1))))
        self._simplex = Simplex(self.size, [row[:-1] for row in self.rows])
        self._most_rows = len(self.rows) + _ROWS_PER_VARIABLE * self.size


def _shortened(value: Fraction) -> Fraction:
    step = Fraction(2) ** (value.numerator.bit_length() - value.denominator.bit_length() - _BITS)
    return round(value / step) * step


def optimal_ranges(first: FirstStage, bounds: Bounds) -> Box | None:
    """The range of each first variable over the decisions that the bounds cannot tell from optimal ones."""
    envelope = bounds.envelope(first.future) if first.future else None
    if envelope is None or bounds.gap == inf or len(first.cost) > MOST_LOCATED_VARIABLES:
        return None
    assert bounds.decision is not None
    piece = envelope.below_at(first.state(bounds.decision)).piece
    if piece is None:
        return None
    # The cuts of a sample may lie above V₂, but by no more than the gap.
    promised = first.own_cost(bounds.decision) + height(piece, first.state(bounds.decision))
    level = max(Fraction(bounds.upper), promised + (0 if bounds.is_proved else Fraction(bounds.gap) / 2))
    return Localization(first, envelope.cuts, level).extent()
