"""Figures 2, 3 and 4: coupling polyhedra over their chamber complexes."""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise

from geometry.drawing import captions
from geometry.drawing.paper.style import (
    BLUE,
    RED,
    VIOLET,
    bullet,
    decimal,
    explorer_of,
    middles,
    named_axis,
    picture,
    xcolor,
)
from geometry.drawing.scene.clipping import Outline, section
from geometry.drawing.scene.float_geometry import centre_of, mixed, real, reals
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Position, Scene, placed, raised
from geometry.drawing.scene.viewport import Window
from geometry.drawing.views.lifted_epigraph import Lifting
from geometry.errors import InputError
from geometry.model.instance import Instance
from geometry.polyhedra.integer_algebra import negated

_COMPLEX = {"text": "C(P, π)", "math": r"\mathcal{C}(P,\pi)"}


def _dashes(*points: Position, colour: str = "ink") -> Line:
    return Line(points, colour, 0.7, dashed=True)


def _named(position: Position, text: str, colour: str, side: tuple[float, float], math: str) -> Label:
    return Label(position, text, colour, side, 13, math, 6)


def _abscissa(position: Position, side: tuple[float, float]) -> Label:
    text = f"x={decimal(position[0])}"
    return Label(position, text, side=side, size=10, math=text.replace("−", "-"), gap=6)


def _segment(
    start: Position, end: Position, colour: str, text: str, math: str, side: tuple[float, float]
) -> list[Item]:
    label = _named(mixed(start, end, 0.5), text, colour, side, math)
    return [Line((start, end), colour, 1.4), bullet(start, colour), bullet(end, colour), label]


def polygon_and_chambers(instance: Instance) -> tuple[Scene, ...]:
    """Figure 2: the fiber is that of the best first decision, and F is the next upper edge to its right."""
    explorer = explorer_of(instance, 1)
    polygon, x = explorer.function.coupling(), explorer.optimum or explorer.default_point()
    if not polygon.is_bounded or polygon.dimension < 2:
        raise InputError("this figure needs a polygon, bounded and not flat", "Open the instance in the explorer")
    outline, walls = Outline(polygon, Window.showing(polygon)), [real(wall[0]) for wall in explorer.home.walls]
    top, at = max(0, *(point[1] for point in outline.points)), real(x[0])
    unit = (top - min(0, *(point[1] for point in outline.points))) / 22
    items = outline.items(xcolor("green", 10), 0.9, "ink", 1)
    items += [_dashes((point[0], 0), point) for point in outline.points]
    items += named_axis((min(0, walls[0]), 0), (walls[-1] + 4 * unit, 0), "Im π", (1, 0), math=r"\mathrm{Im}\,\pi")
    items += named_axis((0, 0), (0, top + 3 * unit), "ker π", (0, 1), math=r"\ker\,\pi")
    items += [Line(((walls[0], 0), (walls[-1], 0)), RED, 1.4), *(bullet((wall, 0), RED) for wall in walls)]
    _, middle = max((right - left, (left + right) / 2) for left, right in pairwise(walls))
    items.append(_named((middle, 0), _COMPLEX["text"], RED, (0, 1), _COMPLEX["math"]))
    (low,), (high,) = (reals(explorer.function.fiber(x).vertices[end]) for end in (0, -1))
    items += [_dashes((at, 0), (at, top + 2 * unit), colour=BLUE), bullet((at, 0), BLUE, 4)]
    items += [_dashes((0, level), (at, level), colour=BLUE) for level in (low, high)]
    items += [Line(((at, low), (at, high)), BLUE, 1.4), bullet((at, low), BLUE), bullet((at, high), BLUE)]
    items.append(_named((at, top + 2 * unit), "π⁻¹(x) ∩ P", BLUE, (0, 1), r"\pi^{-1}(x)\cap P"))
    items += [*_segment((0, low), (0, high), BLUE, "Pₓ", "P_x", (-1, 0)), _named((at, 0), "x", BLUE, (0, -1), "x")]
    tops = sorted(polygon.cut([negated(row)]).vertices for row in polygon.facets if row[1] > 0)
    start, end = map(reals, next((edge for edge in tops if edge[0][0] > x[0]), tops[-1]))
    items += _segment(start, end, VIOLET, "F", "F", (1, 1))
    items += _segment((start[0], -unit), (end[0], -unit), VIOLET, "π(F)", r"\pi(F)", (0, -1))
    green, level = xcolor("green", 70, "black"), -3.6 * unit
    items += _segment((walls[0], level), (walls[-1], level), green, "π(P)", r"\pi(P)", (0, -1))
    return (picture("A polytope, its chamber complex and a fiber", "", items, [(0, -5 * unit)]),)


