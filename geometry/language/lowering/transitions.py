"""The probabilities of a stage's scenarios: on their own, and after each named scenario of the stage before."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from geometry.errors import InputError, Item, Place
from geometry.language.algebra.numbers import parse_number
from geometry.language.document.schema import Entry, ScenarioBlock, StageBlock
from geometry.language.document.shapes import key_place
from geometry.language.lowering.dependence import Scope
from geometry.language.lowering.notes import Notes
from geometry.laws.probabilities import normalised
from geometry.model.instance import Stage
from geometry.text.phrases import quoted, suggestion


class Chances(NamedTuple):
    """`after` has only the positive probabilities."""

    probability: Fraction
    after: dict[str, Fraction]


def chances_of(blocks: Sequence[ScenarioBlock], scope: Scope) -> list[Chances]:
    """Those of each scenario. Each row sums to 1."""
    chances = [Chances(probability, {}) for probability in _probabilities(blocks, scope)]
    rows: dict[str, dict[int, Entry]] = {}
    for index, block in enumerate(blocks):
        for regime, entry in block.after.items():
            rows.setdefault(regime, {})[index] = entry
    for regime, row in rows.items():
        places = [(Item("scenario", index + 1), "after", key_place(regime)) for index in row]
        given = list(_evaluated(list(zip(places, row.values())), scope))
        if len(given) < len(row):
            continue
        with scope.notes.checking(scope.place + places[0]):
            try:
                weights = normalised(given, scope.warn((f"after {key_place(regime)}",)))
            except InputError as error:
                raise InputError(f"after {quoted(regime)}, {error.cause}", error.remedy) from None
            for index, weight in zip(row, weights):
                if weight:
                    chances[index].after[regime] = weight
    return chances


def _probabilities(blocks: Sequence[ScenarioBlock], scope: Scope) -> Sequence[Fraction]:
    """They are equal where there is a mistake, so that the rest of each scenario is still checked."""
    equal = [Fraction(1, len(blocks) or 1)] * (len(blocks) or 1)
    if all(block.probability is None for block in blocks):
        return equal
    # A scenario that only says what it comes after does not come otherwise.
    entries = [0 if block.probability is None and block.after else block.probability for block in blocks]
    places = [(Item("scenario", number), "probability") for number in range(1, len(blocks) + 1)]
    given = list(_evaluated(list(zip(places, entries)), scope))
    if len(given) == len(blocks):
        with scope.notes.checking((*scope.place, "scenario")):
            return normalised(given, scope.warn(()))
    return equal


def _evaluated(entries: Sequence[tuple[Place, Entry | None]], scope: Scope) -> Iterator[Fraction]:
    """Those of the probabilities that have no mistake."""
    for place, entry in entries:
        with scope.notes.checking(scope.place + place):
            if entry is None:
                raise InputError("the probability is missing", "Give one to every scenario, or to none")
            probability = parse_number(entry, scope.constants)
            if probability < 0:
                raise InputError("the probability is negative", "Give a number between 0 and 1")
            yield probability


def check_regime_names(blocks: Sequence[StageBlock], notes: Notes) -> None:
    """`after` names a scenario of the block before, or of its own block, whose stages follow one another."""
    for index, block in enumerate(blocks):
        if any(scenario.after for scenario in block.scenarios):
            neighbours = blocks[max(index - 1, 0) : index + 1]
            known = {scenario.name: None for other in neighbours for scenario in other.scenarios if scenario.name}
            for number, scenario in enumerate(block.scenarios, 1):
                for regime in (name for name in scenario.after if name not in known):
                    place = (Item("stage", index + 1), Item("scenario", number), "after", key_place(regime))
                    remedy = suggestion(regime, known) or "Give the scenarios names"
                    notes.add(InputError(f"the previous stage has no scenario {quoted(regime)}", remedy, place))


def check_rows_cover(stages: Sequence[tuple[Stage, StageBlock, Place]], notes: Notes) -> None:
    """Once `after` names one scenario of the previous stage, it must name every one that can be reached."""
    reached = frozenset([""])
    known: dict[tuple[int, frozenset[str]], frozenset[str]] = {}
    before: StageBlock | None = None
    for stage, block, place in stages:
        is_dependent = before is not None and any(scenario.name in stage.transitions for scenario in before.scenarios)
        for regime in sorted(reached - stage.transitions.keys()) if is_dependent else ():
            which = quoted(regime) if regime else "a scenario with no name"
            remedy = "Give it a name" if not regime else f"Say how likely each scenario is after {quoted(regime)}"
            notes.add(InputError(f"after {which}, the probabilities sum to 0, not 1", remedy, (*place, "scenario")))
        key = (id(stage), reached)
        if key not in known:
            rows = {regime if regime in stage.transitions else "" for regime in reached}
            known[key] = frozenset(stage.scenarios[index].regime for row in rows for _, index in stage.successors(row))
        reached, before = known[key], block
