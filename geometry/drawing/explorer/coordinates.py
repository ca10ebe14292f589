"""The axes over which V is drawn: the states, less those that are fixed, and those that count only within a sum."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from geometry.caching import cached_property
from geometry.drawing import captions
from geometry.drawing.scene.clipping import shadow
from geometry.engine import Piece
from geometry.laws.measure import Number
from geometry.model.instance import Instance, Scenario, Stage
from geometry.polyhedra.integer_algebra import Point, Vector, dot, echelon, integral
from geometry.polyhedra.polyhedron import Polyhedron

# Past these sizes only a slice is drawn in any case, and exact elimination would hold up the editor.
_MOST_STATES, _MOST_VARIABLES = 12, 60


@dataclass(frozen=True, eq=False)
class Coordinates:
    """A state x always lists all the `states`. The stage before leaves no choice for the `fixed` ones.

    `sums` has a row of weights for each axis that stands for a sum of states, such as stock + order. The other states
    of a sum are *folded* into it: x is *gathered* when they are 0 and the axis holds the whole sum. Gathering changes
    neither V nor any fiber.
    """

    states: tuple[str, ...]
    fixed: Mapping[int, Fraction] = field(default_factory=dict)
    sums: Mapping[int, Point] = field(default_factory=dict)

    @cached_property
    def folded(self) -> frozenset[int]:
        return frozenset(k for axis, row in self.sums.items() for k, weight in enumerate(row) if weight and k != axis)

    @cached_property
    def free(self) -> tuple[int, ...]:
        """The axes that can be drawn. If every state is fixed, V is still shown as a function of them."""
        kept = tuple(axis for axis in range(len(self.states)) if axis not in self.folded)
        return tuple(axis for axis in kept if axis not in self.fixed) or kept

    @cached_property
    def names(self) -> tuple[str, ...]:
        names = tuple(map(captions.pretty, self.states))
        return tuple(
            captions.affine_text(Piece(self.sums[axis], Fraction(0)), names) if axis in self.sums else name
            for axis, name in enumerate(names)
        )

    def gathered(self, x: Sequence[Fraction]) -> Point:
        return tuple(
            dot(self.sums[axis], x) if axis in self.sums else Fraction(0) if axis in self.folded else entry
            for axis, entry in enumerate(x)
        )

    def rewritten(self, polyhedron: Polyhedron, places: Sequence[int]) -> Polyhedron:
        """The set with each sum in the place of its first state. `places` says which coordinates are the states."""

        def rewrite(given: Vector) -> Vector:
            row = list(map(Fraction, given))
            for k in self.folded:
                row[places[k]] -= sum(given[places[axis]] * weights[k] for axis, weights in self.sums.items())
            return integral(row)

        return Polyhedron(polyhedron.ambient, map(rewrite, polyhedron.rows)) if self.sums else polyhedron

    def gathered_set(self, states: Polyhedron) -> Polyhedron:
        """A set that holds a gathered x if `states` holds any x that has the same sums."""
        if not self.sums:
            return states
        size = len(self.states)
        kept = [axis for axis in range(size) if axis not in self.folded]
        return shadow(self.rewritten(states, range(size)), kept).embed(size, kept)

    def shown(self, x: Sequence[Number]) -> list[Number]:
        """The entries of a gathered state, or of a slope, on the free axes."""
        return [x[axis] for axis in self.free]

    def assignments(self, x: Sequence[Number]) -> list[str]:
        return [captions.equation(self.names[axis], x[axis]) for axis in self.free]

    def slice_note(self, held: Mapping[int, Fraction], given: str = "") -> str:
        """A sentence that names the `held` states and the regime. It is empty, or starts with a space."""
        values = [
            captions.equation(self.names[axis], value, 5)
            for axis, value in sorted(held.items())
            if axis not in self.folded and (axis in self.free or self.fixed[axis] != value)
        ]
        note = f" Slice at {', '.join(values) if len(values) <= 2 else 'the other states of x'}." if values else ""
        return f"{note} After {given}." if given else note


def coordinates_of(instance: Instance, stage: int) -> Coordinates:
    before, own = instance.stages[stage - 2 : stage]
    indices = own.state_indices
    states = tuple(before.variables[index] for index in indices)
    if len(states) > _MOST_STATES or len(before.variables) > _MOST_VARIABLES:
        return Coordinates(states)
    values = _fixed_variables(before)
    fixed = {axis: values[index] for axis, index in enumerate(indices) if index in values}
    moving = [axis for axis in range(len(states)) if axis not in fixed] or list(range(len(states)))
    basis: dict[int, Vector] = {}
    for row in _state_rows(own):
        if len(basis) == len(moving):
            break
        basis = echelon(
            [*basis.values(), integral([row[k] if axis in moving else 0 for axis, k in enumerate(indices)])]
        )
    sums = {
        axis: tuple(Fraction(entry, row[axis]) for entry in row) for axis, row in basis.items() if any(row[axis + 1 :])
    }
    return Coordinates(states, fixed, sums)


def has_given_start(instance: Instance) -> bool:
    """Whether the first stage leaves nothing to decide, as one that only holds initial values."""
    first = instance.stages[0]
    if len(instance.stages) == 1 or len(first.variables) > _MOST_VARIABLES:
        return False
    return set(range(len(first.decisions))) <= set(_fixed_variables(first))


def _state_rows(stage: Stage) -> Iterable[Point]:
    """Each linear form in the variables of the stage before on which this stage depends."""
    rows = {id(row): row for scenario in stage.scenarios for row in (*scenario.B, scenario.previous_cost)}
    random = [term.B for one in stage.scenarios if one.random_rows for term in one.random_rows.terms]
    return filter(any, (*rows.values(), *random))


def equalities(scenario: Scenario) -> list[int]:
    """The rows whose opposite is a row too. Those that a continuous law moves are left out."""
    random = {term.row for term in scenario.random_rows.terms} if scenario.random_rows else set()
    rows = {k: (*A, *B, b) for k, (A, B, b) in enumerate(zip(scenario.A, scenario.B, scenario.b)) if k not in random}
    present = set(rows.values())
    return [k for k, row in rows.items() if tuple(-entry for entry in row) in present]


def _fixed_variables(stage: Stage) -> dict[int, Fraction]:
    """The variables to which the equalities of every scenario give one value, whatever the state."""
    fixed: dict[int, Fraction] | None = None
    for one in stage.scenarios:
        basis = echelon(integral([*one.A[k], *one.B[k], one.b[k]]) for k in equalities(one))
        values = {
            index: Fraction(row[-1], row[index])
            for index, row in basis.items()
            if index < len(stage.variables) and not any(row[index + 1 : -1])
        }
        fixed = values if fixed is None else dict(fixed.items() & values.items())
        if not fixed:
            break
    return fixed or {}
