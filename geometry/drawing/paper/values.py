"""Figure 7 and Table 2: V under several laws, drawn and in closed form."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import Any

from geometry.drawing import captions
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.paper.laws import family_of
from geometry.drawing.paper.style import decimal, explorer_of, middles, named_axis, picture
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.primitives import Item, Label, Line, Scene, Table
from geometry.drawing.scene.viewport import Window
from geometry.drawing.views.value import facets_of, graph, heights_of
from geometry.errors import InputError
from geometry.model.instance import Instance
from geometry.polyhedra.integer_algebra import Point
from geometry.polyhedra.polyhedron import Polyhedron

_GLYPHS = {"sqrt": "√", "pi": "π", "theta": "θ", "gamma": "γ", "**": "^", "*": "·", "-": "−"}


def symbolic_text(expression: Any) -> str:
    text = str(expression)
    for plain, glyph in _GLYPHS.items():
        text = text.replace(plain, glyph)
    return text


def _finite_explorer(instance: Instance) -> Explorer:
    explorer = explorer_of(instance, None)
    if not explorer.function.pieces:
        raise InputError("V is infinite under this law", "Open the instance in the explorer, which shows why")
    return explorer


def values_under_laws(*instances: Instance) -> tuple[Scene, ...]:
    """Figure 7. Each curve is named at its end."""
    explorers = list(map(_finite_explorer, instances))
    first = explorers[0].home
    walls, points = first.walls, middles(first)
    reach = [
        2 * x - cell.vertices[0][0] if not cell.lines else x + 1
        for (x,), cell in zip(points, first.cells)
        if not cell.is_bounded
    ]
    ends = [*reach, *(wall[0] for wall in walls), Fraction(0)]
    window = Window((min(ends) - (max(ends) - min(ends)) / 5,), (max(ends),))
    maps = [explorer.home.with_window(window) for explorer in explorers]
    heights, [(left, right)] = (
        [0.0, *(h for chamber_map in maps for h in heights_of(facets_of(chamber_map)))],
        window.bounds(),
    )
    rise = max(heights) - min(heights) or 1.0
    items: list[Item] = named_axis((left, 0), (right, 0), "x", (1, 0))
    items += named_axis((0, min(heights)), (0, max(heights) + 0.14 * rise), "V(x)", (0, 1), math="V(x)")
    for wall in walls:
        values = [real(chamber_map.function(wall)) for chamber_map in maps if wall in chamber_map.function.domain]
        items.append(Line(((real(wall[0]), 0), (real(wall[0]), max(values, key=abs))), "ink", 0.7, dashed=True))
        items.append(Label((real(wall[0]), 0), decimal(real(wall[0])), side=(0 if wall[0] else 1, 1), size=11))
    tails = []
    for chamber_map in maps:
        family = family_of(chamber_map.function.scenarios[0].cost)
        curve = [
            replace(line, arrow=False) for line in graph(chamber_map, family.colour, 1.5) if isinstance(line, Line)
        ]
        items += curve
        tails += [(max(point for line in curve for point in line.points), family)] if curve else []
    level = float("inf")
    for (x, value), family in sorted(tails, key=lambda tail: -tail[0][1]):
        level = min(value, level - 0.075 * rise)
        math = "" if family.name.startswith("uniform") else family.density
        items.append(
            Label((x, level), family.name + " " * 4 * bool(math), family.colour, (1, 0), 16 if math else 11, math)
        )
    scene = picture("V under several laws", "", items, [(right + 0.42 * (right - left), 0)], 0.04)
    return (replace(scene, equal=False, shape=(1.25, 0.62)),)


def closed_piece(explorer: Explorer, x: Point) -> Any:
    """V near a point inside a chamber, in the law's parameter, which comes in as a scale of the costs."""
    import sympy

    def scale(family: Any) -> Any:
        if not family.symbol:
            return 1
        return (sympy.Symbol(family.symbol, positive=True) / sympy.sqrt(sympy.Rational(family.square))) ** family.power

    scales = [scale(family_of(scenario.cost)) for scenario in explorer.function.scenarios]
    return explorer.function.closed_form(x, [sympy.Symbol("x")], scales)


def _interval(cell: Polyhedron) -> str:
    low, high = (captions.exact(cell.vertices[end][0]) for end in (0, -1))
    below = "" if cell.lines or (-1,) in cell.rays else f"{low} ≤ "
    return below + "x" + ("" if cell.lines or (1,) in cell.rays else f" ≤ {high}")


def affine_pieces(*instances: Instance) -> Table:
    """Table 2: a row for each instance, and a column for each chamber of their common complex."""
    import sympy

    explorers = list(map(_finite_explorer, instances))
    common = explorers[0].function.complex & explorers[0].function.complex
    for explorer in explorers[1:]:
        common &= explorer.function.complex
    rows, formulas = [], []
    for explorer in explorers:
        family = family_of(explorer.function.scenarios[0].cost)
        row, math = [family.name], [family.density]
        for cell in common.maximal:
            form, piece = (
                closed_piece(explorer, cell.interior_point),
                explorer.home.piece(explorer.at(cell.interior_point).inside[0]),
            )
            assert piece
            row.append(captions.affine_text(piece, ["x"]) if form is None else symbolic_text(form))
            math.append("" if form is None else sympy.latex(form))
        rows.append(tuple(row))
        formulas.append(tuple(math))
    headers = ("dP(c)", *map(_interval, common.maximal))
    return Table("The affine pieces of V under each law", headers, tuple(rows), math=tuple(formulas))
