"""One step of dynamic programming in three dimensions: a state x, a next state y, and z above Vₜ₊₁(y)."""

from __future__ import annotations

from fractions import Fraction

from geometry.caching import cached_property
from geometry.drawing.scene.clipping import shadow
from geometry.engine import ValueFunction
from geometry.polyhedra.integer_algebra import negated
from geometry.polyhedra.polyhedron import Polyhedron


class Lifting:
    """All states but one are `held`, and the decisions other than `decision` are minimised out."""

    def __init__(self, function: ValueFunction, scenario: int, held: dict[int, Fraction]) -> None:
        self.function, self.scenario, self.held = function, scenario, held
        self.decision = function.next_states[0] if function.next_states else 0

    @cached_property
    def epigraph(self) -> Polyhedron:
        whole = self.function.lifted_fibers(self.scenario).polyhedron.slice(dict(self.held))
        return shadow(whole, [0, 1 + self.decision, whole.ambient - 1])

    @cached_property
    def coupling(self) -> Polyhedron:
        return shadow(self.function.coupling(self.scenario).slice(dict(self.held)), [0, 1 + self.decision])

    @cached_property
    def cells(self) -> list[Polyhedron]:
        """The shadows of the epigraph's lower faces, which cut P where the future bends."""
        epigraph = self.epigraph
        lower = [row for row in epigraph.facets if row[2] < 0]
        return [epigraph.cut([negated(row)]).project([0, 1]) for row in lower]

    @cached_property
    def future(self) -> Polyhedron | None:
        """The epigraph of Vₜ₊₁ in (y, z), if y is its only state."""
        return self.function.next_epigraph(self.scenario) if len(self.function.next_states) == 1 else None
