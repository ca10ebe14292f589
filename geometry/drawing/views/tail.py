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
    """As in "Shaded: the worst 10% of the costs, with VaR …". `how` is the first word. Nothing where V is infinite."""
    if not explorer.tails(x):
        return ""
    tail, worth = explorer.tails(x)[0], captions.worth(explorer.function)
    shares = [cell.tail_share for cell in explorer.tail_cells(x)]
    if not tail.size:
        worst = f"worst {captions.reading(worth, tail.mean)}."
        return f"{how}: the {worst}" if any(shares) else f"The {worst}"
    numbers = f"{captions.reading('VaR', tail.value_at_risk)} and {captions.reading('CVaR', tail.mean)}"
    caption = f"{how}: the worst {share_text(tail.size)} of the {worth}s, with {numbers}."
    if how == "Shaded" and any(0 < share < 1 for share in shares):
        caption += " Outcomes that equal the VaR count in part, and are paler."
    return caption
