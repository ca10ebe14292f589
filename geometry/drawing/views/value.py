"""The graph of V over its chambers: a curve or a surface. Over three states, the chambers themselves."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import product

from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import FEW_CELLS, ChamberMap
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.scene.float_geometry import clip_polygon, clip_segment, mixed, moved, real, reals
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Marker, Position, Scene, notice, placed, raised
from geometry.drawing.scene.viewport import padded
from geometry.drawing.views import chamber_cells
from geometry.engine import Piece
from geometry.polyhedra.integer_algebra import Point
from geometry.text.phrases import counted


def graph(chamber_map: ChamberMap, colour: str = "", width: float = 3) -> list[Item]:
    """The graph over one or two states, in the cells' colours unless one is given."""
    items: list[Item] = []
    is_few = len(chamber_map.cells) <= FEW_CELLS
    for index, outline in chamber_map.outlines.items() if chamber_map.piece_numbers else ():
        own, hover, pick = colour or chamber_map.colours[index], chamber_map.hovers[index], chamber_map.picks[index]
        if outline.dimension == 1:
            flat: list[Item] = list(outline.lines(own, width, hover, pick))
        else:
            flat = outline.items(
                own,
                0.8 if is_few else 1,
                "ink",
                chamber_cells.edge_width(chamber_map),
                hover,
                pick,
                solid=True,
                arrows=is_few,
            )
        items += placed(flat, partial(chamber_map.on_graph, index))
    return chamber_cells.without_repeats(items)


def heights_of(chamber_map: ChamberMap) -> list[float]:
    outlines = chamber_map.outlines.items() if chamber_map.piece_numbers else ()
    return [chamber_map.height(index, point) for index, outline in outlines for point in outline.points]


def line_of(piece: Piece, bounds: tuple[tuple[float, float], ...]) -> tuple[Position, ...]:
    """The part of a piece's graph that is inside the bounds."""
    (left, right), (low, high) = bounds
    ends = [(x, real(piece.intercept) + real(piece.slope[0]) * x) for x in (left, right)]
    return clip_segment(ends[0], ends[1], [(0, 1, -high), (0, -1, low)])


