"""The blocks of one period, multiplied out into its scenarios."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import product
from math import prod

from geometry.formats.smps.blocks import Block, Outcome, Transition
from geometry.formats.smps.core import Element
from geometry.language.document.schema import ScenarioBlock
from geometry.language.syntax.spellings import safe_names
from geometry.limits import MAX_SCENARIO_ROWS, check

FEWER = "Use fewer random numbers, or fewer values for each"
# The index of one outcome of each block.
Draw = tuple[int, ...]


def outcome_count(blocks: list[Block]) -> int:
    return prod(len(block.outcomes) for block in blocks)


def joint_outcomes(blocks: list[Block]) -> Iterator[Outcome]:
    """Every combination of one outcome of each block."""
    size = sum(len(block.elements) for block in blocks)
    check(outcome_count(blocks) * size, MAX_SCENARIO_ROWS, "random numbers over all scenarios", FEWER)
    for drawn in product(*(block.outcomes for block in blocks)):
        probability = prod((outcome.probability for outcome in drawn), start=Fraction(1))
        yield Outcome(probability, {element: value for _, values in drawn for element, value in values.items()})


def joint_scenarios(blocks: list[Block], names: Mapping[Element, str], before: list[Block]) -> list[ScenarioBlock]:
    """A scenario for each joint outcome. The blocks `before` made the previous period's, on which these may depend."""
    after = _after(blocks, before) if any(block.rows for block in blocks) else {}
    return [
        ScenarioBlock(
            name=name,
            probability=probability,
            after=after.get(draw, {}),
            values={names[element]: value for element, value in values.items()},
        )
        for (probability, values), (draw, name) in zip(joint_outcomes(blocks), _scenario_names(blocks).items())
    ]


def _scenario_names(blocks: list[Block]) -> dict[Draw, str]:
    """Scenarios need names only in a chain. A node of a tree takes that of the first scenario through it."""
    draws = list(product(*(range(len(block.outcomes)) for block in blocks)))
    if not any(block.chain for block in blocks):
        return dict.fromkeys(draws, "")
    given = blocks[0].outcome_names if len(blocks) == 1 else ()
    return dict(zip(draws, safe_names(given or [f"outcome{number}" for number in range(1, len(draws) + 1)])))


def _after(blocks: list[Block], before: list[Block]) -> dict[Draw, dict[str, Fraction]]:
    """The probability of each joint outcome, given each scenario of the previous period that can lead to it."""
    positions = {block.chain: index for index, block in enumerate(before)}
    marginals: list[Transition] = [dict(enumerate(p for p, _ in block.outcomes)) for block in blocks]
    transitions = {
        name: [block.rows[draw[positions[block.chain]]] if block.rows else law for block, law in zip(blocks, marginals)]
        for draw, name in _scenario_names(before).items()
    }
    count = sum(prod(map(len, rows)) for rows in transitions.values())
    check(count, MAX_SCENARIO_ROWS, "transitions between the scenarios of two periods", FEWER)
    after: dict[Draw, dict[str, Fraction]] = defaultdict(dict)
    for name, rows in transitions.items():
        for draw in product(*rows):
            after[draw][name] = prod((row[index] for row, index in zip(rows, draw)), start=Fraction(1))
    return after
