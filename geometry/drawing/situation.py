"""What the views need to know of one x."""

from __future__ import annotations

from functools import cached_property

from geometry.drawing import wording
from geometry.drawing.atlas import Atlas
from geometry.drawing.corners import Corner, Corners
from geometry.drawing.planar import reals
from geometry.polyhedra.linear import Point, dot, homogeneous
from geometry.stochastic.results import Evaluation, Unbounded


class Situation:
    """`inside` numbers the cells that hold x: several on a wall, and none outside the domain."""

    def __init__(self, atlas: Atlas, corners: Corners, x: Point) -> None:
        self.atlas, self._corners, self.x = atlas, corners, x
        self.local = atlas.local(x)
        self.position = reals(self.local)
        self.inside = atlas.complex.containing(self.local)
        self.colour = atlas.colours[self.inside[0]] if len(self.inside) == 1 else "muted"

    @cached_property
    def corners(self) -> list[Corner]:
        return self._corners.at(self.x)

    @cached_property
    def evaluation(self) -> Evaluation:
        """On the atlas's states. Where V is finite, this is read off the pieces."""
        piece = self.atlas.piece(self.inside[0]) if self.inside else None
        return Evaluation(piece(self.local), piece.slope) if piece else self.atlas.function.evaluate(self.local)

    @property
    def escape(self) -> Unbounded | None:
        """Why V is infinite, if the cause lies in the stage and scenario that are drawn."""
        found = self.evaluation.unbounded
        is_here = found and (found.stage, found.scenario) == (self.atlas.whole.stage, self._corners.scenario)
        return found if is_here else None

    @property
    def x_text(self) -> str:
        names = self.atlas.whole.states
        return wording.named_point(wording.pretty(names[0]) if len(names) == 1 else "x", self.x)

    @property
    def is_interior(self) -> bool:
        state = homogeneous(self.local)
        return len(self.inside) == 1 and all(dot(row, state) for row in self.atlas.cells[self.inside[0]].facets)

    @property
    def place(self) -> str:
        atlas, names = self.atlas, [self.atlas.name(cell) for cell in self.inside]
        if not names:
            return "outside the domain"
        if len(names) > 2:
            return f"where {len(names)} {atlas.noun}s meet"
        if len(names) == 2:
            return f"on the wall between {names[0]} and {names[1]}"
        return f"in {atlas.noun} {names[0]}" if self.is_interior else f"on the edge of the domain, in {names[0]}"

    @property
    def trouble(self) -> str:
        """A sentence on why V is infinite at x, if it is."""
        atlas, evaluation = self.atlas, self.evaluation
        value = wording.equation(atlas.symbol, evaluation.value)
        if evaluation.cut and not atlas.cells:
            return f"{value}: no state {'of this slice ' * bool(atlas.held)}is feasible."
        if evaluation.cut:
            return f"{value}: x is outside the domain, which needs {wording.cut_text(evaluation.cut, atlas.names)}."
        if found := evaluation.unbounded:
            where = f"at stage {found.stage}, " * (found.stage != atlas.whole.stage)
            chance = wording.number(found.probability)
            return (
                f"{value}: {where}going for ever along {wording.point(found.direction)} pays with probability {chance}."
            )
        return ""
