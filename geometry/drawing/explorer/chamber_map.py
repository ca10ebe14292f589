"""The chambers over at most three states, with the names, colours and outlines that every view shares."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from geometry.caching import cached_property
from geometry.drawing import captions
from geometry.drawing.scene.clipping import Outline
from geometry.drawing.scene.float_geometry import real, reals
from geometry.drawing.scene.palette import CHAMBER_COLOURS, chamber_colour
from geometry.drawing.scene.primitives import Pick, Position
from geometry.drawing.scene.viewport import Window, directions_of
from geometry.engine import Piece, ValueFunction
from geometry.polyhedra.complex import Complex
from geometry.polyhedra.integer_algebra import Generator, Point, affine, dot, integral, negated, products, unit
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.text.numbers import fraction_text

# With more cells than this, they are not labelled, and their hover text is brief.
FEW_CELLS = 40


class ChamberMap:
    """Vₜ over the states in `axes`, the others being held as in x. A *local* point lists those states alone.

    The cells are the chambers; or, with `coarse` or if those are out of reach, the regions on which V is affine.
    """

    def __init__(
        self, whole: ValueFunction, axes: Sequence[int], x: Point, window: Window | None = None, coarse: bool = False
    ) -> None:
        self.whole, self.axes, self.x = whole, tuple(sorted(axes)), x
        self.held = {axis: value for axis, value in enumerate(x) if axis not in axes}
        self.function = whole.restricted(self.held) if self.held else whole
        self.names = tuple(map(captions.pretty, self.function.states))
        self.coarse = coarse or not whole.has_small_complex
        self.letter, self.noun = ("R", "region") if self.coarse else ("σ", "chamber")
        self.symbol = captions.indexed("V", whole.stage) if whole.stage > 2 or not whole.is_last else "V"
        self._window = window

    @cached_property
    def complex(self) -> Complex:
        if not self.coarse:
            return self.function.complex
        cells = [region.polyhedron for region in self.function.regions] or [self.function.domain]
        return Complex(cell for cell in cells if not cell.is_empty)

    @property
    def cells(self) -> tuple[Polyhedron, ...]:
        return self.complex.maximal

    @property
    def walls(self) -> list[Point]:
        """Over one state, the ends of the cells, in order."""
        return sorted({vertex for cell in self.cells if not cell.lines for vertex in cell.vertices})

    @cached_property
    def piece_numbers(self) -> Sequence[int]:
        """For each cell, the index of its piece. Empty where V is infinite."""
        return range(len(self.function.pieces)) if self.coarse else self.function.chamber_pieces

    def piece(self, cell: int) -> Piece | None:
        return self.function.pieces[self.piece_numbers[cell]] if self.piece_numbers else None

    @cached_property
    def _planes(self) -> list[Position]:
        return [reals((*piece.slope, piece.intercept)) for piece in self.function.pieces]

    def height(self, cell: int, position: Position) -> float:
        plane = self._planes[self.piece_numbers[cell]]
        return real(dot(position, plane) + plane[-1])

    def on_graph(self, cell: int, position: Position) -> Position:
        return (*position, self.height(cell, position))

    def natural_window(self, more: Sequence[Point] = ()) -> Window:
        """A window around the cells' vertices and the points in `more`. Of many vertices, outliers are left out."""
        generators = {g for cell in self.cells for g in cell.cone.rays if g[-1]}
        columns = [sorted(column) for column in zip(*(reals(affine(g)) for g in generators))]
        directions, spare = directions_of(self.function.domain), len(generators) // 8
        for axis, column in enumerate(columns if len(self.cells) > FEW_CELLS else ()):
            low, high = column[spare], column[-1 - spare]
            if 0 < 12 * (high - low) < column[-1] - column[0]:
                columns[axis] = [entry for entry in column if 2 * low - high <= entry <= 2 * high - low]
        corners = zip(*((column[0], column[-1]) for column in columns))
        return Window.around(len(self.axes), [*corners, *more], directions, margin=0.12)

    @cached_property
    def window(self) -> Window:
        return self._window or self.natural_window()

    def with_window(self, window: Window) -> ChamberMap:
        """The same cells in another window."""
        chamber_map = ChamberMap(self.whole, self.axes, self.x, window, self.coarse)
        chamber_map.function = self.function
        return chamber_map

    @cached_property
    def outlines(self) -> dict[int, Outline]:
        """The cells that show in the window, by number."""
        outlines = (Outline(cell, self.window) for cell in self.cells)
        dimension = self.function.domain.dimension
        return {index: outline for index, outline in enumerate(outlines) if outline.dimension == dimension}

    @cached_property
    def colours(self) -> list[str]:
        """A colour for each cell: the palette's in turn, skipping those that a neighbour already has."""
        taken: dict[Generator, list[int]] = {}
        chosen = []
        for index, cell in enumerate(self.cells):
            near = Counter(number for g in cell.cone.rays if g[-1] for number in taken.get(g, ()))
            number = min(((index + step) % CHAMBER_COLOURS for step in range(CHAMBER_COLOURS)), key=near.__getitem__)
            for generator in cell.cone.rays:
                taken.setdefault(generator, []).append(number)
            chosen.append(chamber_colour(number))
        return chosen

    def name(self, cell: int) -> str:
        return captions.indexed(self.letter, cell + 1)

    @cached_property
    def hovers(self) -> list[str]:
        formulas = [captions.formula(self.symbol, piece, self.names) for piece in self.function.pieces]
        hovers = []
        for index, cell in enumerate(self.cells):
            lines = [f"{self.noun} {self.name(index)}"]
            if len(self.axes) == 1:
                lines[0] += f" = {captions.set_text(cell, self.names)}"
            elif len(self.cells) <= FEW_CELLS:
                lines.append(captions.listed(captions.set_text(cell, self.names).split(", ")))
            hovers.append("\n".join([*lines, formulas[self.piece_numbers[index]]] if formulas else lines))
        return hovers

    def local(self, x: Sequence[Fraction]) -> Point:
        return tuple(x[axis] for axis in self.axes)

    def state(self, local: Sequence[Fraction]) -> Point:
        values = self.held | dict(zip(self.axes, local))
        return tuple(values[axis] for axis in range(len(self.x)))

    def pick(self, local: Sequence[Fraction]) -> Pick:
        return tuple(map(fraction_text, self.state(local)))

    @cached_property
    def picks(self) -> dict[int, Pick]:
        return {index: self.pick(outline.simple_point) for index, outline in self.outlines.items()}

    def key(self, more: Sequence[Fraction] = ()) -> str:
        """A text that changes with the slice or the window, for `Scene.backdrop`."""
        return " ".join([*map(fraction_text, (*self.held.values(), *more)), str(self.window.bounds())])

    @property
    def slice_note(self) -> str:
        names = (captions.pretty(self.whole.states[axis]) for axis in self.held)
        values = ", ".join(map(captions.equation, names, self.held.values()))
        return "" if not values else f" Slice at {values if len(self.held) <= 2 else 'the other states of x'}."

    def crossings(self, local: Point, axis: int) -> list[Fraction]:
        """Where the line through a point, along an axis, enters and leaves each cell."""
        found: set[Fraction] = set()
        others = [Fraction(0) if index == axis else entry for index, entry in enumerate(local)]
        size = len(local)
        planes = [integral([*unit(size, index), -entry]) for index, entry in enumerate(local) if index != axis]
        sides = [*planes, *map(negated, planes)]
        # Most cells lie wholly on one side of a plane through the line, which integers tell quickly.
        near = (c for c in self.cells if c.cone.lines or all(min(products(c.cone.rays, row)) <= 0 for row in sides))
        for cell in near:
            offsets = [(row[axis], dot(others, row) + row[-1]) for row in cell.rows]
            if all(slope or offset <= 0 for slope, offset in offsets):
                low = max((-offset / slope for slope, offset in offsets if slope < 0), default=None)
                high = min((-offset / slope for slope, offset in offsets if slope > 0), default=None)
                if low is None or high is None or low <= high:
                    found.update(end for end in (low, high) if end is not None)
        return sorted(found)
