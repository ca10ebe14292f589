"""The finite tree, opened along one path."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from geometry.drawing import captions
from geometry.drawing.explorer.tables import PAGE, page
from geometry.drawing.scene.float_geometry import real, reals
from geometry.drawing.scene.palette import vertex_colour
from geometry.drawing.scene.primitives import Item, Label, Line, Marker, Scene, Table
from geometry.laws.law import Number
from geometry.model.tree import Node, Tree
from geometry.text.phrases import counted

_COLUMNS, _SIBLINGS = 3, 10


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
