"""A SCENARIOS tree, taken apart into one block for each period if its stages are independent."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from geometry.formats.smps.blocks import Block, Outcome, Values, default_values, dependence_error
from geometry.formats.smps.core import Core
from geometry.formats.smps.periods import Periods
from geometry.formats.smps.records import Source
from geometry.laws.probabilities import TOLERANCE, normalised
from geometry.limits import MAX_SCENARIO_ROWS, check
from geometry.text.phrases import quoted

# The values of one period's random numbers.
Data = tuple[Fraction, ...]
# Probabilities of paths are products, rounded to the few digits that a field holds.
_TOLERANCE = Fraction(1, 10**4)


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
    blocks = []
    nodes = dict.fromkeys(paths, 0)
    for period, period_name in enumerate(periods.names):
        elements = [element for element in values[None] if periods.of(element) == period]
        data = {name: tuple(values[name][element] for element in elements) for name in paths}
        law, is_exact = _common_law(data, nodes, chances, period_name)
        if not is_exact:
            source.warn("nearly", "the stages are independent only to within 10⁻⁴, so every answer is approximate")
        outcomes = [Outcome(probability, dict(zip(elements, drawn))) for drawn, probability in law.items()]
        blocks += [Block(period, outcomes, line, not is_exact)] if elements else []
        # Nothing is learnt before the first decision.
        nodes = _next_nodes(paths, period, data, nodes) if period else nodes
    return blocks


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


def _common_law(
    data: dict[str, Data], nodes: dict[str, int], chances: dict[str, Fraction], period: str
) -> tuple[dict[Data, Fraction], bool]:
    """The law of a period's data, which must be the same after every node; and whether it is exactly the same."""
    law: dict[Data, Fraction] = defaultdict(Fraction)
    after: dict[int, dict[Data, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
    for name, drawn in data.items():
        if chances[name]:
            law[drawn] += chances[name]
            after[nodes[name]][drawn] += chances[name]
    error = Fraction(0)
    for joint in after.values():
        total = sum(joint.values())
        if len(joint) == len(law):
            error = max(error, *(abs(joint[drawn] / total - law[drawn]) for drawn in law))
        if len(joint) < len(law) or error > _TOLERANCE:
            raise dependence_error(f"the law of the data of period {quoted(period)} depends on the scenario so far")
    return law, not error