def _floor_of_step(lifting: Lifting, window: Window) -> list[Item]:
    """P, and the complex that the kinks of R cut out of it."""
    brown, whole = xcolor("brown", 85, "black"), Outline(lifting.coupling, window)
    items: list[Item] = [*whole.faces(xcolor("orange", 70), 0.9), *whole.lines("ink", 0.9)]
    for cell in (Outline(cell, window) for cell in lifting.cells):
        items += cell.faces(brown, 0.9)
        edges = map(cell.positions, cell.edges)
        items += [Line((start, end), RED, 1.2) for start, end in edges if start[1] == end[1]]
    items.append(
        _named(max(whole.points, key=lambda point: point[1]), "P", xcolor("orange", 80, "black"), (-1, 1), "P")
    )
    return [*items, _named(max(whole.points), "Q", xcolor("brown", 50, "black"), (1, 0), r"\mathcal{Q}")]


def programming_step(instance: Instance) -> tuple[Scene, ...]:
    """Figure 3. R is the cost-to-go of the last stage."""
    explorer = explorer_of(instance, 1, 3)
    lifting = Lifting(explorer.function, 0, {})
    if not lifting.future or not lifting.cells or not lifting.coupling.is_bounded:
        raise InputError(
            "this figure needs a bounded P, and a finite future that depends on y", "Open it in the explorer"
        )
    kinks, walls = [reals(v) for v in lifting.future.vertices], [real(wall[0]) for wall in explorer.home.walls]
    top = max(*(z for _, z in kinks), *(real(v[2]) for v in lifting.epigraph.vertices))
    top += (abs(top) or 1) / 4
    near = Window.around(
        3, [*lifting.epigraph.vertices, *((x, y, 0) for x, y in lifting.coupling.vertices), *((0, *k) for k in kinks)]
    )
    window = Window(near.lower, (*near.upper[:2], Fraction(top)))
    (_, right), (front, back), _ = window.bounds(0.06)
    vertices, body = {reals(v) for v in lifting.coupling.vertices}, Outline(lifting.epigraph, window)
    items = raised(_floor_of_step(lifting, window.on([0, 1])), 0)
    wall = Outline(lifting.future, window.on([1, 2]))
    items += placed([*wall.faces(xcolor("yellow", 40), 0.9), *wall.lines("ink", 0.9, arrows=False)], lambda p: (0, *p))
    items += [*body.faces(xcolor("blue", 80, "black"), 0.22, solid=True), *body.lines("ink", 0.8, arrows=False)]
    green = xcolor("green", 70, "black")
    for y, z in kinks:
        items += [_dashes((0, y, z), (0, y, 0), colour="muted"), bullet((0, y, 0), green)]
    for x, y, z in body.positions(body.vertices):
        colour = xcolor("brown", 40, "black") if (x, y) in vertices else RED
        items += [
            bullet((x, y, z), colour),
            bullet((x, y, 0), colour),
            _dashes((x, front, 0), (x, y, 0), colour="muted"),
        ]
        if (x, y) not in vertices and x == min(p[0] for p in body.positions(body.vertices) if p[1] == y):
            items += [_dashes((0, y, level), (x, y, level), colour="muted") for level in (0, z)]
    for end, name, side in (
        ((right + 0.1 * top, front, 0), "x", (1, 0)),
        ((0, back, 0), "y", (1, 0)),
        ((0, front, 0.75 * top), "z", (-1, 0)),
    ):
        items += named_axis((0, front, 0), end, name, side)
    items += [
        Line(((walls[0], front, 0), (walls[-1], front, 0)), VIOLET, 1.4),
        *(bullet((w, front, 0), VIOLET) for w in walls),
    ]
    items += [
        Line(((0, kinks[0][0], 0), (0, kinks[-1][0], 0)), green, 1.4),
        _named((0, centre_of(kinks)[0], 0), "R", xcolor("green", 50, "black"), (-1, 0), r"\mathcal{R}"),
        _named(((walls[0] + walls[-1]) / 2, front, 0), "V", VIOLET, (0, -1), r"\mathcal{V}"),
        _named((0, kinks[0][0], top), "epi(R)", xcolor("yellow", 50, "black"), (-1, 0), r"\mathrm{epi}(R)"),
        _named((*max(body.points)[:2], 0.75 * top), "epi(Q)", xcolor("blue", 50, "black"), (1, 0), r"\mathrm{epi}(Q)"),
    ]
    return (picture("One step of dynamic programming", "", items, margin=0.02),)


