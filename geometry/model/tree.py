"""The scenario tree of an instance whose costs are discrete. Nodes exist only while they are looked at."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate
from operator import mul

from geometry.arguments import VectorLike, as_entries, as_integer
from geometry.errors import InputError
from geometry.model.instance import Instance, Scenario
from geometry.polyhedra.integer_algebra import Point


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
    def stage(self) -> int:
        return len(self.path) + 1

    @property
    def scenario(self) -> Scenario:
        return self.tree.instance.stages[self.stage - 1].scenarios[self.scenario_index]

    def child(self, branch: int) -> Node:
        index, cost, chance = self.tree.branches[self.stage][branch]
        return Node(self.tree, (*self.path, branch), self, index, cost, chance, self.probability * chance)

    def children(self) -> list[Node]:
        """The nodes that follow this one at the next stage.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> sum(child.probability for child in problem.tree().root.children())
        Fraction(1, 1)
        """
        count = len(self.tree.branches[self.stage]) if self.stage < len(self.tree.branches) else 0
        return [self.child(branch) for branch in range(count)]


class Tree:
    """A finite scenario tree, with its `root`, its `node_count`, and the counts `nodes_by_stage`.

    branches[t − 1] lists (scenario, cost, probability) at stage t, which is the same below every node.

    >>> import geometry
    >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
    >>> problem.tree().nodes_by_stage
    [1, 6]
    """

    def __init__(self, instance: Instance) -> None:
        for number, stage in enumerate(instance.stages, 1):
            if not all(scenario.cost.is_discrete for scenario in stage.scenarios):
                raise InputError(
                    "a continuous cost has no finite tree", "Quantize it, with --quantized", f"stage {number}"
                )
        self.instance = instance
        self.branches = [
            [
                (index, part.offset, scenario.probability * part.weight)
                for index, scenario in enumerate(stage.scenarios)
                for part in scenario.cost.parts
            ]
            for stage in instance.stages
        ]
        self.nodes_by_stage = list(accumulate(map(len, self.branches), mul))
        self.node_count = sum(self.nodes_by_stage)
        self.root = Node(self, (), None, 0, self.branches[0][0][1], Fraction(1), Fraction(1))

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
            node = node.child(as_integer(branch, f"path[{index}]", 0, len(self.branches[node.stage]) - 1))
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
