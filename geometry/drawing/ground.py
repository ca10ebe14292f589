"""The cells of an atlas, drawn on a line or a plane, and what marks x among them."""

from __future__ import annotations

from collections.abc import Iterable

from geometry.drawing import wording
from geometry.drawing.atlas import FEW_CELLS, Atlas
from geometry.drawing.outline import Outline, sliced
from geometry.drawing.planar import real, reals
from geometry.drawing.scene import Face, Item, Label, Line, Marker, raised, uncrowded
from geometry.drawing.situation import Situation
from geometry.polyhedra.linear import Point, integral, negated
from geometry.polyhedra.polyhedron import Polyhedron


def cell_labels(atlas: Atlas, side: tuple[float, float] = (0, 0)) -> list[Label]:
    """The names of the cells that have room for them, at local positions."""
    if len(atlas.cells) > FEW_CELLS:
        return []
    labels = [Label(outline.centre, atlas.name(index), side=side) for index, outline in atlas.outlines.items()]
    if len(atlas.axes) == 1:
        return uncrowded(labels, atlas.window.bounds())
    return uncrowded(labels, atlas.window.bounds(), (170, 110, 110))


def bands(atlas: Atlas, low: float, high: float, opacity: float = 0.13) -> list[Item]:
    """Over one state: each cell as a band from `low` to `high`, on a thick segment at `low`."""
    items: list[Item] = []
    is_few = len(atlas.cells) <= FEW_CELLS
    for index, outline in atlas.outlines.items():
        colour, hover, pick = atlas.colours[index], atlas.hovers[index], atlas.picks[index]
        left, right = min(outline.points)[0], max(outline.points)[0]
        items.append(Face(((left, low), (right, low), (right, high), (left, high)), colour, opacity, hover, pick))
        items += raised(outline.items(colour, hover=hover, pick=pick), low)
    for wall in atlas.walls if is_few else ():
        if wall in atlas.window:
            x, hover = real(wall[0]), f"wall at {wording.equation(atlas.names[0], wall[0])}"
            items.append(Line(((x, low), (x, high)), "faint", 1, dashed=True))
            items.append(Marker((x, low), "ink", 6, hover=hover, pick=atlas.pick(wall)))
    return items


def named_bands(atlas: Atlas, low: float, high: float, opacity: float = 0.13) -> list[Item]:
    return [*bands(atlas, low, high, opacity), *raised(cell_labels(atlas, (0, -1)), high)]


def wall_ticks(atlas: Atlas) -> tuple[tuple[int, tuple[tuple[float, str], ...]], ...]:
    """The walls of one state as the ticks of its axis, if they are few and short enough to read."""
    walls = sorted({wall[0] for wall in atlas.walls})
    labels = [Label((real(wall),), wording.number(wall)) for wall in walls[:FEW_CELLS] if (wall,) in atlas.window]
    if len(labels) < 2 or len(uncrowded(labels, atlas.window.bounds(), (340,))) < len(walls):
        return ()
    return ((0, tuple((label.position[0], label.text) for label in labels)),)


def edge_width(atlas: Atlas) -> float:
    """Among thousands of cells the edges would cover the colours, which tell neighbours apart anyway."""
    return 1.0 if len(atlas.cells) <= FEW_CELLS else 0.5 if len(atlas.cells) <= 50 * FEW_CELLS else 0.0


def tiles(atlas: Atlas, opacity: float, edge: str = "muted") -> list[Item]:
    """Over two or three states: each cell as itself."""
    items: list[Item] = []
    width = edge_width(atlas)
    for index, outline in atlas.outlines.items():
        colour, hover, pick = atlas.colours[index], atlas.hovers[index], atlas.picks[index]
        items += outline.items(colour, opacity, edge, width, hover, pick, arrows=len(atlas.cells) <= FEW_CELLS)
    return without_repeats(items)


def sliced_tiles(atlas: Atlas, last: Point) -> list[Item]:
    """The cells over the first states, where the last ones have these values."""
    size = len(atlas.axes) - len(last)
    held, levels, window = dict(enumerate(last, size)), reals(last), atlas.window.on(range(size))
    items: list[Item] = []
    for index, whole in atlas.outlines.items():
        if all(min(column) <= level <= max(column) for column, level in zip(list(zip(*whole.points))[size:], levels)):
            outline = Outline(sliced(whole.polyhedron, held), window)
            if outline.points and outline.dimension >= whole.dimension - len(last):
                pick = atlas.pick((*outline.simple_point, *last))
                items += outline.items(atlas.colours[index], 0.55, "muted", 1, atlas.hovers[index], pick, arrows=False)
    return without_repeats(items)


def without_repeats(items: Iterable[Item]) -> list[Item]:
    """Neighbours share their edges, which need drawing once."""
    return list({frozenset(a.points) if isinstance(a, Line) and not a.hover else id(a): a for a in items}.values())


def cut_items(situation: Situation) -> list[Item]:
    """Outside the domain, the half-space that the cut rules out, at local positions."""
    atlas, cut = situation.atlas, situation.evaluation.cut
    if not cut or not any(cut.a):
        return []
    row, hover = integral([*cut.a, -cut.b]), f"cut: {wording.cut_text(cut, atlas.names)}"
    space = Polyhedron.space(len(cut.a))
    beyond = Outline(space.cut([negated(row)]), atlas.window).faces("alert", 0.1) if space.ambient == 2 else []
    wall = Outline(space.cut([row, negated(row)]), atlas.window)
    return [*beyond, *wall.items("alert", 0.15, hover=hover, arrows=False)]
