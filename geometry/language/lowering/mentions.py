"""Where in a stage block a name is mentioned, which decides how it must be treated. Nothing is evaluated."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from geometry.errors import ChambersError
from geometry.language.algebra.constraints import constraint_lines
from geometry.language.algebra.declarations import restrictions_of, stems_in
from geometry.language.algebra.numbers import names_in
from geometry.language.document.schema import Block, StageBlock
from geometry.language.lowering.draws import written_law
from geometry.language.syntax.lines import parse
from geometry.language.syntax.tree import Node, spelled

_KINKS = ("bars", "norm", "part")


def _objectives(stage: StageBlock) -> Iterator[tuple[str, Node]]:
    for text in {block.objective: None for block in (stage, *stage.scenarios)}:
        with suppress(ChambersError):
            if text:
                yield text, parse(text, "objective")


def in_rows(stage: StageBlock) -> list[object]:
    """All that a stage says that ends in a constraint. That includes the max and min of its objectives."""
    kinks = [
        spelled(text, node)
        for text, tree in _objectives(stage)
        for node in tree.walk()
        if node.kind in _KINKS or (node.kind in ("call", "series") and node.text in ("max", "min", "abs"))
    ]
    bounds = [line for text in stage.variables for line in restrictions_of(text)]
    return [stage.constraints, bounds, kinks, *([block.A, block.B, block.b] for block in (stage, *stage.scenarios))]


def needing_values(stage: StageBlock) -> list[object]:
    """Wherever a random name needs a value, and cannot stay a coordinate of the cost's law."""
    blocks: list[Block] = [stage, *stage.scenarios]
    tests = [spelled(text, node) for text, tree in _objectives(stage) for node in tree.walk() if node.kind == "test"]
    return [in_rows(stage), tests, *([block.cost, *map(written_law, block.random)] for block in blocks)]


def declares_t(stage: StageBlock) -> bool:
    draws = (draw.names for block in (stage, *stage.scenarios) for draw in block.random)
    names = (name for text in (*stage.variables, *draws) if "t" in text for name in stems_in(text))
    return "t" in names or any("t" in scenario.values for scenario in stage.scenarios)


def mentions_t(stage: StageBlock) -> bool:
    own = [[block.objective, *(draw.names for draw in block.random)] for block in (stage, *stage.scenarios)]
    scenarios = [[one.probability, one.condition, dict(one.values), dict(one.after)] for one in stage.scenarios]
    cases = [[case.condition, case.A, case.B, case.b, case.cost] for case in stage.cases]
    return "t" in names_in([stage.variables, stage.risk, cases, own, scenarios, needing_values(stage)])


def _is_lag(index: Node) -> bool:
    return index.kind == "sum" and index.children[0].text == "t"


def lagged_names(stages: Sequence[StageBlock]) -> set[str]:
    """The names that stand in prev(…), or before an index such as t - 1."""
    trees = [tree for stage in stages for _, tree in _objectives(stage)]
    for stage in stages:
        for _, text in constraint_lines(stage.constraints):
            with suppress(ChambersError):
                trees += (
                    [parse(text)] if "prev" in text.lower() or "t-" in text.replace(" ", "").replace("−", "-") else []
                )
    names = set()
    for node in (node for tree in trees for node in tree.walk()):
        if (node.kind, node.text) == ("call", "prev"):
            names.add(node.children[0].text)
        elif node.kind == "index" and _is_lag(node.children[-1]):
            names.add(node.text)
        elif node.kind == "product":
            pairs = zip(node.children, node.children[1:])
            names.update(
                name.text for name, after in pairs if after.kind == "group" and any(map(_is_lag, after.children))
            )
    return names
