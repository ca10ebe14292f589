"""The vertices of one scenario's fibers, each with its cell of costs and a colour that it keeps as x moves."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import count

from geometry.caching import cached_property
from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import ChamberMap
from geometry.drawing.scene.palette import VERTEX_COLOURS, vertex_colour
from geometry.engine import Piece
from geometry.laws.law import HalfSpace
from geometry.laws.measure import Number
from geometry.polyhedra.integer_algebra import Mask, Point


@dataclass(frozen=True)
class FiberVertex:
    """A vertex y, optimal for the costs in `cell`. Within the scenario they have this probability and mean `cost`.

    `cell` is in the minimised sign. Where fibers are too large to list, each atom of the law stands for its optimal
    vertex, and has no `cell`. `mask` holds the active rows, those of the future included. `rows`
    numbers those that are the scenario's own. Only the first `declared` entries of y and of the cost are shown.
    """

    slot: int
    colour: str
    y: Point
    mask: Mask
    active: tuple[str, ...]
    probability: Number
    cost: tuple[Number, ...]
    cell: tuple[HalfSpace, ...] | None = None
    policy: tuple[Piece, ...] | None = None
    rows: tuple[int, ...] = ()
    declared: int | None = None

    def tag(self, role: str) -> str:
        return f"{role} vertex {self.slot}"

    def name(self, letter: str = "v") -> str:
        return captions.indexed(letter, self.slot + 1)

    @property
    def law_text(self) -> str:
        if not self.probability:
            return f"{self.name('p')} = 0: never the optimum"
        cost = self.cost[: self.declared]
        return f"{captions.equation(self.name('p'), self.probability)}\n{captions.named_point(self.name('č'), cost)}"

    @property
    def hover(self) -> str:
        active = f"active: {captions.listed(self.active, chr(10) + 'and ')}\n" if self.active else ""
        return f"{captions.named_point(self.name(), self.y[: self.declared])}\n{active}{self.law_text}"


class FiberVertices:
    """Numbers the vertices of one scenario's fibers, so that each keeps its name and colour as x moves."""

    def __init__(self, chamber_map: ChamberMap, scenario: int) -> None:
        self.chamber_map, self.function, self.scenario = chamber_map, chamber_map.whole, scenario
        self.data = self.function.scenarios[scenario]
        self.by_atoms = not self.function.lists_vertices(scenario)
        self._preferred_slot = lru_cache(maxsize=4096)(self._slot_of)

    @cached_property
    def _slots(self) -> dict[Mask, int]:
        """A number for each vertex, by its active rows. From left to right, a new vertex takes the lowest free one."""
        slots: dict[Mask, int] = {}
        if self.chamber_map.coarse:
            return slots
        for keys in self.chamber_map.function.vertices_by_chamber(self.scenario):
            if new := [key for key in keys if key not in slots]:
                used = set(map(slots.get, keys))
                slots.update(zip(new, (slot for slot in count() if slot not in used)))
        return slots

    def _slot_of(self, key: Mask) -> int | None:
        """On a wall several vertices merge, and the lowest number survives."""
        merged = (slot for active, slot in self._slots.items() if active & key == active)
        return self._slots[key] if key in self._slots else min(merged, default=None)

    def labels(self, rows: Iterable[int]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.data.labels[row] for row in rows))

    def at(self, x: Sequence[Fraction]) -> list[FiberVertex]:
        """The vertices of the fiber of x, in the order of their numbers."""
        found = self.function.optimal_vertices(x, self.scenario)
        if not self.by_atoms:
            found.sort(key=lambda vertex: vertex.key)
        # With more vertices than colours, the colours go to those that some cost chooses, in the order of their costs.
        is_crowded = len(found) > VERTEX_COLOURS and not all(vertex.probability for vertex in found)
        if is_crowded and not self.by_atoms:
            found.sort(key=lambda vertex: (not vertex.probability, vertex.cost))
        wanted: Sequence[int | None] = (
            range(len(found)) if self.by_atoms or is_crowded else [self._preferred_slot(v.key) for v in found]
        )
        free = (slot for slot in count() if slot not in wanted)
        numbered: dict[int, FiberVertex] = {}
        for vertex, slot in zip(found, wanted):
            number = next(free) if slot is None or slot in numbered else slot
            key, active = number if self.by_atoms else vertex.key, self.labels(vertex.active)
            colour = "faint" if is_crowded and not vertex.probability else vertex_colour(number)
            numbered[number] = FiberVertex(
                number,
                colour,
                vertex.y,
                key,
                active,
                vertex.probability,
                vertex.cost,
                vertex.cone,
                vertex.policy,
                vertex.active,
                len(self.function.declared) or None,
            )
        return [numbered[slot] for slot in sorted(numbered)]
