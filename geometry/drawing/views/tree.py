"""The finite tree, opened along one path; and simulated paths of the optimal policy."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from statistics import fmean

from geometry.drawing import captions
from geometry.drawing.explorer.tables import PAGE, page
from geometry.drawing.scene.float_geometry import real, reals
from geometry.drawing.scene.palette import vertex_colour
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Marker, Scene, Table
from geometry.drawing.scene.viewport import padded
from geometry.engine import Engine, Simulation
from geometry.laws.law import Number
from geometry.model.tree import Node, Tree
from geometry.text.phrases import counted

_COLUMNS, _SIBLINGS, _PATHS, _BARS = 3, 10, 60, 30


def _shown(node: Node, numbers: Sequence[Fraction]) -> Sequence[Number]:
    return reals(numbers) if node.tree.instance.approximate else numbers


def _hover(node: Node) -> str:
    given, whole = _shown(node, (node.conditional_probability, node.probability))
    scenario = f", scenario {node.scenario_index + 1} {node.scenario.name}".rstrip()
    lines = [
        f"stage {node.stage}{scenario if node.path else ''}",
        captions.named_point("cost", _shown(node, node.cost)),
    ]
    return "\n".join([*lines, captions.equation("chance from its parent", given), captions.equation("overall", whole)])


def _brief(cost: Sequence[Number]) -> str:
    numbers = [captions.shortened(entry, 6) for entry in cost]
    if any(isinstance(entry, float) for entry in numbers):
        numbers = [float(f"{real(entry):.3g}") for entry in numbers]
    return captions.named_point("č", numbers)


def _node_marker(node: Node, position: tuple[float, float], is_open: bool) -> Marker:
    size, colour = 8 + 8 * real(node.conditional_probability) ** 0.5, vertex_colour(node.scenario_index)
    pick = tuple(map(str, node.path))
    return Marker(
        position, colour if node.path else "ink", size, "diamond" if is_open else "circle", "paper", _hover(node), pick
    )


def tree_scene(tree: Tree, path: Sequence[int] = ()) -> Scene:
    """The children of each node on a path, for its last few stages. A node's pick is its own path."""
    last = min(len(path), len(tree.branches) - 2)
    first = max(0, last - _COLUMNS + 1)
    parent, at = tree.node(path[:first]), (0.0, 0.0)
    items: list[Item] = [_node_marker(parent, at, True), Label((0, 1.16), f"stage {first + 1}", "muted", (0, 0))]
    for column, depth in enumerate(range(first, last + 1), 1):
        count, chosen = len(tree.branches[depth + 1]), path[depth] if depth < len(path) else None
        start = max(0, min((chosen or 0) - _SIBLINGS // 2, count - _SIBLINGS))
        branches, origin = range(start, min(count, start + _SIBLINGS)), at
        items.append(Label((column, 1.16), f"stage {depth + 2}", "muted", (0, 0)))
        for place, branch in enumerate(branches):
            node, is_open = parent.child(branch), branch == chosen
            spot = (float(column), (len(branches) - 1 - 2 * place) / max(len(branches) - 1, 5))
            elbow = [(origin[0] + 0.7, origin[1]), (origin[0] + 0.7, spot[1])]
            items.append(Line((origin, *elbow, spot), "ink" if is_open else "faint", 2 if is_open else 1))
            items.append(_node_marker(node, spot, is_open))
            [chance], cost = _shown(node, [node.conditional_probability]), _shown(node, node.cost)
            text = captions.equation("p", chance, 6)
            if depth == last and len(cost) <= 4:
                text += f", {_brief(cost)}"
            items += [] if is_open and depth < last else [Label(spot, text, side=(1, 0), size=11, gap=8)]
            at = spot if is_open else at
        if count > len(branches):
            items.append(Label((column, -1.16), f"and {count - len(branches):,} more", "muted", (0, 0), 11))
        parent = parent if chosen is None else parent.child(chosen)
    caption = f"It has {counted(tree.node_count, 'node')}. Click one to open it; colours tell scenarios apart."
    if max(map(len, tree.branches)) > _SIBLINGS:
        caption += " A long list scrolls when you open a node near its end."
    bounds = ((-0.25, 1.25 * (last - first) + 2.3), (-1.28, 1.28))
    return Scene("Equivalent finite tree", caption, ("", ""), bounds, (), tuple(items), framed=False, shape=(1, 0.55))


def tree_table(tree: Tree, path: Sequence[int] = (), start: int = 0, count: int | None = PAGE) -> Table:
    """The children of a node."""
    parent = tree.node(path)
    total = len(tree.branches[parent.stage]) if parent.stage < len(tree.branches) else 0
    branches = page(total, (), start, count)
    nodes = list(map(parent.child, branches))
    rows = tuple(
        (
            str(node.path[-1] + 1),
            node.scenario.name or str(node.scenario_index + 1),
            *map(captions.exact, _shown(node, (node.conditional_probability, node.probability))),
            captions.point(_shown(node, node.cost), whole=True),
        )
        for node in nodes
    )
    headers = ("Branch", "Scenario", "Probability from the parent", "Overall", "Quantized cost č")
    colours = tuple(vertex_colour(node.scenario_index) for node in nodes)
    return Table(f"Nodes of stage {parent.stage + 1}", headers, rows, colours, total, branches.start)


def _variable_scene(name: str, places: list[tuple[int, int]], simulation: Simulation) -> Scene:
    series = [[path.decisions[stage][index] for stage, index in places] for path in simulation.paths]
    stages, means = [stage + 1.0 for stage, _ in places], [fmean(column) for column in zip(*series)]
    items: list[Item] = []
    for values in series[:_PATHS]:
        items.append(
            Line(tuple(zip(stages, values)), "faint", 1) if len(stages) > 1 else Marker((*stages, *values), "faint")
        )
    if len(stages) > 1:
        items += [Line(tuple(zip(stages, series[0])), "alert", 1.5), Line(tuple(zip(stages, means)), "body", 3)]
    for stage, mean in zip(stages, means):
        items.append(Marker((stage, mean), "body", hover=f"stage {stage:g}\n{captions.equation('mean', mean)}"))
    ticks = ((0, tuple((stage, f"{stage:g}") for stage in stages[:: 1 + len(stages) // 13])),)
    bounds = (padded(stages, 0.04, 0.04), padded(value for values in series for value in values))
    caption = f"{min(_PATHS, len(series))} of {counted(len(series), 'path')}, and the mean of them all."
    legend = (("body", "mean"), ("alert", "one path"))[: len(stages)]
    return Scene(f"Paths of {name}", caption, ("stage", name), bounds, (), tuple(items), legend=legend, ticks=ticks)


def _total_scene(engine: Engine, simulation: Simulation) -> Scene:
    totals, value = [path.total for path in simulation.paths], engine.solve().value
    low, high = padded(totals, 1e-6, 1e-6)
    width = (high - low) / _BARS
    counts = Counter(int((total - low) / width) for total in totals)
    top, items = 1.25 * max(counts.values()), list[Item]()
    for bar, count in sorted(counts.items()):
        left, right = low + (bar + 0.04) * width, low + (bar + 0.96) * width
        items.append(Face(((left, 0), (right, 0), (right, count), (left, count)), "body", 0.5, counted(count, "path")))
    items.append(Line(((real(value), 0), (real(value), top)), "alert", 2, hover=captions.equation("value", value)))
    items.append(Line(((simulation.mean, 0), (simulation.mean, top)), "ink", 1.5, dashed=True))
    caption = f"{captions.equation('Mean', simulation.mean)} ± {simulation.half_width:.2g} at 95%; computed "
    legend, bounds = (
        (("alert", "computed value"), ("ink", "simulated mean")),
        (padded([low, high, value], 0.03, 0.03), (0, top)),
    )
    caption += f"{captions.equation('value', value)}."
    return Scene("Total over a path", caption, ("total", "paths"), bounds, (), tuple(items), legend=legend)


def paths_scenes(engine: Engine, simulation: Simulation) -> dict[str, Scene]:
    """One scene for each name of a variable, then the histogram of the totals."""
    places: dict[str, list[tuple[int, int]]] = {}
    for number, stage in enumerate(engine.instance.stages):
        for index, name in enumerate(stage.variables):
            places.setdefault(name, []).append((number, index))
    scenes = {
        f"{name} (variable)" if name == "total" else name: _variable_scene(captions.pretty(name), found, simulation)
        for name, found in sorted(places.items(), key=lambda pair: -len(pair[1]))
    }
    return scenes | {"total": _total_scene(engine, simulation)}
