"""An exact simplex method that resumes from its last basis, or from a guessed one.

Cutting planes and parametric programs solve long runs of nearly equal programs, which cddlib would each start afresh.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import Literal, NamedTuple

from geometry.polyhedra.integer_algebra import Generator, Ray, Vector, negated, primitive, products, unit

# After this many pivots without progress, Bland's rule takes over, which cannot cycle.
_STALLED_PIVOTS = 12
# From this size on, GMP's integers are faster than Python's.
_LONG_BITS = 1000


class Outcome(NamedTuple):
    """The answer to a linear program, with its certificate. `multipliers` pairs row numbers with positive weights.

    optimal: `point` is the generator of a minimiser, and cost + Σ multiplier·row / point[-1] = 0.
    unbounded: `point` is feasible, and the cost falls along `ray`.
    infeasible: Σ multiplier·row = 0 while Σ multiplier·offset > 0.
    """

    status: Literal["optimal", "unbounded", "infeasible"]
    point: Generator = ()
    ray: Ray = ()
    multipliers: tuple[tuple[int, int], ...] = ()


class Simplex:
    """min cost·y subject to rows[i]·y + offsets[i] ≤ 0, over free y, for fixed rows and changing costs and offsets.

    The basis has one slot a variable. Slot k holds the number of a tight row, basis[k], and the direction edges[k] that
    slackens that row alone, at the rate `scale`. If basis[k] is None, edges[k] is a line of the feasible set.
    """

    def __init__(self, size: int, rows: Iterable[Vector] = ()) -> None:
        self.size = size
        self.rows: list[Vector] = []
        self.norms: list[int] = []
        self.restart()
        for row in rows:
            self.add(row)

    def add(self, row: Vector) -> None:
        """Append a row of coefficients. Its offset comes with each `solve`."""
        self.rows.append(row)
        self.norms.append(sum(map(abs, row)) or 1)

    def restart(self, guess: Iterable[int] = ()) -> None:
        """Forget the basis, and build the next one from these rows first."""
        self.edges = [unit(self.size, index) for index in range(self.size)]
        self.basis: list[int | None] = [None] * self.size
        self.scale = 1
        self._rows_tried = 0
        self._fill(guess)

    def suggest(self, guess: Iterable[int]) -> None:
        """These rows are likely to be tight at the next optimum."""
        self.restart(guess)

    def solve(self, cost: Vector, offsets: Sequence[int]) -> Outcome:
        """Minimise from the last basis: first reach a feasible one, then an optimal one."""
        return self.refute(offsets, cost) or self._descend(cost, offsets)

    def refute(self, offsets: Sequence[int], cost: Vector | None = None) -> Outcome | None:
        """The proof that no point is feasible; or None, once the basis is feasible. The cost only guides the way."""
        self._fill(range(self._rows_tried, len(self.rows)))
        self._rows_tried = len(self.rows)
        return self._find_feasible(cost or (0,) * self.size, offsets)

    def _fill(self, candidates: Iterable[int]) -> None:
        """Bring these rows into the free slots of the basis, where they are independent of the rows already there."""
        for index in candidates:
            if None not in self.basis:
                return
            rates = products(self.edges, self.rows[index])
            slot = next((slot for slot, rate in enumerate(rates) if rate and self.basis[slot] is None), None)
            if slot is not None:
                self._pivot(index, slot, rates)

    def _pivot(self, index: int, slot: int, rates: list[int]) -> None:
        """Put row `index` into a slot, given its rate along each edge. As in Bareiss's method, divisions are exact."""
        old, new = self.scale, abs(rates[slot])
        if type(new) is int and new.bit_length() > _LONG_BITS:
            from gmpy2 import mpz

            new = mpz(new)
            rates = [mpz(rate) for rate in rates]
        turned = negated(self.edges[slot]) if rates[slot] > 0 else self.edges[slot]
        self.edges = [
            tuple([(new * a + rate * b) // old for a, b in zip(edge, turned)]) if rate or new != old else edge
            for edge, rate in zip(self.edges, rates)
        ]
        self.edges[slot], self.basis[slot], self.scale = turned, index, new

    def _vertex(self, offsets: Sequence[int]) -> tuple[Vector, list[int]]:
        """The basis's point and the value of each row there, both times `scale`."""
        weights = tuple([0 if index is None else offsets[index] for index in self.basis])
        point, scale = tuple(products(zip(*self.edges), weights)), self.scale
        return point, [value + offset * scale for value, offset in zip(products(self.rows, point), offsets)]

    def _find_feasible(self, cost: Vector, offsets: Sequence[int]) -> Outcome | None:
        """Reach a feasible basis by the dual simplex method, and return None; or prove that there is none."""
        shifted, stalled = None, 0
        while True:
            violated = {index: value for index, value in enumerate(self._vertex(offsets)[1]) if value > 0}
            if not violated:
                return None
            shifted = shifted or self._shift(cost)
            if stalled > _STALLED_PIVOTS:
                entering = min(violated)
            else:
                entering = max(violated, key=lambda index: (violated[index] << 8) // self.norms[index])
            rates = products(self.edges, self.rows[entering])
            reduced = products(self.edges, shifted)
            options = [(reduced[k], -rates[k], index) for k, index in self._slots() if rates[k] < 0]
            if not options:
                used = [(index, int(rates[k])) for k, index in self._slots() if rates[k]]
                return Outcome("infeasible", multipliers=((entering, int(self.scale)), *used))
            step, _, leaving = _least_ratio(options)
            stalled = 0 if step else stalled + 1
            self._pivot(entering, self.basis.index(leaving), rates)

    def _shift(self, cost: Vector) -> Vector:
        """A cost near this one for which the basis is optimal, as the dual simplex method needs at its start."""
        reduced = products(self.edges, cost)
        wrong = [(2 * reduced[k] if reduced[k] else -1, self.rows[i]) for k, i in self._slots() if reduced[k] <= 0]
        if not wrong:
            return cost
        weights, rows = zip((self.scale, cost), *wrong)
        return tuple(products(zip(*rows), weights))

    def _descend(self, cost: Vector, offsets: Sequence[int]) -> Outcome:
        """The primal simplex method, from a feasible basis."""
        stalled = 0
        while True:
            point, values = self._vertex(offsets)
            generator = tuple(map(int, (*point, self.scale)))
            reduced = products(self.edges, cost)
            for edge, index, rate in zip(self.edges, self.basis, reduced):
                if index is None and rate:
                    return _unbounded(generator, negated(edge) if rate > 0 else edge)
            falling = [(reduced[k] * self.norms[index], index, k) for k, index in self._slots() if reduced[k] < 0]
            if not falling:
                used = tuple([(index, int(reduced[k])) for k, index in self._slots() if reduced[k]])
                return Outcome("optimal", generator, multipliers=used)
            *_, slot = min(falling, key=itemgetter(1 if stalled > _STALLED_PIVOTS else 0))
            step = self._follow(slot, values)
            if step is None:
                return _unbounded(generator, self.edges[slot])
            stalled = 0 if step else stalled + 1

    def break_ties(self, cost: Vector, offsets: Sequence[int]) -> Outcome:
        """From an optimal basis, the minimiser whose slacks come first in lexicographic order. By Bland's rule."""
        while True:
            reduced = products(self.edges, cost)
            level = sorted((index, slot) for slot, index in self._slots() if not reduced[slot])
            tightening = (slot for _, slot in level if next(filter(None, products(self.rows, self.edges[slot]))) > 0)
            slot = next(tightening, None)
            if slot is None:
                return self._descend(cost, offsets)
            self._follow(slot, self._vertex(offsets)[1])

    def _follow(self, slot: int, values: list[int]) -> int | None:
        """Pivot along an edge, given each row's value. Returns the slack used up, or None if no row blocks the edge."""
        rates = products(self.rows, self.edges[slot])
        options = [(-values[index], rate, index) for index, rate in enumerate(rates) if rate > 0]
        if not options:
            return None
        step, _, entering = _least_ratio(options)
        self._pivot(entering, slot, products(self.edges, self.rows[entering]))
        return step

    def _slots(self) -> list[tuple[int, int]]:
        """The (slot, row number) of each row in the basis."""
        return [(slot, index) for slot, index in enumerate(self.basis) if index is not None]


def _unbounded(point: Generator, ray: Ray) -> Outcome:
    return Outcome("unbounded", point, primitive([int(entry) for entry in ray]))


def _least_ratio(options: list[tuple[int, int, int]]) -> tuple[int, int, int]:
    """The (numerator, denominator, row) of least ratio, and of least row among those."""
    best = options[0]
    for option in options:
        difference = option[0] * best[1] - best[0] * option[1]
        if difference < 0 or (not difference and option[2] < best[2]):
            best = option
    return best
