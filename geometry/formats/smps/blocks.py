"""Blocks of random numbers, to which every section of a stoch file is reduced."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from geometry.errors import InputError
from geometry.formats.smps.core import Core, Element
from geometry.limits import MAX_SCENARIO_ROWS, check

Values = dict[Element, Fraction]


class Outcome(NamedTuple):
    probability: Fraction
    values: Values


class Block(NamedTuple):
    """Numbers that are drawn together in one period, independently of all others. It starts at `line`."""

    period: int
    outcomes: list[Outcome]
    line: int | None
    is_approximate: bool = False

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


def dependence_error(cause: str) -> InputError:
    return InputError(
        f"the stages are not independent: {cause}",
        "Exact quantization needs stagewise independence. Model the dependence with a state variable",
    )
