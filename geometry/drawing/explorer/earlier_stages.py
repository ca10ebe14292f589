"""What the stages before a cost-to-go say of its states: which are feasible, what they cost, and which are reached."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from geometry.caching import cached_property
from geometry.drawing.scene.clipping import shadow
from geometry.drawing.scene.viewport import directions_of
from geometry.engine import Engine, Piece, ValueFunction
from geometry.model.instance import Scenario
from geometry.polyhedra.integer_algebra import Point, integral, negated
from geometry.polyhedra.polyhedron import Polyhedron

# Of more scenarios than this, a few spread through the list say which states are feasible.
_SCENARIOS = 4


class CostRegion(NamedTuple):
    """States on which the least first-stage cost is one affine function."""

    polyhedron: Polyhedron
    cost: Piece


class EarlierStages:
    """States are numbered as in `function.states`. `held` fixes some of them, and `axes` lists those to keep."""

    def __init__(self, engine: Engine, function: ValueFunction) -> None:
        self.engine, self.function = engine, function
        self._scenarios = engine.instance.stages[function.stage - 2].scenarios

    @cached_property
    def optimum(self) -> Point | None:
        """The states of the best first decision. None after stage 2, or if there is no best decision."""
        return self.reached if self.function.stage == 2 else None

    @cached_property
    def reached(self) -> Point | None:
        """The state that the optimal policy reaches under mean costs and a middling scenario at each stage."""
        if self.engine.solve().status != "optimal":
            return None
        decision: Point | None = self.engine.first_decision()
        for function in map(self.engine.cost_to_go, range(2, self.function.stage + 1)):
            if decision is None:
                return None
            state = tuple(decision[index] for index in function.state_indices)
            if function.stage < self.function.stage:
                middle = len(function.scenarios) // 2
                mean = tuple(Fraction(entry) for entry in function.scenarios[middle].cost.mean)
                decision = function.rational_decision(state, mean, middle)
        return state

    def _shadow(self, whole: Polyhedron, axes: Sequence[int], held: Mapping[int, Fraction], *more: int) -> Polyhedron:
        """From the previous stage's variables to some states. `more` are further coordinates to keep."""
        indices = self.function.state_indices
        fixed = {indices[axis]: value for axis, value in held.items()}
        left = [index for index in range(whole.ambient) if index not in fixed]
        kept = [left.index(index) for index in (*(indices[axis] for axis in axes), *more)]
        return shadow(whole.slice(dict(fixed)) if fixed else whole, kept)

    def feasible(self, axes: Sequence[int], held: Mapping[int, Fraction] | None = None) -> Polyhedron:
        """The states that the previous stage allows: their hull over its scenarios, whatever its own state."""
        count = len(self._scenarios)
        chosen = sorted({step * (count - 1) // (_SCENARIOS - 1) for step in range(_SCENARIOS)})
        sets = [self._shadow(_constraints(self._scenarios[index]), axes, held or {}) for index in chosen]
        sets = [each for each in sets if not each.is_empty] or sets[:1]
        if len(sets) == 1:
            return sets[0]
        vertices = [vertex for each in sets for vertex in each.vertices]
        return Polyhedron.from_generators(vertices, [ray for each in sets for ray in directions_of(each)])

    def first_cost(self, axes: Sequence[int], held: Mapping[int, Fraction]) -> list[CostRegion]:
        """The first stage's cost over its feasible states, its other variables being chosen at their best.

        It is empty if no state of the slice is feasible, or if the cost has no bound.
        """
        first, sign, size = self._scenarios[0], self.function.sign, len(self.function.variables)
        above = integral([*(sign * Fraction(entry) for entry in first.cost.mean), -1, sign * first.constant])
        rows = [(*row[:-1], 0, row[-1]) for row in _constraints(first).rows]
        epigraph = self._shadow(Polyhedron(size + 1, [*rows, above]), axes, held, size)
        regions = []
        for row in () if epigraph.is_empty else epigraph.facets:
            *slope, down, intercept = row
            if down < 0:
                cost = Piece(tuple(Fraction(sign * entry, -down) for entry in slope), Fraction(sign * intercept, -down))
                regions.append(CostRegion(epigraph.cut([negated(row)]).project(range(len(axes))), cost))
        return regions


def _constraints(scenario: Scenario) -> Polyhedron:
    """A scenario's rows over the variables of its stage, then those of the stage before."""
    rows = [(*own, *earlier) for own, earlier in zip(scenario.A, scenario.B)]
    return Polyhedron.from_inequalities(rows, scenario.b, len(rows[0]) if rows else scenario.cost.dimension)
