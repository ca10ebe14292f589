"""Simulated paths of the optimal policy."""

from __future__ import annotations

from collections import Counter
from statistics import fmean, quantiles

from geometry.drawing import captions
from geometry.drawing.report.words import signed
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.primitives import Face, Item, Line, Marker, Scene
from geometry.drawing.scene.viewport import padded
from geometry.engine import Engine, Simulation
from geometry.text.numbers import margin_text
from geometry.text.phrases import counted

_PATHS, _DOTS, _BARS, _VARIABLES = 5, 60, 30, 5


def _variable_scene(name: str, places: list[tuple[int, int]], simulation: Simulation, first: float) -> Scene:
    series = [[path.decisions[stage][index] for stage, index in places] for path in simulation.paths]
    stages, means = [stage + first for stage, _ in places], [fmean(column) for column in zip(*series)]
    items: list[Item] = []
    if len(stages) > 1:
        tenths = [quantiles(column, n=10, method="inclusive") for column in zip(*series)]
        low, high = ([(stage, cuts[end]) for stage, cuts in zip(stages, tenths)] for end in (0, -1))
        items.append(Face((*low, *reversed(high)), "body", 0.13))
        items += [Line(tuple(zip(stages, values)), "faint", 1) for values in series[1:_PATHS]]
        items += [Line(tuple(zip(stages, series[0])), "alert", 1.5), Line(tuple(zip(stages, means)), "body", 3)]
    else:
        # One stage has no paths. Its values are spread sideways, so that equal ones can be counted.
        items += [Marker((stages[0] + k / _DOTS - 0.5, *values), "faint", 6) for k, values in enumerate(series[:_DOTS])]
    for stage, mean in zip(stages, means):
        items.append(Marker((stage, mean), "body", hover=f"stage {stage:g}\n{captions.equation('mean', mean)}"))
    ticks = ((0, tuple((stage, f"{stage:g}") for stage in stages[:: 1 + len(stages) // 13])),)
    bounds = (padded(stages, 0.04, 0.04), padded(value for values in series for value in values))
    caption = "A few paths, and the mean of them all." + " The band holds 8 paths in 10." * (len(stages) > 1)
    legend = (("body", "mean"), ("alert", "one path"))[: len(stages)]
    return Scene(f"Paths of {name}", caption, ("stage", name), bounds, (), tuple(items), legend=legend, ticks=ticks)


def mean_text(simulation: Simulation) -> str:
    return signed(margin_text(simulation.mean, simulation.half_width))


def _total_scene(simulation: Simulation) -> Scene:
    totals, value = [path.total for path in simulation.paths], simulation.value
    low, high = padded(totals, 1e-6, 1e-6)
    width = (high - low) / _BARS
    counts = Counter(int((total - low) / width) for total in totals)
    top, items = 1.25 * max(counts.values()), list[Item]()
    for bar, count in sorted(counts.items()):
        left, right = low + (bar + 0.04) * width, low + (bar + 0.96) * width
        items.append(Face(((left, 0), (right, 0), (right, count), (left, count)), "body", 0.5, counted(count, "path")))
    items.append(Line(((real(value), 0), (real(value), top)), "alert", 2, hover=captions.equation("value", value)))
    items.append(Line(((simulation.mean, 0), (simulation.mean, top)), "ink", 1.5, dashed=True))
    kind = "risk-adjusted" if simulation.risk else "computed"
    caption = f"Mean {mean_text(simulation)} at 95%; {kind} "
    legend, bounds = (
        (("alert", f"{kind} value"), ("ink", "simulated mean")),
        (padded([low, high, value], 0.03, 0.03), (0, top)),
    )
    caption += f"{captions.equation('value', value, 4)}."
    return Scene("Total over a path", caption, ("total", "paths"), bounds, (), tuple(items), legend=legend)


def paths_scenes(engine: Engine, simulation: Simulation) -> dict[str, Scene]:
    """The histogram of the totals, then the paths of the few variables that appear in the most stages."""
    places: dict[str, list[tuple[int, int]]] = {}
    for number, stage in enumerate(engine.instance.stages):
        for index, name in enumerate(stage.decisions):
            places.setdefault(name, []).append((number, index))
    scenes = {"total": _total_scene(simulation)}
    for name in sorted(places, key=lambda name: -len(places[name]))[:_VARIABLES]:
        key = f"{name} (variable)" if name == "total" else name
        scenes[key] = _variable_scene(captions.pretty(name), places[name], simulation, engine.instance.first_stage)
    return scenes
