"""The cells of a `ChamberMap`, drawn on a line or a plane, for the views that stand on them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import FEW_CELLS, ChamberMap, Tile
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.scene.clipping import Outline
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Marker, raised, uncrowded
from geometry.polyhedra.integer_algebra import Point, affine, dot, integral, negated
from geometry.polyhedra.polyhedron import Polyhedron

# Past this many cells in view, their names are left to hover.
_MOST_NAMES = 14


def _has_room(outline: Outline) -> bool:
    spans = [(max(column) - min(column)) / side for column, side in zip(zip(*outline.points), outline.window.sides)]
    return outline.dimension < len(spans) or min(spans) >= (0.05 if len(spans) == 1 else 0.12)


def names(chamber_map: ChamberMap, tiles: Sequence[Tile], side: tuple[float, float] = (0, 0)) -> list[Label]:
    """The name of each tile that has room for it, at its centre."""
    tiles = [tile for tile in tiles if _has_room(tile.outline)] if len(tiles) <= _MOST_NAMES else []
    return [
        Label(tile.outline.centre, chamber_map.name(tile.cell), "edge", side, gap=0 if any(side) else 4, tag="wall")
        for tile in tiles
    ]


def _walls(tiles: Sequence[Tile]) -> list[Fraction]:
    """The ends of tiles of a line, but for those that only the window made."""
    return sorted({affine(outline.generators[end])[0] for _, outline, _ in tiles for end in outline.vertices})


def bands(chamber_map: ChamberMap, low: float, high: float, opacity: float = 0.2, last: Point = ()) -> list[Item]:
    """Along the first state, with the others held at `last`: each cell as a band from `low` to `high`."""
    items: list[Item] = []
    tiles = chamber_map.tiles(dict(enumerate(last, 1)))
    for cell, outline, pick in tiles:
        colour, hover = chamber_map.colours[cell], chamber_map.hovers[cell]
        left, right, tag = min(outline.points)[0], max(outline.points)[0], f"chamber {chamber_map.key_of(cell)}"
        items.append(
            Face(((left, low), (right, low), (right, high), (left, high)), colour, opacity, hover, pick, tag=tag)
        )
        items += raised(outline.items(colour, hover=hover, pick=pick, tag="wall"), low)
    for wall in _walls(tiles) if len(tiles) <= FEW_CELLS else ():
        x, hover = real(wall), f"wall at {captions.equation(chamber_map.names[0], wall)}"
        items.append(Line(((x, low), (x, high)), "faint", 1, tag="wall"))
        items.append(Marker((x, low), "edge", 5, hover=hover, pick=chamber_map.pick((wall, *last)), tag="wall"))
    return items


def named_bands(chamber_map: ChamberMap, low: float, high: float, opacity: float = 0.2) -> list[Item]:
    return [*bands(chamber_map, low, high, opacity), *raised(names(chamber_map, chamber_map.tiles(), (0, -1)), high)]


def wall_ticks(chamber_map: ChamberMap) -> tuple[tuple[int, tuple[tuple[float, str], ...]], ...]:
    """The walls of one state as the ticks of its axis if all can be read."""
    walls, window = _walls(chamber_map.tiles()), chamber_map.window
    labels = [Label((real(wall),), captions.number(wall)) for wall in walls[:FEW_CELLS]]
    if len(labels) < 3 or len(uncrowded(labels, window.bounds(), (300,))) < len(walls):
        return ()
    return ((0, tuple((label.position[0], label.text) for label in labels)),)


def edge_width(count: int) -> float:
    """The width of the edges of this many cells. Among thousands, they would cover the colours."""
    return 1.0 if count <= _MOST_NAMES else 0.6 if count <= 10 * FEW_CELLS else 0.3 if count <= 50 * FEW_CELLS else 0.0


def painted(chamber_map: ChamberMap, tiles: Sequence[Tile], opacity: float, edge: bool = True) -> list[Item]:
    """Tiles of a plane, each in its cell's colour."""
    items: list[Item] = []
    width = edge_width(len(tiles)) * edge
    for cell, outline, pick in tiles:
        colour, hover = chamber_map.colours[cell], chamber_map.hovers[cell]
        tag = f"chamber {chamber_map.key_of(cell)}"
        items += outline.items(colour, opacity, "muted", width, hover, pick, arrows=False, tag=tag)
    return without_repeats(items)


def without_repeats(items: Iterable[Item]) -> list[Item]:
    """Neighbours share their edges, which need drawing once."""
    return list({frozenset(a.points) if isinstance(a, Line) and not a.hover else id(a): a for a in items}.values())


def cut_items(selected: SelectedState, last: Point = ()) -> list[Item]:
    """Outside the domain, the half-space that the cut rules out. The `last` states of the map are held."""
    chamber_map, cut = selected.chamber_map, selected.evaluation.cut
    size = len(chamber_map.axes) - len(last)
    if not cut or not any(cut.a[:size]):
        return []
    row = integral([*cut.a[:size], dot(cut.a[size:], last) - cut.b])
    space, window = Polyhedron.space(size), chamber_map.window.on(range(size))
    beyond = Outline(space.cut([negated(row)]), window).faces("alert", 0.1) if size == 2 else []
    wall = Outline(space.cut([row, negated(row)]), window)
    hover = f"cut: {captions.cut_text(cut, chamber_map.names)}"
    return [*beyond, *wall.items("alert", 0.15, hover=hover, arrows=False)]
