"""The cells of a `ChamberMap`, drawn on a line or a plane, for the views that stand on them."""

from __future__ import annotations

from collections.abc import Iterable

from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import FEW_CELLS, ChamberMap
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.scene.clipping import Outline, sliced
from geometry.drawing.scene.float_geometry import real, reals
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Marker, raised, uncrowded
from geometry.polyhedra.integer_algebra import Point, integral, negated
from geometry.polyhedra.polyhedron import Polyhedron


def cell_labels(chamber_map: ChamberMap, side: tuple[float, float] = (0, 0)) -> list[Label]:
    """The names of the cells that have room for them, at local positions."""
    if len(chamber_map.cells) > FEW_CELLS:
        return []
    labels = [
        Label(outline.centre, chamber_map.name(index), side=side) for index, outline in chamber_map.outlines.items()
    ]
    if len(chamber_map.axes) == 1:
        return uncrowded(labels, chamber_map.window.bounds())
    return uncrowded(labels, chamber_map.window.bounds(), (170, 110, 110))


def bands(chamber_map: ChamberMap, low: float, high: float, opacity: float = 0.13) -> list[Item]:
    """Over one state: each cell as a band from `low` to `high`, on a thick segment at `low`."""
    items: list[Item] = []
    is_few = len(chamber_map.cells) <= FEW_CELLS
    for index, outline in chamber_map.outlines.items():
        colour, hover, pick = chamber_map.colours[index], chamber_map.hovers[index], chamber_map.picks[index]
        left, right = min(outline.points)[0], max(outline.points)[0]
        items.append(Face(((left, low), (right, low), (right, high), (left, high)), colour, opacity, hover, pick))
        items += raised(outline.items(colour, hover=hover, pick=pick), low)
    for wall in chamber_map.walls if is_few else ():
        if wall in chamber_map.window:
            x, hover = real(wall[0]), f"wall at {captions.equation(chamber_map.names[0], wall[0])}"
            items.append(Line(((x, low), (x, high)), "faint", 1, dashed=True))
            items.append(Marker((x, low), "ink", 6, hover=hover, pick=chamber_map.pick(wall)))
    return items


def named_bands(chamber_map: ChamberMap, low: float, high: float, opacity: float = 0.13) -> list[Item]:
    return [*bands(chamber_map, low, high, opacity), *raised(cell_labels(chamber_map, (0, -1)), high)]


def wall_ticks(chamber_map: ChamberMap) -> tuple[tuple[int, tuple[tuple[float, str], ...]], ...]:
    """The walls of one state as the ticks of its axis, if they are few and short enough to read."""
    walls = sorted({wall[0] for wall in chamber_map.walls})
    labels = [
        Label((real(wall),), captions.number(wall)) for wall in walls[:FEW_CELLS] if (wall,) in chamber_map.window
    ]
    if len(labels) < 2 or len(uncrowded(labels, chamber_map.window.bounds(), (340,))) < len(walls):
        return ()
    return ((0, tuple((label.position[0], label.text) for label in labels)),)


def edge_width(chamber_map: ChamberMap) -> float:
    """Among thousands of cells the edges would cover the colours, which tell neighbours apart anyway."""
    return 1.0 if len(chamber_map.cells) <= FEW_CELLS else 0.5 if len(chamber_map.cells) <= 50 * FEW_CELLS else 0.0


def tiles(chamber_map: ChamberMap, opacity: float, edge: str = "muted") -> list[Item]:
    """Over two or three states: each cell as a polygon or a solid in its own colour."""
    items: list[Item] = []
    width = edge_width(chamber_map)
    for index, outline in chamber_map.outlines.items():
        colour, hover, pick = chamber_map.colours[index], chamber_map.hovers[index], chamber_map.picks[index]
        items += outline.items(colour, opacity, edge, width, hover, pick, arrows=len(chamber_map.cells) <= FEW_CELLS)
    return without_repeats(items)


def sliced_tiles(chamber_map: ChamberMap, last: Point) -> list[Item]:
    """The cells over the first states, where the last ones have these values."""
    size = len(chamber_map.axes) - len(last)
    held, levels, window = dict(enumerate(last, size)), reals(last), chamber_map.window.on(range(size))
    items: list[Item] = []
    for index, whole in chamber_map.outlines.items():
        if all(min(column) <= level <= max(column) for column, level in zip(list(zip(*whole.points))[size:], levels)):
            outline = Outline(sliced(whole.polyhedron, held), window)
            if outline.points and outline.dimension >= whole.dimension - len(last):
                pick = chamber_map.pick((*outline.simple_point, *last))
                items += outline.items(
                    chamber_map.colours[index], 0.55, "muted", 1, chamber_map.hovers[index], pick, arrows=False
                )
    return without_repeats(items)


def without_repeats(items: Iterable[Item]) -> list[Item]:
    """Neighbours share their edges, which need drawing once."""
    return list({frozenset(a.points) if isinstance(a, Line) and not a.hover else id(a): a for a in items}.values())


def cut_items(selected: SelectedState) -> list[Item]:
    """Outside the domain, the half-space that the cut rules out, at local positions."""
    chamber_map, cut = selected.chamber_map, selected.evaluation.cut
    if not cut or not any(cut.a):
        return []
    row, hover = integral([*cut.a, -cut.b]), f"cut: {captions.cut_text(cut, chamber_map.names)}"
    space = Polyhedron.space(len(cut.a))
    beyond = Outline(space.cut([negated(row)]), chamber_map.window).faces("alert", 0.1) if space.ambient == 2 else []
    wall = Outline(space.cut([row, negated(row)]), chamber_map.window)
    return [*beyond, *wall.items("alert", 0.15, hover=hover, arrows=False)]
