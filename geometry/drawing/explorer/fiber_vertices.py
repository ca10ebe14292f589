"""The vertices of one scenario's fibers, each with its cell of costs and a colour that it keeps as x moves."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import count

from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import ChamberMap
from geometry.drawing.scene.palette import vertex_colour
from geometry.engine.polyhedral_function import cost_row
from geometry.engine.results import Piece
from geometry.engine.scenario_problem import FEW_VARIABLES, by_atoms, cell_of
from geometry.laws.law import HalfSpace, Number
from geometry.polyhedra.coupling import Vertex
from geometry.polyhedra.integer_algebra import Point, homogeneous, members, negated


@dataclass(frozen=True)
class FiberVertex:
    """A vertex y, optimal for the costs in `cell`. Within the scenario they have this probability and mean `cost`.

    `cell` is in the minimised sign. Where fibers are too large to list, each atom of the law stands for its optimal
    vertex, and has no `cell`. `mask` holds the active rows, those of the future included.
    """

    slot: int
    y: Point
    mask: int
    active: tuple[str, ...]
    probability: Number
    cost: tuple[Number, ...]
    cell: tuple[HalfSpace, ...] | None = None
    policy: tuple[Piece, ...] | None = None

    @property
    def colour(self) -> str:
        return vertex_colour(self.slot)

    def name(self, letter: str = "v") -> str:
        return captions.indexed(letter, self.slot + 1)

    @property
    def law_text(self) -> str:
        if not self.probability:
            return f"{self.name('p')} = 0: never the optimum"
        return (
            f"{captions.equation(self.name('p'), self.probability)}\n{captions.named_point(self.name('č'), self.cost)}"
        )

    @property
    def hover(self) -> str:
        active = f"active: {captions.listed(self.active, chr(10) + 'and ')}\n" if self.active else ""
        return f"{captions.named_point(self.name(), self.y)}\n{active}{self.law_text}"


class FiberVertices:
    def __init__(self, chamber_map: ChamberMap, scenario: int) -> None:
        self.chamber_map, self.function, self.scenario = chamber_map, chamber_map.whole, scenario
        self.data, self.size = self.function.scenarios[scenario], len(self.function.decisions)
        self.problem = self.function.recourse.subproblems[scenario]
        self.by_atoms = by_atoms(self.problem.law) and bool(self.size > FEW_VARIABLES or self.problem.program.future)
        self._valued = lru_cache(maxsize=4096)(self._value)

    @cached_property
    def _slots(self) -> dict[int, int]:
        """Walking the chambers, a vertex that begins takes a number that is free, which is often one just given up."""
        slots: dict[int, int] = {}
        if self.chamber_map.coarse:
            return slots
        recourse = self.chamber_map.function.recourse
        chambers = recourse.walk([recourse.lifted[self.scenario]])
        for chamber in chambers.chambers:
            if new := sorted(vertex.active for vertex in chamber.vertices if vertex.active not in slots):
                used = {slots.get(vertex.active) for vertex in chamber.vertices}
                slots.update(zip(new, (slot for slot in count() if slot not in used)))
        return slots

    def _value(self, mask: int) -> tuple[Vertex, int | None, FiberVertex]:
        coupling, function = self.problem.coupling, self.function
        vertex, cell = coupling.split(mask)[0], cell_of(coupling.edges(mask), self.size)
        mass, moment, _ = self.problem.law.integrate(cell)
        exact = function.recourse.inherited[0]
        cost = function.signed([entry / mass if mass else Fraction(0) for entry in moment], exact)
        lines = [cost_row(line, self.size) for line in coupling.recession.lines]
        cell += map(HalfSpace, [*lines, *map(negated, lines)])
        rows = ([Fraction(entry, vertex.scale) for entry in row] for row in vertex.matrix[: self.size])
        policy = tuple(Piece(tuple(row[:-1]), row[-1]) for row in rows)
        # On a wall several vertices merge, and the lowest number survives.
        merged = (slot for active, slot in self._slots.items() if active & mask == active)
        slot = self._slots[mask] if mask in self._slots else min(merged, default=None)
        active = self.labels(members(mask))
        return vertex, slot, FiberVertex(0, (), mask, active, function.number(mass, exact), cost, tuple(cell), policy)

    def labels(self, rows: Iterable[int]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.data.labels[row] for row in rows if row < len(self.data.labels)))

    def at(self, x: Sequence[Fraction]) -> list[FiberVertex]:
        """In the order of their numbers."""
        if self.by_atoms:
            return [
                FiberVertex(slot, cell.recourse or (), slot, self.labels(cell.active), chance, cell.cost)
                for slot, cell in enumerate(self.function.cells(x, self.scenario))
                for chance in [cell.probability / self.data.probability]
            ]
        state = homogeneous(x)
        found = [self._valued(mask) for mask in self.problem.coupling.active_sets(state)]
        wanted = {slot for _, slot, _ in found}
        free = (slot for slot in count() if slot not in wanted)
        corners: dict[int, FiberVertex] = {}
        for vertex, slot, corner in found:
            number = next(free) if slot is None or slot in corners else slot
            corners[number] = replace(corner, slot=number, y=vertex(state)[: self.size])
        return [corners[slot] for slot in sorted(corners)]
