"""Blocks of random numbers, to which every section of a stoch file is reduced."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from geometry.errors import InputError
from geometry.formats.smps.core import Core, Element
from geometry.formats.smps.periods import Periods
from geometry.limits import MAX_SCENARIO_ROWS, check

Values = dict[Element, Fraction]


class Outcome(NamedTuple):
    probability: Fraction
    values: Values


# The probability of each outcome that can follow, by its index.
Transition = dict[int, Fraction]


class Block(NamedTuple):
    """Numbers that are drawn together in one period. The block starts at `line` of the stoch file.

    It is independent of all others, unless it has a `chain`: blocks of successive periods with the same one form a
    Markov chain. `rows` then has the transition from each outcome of the block before, if that matters.
    """

    period: int
    outcomes: list[Outcome]
    line: int | None
    chain: str = ""
    rows: Sequence[Transition] = ()
    outcome_names: Sequence[str] = ()

    @property
    def elements(self) -> list[Element]:
        return list(self.outcomes[0].values)

    def mean(self, element: Element) -> Fraction:
        return sum((probability * values[element] for probability, values in self.outcomes), Fraction(0))


def default_values(core: Core, outcomes: Sequence[Values], first: Values) -> Values:
    """A value for every element that one of the `outcomes` has: that in `first`, or else the core's."""
    elements = dict.fromkeys(element for values in outcomes for element in values)
    check(len(elements) * len(outcomes), MAX_SCENARIO_ROWS, "random numbers over all scenarios", "Use fewer")
    for element in elements:
        is_undefined = element.kind in ("lower", "upper", "range") and element not in core.values
        if is_undefined and element not in first and not all(element in values for values in outcomes):
            raise InputError(f"the random number {element} has no value in the core file", "Give it one there")
    return {element: first.get(element, core.values.get(element, Fraction(0))) for element in elements}


def remembered(block: Block, periods: Periods) -> list[Block]:
    """A chain that keeps the block's outcome from the period that reveals it until its numbers are needed."""
    needed = {element: max(periods.of(element), block.period) for element in block.elements}
    same = [{index: Fraction(1)} for index in range(len(block.outcomes))]
    return [
        Block(
            period,
            [Outcome(p, {key: values[key] for key in values if needed[key] == period}) for p, values in block.outcomes],
            block.line,
            chain=f"line {block.line}",
            rows=same if period > block.period else (),
        )
        for period in range(block.period, max(needed.values()) + 1)
    ]
