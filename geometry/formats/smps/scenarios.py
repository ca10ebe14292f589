"""A SCENARIOS tree, taken apart into one block for each period if its stages are independent."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from geometry.errors import InputError, at
from geometry.formats.smps.core import Core, Element
from geometry.formats.smps.periods import Periods
from geometry.laws.probabilities import normalised
from geometry.limits import MAX_SCENARIO_ROWS, check
from geometry.text.phrases import quoted

Values = dict[Element, Fraction]
Data = tuple[Fraction, ...]
# Probabilities of paths are products, rounded to the few digits that a field holds.
_TOLERANCE = Fraction(1, 10**4)


class Block(NamedTuple):
    """Numbers that are drawn together in one period, independently of all others."""

    period: int
    outcomes: list[tuple[Fraction, Values]]
    line: int
    is_approximate: bool = False

    @property
    def elements(self) -> list[Element]:
        return list(self.outcomes[0][1])


class ScenarioPath(NamedTuple):
    """A scenario, which is its parent's until `period`. `values` are those that differ from the parent's."""

    parent: str | None
    probability: Fraction
    period: int
    values: Values
    line: int


def core_values(core: Core, outcomes: Sequence[Values], given: Values) -> Values:
    """A value for every element of some outcome: the given one, or else the core's."""
    elements = dict.fromkeys(element for values in outcomes for element in values)
    check(len(elements) * len(outcomes), MAX_SCENARIO_ROWS, "random numbers over all scenarios", "Use fewer")
    for element in elements:
        is_missing = element not in core.values and any(element not in values for values in outcomes[:1])
        if is_missing and element.kind in ("lower", "upper", "range"):
            raise InputError(f"the random number {element} has no value in the core file", "Give it one there")
    return {element: given.get(element, core.values.get(element, Fraction(0))) for element in elements}


def stagewise_blocks(paths: dict[str, ScenarioPath], core: Core, periods: Periods) -> list[Block]:
    line = next(iter(paths.values())).line
    with at("", line):
        chances = dict(zip(paths, normalised(path.probability for path in paths.values())))
        check(len(paths) * len(periods.names), MAX_SCENARIO_ROWS, "nodes along the scenarios", "Use fewer")
        values: dict[str | None, Values] = {None: core_values(core, [{}, *(p.values for p in paths.values())], {})}
    for name, path in paths.items():
        values[name] = values[path.parent] | path.values
    blocks = []
    nodes = dict.fromkeys(paths, 0)
    for period in range(len(periods.names)):
        elements = [element for element in values[None] if periods.of(element) == period]
        data = {name: tuple(values[name][element] for element in elements) for name in paths}
        with at("", line):
            law, is_exact = _common_law(data, nodes, chances, periods.names[period])
        outcomes = [(probability, dict(zip(elements, drawn))) for drawn, probability in law.items()]
        blocks += [Block(period, outcomes, line, not is_exact)] if elements else []
        nodes = _next_nodes(paths, period, data, nodes)
    return blocks


def _next_nodes(
    paths: dict[str, ScenarioPath], period: int, data: dict[str, Data], nodes: dict[str, int]
) -> dict[str, int]:
    """The node that each scenario is at in this period. Nothing is learnt before the first decision."""
    owners: dict[str | None, str | None] = {None: None}
    numbers: dict[object, int] = {}
    for name, path in paths.items():
        owners[name] = name if period >= max(path.period, 1) else owners[path.parent]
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


def dependence_error(cause: str) -> InputError:
    return InputError(
        f"the stages are not independent: {cause}",
        "Exact quantization needs stagewise independence. Model the dependence with a state variable",
    )
