"""The scenario tree of an instance whose costs are discrete. Nodes exist only while they are looked at."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from geometry.arguments import VectorLike, as_entries, as_integer
from geometry.errors import InputError
from geometry.model.instance import Instance, Scenario
from geometry.polyhedra.integer_algebra import Point

# The index of a scenario, a cost, and their probability given the node before.
Branch = tuple[int, Point, Fraction]


@dataclass(frozen=True)
class Node:
    """One history, up to a `stage`. `path` has the number of the branch taken at each stage after the first, from 0.

    The last branch has the scenario `scenario_index`, the `cost`, and the `conditional_probability` given the `parent`.
    `probability` is that of the whole history.

    >>> import geometry
    >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
    >>> node = problem.tree().node([0])
    >>> node.stage, node.parent.path, node.probability
    (2, (), Fraction(1, 8))
    """

    tree: Tree = field(repr=False, compare=False)
    path: tuple[int, ...]
    parent: Node | None = field(repr=False, compare=False)
    scenario_index: int
    cost: Point
    conditional_probability: Fraction
    probability: Fraction

    @property
    def position(self) -> int:
        """Its stage, counted from 1."""
        return len(self.path) + 1

    @property
    def stage(self) -> int:
        return self.tree.instance.number(self.position)

    @property
    def scenario(self) -> Scenario:
        return self.tree.instance.stages[self.position - 1].scenarios[self.scenario_index]

    @property
    def branches(self) -> list[Branch]:
        """What can happen next. Nothing, at the last stage."""
        return self.tree.branches_after(self.position, self.scenario.regime)

    def child(self, branch: int) -> Node:
        index, cost, chance = self.branches[branch]
        return Node(self.tree, (*self.path, branch), self, index, cost, chance, self.probability * chance)

    def children(self) -> list[Node]:
        """The nodes that follow this one at the next stage.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> sum(child.probability for child in problem.tree().root.children())
        Fraction(1, 1)
        """
        return [self.child(branch) for branch in range(len(self.branches))]


class Tree:
    """A finite scenario tree, with its `root`, its `node_count`, and the counts `nodes_by_stage`.

    branches[t − 1] lists those into stage t. If they depend on the node before, it is the longest such list.

    >>> import geometry
    >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
    >>> problem.tree().nodes_by_stage
    [1, 6]
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._branches: dict[tuple[int, str], list[Branch]] = {}
        self.branches: list[list[Branch]] = []
        self.nodes_by_stage: list[int] = []
        nodes_by_regime = Counter({"": 1})
        for before, stage in enumerate(instance.stages):
            rows = {regime: self.branches_after(before, regime) for regime in nodes_by_regime}
            counts, nodes_by_regime = nodes_by_regime, Counter()
            for regime, branches in rows.items():
                for next_regime, times in Counter(stage.scenarios[index].regime for index, _, _ in branches).items():
                    nodes_by_regime[next_regime] += times * counts[regime]
            self.branches.append(max(rows.values(), key=len))
            self.nodes_by_stage.append(nodes_by_regime.total())
        self.node_count = sum(self.nodes_by_stage)
        self.root = Node(self, (), None, 0, self.branches[0][0][1], Fraction(1), Fraction(1))

    def branches_after(self, stage: int, regime: str) -> list[Branch]:
        """Those below a node of this stage and regime."""
        if stage == len(self.instance.stages):
            return []
        following = self.instance.stages[stage]
        key = id(following), regime if regime in following.transitions else ""
        if key not in self._branches:
            scenarios = [(chance, index, following.scenarios[index]) for chance, index in following.successors(regime)]
            place = f"stage {self.instance.number(stage + 1)}"
            if any(scenario.random_rows for _, _, scenario in scenarios):
                remedy = "Give that law `discretize = 10`"
                raise InputError("a continuous law in a constraint has no finite tree", remedy, place)
            if not all(scenario.cost.is_discrete for _, _, scenario in scenarios):
                remedy = "Quantize it, with --quantized"
                raise InputError("a continuous cost has no finite tree", remedy, place)
            self._branches[key] = [
                (index, part.offset, chance * part.weight)
                for chance, index, scenario in scenarios
                for part in scenario.cost.parts
            ]
        return self._branches[key]

    def node(self, path: VectorLike) -> Node:
        """The node at the end of a `path`: the number of a branch, from 0, at each stage after the first.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> problem.tree().node([3]).path
        (3,)
        """
        node, branches = self.root, as_entries(path, "path")
        if len(branches) >= len(self.branches):
            raise InputError("it goes past the last stage", f"Give at most {len(self.branches) - 1} branches", "path")
        for index, branch in enumerate(branches):
            node = node.child(as_integer(branch, f"path[{index}]", 0, len(node.branches) - 1))
        return node

    def nodes(self) -> Iterator[Node]:
        """All the nodes, depth first, each before its children.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> [node.path for node in problem.tree().nodes()][:3]
        [(), (0,), (1,)]
        """
        pending = [self.root]
        while pending:
            node = pending.pop()
            yield node
            pending += reversed(node.children())

    def __repr__(self) -> str:
        return f"A scenario tree with {len(self.branches)} stages and {self.node_count:,} nodes"
