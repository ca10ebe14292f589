"""A SCENARIOS tree, as a chain of one block for each period. Nodes with the same data and future are merged."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from geometry.formats.smps.blocks import Block, Outcome, Transition, Values, default_values
from geometry.formats.smps.core import Core
from geometry.formats.smps.periods import Periods
from geometry.formats.smps.records import Source
from geometry.laws.probabilities import TOLERANCE, normalised
from geometry.limits import MAX_SCENARIO_ROWS, check
from geometry.text.phrases import quoted

# The values of one period's random numbers.
Data = tuple[Fraction, ...]


class ScenarioPath(NamedTuple):
    """A scenario, which is its parent's until `period`. `values` are those that differ from the parent's."""

    parent: str | None
    probability: Fraction
    period: int
    values: Values
    line: int | None


def tree_blocks(paths: dict[str, ScenarioPath], core: Core, periods: Periods, source: Source) -> list[Block]:
    """The law of each period's random numbers. A parent comes before its children in `paths`."""
    source.line = line = next(iter(paths.values())).line
    check(len(paths) * len(periods.names), MAX_SCENARIO_ROWS, "nodes along the scenarios", "Use fewer")
    chances = _path_probabilities(paths, source)
    values = _inherited_values(paths, core, periods, source)
    source.line = line
    elements = [[key for key in values[None] if periods.of(key) == period] for period in range(len(periods.names))]
    data = [{name: tuple(values[name][key] for key in keys) for name in paths} for keys in elements]
    # Nothing is learnt before the first decision, so every scenario starts at one node.
    nodes = [dict.fromkeys(paths, 0)]
    for period in range(1, len(data)):
        nodes.append(_next_nodes(paths, period, data[period], nodes[-1]))
    chances = {name: chance for name, chance in chances.items() if chance}
    blocks: list[Block] = []
    futures: dict[int, Transition] = {}
    for period in reversed(range(len(data))):
        # An outcome is a set of scenarios that have the same data in this period and the same law of the next.
        kinds = {node: frozenset(row.items()) for node, row in futures.items()}
        numbers: dict[object, int] = {}
        outcome_of = {
            name: numbers.setdefault((data[period][name], kinds.get(nodes[period][name])), len(numbers))
            for name in chances
        }
        first = {number: name for name, number in reversed(outcome_of.items())}
        names = [first[number] for number in range(len(first))]
        (law,) = _transitions(dict.fromkeys(chances, 0), outcome_of, chances).values()
        outcomes = [Outcome(law[outcome_of[name]], dict(zip(elements[period], data[period][name]))) for name in names]
        blocks.insert(0, Block(period, outcomes, line, outcome_names=names))
        if len(set(kinds.values())) > 1:
            rows = [futures[nodes[period][name]] for name in names]
            blocks[0] = blocks[0]._replace(chain="tree")
            blocks[1] = blocks[1]._replace(chain="tree", rows=rows)
        futures = _transitions(nodes[period - 1], outcome_of, chances) if period else {}
    return blocks


def _transitions(
    nodes: dict[str, int], outcome_of: dict[str, int], chances: dict[str, Fraction]
) -> dict[int, Transition]:
    """For each node, the law of the outcome that follows it."""
    joint: dict[int, Transition] = defaultdict(lambda: defaultdict(Fraction))
    for name, chance in chances.items():
        joint[nodes[name]][outcome_of[name]] += chance
    totals = {node: sum(row.values()) for node, row in joint.items()}
    return {node: {outcome: chance / totals[node] for outcome, chance in row.items()} for node, row in joint.items()}


def _path_probabilities(paths: dict[str, ScenarioPath], source: Source) -> dict[str, Fraction]:
    """The probability of each whole path. SCIP's files list nodes, each with its probability given its parent."""
    warn = partial(source.warn, "rescaled")
    children = defaultdict(list)
    for name, path in paths.items():
        children[path.parent].append(name)
    are_nodes = len(children) > 1 and all(
        abs(sum(paths[name].probability for name in names) - Fraction(1)) <= TOLERANCE
        and all(paths[name].period == (paths[parent].period if parent else 0) + 1 for name in names)
        for parent, names in children.items()
    )
    if not are_nodes:
        return dict(zip(paths, normalised((path.probability for path in paths.values()), warn)))
    source.warn("nodes", "the probabilities sum to 1 under each parent, so each is read as conditional on its parent")
    reached: dict[str | None, Fraction] = {None: Fraction(1)}
    for parent, names in children.items():
        conditional = normalised((paths[name].probability for name in names), warn)
        reached |= {name: reached[parent] * probability for name, probability in zip(names, conditional)}
    return {name: Fraction(0) if name in children else reached[name] for name in paths}


def _inherited_values(
    paths: dict[str, ScenarioPath], core: Core, periods: Periods, source: Source
) -> dict[str | None, Values]:
    """Every random number in every scenario, and under None in the core. What is left out is the parent's."""
    root = default_values(core, [path.values for path in paths.values()], {})
    period_of = {element: periods.of(element) for element in root}
    values: dict[str | None, Values] = {None: root}
    for name, path in paths.items():
        above, source.line = values[path.parent], path.line
        values[name] = above | path.values
        left_out = (element for element in root if element not in path.values and period_of[element] >= path.period)
        if element := next((element for element in left_out if above[element] != root[element]), None):
            source.warn(
                "inherited",
                f"the scenario {quoted(name)} leaves out the number {element}, and takes it from its parent. "
                "Filling it from the core, as COIN-OR's SMI does, gives another problem",
            )
        early = (element for element in path.values if 0 < period_of[element] < path.period)
        if element := next((element for element in early if above[element] != path.values[element]), None):
            text = f"the scenario {quoted(name)} changes {element} before its branch, so it is taken to branch there"
            source.warn("early", text)
    return values


def _next_nodes(
    paths: dict[str, ScenarioPath], period: int, data: dict[str, Data], nodes: dict[str, int]
) -> dict[str, int]:
    """The node that each scenario is at in this period, given its node in the period before."""
    owners: dict[str | None, str | None] = {None: None}
    numbers: dict[object, int] = {}
    for name, path in paths.items():
        owners[name] = name if period >= path.period else owners[path.parent]
    return {name: numbers.setdefault((nodes[name], owners[name], data[name]), len(numbers)) for name in paths}
