"""Several versions of V in one picture, along one state."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from geometry.drawing.explorer.chamber_map import ChamberMap
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.scene.palette import vertex_colour
from geometry.drawing.scene.primitives import Item, Line, Marker, Position, Scene, notice
from geometry.drawing.scene.viewport import padded
from geometry.drawing.views import chamber_cells
from geometry.drawing.views.value import Facet, facets_of, graph, heights_of, kinks
from geometry.engine import Engine
from geometry.polyhedra.integer_algebra import Rational


def laws_scene(
    engines: Mapping[str, Engine],
    stage: int = 2,
    x: Sequence[Rational] | None = None,
    axis: int = 0,
    given: str | None = None,
    is_relative: bool = False,
) -> Scene:
    """One curve for each engine, along one state through x, over the chambers of the first.

    With `is_relative` the first is taken from each, which parts curves that lie close together.
    """
    title, first = "Difference from this law" if is_relative else "Laws side by side", next(iter(engines.values()))
    if not first.cost_to_go(stage, given).states:
        return notice(title, "This stage mentions no state, so V is a constant.")
    explorer = Explorer(first, stage, given=given)
    base = explorer.along(axis, explorer.default_point() if x is None else tuple(map(Fraction, x)))
    if not base.outlines:
        return notice(title, "No state is feasible, under any law.", base.slice_note.strip())
    maps = [
        ChamberMap(engine.cost_to_go(stage, given), [axis], base.x, base.window, True, base.coordinates)
        for engine in engines.values()
    ]
    items: list[Item] = []
    heights, legend = [], []
    for index, (name, chamber_map) in enumerate(zip(engines, maps)):
        colour, width, facets = vertex_colour(index), 2 if index else 4.5, facets_of(chamber_map)
        if is_relative:
            points = _difference(facets, facets_of(maps[0]))
            items += [Line(points, colour, width, hover=name)] * (len(points) > 1)
            heights += [height for _, height in points]
        else:
            curve = (a for a in graph(chamber_map, colour, width) if isinstance(a, Line | Marker))
            items += [*(replace(a, hover=f"{name}\n{a.hover}") for a in curve), *kinks(facets, colour)]
            heights += heights_of(facets)
        legend.append((colour, name if chamber_map.piece_numbers else f"{name} (infinite)"))
    low, high = padded(heights, 0.14, 0.14)
    # A slice numbers its cells by itself, and those names would contradict the other views.
    bands = chamber_cells.bands if base.held else chamber_cells.named_bands
    still = (*bands(base, low + 0.03 * (high - low), high, 0.13), *items)
    caption = "V under each law, less V under this one." if is_relative else "V under each law."
    if not (is_relative or base.coarse):
        caption = f"The slopes follow the law, but no curve bends inside a {base.noun}."
    axes = (*base.names, f"change in {base.symbol}" if is_relative else base.symbol)
    scene = Scene(title, caption + base.slice_note, axes, (*base.window.bounds(0.02), (low, high)), still)
    return replace(
        scene, legend=tuple(legend), ticks=chamber_cells.wall_ticks(base), backdrop=f"{base.key()} {list(engines)}"
    )


def _difference(facets: Sequence[Facet], others: Sequence[Facet]) -> tuple[Position, ...]:
    """The corners of one curve less another, over the same interval."""
    import numpy as np

    if not facets or not others:
        return ()
    first, second = (
        np.array(sorted(facet.lifted(end) for facet in curve for end in facet.tile.outline.points)).T
        for curve in (facets, others)
    )
    across = np.union1d(first[0], second[0])
    gaps = np.interp(across, *first) - np.interp(across, *second)
    # What is left between equal curves is rounding.
    gaps[np.abs(gaps) < 1e-9 * np.abs(second[1]).max()] = 0
    return tuple(zip(across.tolist(), gaps.tolist()))
