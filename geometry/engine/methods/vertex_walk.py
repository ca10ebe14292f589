"""The vertices of a fiber that a law can make optimal. With many variables, they are a small share of all."""

from __future__ import annotations

from fractions import Fraction

from geometry.engine.polyhedral_function import cost_row
from geometry.laws.law import HalfSpace, Part
from geometry.polyhedra.coupling import Coupling
from geometry.polyhedra.integer_algebra import Vector, mix, products, zeros_mask

_KEPT_VERTICES = 50_000


class VertexWalk:
    """A walk from one optimal vertex, along the edges on which some cost of one part of the law is level.

    As a cost moves through the convex support, its optimal faces overlap, so the walk misses no optimal vertex.
    """

    def __init__(self, coupling: Coupling, part: Part) -> None:
        self.coupling, self.part = coupling, part
        self._known: dict[int, list[Vector]] = {}

    def active_sets(self, start: Vector) -> set[int]:
        """A vertex is given by the values of the rows there, up to a positive factor."""
        pending, seen = [start], {zeros_mask(start)}
        for values in pending:
            for rates in self._exits(zeros_mask(values)):
                step = min(Fraction(-value, rate) for value, rate in zip(values, rates) if rate > 0)
                neighbour = mix(step.denominator, values, step.numerator, rates)
                if (active := zeros_mask(neighbour)) not in seen:
                    seen.add(active)
                    pending.append(neighbour)
        return seen

    def _exits(self, active: int) -> list[Vector]:
        """For each bounded edge worth following, the rates at which the rows change along it."""
        if active not in self._known:
            if len(self._known) > _KEPT_VERTICES:
                self._known.clear()
            rates = (tuple(products(self.coupling.A, edge)) for edge in self._level_edges(active))
            self._known[active] = [each for each in rates if max(each) > 0]
        return self._known[active]

    def _level_edges(self, active: int) -> list[Vector]:
        part, edges = self.part, [edge for edge, _ in self.coupling.edges(active)]
        rows = [cost_row(edge, len(part.offset)) for edge in edges]
        pulled = part.pull_back(map(HalfSpace, rows))
        if pulled is None or (region := part.measure.support.cut(pulled)).is_empty:
            return []
        return [edge for edge, row in zip(edges, rows) if 0 in products(region.cone.rays, part.pulled(row))]
