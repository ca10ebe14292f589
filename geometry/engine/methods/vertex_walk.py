"""By vertex walk: as by fiber, but visiting only the vertices that the law can make optimal.

With many variables, those are a small share of all.
"""

from __future__ import annotations

from fractions import Fraction

from geometry.caching import cached_property
from geometry.engine.linear_program import LinearProgram
from geometry.engine.methods.fiber import ByFiber
from geometry.engine.methods.oracle import cost_row
from geometry.laws.law import HalfSpace, Part
from geometry.polyhedra.coupling import Coupling
from geometry.polyhedra.integer_algebra import Generator, Mask, Ray, Vector, mix, products, zeros_mask

_CACHED_VERTICES = 50_000


class ByVertexWalk(ByFiber):
    def candidates(self, state: Generator, program: LinearProgram) -> list[Mask]:
        found: set[Mask] = set()
        for walk in self._walks:
            outcome = program.minimize(walk.part.cost(walk.part.measure.support.interior_point), state)
            if outcome.status == "infeasible":
                return []
            *y, scale = outcome.point
            offsets = products(self.coupling.R, state)
            start = tuple([a + scale * r for a, r in zip(products(self.coupling.A, tuple(y)), offsets)])
            if self.unbounded_ray:
                return [zeros_mask(start)]
            if outcome.status == "unbounded":
                # A density that vanishes on part of its box.
                return self.coupling.active_sets(state)
            found |= walk.active_sets(start)
        return sorted(found)

    @cached_property
    def _walks(self) -> list[_Walk]:
        return [_Walk(self.coupling, part) for part in self.law.parts]


class _Walk:
    """A walk from one optimal vertex, along the edges on which some cost of one part of the law is level.

    As a cost moves through the convex support, its optimal faces overlap, so the walk misses no optimal vertex.
    """

    def __init__(self, coupling: Coupling, part: Part) -> None:
        self.coupling, self.part = coupling, part
        self._known: dict[Mask, list[Vector]] = {}

    def active_sets(self, start: Vector) -> set[Mask]:
        """The vertices that the walk meets. `start` has the value of each row at the first, up to a positive factor."""
        pending, seen = [start], {zeros_mask(start)}
        for values in pending:
            for rates in self._exits(zeros_mask(values)):
                step = min(Fraction(-value, rate) for value, rate in zip(values, rates) if rate > 0)
                neighbour = mix(step.denominator, values, step.numerator, rates)
                if (active := zeros_mask(neighbour)) not in seen:
                    seen.add(active)
                    pending.append(neighbour)
        return seen

    def _exits(self, active: Mask) -> list[Vector]:
        """For each bounded edge worth following, the rates at which the rows change along it."""
        found = self._known.get(active)
        if found is None:
            if len(self._known) > _CACHED_VERTICES:
                self._known = {}
            rates = (tuple(products(self.coupling.A, edge)) for edge in self._level_edges(active))
            found = self._known[active] = [each for each in rates if max(each) > 0]
        return found

    def _level_edges(self, active: Mask) -> list[Ray]:
        part, edges = self.part, [edge for edge, _ in self.coupling.edges(active)]
        rows = [cost_row(edge, len(part.offset)) for edge in edges]
        pulled = part.pull_back(map(HalfSpace, rows))
        if pulled is None or (region := part.measure.support.cut(pulled)).is_empty:
            return []
        return [edge for edge, row in zip(edges, rows) if 0 in products(region.cone.rays, part.pulled(row))]