def polyhedron_and_cuts(instance: Instance) -> tuple[Scene, ...]:
    """Figure 4: one cut over each chamber."""
    explorer = explorer_of(instance, 2)
    chamber_map, body = explorer.home, explorer.function.coupling()
    cuts, walls, near = middles(chamber_map), chamber_map.walls, Window.showing(body, 0)
    last = 2 * cuts[-1][0] - walls[-1][0] if walls and chamber_map.cells[-1].rays else near.upper[0]
    wide = Window.showing(body, 0.05)
    window = Window(
        (min(wide.lower[0], cuts[0][0] - 1), *wide.lower[1:]), (max(last, wide.upper[0]) * 9 / 8, *wide.upper[1:])
    )
    (_, right), (front, back), (low, high) = (window.bounds()[0], *near.bounds()[1:])
    outline = Outline(body, window)
    items: list[Item] = [*outline.faces(BLUE, 0.2, solid=True), *outline.lines("ink", 1)]
    items += [bullet(reals(vertex), "ink", 2.5, captions.point(vertex)) for vertex in body.vertices]
    for index, (x,) in enumerate(cuts):
        sheet = tuple((real(x), y, z) for y, z in ((front, low), (back, low), (back, high), (front, high)))
        items.append(Face(sheet, xcolor("yellow", 60), 0.5))
        items += Outline(section(body, {0: x}), window).items(xcolor("yellow", 60), 0.7, "ink", 1)
        items.append(_abscissa(sheet[2], (0, -1 if index % 2 else 1)))
    for tip, name, side in zip(
        ((right + 0.6 * (back - front) / 2, 0, 0), (0, 2.6 * back, 0), (0, 0, 1.9 * high)),
        ("x", *explorer.function.decisions),
        ((1, 0), (0, 1), (0, 1)),
    ):
        items += named_axis((0, 0, 0), tip, name, side, True)
    for cell in chamber_map.cells:
        items += raised(Outline(cell, window.on([0])).lines(RED, 1.4), front, low)
    for (wall,) in walls:
        spot = (real(wall), front, low)
        items += [bullet(spot, RED), _abscissa(spot, (0, -1))]
    items.append(_named((0.85 * right, front, low), _COMPLEX["text"], RED, (0, -1), _COMPLEX["math"]))
    items.append(_named((right, back, high / 2), "P", BLUE, (1, 0), "P"))
    return (picture("The coupling polyhedron, its cuts and its chambers", "", items, margin=0.06),)
