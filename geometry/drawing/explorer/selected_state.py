"""What the views need to know of one x."""

from __future__ import annotations

from geometry.caching import cached_property
from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import ChamberMap
from geometry.drawing.explorer.fiber_vertices import FiberVertex, FiberVertices
from geometry.drawing.scene.float_geometry import reals
from geometry.engine import Evaluation, Unbounded
from geometry.polyhedra.integer_algebra import Point, dot, homogeneous


class SelectedState:
    """The state x that the user chose. `inside` numbers its cells: several on a wall, none outside the domain."""

    def __init__(self, chamber_map: ChamberMap, vertices: FiberVertices, x: Point) -> None:
        self.chamber_map, self._vertices, self.x = chamber_map, vertices, x
        self.local = chamber_map.local(x)
        self.position = reals(self.local)
        self.inside = chamber_map.complex.containing(self.local)
        self.colour = chamber_map.colours[self.inside[0]] if len(self.inside) == 1 else "faint"

    @cached_property
    def vertices(self) -> list[FiberVertex]:
        return self._vertices.at(self.x)

    @cached_property
    def evaluation(self) -> Evaluation:
        """V and its slope in the states that are drawn. Where V is finite, they are read off the cell's piece."""
        piece = self.chamber_map.piece(self.inside[0]) if self.inside else None
        if piece is None:
            return self.chamber_map.function.evaluate(self.local)
        return Evaluation(piece(self.local), piece.slope, error=self.chamber_map.function.accuracy.error)

    @cached_property
    def whole_evaluation(self) -> Evaluation:
        """V and its slope in all the states, of which a slice shows only some."""
        return self.chamber_map.whole.evaluate(self.x) if self.chamber_map.held else self.evaluation

    @property
    def unbounded(self) -> Unbounded | None:
        """Why V is infinite, if the cause lies in the stage and scenario that are drawn."""
        found = self.evaluation.unbounded
        is_here = found and (found.stage, found.scenario) == (self.chamber_map.whole.stage, self._vertices.scenario)
        return found if is_here else None

    @property
    def tag(self) -> str:
        """That of a marker by which x can be dragged."""
        return f"x {self.chamber_map.space}"

    @property
    def x_text(self) -> str:
        coordinates = self.chamber_map.coordinates
        name = coordinates.names[coordinates.free[0]] if len(coordinates.free) == 1 else "x"
        return captions.named_point(name, coordinates.shown(self.x))

    @property
    def is_interior(self) -> bool:
        state = homogeneous(self.local)
        return len(self.inside) == 1 and all(dot(row, state) for row in self.chamber_map.cells[self.inside[0]].facets)

    @property
    def place(self) -> str:
        chamber_map, names = self.chamber_map, [self.chamber_map.name(cell) for cell in self.inside]
        if not names:
            return "outside the domain"
        if len(names) > 2:
            return f"where {len(names)} {chamber_map.noun}s meet"
        if len(names) == 2:
            return f"on the wall between {names[0]} and {names[1]}"
        return f"in {chamber_map.noun} {names[0]}" if self.is_interior else f"on the edge of the domain, in {names[0]}"

    @property
    def trouble(self) -> str:
        """A sentence on why V is infinite at x, if it is."""
        chamber_map, evaluation = self.chamber_map, self.evaluation
        value = captions.equation(chamber_map.symbol, evaluation.value)
        if evaluation.cut and not chamber_map.cells:
            return f"{value}: no state {'of this slice ' * bool(chamber_map.held)}is feasible."
        if evaluation.cut:
            return (
                f"{value}: x is outside the domain, which needs {captions.cut_text(evaluation.cut, chamber_map.terms)}."
            )
        if found := evaluation.unbounded:
            later = found.stage - chamber_map.whole.stage
            where = f"at stage {chamber_map.whole.number + later}, " if later else ""
            chance = captions.number(found.probability)
            direction = captions.point(found.direction)
            return f"{value}: {where}going for ever along {direction} pays with probability {chance}."
        return ""
