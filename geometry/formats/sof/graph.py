"""An acyclic policy graph, laid out in layers: the nodes that can be reached in one step, in two, and so on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from geometry.errors import InputError, Place, at, place_text
from geometry.formats.sof.subproblems import NumberReader, field
from geometry.language.document.shapes import as_table, key_place
from geometry.laws.probabilities import TOLERANCE, normalised, shown
from geometry.limits import MAX_ALL_SCENARIOS, MAX_STAGES, check
from geometry.text.phrases import quoted, suggestion

# The name of a node. None is the root in the graph, and in a layer it stands for a process that has already ended.
NodeName = str | None
Edges = dict[NodeName, Fraction]
# Edges whose probabilities sum to less than 1 end the process, unless floating point explains the gap.
_ROUNDING = Fraction(1, 10**12)


class Layer(NamedTuple):
    """`probabilities` has the chance of each node, and `rows` the same given each node of the layer before.

    A chance of ending that is the same on every path is left out of these, and scales the costs as a `discount`.
    """

    probabilities: Edges
    rows: dict[NodeName, Edges]
    discount: Fraction

    @property
    def is_dependent(self) -> bool:
        return any(row != self.probabilities for row in self.rows.values())


def node_place(name: NodeName) -> Place:
    return ("root",) if name is None else ("nodes", key_place(name))


def warning_at(place: Place, warn: Callable[[str], None]) -> Callable[[str], None]:
    return lambda text: warn(f"{place_text(place)}: {text}")


def read_layers(data: Mapping[str, Any], number: NumberReader, warn: Callable[[str], None]) -> list[Layer]:
    """A node that is reached by paths of several lengths is in several layers."""
    graph = _reachable_edges(data, number, warn)
    _check_depth(graph)
    layers: list[Layer] = []
    before: Edges = {None: Fraction(1)}
    rows: dict[NodeName, Edges] = {None: graph[None]}
    discount, size = Fraction(1), 0
    while any(rows.values()):
        totals = {name: sum(row.values(), Fraction(0)) for name, row in rows.items()}
        common = max(totals.values())
        discount *= common
        probabilities: Edges = defaultdict(Fraction)
        for name, row in rows.items():
            ending: Edges = {None: common - totals[name]} if totals[name] < common else {}
            rows[name] = {following: chance / common for following, chance in (row | ending).items()}
            for following, chance in rows[name].items():
                probabilities[following] += before[name] * chance
        layers.append(Layer(before := dict(probabilities), rows, discount))
        check(size := size + len(before), MAX_ALL_SCENARIOS, f"nodes in the first {len(layers)} stages", "Use fewer")
        rows = {name: {} if name is None else graph[name] for name in before}
    if not layers:
        raise InputError("the root has no successor", "Give it one", "root")
    return layers


def _reachable_edges(
    data: Mapping[str, Any], number: NumberReader, warn: Callable[[str], None]
) -> dict[NodeName, Edges]:
    nodes = field(data, "nodes")
    graph: dict[NodeName, Edges] = {}
    pending: list[NodeName] = [None]
    while pending:
        if (name := pending.pop()) in graph:
            continue
        table = field(data, "root") if name is None else nodes[name]
        with at(node_place(name)):
            graph[name] = _edges(table, nodes, number, warning_at(node_place(name), warn))
        pending += graph[name]
    return graph


def _edges(table: Any, nodes: Mapping[str, Any], number: NumberReader, warn: Callable[[str], None]) -> Edges:
    successors = field(table, "successors", as_table, {})
    edges: Edges = {name: chance for name in successors if (chance := field(successors, name, number))}
    for name, chance in edges.items():
        if name not in nodes:
            raise InputError(f"unknown node {quoted(name)}", suggestion(str(name), nodes))
        if not 0 < chance <= 1:
            raise InputError("the probability of an edge is not between 0 and 1", "Correct it")
    total = sum(edges.values(), Fraction(0))
    if len(edges) > 1 and total > 1 - _ROUNDING:
        return dict(zip(edges, normalised(edges.values(), warn if total > 1 + _ROUNDING else None)))
    if len(edges) > 1 and total >= 1 - TOLERANCE:
        warn(
            f"the edges' probabilities sum to {shown(total)}, and the rest is read as the chance that the process ends"
        )
    return edges


def _check_depth(graph: dict[NodeName, Edges]) -> None:
    """Refuse a cycle, and a path that is too long."""
    depths: dict[NodeName, int] = {}
    try:
        for name in TopologicalSorter(graph).static_order():
            depths[name] = max((depths[following] + 1 for following in graph[name]), default=0)
    except CycleError as error:
        cause = f"the policy graph has a cycle through {quoted(error.args[1][0])}, so its horizon is infinite"
        raise InputError(cause, "Unroll it to a finite number of stages", node_place(error.args[1][0])) from None
    check(depths[None], MAX_STAGES, "nodes on the longest path", "Use a shorter horizon")
