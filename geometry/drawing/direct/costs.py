"""The cells of costs at one x, exactly, and samples of the law: what dragging c and "Draw samples" need."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from math import dist, hypot
from operator import add, sub
from typing import Any

from geometry.drawing import captions
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.fiber_vertices import FiberVertex
from geometry.drawing.scene.clipping import Outline
from geometry.drawing.scene.float_geometry import mixed, reals
from geometry.drawing.scene.palette import Theme, resolve
from geometry.drawing.scene.viewport import Window, round_step
from geometry.drawing.views.fan import FanView
from geometry.polyhedra.integer_algebra import Point, dot
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.text.numbers import fraction_text

Json = dict[str, Any]

SAMPLES = 2000
_MOST_VERTICES = 400
# How far c first stands from a centroid, as a share of the picture.
_OPENING_GAP = 0.3


def texts(numbers: Iterable[Fraction | int]) -> list[str]:
    """JavaScript would round a long integer, so exact numbers travel as text."""
    return list(map(fraction_text, numbers))


def _atom(explorer: Explorer, vertex: FiberVertex) -> Point:
    """The atom that a vertex with no cell stands for, on the fan's axes."""
    axes = explorer.cost_axes
    atoms = [tuple(part.offset[axis] for axis in axes.axes) for part in axes.quantities.law.parts]
    centroid = axes.centroid(vertex)
    return min(atoms, key=lambda atom: dist(reals(atom), reals(centroid)))


def _vertex(explorer: Explorer, vertex: FiberVertex, theme: Theme) -> Json:
    """`policy` gives y for every x of the chamber, so that the chamber's frames all share this."""
    level = (0,) * len(explorer.function.states)
    policy = [(*piece.slope, piece.intercept) for piece in vertex.policy or ()] or [(*level, y) for y in vertex.y]
    found = {
        "key": f"vertex {vertex.slot}",
        "name": vertex.name(),
        "colour": resolve(vertex.colour, theme),
        "policy": [texts(Fraction(entry) for entry in row) for row in policy],
        "tight": [f"row {row}" for row in vertex.rows],
    }
    if vertex.cell is None:
        cost = (explorer.function.sign * Fraction(entry) for entry in vertex.cost)
        return found | {"atom": texts(_atom(explorer, vertex)), "cost": texts(cost)}
    return found | {"cell": [texts(row) for row, _ in vertex.cell], "strict": [strict for _, strict in vertex.cell]}


@lru_cache(2)
def opening_cost(explorer: Explorer) -> Point:
    """The likeliest atom; or a round point in the likeliest cell at the default x, clear of that cell's centroid."""
    axes, whole = explorer.cost_axes, explorer.kept(FanView).window
    if axes.quantities.law.is_discrete:
        atom = max(axes.quantities.law.parts, key=lambda part: part.weight).offset
        return tuple(atom[axis] for axis in axes.axes)
    rims = [(high - low) / 7 for low, high in zip(whole.lower, whole.upper)]
    window = Window(tuple(map(add, whole.lower, rims)), tuple(map(sub, whole.upper, rims)))
    vertices = explorer.at(explorer.default_point()).vertices
    likeliest = max(vertices, key=lambda vertex: vertex.probability, default=None)
    rows = axes.to_cost.pull_back(likeliest.cell) if likeliest and likeliest.cell else None
    outline = Outline(Polyhedron.space(len(axes.axes)).cut(rows or ()), window)
    outline = outline if outline.points else Outline(Polyhedron.space(len(axes.axes)), window)
    centroid = reals(axes.centroid(likeliest)) if likeliest and likeliest.probability else outline.centre
    gap, corner = max(
        (hypot(*(abs(a - b) / s for a, b, s in zip(p, centroid, window.sides))), p) for p in outline.points
    )
    spot = mixed(centroid, corner, min(2 / 3, _OPENING_GAP / (gap or 1)))
    for stops in (4, 10, 25):
        steps = [round_step(side / stops) for side in window.sides]
        point = tuple(round(Fraction(entry) / step) * step for entry, step in zip(spot, steps))
        if all(dot(point, row) + row[-1] < 0 for row in outline.clipped.rows):
            return point
    return outline.simple_point


def cells(explorer: Explorer, x: Point, theme: Theme, has_fan: bool) -> Json | None:
    """None where the fiber has no vertex, or too many. `start` is where c first stands on the fan."""
    function, axes, vertices = explorer.function, explorer.cost_axes, explorer.at(x).vertices
    if not 0 < len(vertices) <= _MOST_VERTICES:
        return None
    # Costs that are not drawn are held at a mean, which may have been rounded.
    is_held_exactly = not axes.is_slice or not any(isinstance(entry, float) for entry in axes.quantities.law.mean)
    is_future_exact = function.is_last or explorer.at(x).chamber_map.function.accuracy.is_exact
    return {
        "names": axes.names,
        "areCosts": axes.quantities.are_costs and len(axes.axes) == len(function.decisions),
        "areCones": function.is_last and not any(axes.to_cost.offset),
        "toCost": [texts((*row, shift)) for row, shift in zip(axes.to_cost.matrix, axes.to_cost.offset)],
        "start": texts(
            _atom(explorer, vertices[0]) if vertices[0].cell is None else opening_cost(explorer) if has_fan else ()
        ),
        "sign": function.sign,
        "isLast": function.is_last,
        "isExact": is_held_exactly and is_future_exact and not explorer.engine.instance.approximate,
        "decisionAxes": explorer.fiber_axes.axes,
        "directions": explorer.fiber_axes.directions and list(map(reals, explorer.fiber_axes.directions)),
        "constraints": [captions.listed([label]) for label in function.scenarios[explorer.scenario].labels],
        "vertices": [_vertex(explorer, vertex, theme) for vertex in vertices],
    }


def samples(explorer: Explorer, seed: int = 0) -> list[Json]:
    """Independent draws: each as a `point` of the fan, and as the whole `cost` that is minimised.

    On a single axis each also has a `height`, uniform under the density.
    """
    import numpy as np

    from geometry.laws.picture import density

    axes, generator = explorer.cost_axes, np.random.default_rng(seed)
    law = axes.quantities.law
    draws = np.array(law.sample(generator, SAMPLES), dtype=float)
    offset, matrix = (np.array(each, dtype=float) for each in (axes.quantities.offset, axes.quantities.matrix))
    points, costs = draws[:, list(axes.axes)], axes.sign * (offset + draws @ matrix.T)
    found = [{"point": point, "cost": cost} for point, cost in zip(points.tolist(), costs.tolist())]
    if len(axes.axes) > 1:
        return found
    tops = 0.8 if law.is_discrete else np.nan_to_num(density(law, points, axes.axes), posinf=0)
    return [draw | {"height": height} for draw, height in zip(found, (generator.random(SAMPLES) * tops).tolist())]
