"""Several versions of V in one picture: under other laws, and as sampling or the mean cost would have it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from statistics import fmean
from typing import Any

from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import FEW_CELLS, ChamberMap
from geometry.drawing.explorer.linked_views import Explorer
from geometry.drawing.scene.float_geometry import real, reals
from geometry.drawing.scene.palette import vertex_colour
from geometry.drawing.scene.primitives import Item, Line, Marker, Scene, Table, notice
from geometry.drawing.scene.viewport import padded
from geometry.drawing.views import chamber_cells
from geometry.drawing.views.fan import spread_of
from geometry.drawing.views.value import graph, heights_of
from geometry.engine import Engine, mean_cost, sampled, true_cost, with_few_draws
from geometry.laws.law import Law
from geometry.laws.registry import build_law
from geometry.model.instance import Instance
from geometry.polyhedra.integer_algebra import Rational, unit
from geometry.text.phrases import counted

SIZES = (10, 30, 100, 300, 1000)


def kinks(chamber_map: ChamberMap, colour: str, size: float = 6) -> list[Item]:
    """Where the graph over one state bends or ends."""
    found = {
        outline.points[corner]: Marker(
            (*outline.points[corner], chamber_map.height(index, outline.points[corner])), colour, size
        )
        for index, outline in (chamber_map.outlines.items() if chamber_map.piece_numbers else ())
        for corner in outline.vertices
    }
    return list(found.values()) if len(found) <= 2 * FEW_CELLS else []


def laws_scene(
    models: Mapping[str, Engine], stage: int = 2, x: Sequence[Rational] | None = None, axis: int = 0
) -> Scene:
    """One curve for each model, along one state through x, over the chambers of the first."""
    title, first = "Laws side by side", next(iter(models.values()))
    if not first.cost_to_go(stage).states:
        return notice(title, "This stage mentions no state, so V is a constant.")
    point = Explorer(first, stage).default_point() if x is None else tuple(map(Fraction, x))
    base = ChamberMap(first.cost_to_go(stage), [axis], point)
    if not base.outlines:
        return notice(title, "No state is feasible, under any law.", base.slice_note.strip())
    items: list[Item] = []
    heights, legend = [], []
    for index, (name, engine) in enumerate(models.items()):
        chamber_map, colour = (
            ChamberMap(engine.cost_to_go(stage), [axis], point, base.window, coarse=True),
            vertex_colour(index),
        )
        curve = [
            replace(a, hover=f"{name}\n{a.hover}")
            for a in graph(chamber_map, colour, 2 if index else 4.5)
            if isinstance(a, Line | Marker)
        ]
        items += [*curve, *kinks(chamber_map, colour)]
        heights += heights_of(chamber_map)
        legend.append((colour, name if chamber_map.piece_numbers else f"{name} (infinite)"))
    low, high = padded(heights, 0.14, 0.14)
    still = (*chamber_cells.named_bands(base, low + 0.03 * (high - low), high, 0.06), *items)
    caption = (
        f"The slopes follow the law, but no curve bends inside a {base.noun}."
        if not base.coarse
        else "V under each law."
    )
    scene = Scene(
        title, caption + base.slice_note, (*base.names, base.symbol), (*base.window.bounds(0.02), (low, high)), still
    )
    return replace(
        scene, legend=tuple(legend), ticks=chamber_cells.wall_ticks(base), backdrop=f"{base.key()} {list(models)}"
    )


def _standard_tables(size: int) -> dict[str, dict[str, Any]]:
    one = Fraction(1)
    identity = [list(map(Fraction, unit(size, axis))) for axis in range(size)]
    return {
        "uniform on a diamond": {"law": "ball", "norm": one, "radius": one},
        "uniform on a box": {"law": "ball", "norm": "inf", "radius": one},
        "uniform on a ball": {"law": "ball", "norm": 2 * one, "radius": one},
        "Laplace": {"law": "laplace", "rate": one},
        "Gaussian": {"law": "gaussian", "covariance": identity},
    }


def _standard_versions(law: Law) -> dict[str, Law]:
    """The paper's five laws, moved to this law's mean and stretched along three of its directions at most."""
    from geometry.laws.picture import extent

    size, (lower, upper) = law.dimension, extent(law, math.exp(-0.5))
    columns = [
        [Fraction(entry, row[pivot]) * Fraction(f"{(upper[pivot] - lower[pivot]) / 2:.3g}") for entry in row]
        for pivot, row in spread_of(law, range(size)).items()
    ][:3] or [list(map(Fraction, unit(size, axis))) for axis in range(min(size, 3))]
    offset = [Fraction(f"{entry:.6g}") if isinstance(entry, float) else entry for entry in law.mean]
    frame = {"law": "affine", "offset": offset, "matrix": list(map(list, zip(*columns)))}
    return {name: build_law(frame | {"of": table}, size) for name, table in _standard_tables(len(columns)).items()}


def standard_laws(instance: Instance, stage: int = 2) -> dict[str, Engine]:
    """The instance as it is, and with each of the paper's five laws in the place of one stage's.

    Where the fibers are too large to enumerate, each of the five is a few seeded draws.
    """
    import numpy as np

    own, models = instance.stages[stage - 1], {"this law": Engine(instance)}
    versions = {id(scenario.cost): _standard_versions(scenario.cost) for scenario in own.scenarios}
    is_large, generator = not models["this law"].cost_to_go(stage).has_small_complex, np.random.default_rng(0)
    for name in _standard_tables(1):
        laws = {key: version[name] for key, version in versions.items()}
        if is_large:
            laws = {key: with_few_draws(law, generator) for key, law in laws.items()}
            name += f" ({len(next(iter(laws.values())).parts)} draws)"
        scenarios = tuple(scenario.with_cost(laws[id(scenario.cost)]) for scenario in own.scenarios)
        stages = (*instance.stages[: stage - 1], replace(own, scenarios=scenarios), *instance.stages[stage:])
        changed = replace(instance, stages=stages, approximate=instance.approximate or is_large)
        models[name] = Engine(changed)
    return models


@lru_cache(maxsize=4)
def _rivals(engine: Engine, size: int, seed: int) -> dict[str, Engine]:
    average = Engine(sampled(engine.instance, size, seed))
    return {"exact": engine, counted(size, "sample"): average, "mean cost": Engine(mean_cost(engine.instance))}


def sampled_scene(engine: Engine, size: int, seed: int = 0, axis: int = 0) -> Scene:
    """V beside its sample average and the mean-cost problem, each with the first decision that it leads to."""
    rivals, explorer = _rivals(engine, size, seed), Explorer(engine)
    scene = laws_scene(rivals, 2, explorer.optimum, axis)
    if not scene.framed:
        return replace(scene, title="Exact against sampled")
    decisions: list[Item] = []
    for index, (name, rival) in enumerate(rivals.items() if len(explorer.function.states) == 1 else ()):
        if rival.solve().status == "optimal":
            x = [rival.first_decision()[explorer.function.state_indices[0]]]
            shown = x if rival.cost_to_go().accuracy.is_exact else reals(x)
            hover = f"decision of: {name}\n{captions.named_point('x', shown)}"
            spot = (real(x[0]), real(rival.cost_to_go()(x)))
            decisions.append(Marker(spot, vertex_colour(index), 13, "diamond", hover=hover))
    caption = "V, its sample average, and V at the mean cost."
    caption += " Diamonds mark each one's decision." if decisions else " A slice through the optimum."
    return replace(scene, title="Exact against sampled", caption=caption, moving=tuple(decisions))


def decisions_table(engine: Engine, size: int, seed: int = 0) -> Table:
    """What each problem decides, what it claims for that decision, and what the decision really gives."""
    rows: list[tuple[str, ...]] = []
    sign, best = engine.cost_to_go().sign, engine.solve()
    for name, rival in _rivals(engine, size, seed).items():
        solution = rival.solve()
        if solution.x is None:
            rows.append((name, solution.status, captions.exact(solution.value), "", ""))
            continue
        truth = best.value if rival is engine else true_cost(engine, rival)
        loss = (
            captions.number(Fraction(0) if rival is engine else sign * (truth - best.value))
            if best.x is not None
            else ""
        )
        rows.append((name, captions.point(solution.x), captions.number(solution.value), captions.number(truth), loss))
    headers = ("Problem", "First decision", "Value it claims", "True value of that decision", "Loss")
    return Table("Decisions", headers, tuple(rows), tuple(map(vertex_colour, range(len(rows)))))


def error_scene(engine: Engine, sizes: Sequence[int] = SIZES, repeats: int = 8) -> Scene:
    """How far the optimal value of a sample average is from the exact one, on logarithmic axes."""
    title, best = "Error against sample size", engine.solve()
    if best.status != "optimal":
        return notice(title, f"The problem is {best.status}.")
    dots, means = [], []
    for size in sizes:
        solutions = (Engine(sampled(engine.instance, size, size * repeats + run)).solve() for run in range(repeats))
        errors = [abs(real(found.value) - real(best.value)) for found in solutions if found.status == "optimal"]
        if errors and fmean(errors) > 1e-12 * max(1, abs(real(best.value))):
            dots += [(math.log10(size), math.log10(error)) for error in errors if error > 0.02 * fmean(errors)]
            hover = f"{counted(size, 'sample')}\n{captions.equation('mean error', fmean(errors), 6)}"
            means.append(Marker((math.log10(size), math.log10(fmean(errors))), "body", 9, hover=hover))
    if not means:
        return notice(title, "Sampling makes no error here.", "The optimal value does not depend on the draws.")
    across, level = padded(map(math.log10, sizes)), fmean(m.position[1] + m.position[0] / 2 for m in means)
    guide = tuple((x, level - x / 2) for x in across)
    low, high = padded(spot[1] for spot in (*dots, *guide))
    items: list[Item] = [Line(guide, "muted", 1, dashed=True), *(Marker(dot, "faint", 5) for dot in dots)]
    items += [Line(tuple(mean.position for mean in means), "body", 2)] * (len(means) > 1)
    powers = [(k + math.log10(m), f"{m * 10.0**k:g}") for k in range(math.floor(low), math.ceil(high)) for m in (1, 3)]
    ticks = (
        (0, tuple((math.log10(size), f"{size:,}") for size in sizes)),
        (1, tuple(tick for tick in powers if low <= tick[0] <= high)),
    )
    caption = f"{repeats} runs a size. A hundred times more samples buy one more digit; quantization needs none."
    legend = (("body", "mean error"), ("muted", "1/√N"))
    axes = ("samples N", "error in the optimal value")
    return Scene(title, caption, axes, (across, (low, high)), (), (*items, *means), legend=legend, ticks=ticks)
