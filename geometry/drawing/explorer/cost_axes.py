"""The axes of the fan: the random quantities that a scenario's cost depends on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import dist

from geometry.caching import cached_property
from geometry.drawing import captions
from geometry.drawing.explorer.fiber_vertices import FiberVertex
from geometry.drawing.scene.float_geometry import reals
from geometry.engine import ValueFunction
from geometry.laws.law import HalfSpace, Law, Part
from geometry.laws.measure import ATOM, Number
from geometry.model.instance import Objective, Stage
from geometry.model.realisations import is_sure
from geometry.polyhedra.integer_algebra import Point, Ray, dot, echelon, integral, unit


def has_fixed_costs(stage: Stage) -> bool:
    """Whether the scenario alone settles every cost, so that no fan has anything to cut."""
    return all(is_sure(scenario.cost) for scenario in stage.scenarios)


def spread_of(law: Law, order: Sequence[int]) -> dict[int, Ray]:
    """The directions in which a law varies, in echelon form, with its coordinates taken in this order."""
    first = law.parts[0].offset
    shifts = ([a - b for a, b in zip(part.offset, first)] for part in law.parts)
    directions = [*shifts, *(column for part in law.parts for column in zip(*part.matrix))]
    return echelon(integral([direction[axis] for axis in order]) for direction in directions)


@dataclass(frozen=True)
class Quantities:
    """Named quantities ξ with a joint `law`. The cost is offset + matrix·ξ, in the user's sign.

    Where the problem names none, or the user chooses variables to draw, the quantities are the costs themselves.
    """

    names: tuple[str, ...]
    law: Law
    offset: Point
    matrix: tuple[Point, ...]
    are_costs: bool = False

    @classmethod
    def costs(cls, function: ValueFunction, scenario: int) -> Quantities:
        size = len(function.decisions)
        names = tuple(_cost_name(name, function.sign) for name in function.decisions)
        identity = tuple(tuple(map(Fraction, unit(size, axis))) for axis in range(size))
        return cls(names, function.scenarios[scenario].cost, (Fraction(0),) * size, identity, are_costs=True)

    @classmethod
    def named(cls, objective: Objective, size: int) -> Quantities:
        """The quantities of an objective, for a stage of `size` variables."""
        names = tuple(map(captions.pretty, objective.names))
        return cls(names, objective.law, objective.offset[:size], objective.matrix[:size])

    @cached_property
    def varying(self) -> list[int]:
        """Quantities that fix the cost: none is constant, idle, or a function of those before it."""
        used = [axis for axis, column in enumerate(zip(*self.matrix)) if any(column)]
        spread = spread_of(self.law, used)
        if self.law.is_discrete and len(used) <= 2:
            # Two atoms are always in line, and are still best seen in their plane.
            return [axis for place, axis in enumerate(used) if any(row[place] for row in spread.values())]
        return [used[place] for place in sorted(spread)]

    def mean_over(self, vertex: FiberVertex, sign: int) -> Sequence[Number]:
        """The mean of the quantities, given that they choose this vertex."""
        if self.are_costs:
            return vertex.cost
        if vertex.cell is None:
            atoms = (part.offset for part in self.law.parts)
            cost = Part(Fraction(1), self.offset, self.matrix, ATOM).cost
            return min(atoms, key=lambda atom: dist(reals(cost(atom)), reals(vertex.cost)))
        rows = []
        for row, strict in vertex.cell:
            slope = (sign * dot(row, column) for column in zip(*self.matrix))
            rows.append(HalfSpace(integral([*slope, sign * dot(row, self.offset) + row[-1]]), strict))
        mass, moment, _ = self.law.integrate(rows)
        return [entry / mass for entry in moment] if mass else self.law.mean


class CostAxes:
    """Some of the quantities, as the axes of a picture.

    The others follow from these where the law ties them, and otherwise stay at their mean.
    """

    def __init__(self, quantities: Quantities, axes: Sequence[int], sign: int) -> None:
        self.quantities, self.axes, self.sign = quantities, tuple(axes), sign
        self.names = tuple(quantities.names[axis] for axis in axes)
        self._order = [*axes, *(axis for axis in range(quantities.law.dimension) if axis not in axes)]
        self._spread = spread_of(quantities.law, self._order)
        others = [self._order[place] for place in self._spread if place >= len(axes)]
        # Whether some quantity that changes the cost is held at its mean.
        self.is_slice = any(row[axis] for row in quantities.matrix for axis in others)

    @cached_property
    def to_cost(self) -> Part:
        """The affine map from a point of the picture to the cost that is minimised."""
        law, order, spread, size = self.quantities.law, self._order, self._spread, len(self.axes)
        rows = {axis: [Fraction(axis == other) for other in self.axes] for axis in self.axes}
        for place, axis in list(enumerate(order))[size:]:
            rows[axis] = [Fraction(spread[k][place], spread[k][k]) if k in spread else Fraction(0) for k in range(size)]
        # A rational point of the law's affine hull, as near to the mean as floats tell.
        mean, first = [Fraction(law.mean[axis]) for axis in order], law.parts[0].offset
        base = {
            axis: first[axis]
            + sum((mean[k] - first[order[k]]) * Fraction(row[place], row[k]) for k, row in spread.items())
            for place, axis in enumerate(order)
        }
        shifts = [base[axis] - dot(rows[axis], map(base.get, self.axes)) for axis in sorted(order)]
        columns = list(zip(*(rows[axis] for axis in sorted(order))))
        costs = list(zip(self.quantities.offset, self.quantities.matrix))
        offset = tuple(self.sign * (constant + dot(row, shifts)) for constant, row in costs)
        matrix = tuple(tuple(self.sign * dot(row, column) for column in columns) for _, row in costs)
        return Part(Fraction(1), offset, matrix, ATOM)

    def centroid(self, vertex: FiberVertex) -> tuple[Number, ...]:
        mean = self.quantities.mean_over(vertex, self.sign)
        return tuple(mean[axis] for axis in self.axes)


def _cost_name(variable: str, sign: int) -> str:
    """c₁ for y1, as in the paper, and plain words for any other variable."""
    name = captions.pretty(variable)
    if variable[0] == "y" and (name != variable or len(name) == 1):
        return f"c{name[1:]}"
    return f"unit {'cost' if sign > 0 else 'gain'} of {name}"
