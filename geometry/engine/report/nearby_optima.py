"""The optimum after a small shift of a right side in the first two stages, from cuts that all the shifts share."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import inf

from geometry.engine.engine import Engine
from geometry.engine.linear_program import LinearProgram, lift
from geometry.engine.report.amount import Amount, computed, infinite
from geometry.engine.report.effort import engine_beside
from geometry.engine.scenario_problem import coupling_of
from geometry.model.lines import with_shift_variables
from geometry.polyhedra.coupling import Coupling
from geometry.polyhedra.integer_algebra import Point, affine, dot, homogeneous, integral, unit

# Where V is curved or rounded, its cuts are taken to reach it once they are within this share of its terms.
_NOISE = 1e-14
# A curved V is first cut at this share of each state to either side of the optimum.
_NEAR = Fraction(1, 2**23)


class NearbyOptima:
    """Each shift is one more state of V₂, so that one cut serves them all. `x` is an optimal first decision.

    The decision is kept in a box around x. That leaves the rates at x as they are, and no program is unbounded.
    """

    def __init__(self, engine: Engine, x: Point, names: Sequence[str], is_exact: bool) -> None:
        instance = with_shift_variables(engine.instance, names)
        first = instance.stages[0].scenarios[0]
        self.names, self.sign, self.is_exact = list(names), instance.sign, is_exact and not engine.is_curved
        self.cost, self.constant = tuple(self.sign * entry for entry in first.cost.parts[0].offset), first.constant
        self.function = engine_beside(engine, instance).cost_to_go(2, instance.given(2, first.regime))
        self.states, self.error = self.function.state_indices, 0.0
        own = _with_shifts_given(coupling_of(first, len(self.cost), ()), x)
        self.program = LinearProgram(lift(own, self.states, ()), self.states)
        start = (*x, *(Fraction(0),) * len(names))
        self.centre, self.magnitude = [start[index] for index in self.states], abs(float(dot(self.cost, start)))
        self._cut_at(self.centre)
        for axis, index in enumerate(self.states if engine.is_curved else ()):
            for side in (1, -1) if index < len(x) else ():
                step = side * _NEAR * abs(self.centre[axis])
                self._cut_at([entry + step * (other == axis) for other, entry in enumerate(self.centre)])

    def __call__(self, name: str, shifts: Sequence[Fraction]) -> list[Amount]:
        """The optimum at each shift. All are read from the same cuts, so that their differences keep their digits."""
        states = [homogeneous(shift * (other == name) for other in self.names) for shift in shifts]
        for state in states:
            while (point := self._minimiser(state)) and self._cut_at([point[j] for j in self.states], point[-1]):
                pass
        return [self._optimum(self._minimiser(state)) for state in states]

    def _minimiser(self, state: tuple[int, ...]) -> Point | None:
        """The decision, the shifts and the height of the cuts there. None if there is no decision."""
        outcome = self.program.minimize(self.cost, state)
        return affine((*outcome.point[:-1], outcome.point[-1] * state[-1])) if outcome.status == "optimal" else None

    def _optimum(self, point: Point | None) -> Amount:
        if point is None:
            return infinite(self.sign * inf)
        value = self.sign * (dot(self.cost, point) + point[-1]) + self.constant
        if self.is_exact:
            return computed(value)
        radius = Fraction(self.error + _NOISE * self.magnitude)
        return Amount(value, (value - radius, value + radius), "estimate")

    def _cut_at(self, state: Sequence[Fraction], height: Fraction | float = -inf) -> bool:
        """Add the cut of V₂ at a state, unless the cuts reach it with this height."""
        found = self.function.evaluate(state)
        if found.cut:
            self.program.add(integral([*found.cut.a, 0, -found.cut.b]))
            return True
        assert found.subgradient is not None
        value, slope = self.sign * Fraction(found.value), [self.sign * Fraction(entry) for entry in found.subgradient]
        self.is_exact = self.is_exact and found.certainty == "exact" and float not in map(type, found.subgradient)
        if not self.is_exact:
            terms = abs(value) + dot(map(abs, slope), map(abs, self.centre))
            self.magnitude, self.error = max(self.magnitude, float(terms)), max(self.error, found.error)
        if value <= height + Fraction(0 if self.is_exact else self.error + _NOISE * self.magnitude):
            return False
        at_centre = value + dot(slope, self.centre) - dot(slope, state)
        if not self.is_exact:
            # Left exact, the digits of a curved V's cuts would multiply with each one.
            at_centre, slope = Fraction(float(at_centre)), [Fraction(float(entry)) for entry in slope]
        self.program.add(integral([*slope, -1, at_centre - dot(slope, self.centre)]))
        return True


def _with_shifts_given(first: Coupling, x: Point) -> Coupling:
    """The first stage with a state for each shift, which it equals, and with the decision in a box around x."""
    size, count = first.variables, first.variables - len(x)
    rows = [(*a, *(0,) * count, *r) for a, r in zip(first.A, first.R)]
    for column in range(size):
        for side in (1, -1):
            own = [side * entry for entry in unit(size, column)]
            if column < len(x):
                rows.append(integral([*own, *(0,) * count, -side * x[column] - 1 - max(map(abs, x))]))
            else:
                rows.append((*own, *(-side * entry for entry in unit(count, column - len(x))), 0))
    return Coupling(count, size, tuple(row[:size] for row in rows), tuple(row[size:] for row in rows))