class ValueView:
    """`optimum` is the local point of the best first decision, if it lies in this slice."""

    def __init__(self, chamber_map: ChamberMap, optimum: Point | None = None) -> None:
        self.chamber_map, size = chamber_map, len(chamber_map.axes)
        self.title = (
            f"Cost-to-go {chamber_map.symbol}" if chamber_map.whole.sign > 0 else f"Value-to-go {chamber_map.symbol}"
        )
        self.bounds = chamber_map.window.bounds(0.02)
        self.still: list[Item] = []
        if size in (1, 2):
            self.bounds += (padded(heights_of(chamber_map), *((0.18, 0.2) if size == 1 else (0.45, 0.1))),)
            low, high = self.bounds[-1]
            self.floor = low + (high - low) * (0.03 if size == 1 else 0.002)
        if size:
            self.still = self._cells() + self._optimum(optimum)

    def _cells(self) -> list[Item]:
        chamber_map = self.chamber_map
        if len(chamber_map.axes) == 1:
            return [*chamber_cells.named_bands(chamber_map, self.floor, self.bounds[1][1]), *graph(chamber_map)]
        if len(chamber_map.axes) == 2:
            floor = raised([*chamber_cells.tiles(chamber_map, 0.3, "faint")], self.floor)
            cells = {chamber_map.name(index): index for index in chamber_map.outlines}
            lift = (0, 0, 0.08 * (self.bounds[2][1] - self.floor))
            names = [
                replace(label, position=moved(self._on_graph(cells[label.text], label.position), lift))
                for label in chamber_cells.cell_labels(chamber_map)
            ]
            is_large = len(chamber_map.cells) > 25 * FEW_CELLS and chamber_map.piece_numbers
            return graph(chamber_map) if is_large else [*floor, *graph(chamber_map), *names]
        # Each chamber is shrunk inside its own edges, so that the inner ones can be seen and clicked.
        items: list[Item] = []
        is_few = len(chamber_map.cells) <= FEW_CELLS
        for index, outline in chamber_map.outlines.items():
            colour, hover, pick = chamber_map.colours[index], chamber_map.hovers[index], chamber_map.picks[index]
            items += outline.lines("muted" if is_few else "faint", 0.7 if is_few else 0.4, arrows=is_few)
            if is_few and outline.dimension > 1:
                faces = [Face(outline.positions(ring), colour, 0.45, hover, pick) for ring in outline.polygons]
                items += placed(faces, partial(mixed, outline.centre, share=0.45))
            else:
                items.append(Marker(outline.centre, colour, 9 if is_few else 4, hover=hover, pick=pick))
        return [*chamber_cells.without_repeats(items), *chamber_cells.cell_labels(chamber_map, (0, 1))]

    def _on_graph(self, cell: int, position: Position) -> Position:
        if len(position) == 3:
            return position
        return self.chamber_map.on_graph(cell, position) if self.chamber_map.piece_numbers else (*position, self.floor)

    def _optimum(self, optimum: Point | None) -> list[Item]:
        chamber_map = self.chamber_map
        if (
            optimum is None
            or optimum not in chamber_map.window
            or not (cells := chamber_map.complex.containing(optimum))
        ):
            return []
        position, is_exact = self._on_graph(cells[0], reals(optimum)), chamber_map.function.accuracy.is_exact
        hover = f"best first decision\n{captions.named_point('x*', optimum if is_exact else reals(optimum))}"
        marker = Marker(position, "alert", 11, "diamond", hover=hover, pick=chamber_map.pick(optimum))
        return [marker, Label(position, "x*", "alert", (0, -chamber_map.whole.sign), gap=8)]

    def _support(self, selected: SelectedState) -> list[Item]:
        """The supporting line or plane, and the point where it touches."""
        chamber_map, cell, position = self.chamber_map, selected.inside[0], selected.position
        piece, (low, high) = chamber_map.piece(cell), self.bounds[-1]
        assert piece
        hover = f"supports {chamber_map.symbol} at x\n{captions.named_point('slope', piece.slope)}"
        # Over two states the stem goes right through, in case the surface hides the point.
        top = self._on_graph(cell, position) if len(position) == 1 else (*position, high)
        stem = Line(((*position, self.floor), top), "muted", 1)
        if len(position) == 1:
            ends = line_of(piece, self.bounds)
            return [stem, Line(ends, "ink", 1, dashed=True, hover=hover)] if ends else [stem]
        # A hair outside the surface, or the two would flicker through each other.
        hair = -0.004 * chamber_map.whole.sign * (high - low)
        reach = [(max(a, x - (b - a) / 4), min(b, x + (b - a) / 4)) for x, (a, b) in zip(position, self.bounds)]
        corners = [
            (*p, chamber_map.height(cell, p) + hair) for p in map(list(product(*reach)).__getitem__, (0, 1, 3, 2))
        ]
        patch = clip_polygon(corners, [(0, 0, 1, -high), (0, 0, -1, low)])
        return [stem, Face(patch, "plane", 0.4, hover), Line((*patch, patch[0]), "plane", 1.5)] if patch else [stem]

    def _moving(self, selected: SelectedState) -> list[Item]:
        chamber_map, position, size = self.chamber_map, selected.position, len(selected.position)
        value = captions.equation(chamber_map.symbol, selected.evaluation.value, 9)
        hover = (
            f"{selected.x_text}\n{captions.equation(chamber_map.symbol, selected.evaluation.value)}\n{selected.place}"
        )
        items = chamber_cells.cut_items(selected)
        if size == 1 and items and isinstance(wall := items[0], Marker):
            items = [
                Line(tuple((*wall.position, z) for z in (self.floor, self.bounds[1][1])), "alert", hover=wall.hover)
            ]
        elif size == 2:
            items = raised(items, self.floor)
        elif size == 3:
            for cell in [cell for cell in selected.inside if cell in chamber_map.outlines][:4]:
                items += chamber_map.outlines[cell].items(chamber_map.colours[cell], 0.2, width=2)
        if not selected.inside:
            spot = (*position, self.floor) if size < 3 else position
            return [*items, Marker(spot, "alert", 10, "cross", hover=hover), Label(spot, value, "alert", gap=8)]
        spot = self._on_graph(selected.inside[0], position)
        if size < 3 and chamber_map.piece_numbers:
            items += self._support(selected)
        slope = (selected.evaluation.subgradient or (0,))[0]
        lean = 0 if size > 1 or not slope else 1 if slope < 0 else -1
        label = Label(spot, value, side=(lean * chamber_map.whole.sign, chamber_map.whole.sign), gap=7)
        # In space, faces would hide the label, so the caption gives the value.
        return [*items, Marker(spot, "ink", 10, hover=hover), *[label] * (size == 1)]

    def _caption(self, selected: SelectedState) -> str:
        chamber_map, cells = self.chamber_map, counted(len(self.chamber_map.cells), self.chamber_map.noun)
        if len(chamber_map.axes) == 1:
            return f"{chamber_map.symbol} is affine on each of {cells}; the dashed line supports it at x."
        value = captions.equation(f"{chamber_map.symbol}(x)", selected.evaluation.value)
        if len(chamber_map.axes) == 2:
            return f"{value}. It is affine on each of {cells}; the plane supports it at x."
        return f"{value}. It is affine on each of {cells}; click inside one to go there."

    def scene(self, selected: SelectedState) -> Scene:
        chamber_map, size = self.chamber_map, len(self.chamber_map.axes)
        if not size:
            value = captions.equation(chamber_map.symbol, selected.evaluation.value)
            return notice(self.title, value, selected.trouble or "This stage mentions no state, so V is a constant.")
        axes = (
            chamber_map.names
            if size == 3
            else (*chamber_map.names, chamber_map.symbol if chamber_map.piece_numbers or size > 1 else "")
        )
        caption = (selected.trouble or self._caption(selected)) + chamber_map.slice_note
        scene = Scene(self.title, caption, axes, self.bounds, tuple(self.still), tuple(self._moving(selected)))
        ticks, shape = chamber_cells.wall_ticks(chamber_map) if size == 1 else (), (1, 1, 0.7) if size > 1 else ()
        return replace(scene, eye=self._eye(), ticks=ticks, shape=shape, backdrop=chamber_map.key())

    def _eye(self) -> Position:
        """From the low side of a surface, so that it faces the viewer."""
        pieces = self.chamber_map.function.pieces
        if len(self.chamber_map.axes) != 2 or not pieces:
            return (0.9, -1.5, 0.8)
        first, second = (-1 if sum(real(piece.slope[axis]) for piece in pieces[:200]) > 0 else 1 for axis in (0, 1))
        return (1.0 * first, 1.45 * second, 0.7)
