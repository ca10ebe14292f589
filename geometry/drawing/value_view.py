"""The graph of V over its chambers: a curve or a surface. Over three states, the chambers themselves."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import product

from geometry.drawing import ground, wording
from geometry.drawing.atlas import FEW_CELLS, Atlas
from geometry.drawing.planar import clip_polygon, clip_segment, mixed, moved, real, reals
from geometry.drawing.scene import Face, Item, Label, Line, Marker, Position, Scene, notice, placed, raised
from geometry.drawing.situation import Situation
from geometry.drawing.window import padded
from geometry.polyhedra.linear import Point
from geometry.stochastic.results import Piece


def graph(atlas: Atlas, colour: str = "", width: float = 3) -> list[Item]:
    """The graph over one or two states, in the cells' colours unless one is given."""
    items: list[Item] = []
    is_few = len(atlas.cells) <= FEW_CELLS
    for index, outline in atlas.outlines.items() if atlas.piece_numbers else ():
        own, hover, pick = colour or atlas.colours[index], atlas.hovers[index], atlas.picks[index]
        if outline.dimension == 1:
            flat: list[Item] = list(outline.lines(own, width, hover, pick))
        else:
            flat = outline.items(
                own, 0.8 if is_few else 1, "ink", ground.edge_width(atlas), hover, pick, solid=True, arrows=is_few
            )
        items += placed(flat, partial(atlas.on_graph, index))
    return ground.without_repeats(items)


def heights_of(atlas: Atlas) -> list[float]:
    outlines = atlas.outlines.items() if atlas.piece_numbers else ()
    return [atlas.height(index, point) for index, outline in outlines for point in outline.points]


def line_of(piece: Piece, bounds: tuple[tuple[float, float], ...]) -> tuple[Position, ...]:
    """The part of a piece's graph that is inside the bounds."""
    (left, right), (low, high) = bounds
    ends = [(x, real(piece.intercept) + real(piece.slope[0]) * x) for x in (left, right)]
    return clip_segment(ends[0], ends[1], [(0, 1, -high), (0, -1, low)])


