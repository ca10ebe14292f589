"""The partition of the continuous quantities at one x, and the finite model that it gives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from zlib import crc32

from geometry.caching import cached_property
from geometry.drawing.explorer.slices import Planes, Slice
from geometry.drawing.scene.palette import VERTEX_COLOURS
from geometry.engine import PartitionCell, ValueFunction
from geometry.laws.measure import Number
from geometry.model.realisations import is_sure, rational_mean
from geometry.polyhedra.integer_algebra import Point

# The rows that are tight at a cell's likeliest decision. They tell the same cell apart at another x.
Identity = tuple[int, ...]
_MOST_DECIDED = 30


@dataclass(frozen=True)
class Part:
    """A cell of one scenario. Its `probability` is within that scenario, and `decision` is optimal at its mean."""

    cell: PartitionCell
    probability: Number
    mean: tuple[Number, ...]
    decision: tuple[Number, ...] | None
    identity: Identity


class FiniteModel:
    """At a state x where V is finite."""

    def __init__(self, function: ValueFunction, x: Point) -> None:
        self.function, self.x = function, x
        self.cells = function.partition(x)

    @cached_property
    def _model(self) -> ValueFunction:
        return self.function.finite_model(self.x)

    def planes(self, where: Slice) -> Planes:
        """The finite model on a slice through x."""
        indices, model = self.function.state_indices, self._model
        held = {indices[axis]: entry for axis, entry in where.held.items()}
        positions = {position: held[index] for position, index in enumerate(model.state_indices) if index in held}
        return Planes.of(model.restricted(positions), indices, where)

    def parts(self, scenario: int) -> list[Part]:
        own, parts = self.function.scenarios[scenario], []
        is_cost_fixed = is_sure(own.cost)
        cost = rational_mean(own.cost)
        cells = [cell for cell in self.cells if cell.scenario == scenario]
        for cell in cells:
            shown, y = cell.accuracy.shown, None
            if len(cells) <= _MOST_DECIDED:
                y = self.function.rational_decision(self.x, cost, scenario, cell.mean)
            decision = tuple(map(shown, y[: len(self.function.declared)])) if y and is_cost_fixed else None
            probability, mean = shown(cell.probability / own.probability), tuple(map(shown, cell.mean))
            parts.append(Part(cell, probability, mean, decision, self._tight_rows(scenario, cell.mean, y)))
        return parts

    def _tight_rows(self, scenario: int, quantities: Point, y: Point | None) -> Identity:
        if y is None:
            return ()
        own, indices = self.function.scenarios[scenario].realised(quantities), self.function.state_indices
        sides = (
            sum(a * entry for a, entry in zip(A, y) if a) + sum(B[k] * entry for k, entry in zip(indices, self.x))
            for A, B in zip(own.A, own.B)
        )
        return tuple(row for row, (side, bound) in enumerate(zip(sides, own.b)) if side == bound)


def colour_numbers(parts: Sequence[Part], usual: Sequence[Identity]) -> list[int]:
    """A cell keeps its colour as x moves. The `usual` ones take the first colours, in order."""
    numbers: dict[int, int] = {}
    for index, part in enumerate(parts):
        if part.identity in usual and usual.index(part.identity) not in numbers.values():
            numbers[index] = usual.index(part.identity)
    for index, part in enumerate(parts):
        if index not in numbers:
            start = len(usual) + crc32(str(part.identity).encode()) % max(VERTEX_COLOURS - len(usual), 1)
            numbers[index] = next(number for number in count(start) if number not in numbers.values())
    # A cell that a tail's edge cuts in two keeps one colour.
    whole = {part.identity: numbers[index] for index, part in reversed(list(enumerate(parts))) if part.cell.cost}
    return [whole.get(part.identity, numbers[index]) for index, part in enumerate(parts)]
