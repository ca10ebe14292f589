"""Boxes that hold every state that any policy can reach."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from math import inf

from geometry.engine.linear_program import LinearProgram
from geometry.engine.scenario_problem import coupling_of
from geometry.laws.measure import Number
from geometry.model.instance import Instance, Scenario, Stage
from geometry.polyhedra.coupling import Coupling
from geometry.polyhedra.integer_algebra import Row, dot, integral, unit

# The least and the greatest value of each state. An end may be infinite.
Box = tuple[tuple[Number, Number], ...]
# A bound that is more than this many margins away only stands for none, and following it would cost accuracy.
_FARTHEST = 200


def reachable_boxes(instance: Instance, margin: int = 0, tail: float = 0) -> dict[int, Box]:
    """For each stage after the first, a box around its states.

    With a `margin`, a state that the first stage fixes is taken to be free within so many times its size, and
    wherever stage 2 allows its namesake. A `tail` leaves out about that much of each law in a constraint.
    """
    boxes: dict[int, Box] = {1: ()}
    known: dict[tuple[int, tuple[int, ...], Box], Box] = {}
    for number, (stage, following) in enumerate(zip(instance.stages, instance.stages[1:]), 1):
        key = id(stage), following.state_indices, boxes[number]
        if key not in known:
            known[key] = reachable_from(stage, boxes[number], following.state_indices, tail)
        boxes[number + 1] = _widened(instance, known[key], margin) if margin and number == 1 else known[key]
    return boxes


def reachable_from(stage: Stage, states: Box, variables: tuple[int, ...], tail: float = 0) -> Box:
    """A box around these variables of a stage, over all its scenarios, when its states are in a box."""
    found = [_image(stage, scenario, states, variables, tail) for scenario in stage.scenarios]
    ranges = zip(*filter(None, found)) if any(found) else [[(-inf, inf)]] * len(variables)
    return tuple((min(low for low, _ in ends), max(high for _, high in ends)) for ends in ranges)


def _widened(instance: Instance, box: Box, margin: int) -> Box:
    first, second = instance.stages[:2]
    names, widened = [first.variables[index] for index in second.state_indices], []
    for name, (low, high) in zip(names, box):
        ends = [low, high]
        if low == high:
            room = margin * max(Fraction(1), low, -low)
            ends = [low - room, high + room]
            if name in second.variables:
                found = _image(second, second.scenarios[0], (), (second.variables.index(name),), 0)
                ends += [
                    end
                    for end in (found[0] if found else ())
                    if low - _FARTHEST * room <= end <= high + _FARTHEST * room
                ]
        widened.append((min(ends), max(ends)))
    return tuple(widened)


def range_rows(ranges: Mapping[int, tuple[Number, Number]], size: int) -> list[Row]:
    """The rows that keep these coordinates within their ranges."""
    return [
        integral([*(side * entry for entry in unit(size, axis)), -side * end])
        for axis, ends in ranges.items()
        for side, end in zip((-1, 1), ends)
        if not isinstance(end, float)
    ]


def _loosest_bounds(scenario: Scenario, tail: float) -> list[Fraction | None]:
    """The largest value that each entry of b can take. None if it has none, or if that row's B is random too."""
    bounds: list[Fraction | None] = list(scenario.b)
    if rows := scenario.random_rows:
        for row, name, B, b in rows.terms:
            steps = (
                (b * dot(part.matrix[name], generator), generator[-1], b * part.offset[name])
                for part in rows.law.parts
                for generator in (part.measure.bulk(tail) if tail else part.measure.support).cone.spanning
            )
            reach = max(
                offset + step / weight if weight else inf if step > 0 else -inf for step, weight, offset in steps
            )
            bound = bounds[row]
            bounds[row] = None if bound is None or any(B) or reach == inf else bound + Fraction(reach)
    return bounds


def _image(stage: Stage, scenario: Scenario, box: Box, next_states: tuple[int, ...], tail: float) -> Box | None:
    """None if the scenario is infeasible on the whole box."""
    bounds = _loosest_bounds(scenario, tail)
    loosened = replace(scenario, b=tuple(bound or Fraction(0) for bound in bounds))
    coupling = coupling_of(loosened, len(stage.variables), stage.state_indices)
    size = coupling.states + coupling.variables
    rows = [row for row, bound in zip(coupling.polyhedron.rows, bounds) if bound is not None]
    rows += range_rows(dict(enumerate(box)), size)
    program = LinearProgram(Coupling(0, size, tuple(row[:-1] for row in rows), tuple(row[-1:] for row in rows)))
    found: list[Number] = []
    for column in (coupling.states + index for index in next_states):
        for side in (1, -1):
            outcome = program.minimize(tuple(Fraction(side * entry) for entry in unit(size, column)), (1,))
            if outcome.status == "infeasible":
                return None
            found.append(-side * inf if outcome.ray else Fraction(outcome.point[column], outcome.point[-1]))
    return tuple(zip(found[::2], found[1::2]))