class ValueView:
    """`optimum` is the local point of the best first decision, if it lies in this slice."""

    def __init__(self, atlas: Atlas, optimum: Point | None = None) -> None:
        self.atlas, size = atlas, len(atlas.axes)
        self.title = f"Cost-to-go {atlas.symbol}" if atlas.whole.sign > 0 else f"Value-to-go {atlas.symbol}"
        self.bounds = atlas.window.bounds(0.02)
        self.still: list[Item] = []
        if size in (1, 2):
            self.bounds += (padded(heights_of(atlas), *((0.18, 0.2) if size == 1 else (0.45, 0.1))),)
            low, high = self.bounds[-1]
            self.floor = low + (high - low) * (0.03 if size == 1 else 0.002)
        if size:
            self.still = self._cells() + self._optimum(optimum)

    def _cells(self) -> list[Item]:
        atlas = self.atlas
        if len(atlas.axes) == 1:
            return [*ground.named_bands(atlas, self.floor, self.bounds[1][1]), *graph(atlas)]
        if len(atlas.axes) == 2:
            floor = raised([*ground.tiles(atlas, 0.3, "faint")], self.floor)
            cells = {atlas.name(index): index for index in atlas.outlines}
            lift = (0, 0, 0.08 * (self.bounds[2][1] - self.floor))
            names = [
                replace(label, position=moved(self._on_graph(cells[label.text], label.position), lift))
                for label in ground.cell_labels(atlas)
            ]
            is_large = len(atlas.cells) > 25 * FEW_CELLS and atlas.piece_numbers
            return graph(atlas) if is_large else [*floor, *graph(atlas), *names]
        # Each chamber is shrunk inside its own edges, so that the inner ones can be seen and clicked.
        items: list[Item] = []
        is_few = len(atlas.cells) <= FEW_CELLS
        for index, outline in atlas.outlines.items():
            colour, hover, pick = atlas.colours[index], atlas.hovers[index], atlas.picks[index]
            items += outline.lines("muted" if is_few else "faint", 0.7 if is_few else 0.4, arrows=is_few)
            if is_few and outline.dimension > 1:
                faces = [Face(outline.positions(ring), colour, 0.45, hover, pick) for ring in outline.polygons]
                items += placed(faces, partial(mixed, outline.centre, share=0.45))
            else:
                items.append(Marker(outline.centre, colour, 9 if is_few else 4, hover=hover, pick=pick))
        return [*ground.without_repeats(items), *ground.cell_labels(atlas, (0, 1))]

    def _on_graph(self, cell: int, position: Position) -> Position:
        if len(position) == 3:
            return position
        return self.atlas.on_graph(cell, position) if self.atlas.piece_numbers else (*position, self.floor)

    def _optimum(self, optimum: Point | None) -> list[Item]:
        atlas = self.atlas
        if optimum is None or optimum not in atlas.window or not (cells := atlas.complex.containing(optimum)):
            return []
        position, is_exact = self._on_graph(cells[0], reals(optimum)), atlas.function.is_exact
        hover = f"best first decision\n{wording.named_point('x*', optimum if is_exact else reals(optimum))}"
        marker = Marker(position, "alert", 11, "diamond", hover=hover, pick=atlas.pick(optimum))
        return [marker, Label(position, "x*", "alert", (0, -atlas.whole.sign), gap=8)]

    def _support(self, situation: Situation) -> list[Item]:
        """The supporting line or plane, and the point where it touches."""
        atlas, cell, position = self.atlas, situation.inside[0], situation.position
        piece, (low, high) = atlas.piece(cell), self.bounds[-1]
        assert piece
        hover = f"supports {atlas.symbol} at x\n{wording.named_point('slope', piece.slope)}"
        # Over two states the stem goes right through, in case the surface hides the point.
        top = self._on_graph(cell, position) if len(position) == 1 else (*position, high)
        stem = Line(((*position, self.floor), top), "muted", 1)
        if len(position) == 1:
            ends = line_of(piece, self.bounds)
            return [stem, Line(ends, "ink", 1, dashed=True, hover=hover)] if ends else [stem]
        # A hair outside the surface, or the two would flicker through each other.
        hair = -0.004 * atlas.whole.sign * (high - low)
        reach = [(max(a, x - (b - a) / 4), min(b, x + (b - a) / 4)) for x, (a, b) in zip(position, self.bounds)]
        corners = [(*p, atlas.height(cell, p) + hair) for p in map(list(product(*reach)).__getitem__, (0, 1, 3, 2))]
        patch = clip_polygon(corners, [(0, 0, 1, -high), (0, 0, -1, low)])
        return [stem, Face(patch, "plane", 0.4, hover), Line((*patch, patch[0]), "plane", 1.5)] if patch else [stem]

    def _moving(self, situation: Situation) -> list[Item]:
        atlas, position, size = self.atlas, situation.position, len(situation.position)
        value = wording.equation(atlas.symbol, situation.evaluation.value, 9)
        hover = f"{situation.x_text}\n{wording.equation(atlas.symbol, situation.evaluation.value)}\n{situation.place}"
        items = ground.cut_items(situation)
        if size == 1 and items and isinstance(wall := items[0], Marker):
            items = [
                Line(tuple((*wall.position, z) for z in (self.floor, self.bounds[1][1])), "alert", hover=wall.hover)
            ]
        elif size == 2:
            items = raised(items, self.floor)
        elif size == 3:
            for cell in [cell for cell in situation.inside if cell in atlas.outlines][:4]:
                items += atlas.outlines[cell].items(atlas.colours[cell], 0.2, width=2)
        if not situation.inside:
            spot = (*position, self.floor) if size < 3 else position
            return [*items, Marker(spot, "alert", 10, "cross", hover=hover), Label(spot, value, "alert", gap=8)]
        spot = self._on_graph(situation.inside[0], position)
        if size < 3 and atlas.piece_numbers:
            items += self._support(situation)
        slope = (situation.evaluation.subgradient or (0,))[0]
        lean = 0 if size > 1 or not slope else 1 if slope < 0 else -1
        label = Label(spot, value, side=(lean * atlas.whole.sign, atlas.whole.sign), gap=7)
        # In space, faces would hide the label, so the caption gives the value.
        return [*items, Marker(spot, "ink", 10, hover=hover), *[label] * (size == 1)]

    def _caption(self, situation: Situation) -> str:
        atlas, cells = self.atlas, wording.counted(len(self.atlas.cells), self.atlas.noun)
        if len(atlas.axes) == 1:
            return f"{atlas.symbol} is affine on each of {cells}; the dashed line supports it at x."
        value = wording.equation(f"{atlas.symbol}(x)", situation.evaluation.value)
        if len(atlas.axes) == 2:
            return f"{value}. It is affine on each of {cells}; the plane supports it at x."
        return f"{value}. It is affine on each of {cells}; click inside one to go there."

    def scene(self, situation: Situation) -> Scene:
        atlas, size = self.atlas, len(self.atlas.axes)
        if not size:
            value = wording.equation(atlas.symbol, situation.evaluation.value)
            return notice(self.title, value, situation.trouble or "This stage mentions no state, so V is a constant.")
        axes = atlas.names if size == 3 else (*atlas.names, atlas.symbol if atlas.piece_numbers or size > 1 else "")
        caption = (situation.trouble or self._caption(situation)) + atlas.slice_note
        scene = Scene(self.title, caption, axes, self.bounds, tuple(self.still), tuple(self._moving(situation)))
        ticks, shape = ground.wall_ticks(atlas) if size == 1 else (), (1, 1, 0.7) if size > 1 else ()
        return replace(scene, eye=self._eye(), ticks=ticks, shape=shape, backdrop=atlas.key())

    def _eye(self) -> Position:
        """From the low side of a surface, so that it faces the viewer."""
        pieces = self.atlas.function.pieces
        if len(self.atlas.axes) != 2 or not pieces:
            return (0.9, -1.5, 0.8)
        first, second = (-1 if sum(real(piece.slope[axis]) for piece in pieces[:200]) > 0 else 1 for axis in (0, 1))
        return (1.0 * first, 1.45 * second, 0.7)
