"""Which states, decisions and random quantities are drawn, where there are too many for a picture."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from geometry.drawing.explorer.coordinates import Coordinates, equalities
from geometry.drawing.explorer.cost_axes import CostAxes, Quantities
from geometry.errors import InputError
from geometry.laws.measure import Number
from geometry.polyhedra.integer_algebra import Point, echelon, integral, unit

if TYPE_CHECKING:
    from geometry.drawing.explorer.explorer import Explorer


def checked(axes: Sequence[int] | None, size: int) -> tuple[int, ...]:
    chosen = tuple(dict.fromkeys(axes or ()))
    if len(chosen) > 3 or not all(0 <= axis < size for axis in chosen):
        raise InputError("a picture has one, two or three axes, from among the variables", "Choose others")
    return chosen


def state_axes(coordinates: Coordinates, chosen: Sequence[int] | None, has_chambers: bool) -> tuple[int, ...]:
    """Unless chosen: up to three. A slice of chambers is quick to find only over two."""
    free = coordinates.free
    wanted = sorted(set(checked(chosen, len(coordinates.states))) & set(free))
    return tuple(wanted) or free[: 2 if has_chambers and len(free) > 3 else 3]


def decision_axes(explorer: Explorer, among: Sequence[int]) -> tuple[int, ...]:
    """All of up to three, or else the two in which the optimal decisions differ most."""
    if len(among) <= 3:
        return tuple(among)
    groups = explorer.at(explorer.default_point()).vertices, explorer.sampled_vertices
    here, elsewhere = ([vertex.y for vertex in group if vertex.probability] for group in groups)
    cost = explorer.function.scenarios[explorer.scenario].cost.mean
    return _most_varied(among, here, elsewhere, [cost, (Fraction(0),) * len(cost)])


class FiberAxes(NamedTuple):
    """The decisions on which the fiber is drawn.

    If they settle all the others, the picture is the whole fiber, and `directions` says how y moves along each.
    """

    axes: tuple[int, ...]
    directions: tuple[Point, ...] | None


def fiber_axes(explorer: Explorer) -> FiberAxes:
    """Unless chosen, they are among the user's variables that the equalities leave free: the first ones declared."""
    function, scenario = explorer.function, explorer.function.scenarios[explorer.scenario]
    size, declared = len(function.decisions), len(function.declared)
    # Each equality settles its last variable. With fixed costs a balance settles its stock, and the order is drawn.
    stocks = function.next_states if explorer.has_fixed_costs else ()
    order = sorted(range(size), key=lambda axis: (axis >= declared, axis in stocks, axis), reverse=True)
    basis = echelon(integral([scenario.A[row][axis] for axis in order]) for row in equalities(scenario))
    settled = {order[column]: dict(zip(order, row)) for column, row in basis.items()}
    free = [axis for axis in range(size) if axis not in settled]
    among = [axis for axis in free if axis < declared] or range(declared or size)
    axes = explorer.chosen_axes or decision_axes(explorer, among)
    if len(axes) == size:
        return FiberAxes(axes, tuple(tuple(map(Fraction, unit(size, axis))) for axis in axes))
    if set(axes) != set(free):
        return FiberAxes(axes, None)
    directions = (
        [Fraction(-settled[k][axis], settled[k][k]) if k in settled else Fraction(k == axis) for k in range(size)]
        for axis in axes
    )
    return FiberAxes(axes, tuple(map(tuple, directions)))


def cost_axes(explorer: Explorer) -> CostAxes:
    """The fan's axes: up to three random quantities, or else the two in which the centroids differ most."""
    function, objective = explorer.function, explorer.function.scenarios[explorer.scenario].objective
    costs = Quantities.costs(function, explorer.scenario)
    quantities = Quantities.named(objective, len(function.decisions)) if objective else costs
    if explorer.chosen_axes or not quantities.varying:
        return CostAxes(costs, explorer.decision_axes, function.sign)
    axes: Sequence[int] = quantities.varying
    if len(axes) > 3:
        likely = (vertex for vertex in explorer.at(explorer.default_point()).vertices if vertex.probability)
        axes = _most_varied(axes, [quantities.mean_over(vertex, function.sign) for vertex in likely])
    return CostAxes(quantities, axes, function.sign)


def _most_varied(axes: Sequence[int], *groups: Sequence[Sequence[Number]]) -> tuple[int, ...]:
    """The two axes on which the first group of vectors takes the most values. Later groups break ties."""
    ranked = sorted(axes, key=lambda axis: [-len({vector[axis] for vector in group}) for group in groups])
    return tuple(sorted(ranked[:2]))
