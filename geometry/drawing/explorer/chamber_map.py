"""The chambers over at most three states, with the names, colours and outlines that every view shares."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from geometry.caching import cached_property
from geometry.drawing import captions
from geometry.drawing.explorer.coordinates import Coordinates
from geometry.drawing.scene.clipping import Outline, sliced
from geometry.drawing.scene.float_geometry import centre_of, real, reals
from geometry.drawing.scene.palette import CHAMBER_COLOURS, chamber_colour, shade
from geometry.drawing.scene.primitives import Pick, Position
from geometry.drawing.scene.viewport import Window, directions_of
from geometry.engine import Piece, ValueFunction
from geometry.polyhedra.complex import Complex
from geometry.polyhedra.integer_algebra import Generator, Point, affine, dot, integral, negated, products, unit
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.text.numbers import fraction_text

# With more cells than this, they are not labelled, and their hover text is brief.
FEW_CELLS = 40


class Tile(NamedTuple):
    """What shows of a cell, or of a slice of it, with the state that a click on it selects."""

    cell: int
    outline: Outline
    pick: Pick


class ChamberMap:
    """Vₜ over the states in `axes`, the others being held as in x. A *local* point lists those states alone.

    The cells are the chambers; or, with `coarse` or if those are out of reach, the regions on which V is affine.
    """

    def __init__(
        self,
        whole: ValueFunction,
        axes: Sequence[int],
        x: Point,
        window: Window | None = None,
        coarse: bool = False,
        coordinates: Coordinates | None = None,
    ) -> None:
        self.coordinates = coordinates or Coordinates(whole.states)
        self.whole, self.axes, self.x = whole, tuple(sorted(axes)), x
        self.held = {axis: value for axis, value in enumerate(x) if axis not in axes}
        self.function = whole.restricted(self.held) if self.held else whole
        self.names = tuple(self.coordinates.names[axis] for axis in self.axes)
        # The same as they stand in a formula.
        self.terms = tuple(f"({name})" if " " in name else name for name in self.names)
        self.coarse = coarse or not whole.has_small_complex
        self.letter, self.noun = ("R", "region") if self.coarse else ("σ", "chamber")
        self.symbol = captions.symbol(whole)
        self._window = window
        # For tags: the same word in every map over these states of this stage.
        self.space = f"{whole.stage}:{'.'.join(map(str, self.axes))}"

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

    def plane(self, cell: int) -> Position:
        """The slopes of V on a cell, and then its intercept."""
        return self._planes[self.piece_numbers[cell]]

    @cached_property
    def vertex_coordinates(self) -> list[list[float]]:
        """For each axis, the coordinates of the cells' vertices, in order."""
        generators = {g for cell in self.cells for g in cell.cone.rays if g[-1]}
        return [sorted(column) for column in zip(*(reals(affine(g)) for g in generators))] or [[] for _ in self.axes]

    @cached_property
    def window(self) -> Window:
        """The one that was given, or else one that holds every vertex."""
        ends = zip(*((column[0], column[-1]) for column in self.vertex_coordinates if column))
        return self._window or Window.around(len(self.axes), ends, directions_of(self.function.domain), margin=0.12)

    def with_window(self, window: Window) -> ChamberMap:
        """The same cells in another window."""
        chamber_map = ChamberMap(self.whole, self.axes, self.x, window, self.coarse, self.coordinates)
        chamber_map.function = self.function
        return chamber_map

    @cached_property
    def outlines(self) -> dict[int, Outline]:
        """The cells that show in the window, by number."""
        outlines = (Outline(cell, self.window) for cell in self.cells)
        dimension = self.function.domain.dimension
        return {index: outline for index, outline in enumerate(outlines) if outline.dimension == dimension}

    def tiles(self, held: Mapping[int, Fraction] | None = None) -> list[Tile]:
        """The cells that show in the window; or their slices, if some local coordinates are `held`."""
        if not held:
            return [Tile(cell, outline, self.picks[cell]) for cell, outline in self.outlines.items()]
        free = [axis for axis in range(len(self.axes)) if axis not in held]
        window, levels = self.window.on(free), [(axis, real(value)) for axis, value in held.items()]
        found: dict[frozenset[Generator], tuple[int, Outline]] = {}
        for cell, whole in self.outlines.items():
            columns = list(zip(*whole.points))
            if all(min(columns[axis]) <= level <= max(columns[axis]) for axis, level in levels):
                outline = Outline(sliced(whole.polyhedron, dict(held)), window)
                # A slice along a wall meets the cells on both its sides in the same set.
                if outline.points:
                    found.setdefault(frozenset(outline.generators), (cell, outline))
        dimension, tiles = max((outline.dimension for _, outline in found.values()), default=0), []
        for cell, outline in found.values():
            if outline.dimension == dimension:
                local = dict(held) | dict(zip(free, outline.simple_point))
                tiles.append(Tile(cell, outline, self.pick([local[axis] for axis in sorted(local)])))
        return tiles

    @cached_property
    def colours(self) -> list[str]:
        """A few cells have a colour each. Many alternate two shades along a line, and otherwise are shaded by V."""
        count = len(self.cells)
        if count <= CHAMBER_COLOURS:
            return list(map(chamber_colour, range(count)))
        if len(self.axes) == 1:
            return [shade(0.6 * (cell % 2)) for cell in range(count)]
        order = sorted(range(count), key=self._typical_value) if self.piece_numbers else range(count)
        ranks = {cell: rank for rank, cell in enumerate(order)}
        return [shade(ranks[cell] / (count - 1)) for cell in range(count)]

    def _typical_value(self, cell: int) -> float:
        vertices = [reals(affine(generator)) for generator in self.cells[cell].cone.rays if generator[-1]]
        return dot((*centre_of(vertices), 1), self.plane(cell))

    def key_of(self, *cells: int) -> str:
        """The end of the tag of an item that stands for these cells."""
        return " ".join([f"{self.noun}{self.space}", *map(str, cells)])

    def name(self, cell: int) -> str:
        return captions.indexed(self.letter, cell + 1)

    @cached_property
    def hovers(self) -> list[str]:
        formulas = [captions.formula(self.symbol, piece, self.terms) for piece in self.function.pieces]
        hovers = []
        for index, cell in enumerate(self.cells):
            lines = [f"{self.noun} {self.name(index)}"]
            if len(self.axes) == 1:
                lines[0] += f" = {captions.set_text(cell, self.names)}"
            elif len(self.cells) <= FEW_CELLS:
                lines.append(captions.listed(captions.set_text(cell, self.terms).split(", ")))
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
        return self.slice_text(())

    def slice_text(self, last: Point) -> str:
        """A sentence that names the held states, the `last` axes among them, and the regime. It starts with a space."""
        held = self.held | dict(zip(self.axes[len(self.axes) - len(last) :], last))
        return self.coordinates.slice_note(held, self.whole.given)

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
