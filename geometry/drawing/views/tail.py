"""The tail of a risk measure at one x: its shade over a law, and its numbers in words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product

from geometry.drawing import captions
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.scene.clipping import Outline
from geometry.drawing.scene.float_geometry import reals
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Marker, tagged
from geometry.drawing.scene.viewport import Window
from geometry.drawing.views.law import LawPicture
from geometry.engine import PartitionCell
from geometry.laws.law import HalfSpace
from geometry.model.risk import share_text
from geometry.polyhedra.integer_algebra import Point
from geometry.polyhedra.polyhedron import Polyhedron

# With more pairs of cells than this, finding the edge between them would slow each frame.
_MOST_PAIRS = 600
_HOVER, _DARKNESS = "in the tail", 0.7


def shade(picture: LawPicture, window: Window, cells: Sequence[tuple[Polyhedron, Fraction]]) -> list[Item]:
    """The law darkened by each cell's share in the tail, with a line where the whole ones meet the others."""
    items: list[Item] = [
        replace(item, opacity=round(_DARKNESS * item.opacity * float(share), 3)) if isinstance(item, Face) else item
        for cell, share in cells
        for item in (picture.painted(cell, "ink", _HOVER) if share else ())
    ]
    inside, outside = ([cell for cell, share in cells if (share == 1) == is_in] for is_in in (True, False))
    pairs = product(inside, outside) if len(inside) * len(outside) <= _MOST_PAIRS else ()
    walls = dict.fromkeys(wall for a, b in pairs if (wall := a & b).dimension == wall.ambient - 1)
    for outline in (Outline(wall, window) for wall in walls):
        if outline.polyhedron.ambient > 1:
            items += outline.lines("alert", 3, "the tail's edge", arrows=False)
        for (at,) in outline.points if outline.polyhedron.ambient == 1 else ():
            items.append(Line(((at, 0), (at, 1.1 * picture.top)), "alert", 3, hover="the tail's edge"))
    return tagged(items, "tail")


def shade_of_costs(explorer: Explorer, picture: LawPicture, x: Point) -> list[Item]:
    """Over the fan's axes. An atom in the tail gets a ring."""
    axes, function = explorer.geometry.cost_axes, explorer.function
    cells = [cell for cell in explorer.tail_cells(x) if cell.scenario == explorer.scenario]

    pulled = ((axes.to_cost.pull_back(map(HalfSpace, c.cost_region.rows)), c) for c in cells if c.cost_region)
    space = Polyhedron.space(len(axes.axes))
    items = shade(picture, picture.window, [(space.cut(rows), c.tail_share) for rows, c in pulled if rows is not None])
    worst = {tuple(function.sign * entry for entry in cell.cost) for cell in cells if _is_atom_in_tail(cell)}
    for part in axes.quantities.law.parts if worst else ():
        point = tuple(part.offset[axis] for axis in axes.axes)
        if not part.measure.dimension and axes.to_cost.cost(point) in worst:
            spot = reals(point) + (0.0,) * (len(point) == 1)
            items += [
                Marker(spot, "alert", 26, hover=_HOVER, tag="tail"),
                Label(spot, "tail", "alert", (0, -1), gap=14),
            ]
    return items


def _is_atom_in_tail(cell: PartitionCell) -> bool:
    return cell.tail_share > 0 and cell.cost_region is None


def tail_caption(explorer: Explorer, x: Point, how: str) -> str:
    """As in "Shaded: the worst 10%, which begin at …". `how` is the first word. Nothing where V is infinite."""
    tails = explorer.tails(x)
    if not tails:
        return ""
    (size, edge, mean), worth = (
        (tails[0].size, tails[0].value_at_risk, tails[0].mean),
        captions.worth(explorer.function),
    )
    if not size:
        is_marked = any(cell.tail_share for cell in explorer.tail_cells(x))
        return f"{how}: " * is_marked + f"{'the' if is_marked else 'The'} worst {captions.reading(worth, mean)}."
    numbers = f"{captions.reading('VaR', edge)} and {captions.reading('CVaR', mean)}"
    is_tied = how == "Shaded" and any(0 < cell.tail_share < 1 for cell in explorer.tail_cells(x))
    tie = " Outcomes that equal the VaR count in part, and are paler." * is_tied
    return f"{how}: the worst {share_text(size)} of the {worth}s, with {numbers}.{tie}"
