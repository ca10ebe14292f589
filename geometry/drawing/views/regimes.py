"""Stages that depend on each other: the graph of their regimes, and V after each regime."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from geometry.drawing import captions
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.slices import Slice, height_at
from geometry.drawing.scene.float_geometry import mixed, real
from geometry.drawing.scene.palette import vertex_colour
from geometry.drawing.scene.primitives import Item, Label, Line, Marker, Position, Scene, Table, notice
from geometry.drawing.scene.viewport import Window, padded
from geometry.drawing.views.curve import band, stroke
from geometry.model.instance import Instance
from geometry.polyhedra.integer_algebra import Point

_COLUMNS, _MOST_NODES, _MOST_LABELLED = 4, 12, 9
# The probability of each regime of a stage, after each regime of the stage before that can be reached.
Transitions = dict[str, dict[str, Fraction]]


def transitions(instance: Instance, stage: int) -> Transitions:
    """Those into a stage after the first."""
    reached, rows = [instance.stages[0].scenarios[0].regime], Transitions()
    for own in instance.stages[1:stage]:
        rows = {regime: defaultdict(Fraction) for regime in reached}
        for regime, row in rows.items():
            for probability, index in own.successors(regime):
                row[own.scenarios[index].regime] += probability
        possible = {regime for row in rows.values() for regime in row}
        reached = [regime for regime in dict.fromkeys(one.regime for one in own.scenarios) if regime in possible]
    return rows


def first_regime(instance: Instance, stage: int) -> str | None:
    """One that can come before this stage, if the stage depends on it."""
    return next(iter(transitions(instance, stage))) if instance.regimes(stage) else None


def colours_of(instance: Instance) -> dict[str, str]:
    """A regime has one colour at every stage."""
    names = dict.fromkeys(scenario.regime for stage in instance.stages for scenario in stage.scenarios)
    return {name: vertex_colour(index) for index, name in enumerate(filter(None, names))} | {"": "ink"}


def _places(instance: Instance, stage: int, rows: Transitions) -> dict[str, Position]:
    """Where the regimes that these rows lead to stand in the column of their stage."""
    listed = dict.fromkeys(scenario.regime for scenario in instance.stages[stage - 1].scenarios)
    names = [name for name in listed if not rows or any(name in row for row in rows.values())][:_MOST_NODES]
    return {name: (stage, (len(names) - 1 - 2 * k) / max(len(names) - 1, 1.3)) for k, name in enumerate(names)}


def _edges(
    rows: Transitions,
    starts: Mapping[str, Position],
    ends: Mapping[str, Position],
    colours: Mapping[str, str],
    is_shown: bool,
) -> list[Item]:
    edges = [(a, b, p) for a, row in rows.items() for b, p in row.items() if a in starts and b in ends]
    items: list[Item] = []
    for before, after, probability in edges:
        start, end, colour = starts[before], ends[after], colours[before] if is_shown else "faint"
        hover = captions.equation(f"P({after or 'next'}{f' | {before}' * bool(before)})", probability)
        width = 0.8 + 2.6 * real(probability)
        items.append(Line((mixed(start, end, 0.07), mixed(start, end, 0.92)), colour, width, arrow=True, hover=hover))
        if len(edges) <= _MOST_LABELLED and (is_shown or len(edges) <= 4):
            side = (0, 1 if end[1] > start[1] or (end[1] == start[1] and start[1] >= 0) else -1)
            spot = mixed(start, end, 0.5 if end[1] == start[1] or len(starts) == 1 else 0.28)
            items.append(Label(spot, captions.brief(probability), colour if is_shown else "muted", side, 13, gap=5))
    return items


def graph_scene(instance: Instance, stage: int) -> Scene:
    """A few stages around the step into this one, which is drawn in colour."""
    horizon, colours = len(instance.stages), colours_of(instance)
    first = max(1, min(stage - 2, horizon - _COLUMNS + 1))
    last = min(horizon, first + _COLUMNS - 1)
    items: list[Item] = []
    before: dict[str, Position] = {}
    for number in range(first, last + 1):
        rows = transitions(instance, number)
        places = _places(instance, number, rows)
        items += _edges(rows, before, places, colours, number == stage)
        items.append(
            Label(
                (number, 1.45),
                f"stage {instance.number(number)}",
                "ink" if number in (stage - 1, stage) else "muted",
                (0, 0),
            )
        )
        for name, spot in places.items():
            items.append(Marker(spot, colours[name], 17 if len(places) < 7 else 10, hover=name))
            items += [Label(spot, name, side=(0, 1 if spot[1] >= 0 else -1), size=13, gap=11)] * bool(name)
        before = places
    caption = "An arrow has the probability of a regime after the one before. "
    caption += f"Those into stage {instance.number(stage)} are in colour."
    if len(instance.regimes(stage)) > _MOST_NODES:
        caption += f" Only the first {_MOST_NODES} regimes of a stage are drawn."
    bounds = ((first - 0.3, last + 0.3), (-1.35, 1.6))
    return Scene("Graph of regimes", caption, ("", ""), bounds, (), tuple(items), framed=False)


def transition_table(instance: Instance, stage: int) -> Table:
    rows, colours = transitions(instance, stage), colours_of(instance)
    names = list(dict.fromkeys(scenario.regime for scenario in instance.stages[stage - 1].scenarios))
    cells = tuple(
        (before or "the start", *(captions.exact(row.get(name, 0)) for name in names)) for before, row in rows.items()
    )
    headers = ("After", *(name or "next" for name in names))
    return Table(
        f"Probabilities at stage {instance.number(stage)}", headers, cells, tuple(colours[before] for before in rows)
    )


def value_scenes(explorers: Sequence[Explorer], x: Point, axis: int = 0) -> list[Scene]:
    """V along one state through x, after the regime of each explorer. All the pictures have the same scales."""
    function, colours = explorers[0].function, colours_of(explorers[0].engine.instance)
    symbol = captions.symbol(function)
    titles = [symbol + f" after {each.function.given}" * bool(each.function.given) for each in explorers]
    values = [captions.equation(symbol, each.evaluate(x).value, 7) for each in explorers]
    if not x:
        return [notice(title, value, "This stage mentions no state.") for title, value in zip(titles, values)]
    lows, highs = zip(*(explorer.range_of(axis) for explorer in explorers))
    window = Window((min(lows),), (max(highs),)).reaching([x[axis]])
    where = Slice((axis,), (*x[:axis], Fraction(0), *x[axis + 1 :]), window)
    profiles, at = [explorer.knowledge.profile(where) for explorer in explorers], real(x[axis])
    bounds = (*window.bounds(0.02), padded((h for profile in profiles for line in profile for _, h in line), 0.1, 0.15))
    scenes = []
    for explorer, profile, title, value in zip(explorers, profiles, titles, values):
        colour = colours[explorer.function.given] if explorer.function.given else "body"
        still = [item for other in profiles if other is not profile for item in stroke(other.optimistic, "faint", 1.5)]
        caption = "The other regimes are grey." if len(explorers) > 1 else "It depends on no regime."
        if explorer.knowledge.has_values:
            still += stroke(profile.pessimistic, colour, 3)
        else:
            still += [*band(profile, bounds[1][function.sign > 0], colour), *stroke(profile.pessimistic, colour, 2.5)]
            still += stroke(profile.optimistic, colour, 2.5, dashed=True)
            caption = f"It is known to lie between the two lines. {caption}"
        height = height_at(profile.optimistic, at)
        spot = (at, bounds[1][0] if height is None else height)
        moving = (
            Line(((at, bounds[1][0]), spot), "muted", 1),
            Marker(spot, "ink", 10, hover=value) if height is not None else Marker(spot, "alert", 10, "cross"),
            Label(spot, value, side=(0, function.sign if height is not None else 1), size=13, gap=9),
        )
        axes = (explorer.coordinates.names[axis], symbol)
        scenes.append(
            Scene(
                title,
                caption + " A slice through x." * (len(explorer.coordinates.free) > 1),
                axes,
                bounds,
                tuple(still),
                moving,
            )
        )
    return scenes
