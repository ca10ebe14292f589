"""The finite tree: whole if it is small, and otherwise opened along one path."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from statistics import fmean

from geometry.drawing import captions
from geometry.drawing.explorer.tables import PAGE, page
from geometry.drawing.scene.float_geometry import real, reals
from geometry.drawing.scene.palette import vertex_colour
from geometry.drawing.scene.primitives import Item, Label, Line, Marker, Position, Scene, Table
from geometry.engine import Engine
from geometry.laws.measure import Number
from geometry.model.tree import Node, Tree
from geometry.polyhedra.integer_algebra import Point
from geometry.text.phrases import counted

_COLUMNS, _SIBLINGS, _LEAVES, _NAME_LETTERS = 3, 10, 16, 32
_ROOMY_SIBLINGS = 7


def _shown(node: Node, numbers: Sequence[Fraction]) -> Sequence[Number]:
    return reals(numbers) if node.tree.instance.approximate else numbers


class Decisions:
    """What the optimal policy of an engine does at the nodes of its tree."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._known = engine, dict[tuple[int, ...], Point | None]()

    def _rational(self, node: Node) -> Point | None:
        if node.path not in self._known:
            if node.parent is None:
                found = self._engine.first_decision() if self._engine.solve().status == "optimal" else None
            elif (before := self._rational(node.parent)) is None:
                found = None
            else:
                given = self._engine.instance.given(node.position, node.parent.scenario.regime)
                function = self._engine.cost_to_go(node.position, given)
                state = [before[index] for index in function.state_indices]
                found = function.rational_decision(state, node.cost, node.scenario_index)
            self._known[node.path] = found
        return self._known[node.path]

    def __call__(self, node: Node) -> dict[str, Number]:
        """By name. It is empty if the problem has no optimum."""
        names = map(captions.pretty, node.tree.instance.stages[node.position - 1].decisions)
        return dict(zip(names, _shown(node, self._rational(node) or ())))


def _decision_text(decision: dict[str, Number], most: int, digits: int = 4) -> str:
    """Of too many variables, the first that are not 0."""
    said = [pair for pair in decision.items() if pair[1] or len(decision) <= most]
    text = ", ".join(captions.equation(name, value, digits) for name, value in said[:most])
    return f"{text}, …" if len(said) > most else text or ("all 0" if decision else "")


def _hover(node: Node, decision: dict[str, Number]) -> str:
    given, whole = _shown(node, (node.conditional_probability, node.probability))
    scenario = f", scenario {node.scenario_index + 1} {node.scenario.name}".rstrip()
    lines = [
        f"stage {node.stage}{scenario if node.path else ''}",
        captions.named_point("cost", _shown(node, node.cost)),
        *([f"decides {_decision_text(decision, 8, 9)}"] if decision else []),
    ]
    return "\n".join([*lines, captions.equation("chance from its parent", given), captions.equation("overall", whole)])


def _cost_text(node: Node) -> str:
    """The node's quantized cost, in the coordinates that tell it from its siblings of the same scenario."""
    assert node.parent
    rivals = [cost for index, cost, _ in node.parent.branches if index == node.scenario_index]
    # Variables that share one price have equal columns, of which one is enough.
    columns = {column: axis for axis, column in enumerate(zip(*rivals)) if len(set(column)) > 1}
    axes = list(columns.values())
    shown = _shown(node, node.cost)
    texts = [captions.equation("", shown[axis], 4).removeprefix(" = ").replace(" ", "") for axis in axes]
    if not 0 < len(axes) <= 3:
        return ""
    return f"č = ({', '.join(texts)})" if len(axes) > 1 else f"č = {texts[0]}".replace("= ≈", "≈ ")


def _node_items(node: Node, decisions: Decisions, spot: Position, is_open: bool, is_last: bool) -> list[Item]:
    """A node's dot, its label and its decision. There is room for more beside the last column."""
    size, colour = 10 + 8 * real(node.conditional_probability) ** 0.5, vertex_colour(node.scenario_index)
    pick, colour = tuple(map(str, node.path)), colour if node.path else "ink"
    decision = decisions(node)
    hover = _hover(node, decision)
    items: list[Item] = [Marker(spot, colour, size, "diamond" if is_open else "circle", "paper", hover, pick)]
    if node.path:
        [chance] = _shown(node, [node.conditional_probability])
        name = node.scenario.name if is_last and len(node.scenario.name) <= _NAME_LETTERS else ""
        text = ", ".join(filter(None, (captions.equation("p", chance, 4), name, _cost_text(node))))
        side = (1, 0) if is_last else (0, 1)
        # Between many siblings, a label above one dot could be taken for its neighbour's.
        if not is_last and not is_open and node.parent and len(node.parent.branches) > _ROOMY_SIBLINGS:
            return items
        text += f"  → {_decision_text(decision, 3)}" if is_last and decision else ""
        items.append(Label(spot, text, side=side, size=13 if is_last else 12, gap=size / 2 + 3))
    if decision and not is_last:
        items.append(Label(spot, f"→ {_decision_text(decision, 2)}", "body", (0, -1), 12, gap=size / 2 + 3))
    return items


