"""What the stages before a cost-to-go say of its states: which are feasible, what they cost, and which are reached."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from geometry.caching import cached_property
from geometry.drawing.explorer.coordinates import Coordinates
from geometry.drawing.scene.clipping import shadow
from geometry.drawing.scene.viewport import directions_of
from geometry.engine import Engine, Piece, ValueFunction
from geometry.model.instance import Scenario
from geometry.model.realisations import rational_mean
from geometry.polyhedra.integer_algebra import Point, integral, negated
from geometry.polyhedra.polyhedron import Polyhedron

# Of more scenarios than this, a few spread through the list say which states are feasible.
_SCENARIOS = 4


class CostRegion(NamedTuple):
    """States on which the least first-stage cost is one affine function."""

    polyhedron: Polyhedron
    cost: Piece


class EarlierStages:
    """States are gathered in the given `coordinates`. `held` fixes some of them, and `axes` lists those to keep.

    `policy` is an engine on bounds, which decides in the place of the exact one. Unless `may_solve`, nothing is
    known of the optimum.
    """

    def __init__(
        self,
        engine: Engine,
        function: ValueFunction,
        coordinates: Coordinates | None = None,
        policy: Engine | None = None,
        may_solve: bool = True,
    ) -> None:
        self.coordinates = coordinates or Coordinates(function.states)
        self.engine, self.function, self._policy, self._may_solve = engine, function, policy, may_solve
        scenarios = engine.instance.stages[function.stage - 2].scenarios
        self._scenarios = [each for each in scenarios if not function.given or each.regime == function.given]

    @cached_property
    def optimum(self) -> Point | None:
        """The states of the best first decision. None after stage 2, or if there is no best decision."""
        return self.reached if self.function.stage == 2 else None

    @cached_property
    def reached(self) -> Point | None:
        """The state that the optimal policy reaches under mean costs and a middling scenario at each stage."""
        if not self._may_solve:
            return None
        engine = self._policy or (self.engine.between().optimistic if self.engine.is_curved else self.engine)
        solution, instance = engine.solve(), engine.instance
        if solution.x is None or solution.status == "unbounded":
            return None
        decision, regime = engine.first_decision(), instance.stages[0].scenarios[0].regime
        for stage in range(2, self.function.stage):
            function = engine.cost_to_go(stage, instance.given(stage, regime))
            middle = self._middling(function)
            scenario, state = function.scenarios[middle], tuple(decision[index] for index in function.state_indices)
            quantities = rational_mean(scenario.random_rows.law) if scenario.random_rows else ()
            found = function.rational_decision(state, rational_mean(scenario.cost), middle, quantities)
            if found is None:
                return None
            decision, regime = found, scenario.regime
        return self.coordinates.gathered([decision[index] for index in self.function.state_indices])

    def _middling(self, function: ValueFunction) -> int:
        """A scenario that can occur. Just before our own stage, it has the regime that our function is given."""
        possible = [index for index, scenario in enumerate(function.scenarios) if scenario.probability]
        if function.stage + 1 == self.function.stage and self.function.given:
            possible = [k for k in possible if function.scenarios[k].regime == self.function.given] or possible
        return possible[len(possible) // 2]

    def _shadow(self, whole: Polyhedron, axes: Sequence[int], held: Mapping[int, Fraction], *more: int) -> Polyhedron:
        """From the previous stage's variables to some states. `more` are further coordinates to keep."""
        indices = self.function.state_indices
        whole = self.coordinates.rewritten(whole, indices)
        fixed = {indices[axis]: value for axis, value in held.items() if axis not in self.coordinates.folded}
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
    """A scenario's rows over the variables of its stage, then those of the stage before. Random ones are left out."""
    random = {term.row for term in scenario.random_rows.terms} if scenario.random_rows else set()
    kept = [index for index in range(len(scenario.b)) if index not in random]
    rows, size = [(*scenario.A[k], *scenario.B[k]) for k in kept], scenario.cost.dimension
    return Polyhedron.from_inequalities(rows, [scenario.b[k] for k in kept], len(rows[0]) if rows else size)
