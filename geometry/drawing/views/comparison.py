"""Several versions of V in one picture, along one state."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from geometry.drawing.explorer.chamber_map import ChamberMap
from geometry.drawing.explorer.linked_views import Explorer
from geometry.drawing.scene.palette import vertex_colour
from geometry.drawing.scene.primitives import Item, Line, Marker, Scene, notice
from geometry.drawing.scene.viewport import padded
from geometry.drawing.views import chamber_cells
from geometry.drawing.views.value import facets_of, graph, heights_of, kinks
from geometry.engine import Engine
from geometry.polyhedra.integer_algebra import Rational


def laws_scene(
    engines: Mapping[str, Engine],
    stage: int = 2,
    x: Sequence[Rational] | None = None,
    axis: int = 0,
    given: str | None = None,
) -> Scene:
    """One curve for each engine, along one state through x, over the chambers of the first."""
    title, first = "Laws side by side", next(iter(engines.values()))
    if not first.cost_to_go(stage, given).states:
        return notice(title, "This stage mentions no state, so V is a constant.")
    explorer = Explorer(first, stage, given=given)
    base = explorer.along(axis, explorer.default_point() if x is None else tuple(map(Fraction, x)))
    if not base.outlines:
        return notice(title, "No state is feasible, under any law.", base.slice_note.strip())
    items: list[Item] = []
    heights, legend = [], []
    for index, (name, engine) in enumerate(engines.items()):
        chamber_map, colour = (
            ChamberMap(engine.cost_to_go(stage, given), [axis], base.x, base.window, coarse=True),
            vertex_colour(index),
        )
        curve = [
            replace(a, hover=f"{name}\n{a.hover}")
            for a in graph(chamber_map, colour, 2 if index else 4.5)
            if isinstance(a, Line | Marker)
        ]
        items += [*curve, *kinks(facets_of(chamber_map), colour)]
        heights += heights_of(facets_of(chamber_map))
        legend.append((colour, name if chamber_map.piece_numbers else f"{name} (infinite)"))
    low, high = padded(heights, 0.14, 0.14)
    still = (*chamber_cells.named_bands(base, low + 0.03 * (high - low), high, 0.13), *items)
    caption = (
        f"The slopes follow the law, but no curve bends inside a {base.noun}."
        if not base.coarse
        else "V under each law."
    )
    scene = Scene(
        title, caption + base.slice_note, (*base.names, base.symbol), (*base.window.bounds(0.02), (low, high)), still
    )
    return replace(
        scene, legend=tuple(legend), ticks=chamber_cells.wall_ticks(base), backdrop=f"{base.key()} {list(engines)}"
    )