def _link(start: Position, end: Position, is_open: bool = False) -> Line:
    """An S-shaped branch that has made its turn by half way, which leaves the rest for a label."""
    shares = [step / 12 for step in range(13)]
    turn = [(start[0] + 0.1 + 0.45 * s, start[1] + (end[1] - start[1]) * s * s * (3 - 2 * s)) for s in shares]
    return Line((start, *turn, end), "ink" if is_open else "faint", 2 if is_open else 1.3)


def _whole(tree: Tree, decisions: Decisions, path: Sequence[int]) -> list[Item]:
    """Every node, each level with the middle of the leaves below it."""
    count, items = tree.nodes_by_stage[-1], list[Item]()
    levels = ((count - 1 - 2 * leaf) / max(count - 1, 3) for leaf in range(count))

    def place(node: Node) -> Position:
        below = [(child, place(child)) for child in node.children()]
        spot = (node.position - 1.0, fmean(at[1] for _, at in below) if below else next(levels))
        items.extend(_link(spot, at, child.path == tuple(path[: node.position])) for child, at in below)
        items.extend(_node_items(node, decisions, spot, node.path == tuple(path[: node.position - 1]), not below))
        return spot

    place(tree.root)
    return items


def _along(tree: Tree, decisions: Decisions, path: Sequence[int], first: int, last: int) -> list[Item]:
    """The children of each node on a path, from depth `first` to `last`."""
    parent, at = tree.node(path[:first]), (0.0, 0.0)
    items = _node_items(parent, decisions, at, True, False)
    for column, depth in enumerate(range(first, last + 1), 1):
        count, chosen = len(parent.branches), path[depth] if depth < len(path) else None
        start = max(0, min((chosen or 0) - _SIBLINGS // 2, count - _SIBLINGS))
        branches, origin = range(start, min(count, start + _SIBLINGS)), at
        for place, branch in enumerate(branches):
            spot = (float(column), (len(branches) - 1 - 2 * place) / max(len(branches) - 1, 3))
            items.append(_link(origin, spot, branch == chosen))
            items += _node_items(parent.child(branch), decisions, spot, branch == chosen, depth == last)
            at = spot if branch == chosen else at
        if count > len(branches):
            items.append(Label((column, -1.17), f"and {count - len(branches):,} more", "muted", (0, 0), 12))
        parent = parent if chosen is None else parent.child(chosen)
    return items


def opening_path(tree: Tree) -> list[int]:
    """Where a tree too large to draw is first opened: along its likeliest branches, as far as fills the picture."""
    node = tree.root
    while tree.nodes_by_stage[-1] > _LEAVES and node.position < min(_COLUMNS, len(tree.branches) - 1):
        chances = [chance for _, _, chance in node.branches]
        node = node.child(chances.index(max(chances)))
    return list(node.path)


def tree_scene(tree: Tree, decisions: Decisions, path: Sequence[int] = ()) -> Scene:
    """A small tree whole; or a large one opened along a path, for its last few stages. A node's pick is its path."""
    depth, leaves = len(tree.branches) - 1, tree.nodes_by_stage[-1]
    caption = f"{counted(leaves, 'path')}. On each branch, p is its probability and č the mean cost that it stands for."
    caption += " After → is the decision."
    if leaves <= _LEAVES and depth <= _COLUMNS:
        first, last, items = 0, depth - 1, _whole(tree, decisions, path)
    else:
        last = min(len(path), depth - 1)
        first = max(0, last - _COLUMNS + 1)
        items = _along(tree, decisions, path, first, last)
        caption += " Click a node to open it."
    columns = last - first + 1
    items += [
        Label((k, 1.24), f"stage {tree.instance.number(first + k + 1)}", "muted", (0, 0), 13, gap=0)
        for k in range(columns + 1)
    ]
    bounds = ((-0.1 * (columns + 1), 1.7 * columns + 0.4), (-1.28, 1.34))
    return Scene("Equivalent finite tree", caption, ("", ""), bounds, (), tuple(items), framed=False, shape=(1, 0.55))


def tree_table(
    tree: Tree, decisions: Decisions, path: Sequence[int] = (), start: int = 0, count: int | None = PAGE
) -> Table:
    """The children of a node."""
    parent = tree.node(path)
    total = len(parent.branches)
    branches = page(total, (), start, count)
    nodes = list(map(parent.child, branches))
    rows = tuple(
        (
            str(node.path[-1] + 1),
            node.scenario.name or str(node.scenario_index + 1),
            *map(captions.exact, _shown(node, (node.conditional_probability, node.probability))),
            captions.point(_shown(node, node.cost), whole=True),
            captions.point(decisions(node).values(), whole=True) if decisions(node) else "",
        )
        for node in nodes
    )
    names = captions.listed(decisions(nodes[0]), ", ") if nodes else ""
    headers = ("Branch", "Scenario", "Probability from the parent", "Overall", "Quantized cost č", f"Decision: {names}")
    colours = tuple(vertex_colour(node.scenario_index) for node in nodes)
    return Table(
        f"Nodes of stage {tree.instance.number(parent.position + 1)}", headers, rows, colours, total, branches.start
    )
