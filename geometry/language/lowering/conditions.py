"""The scenarios and the matrices that apply to one stage of a block."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from geometry.errors import InputError, Item
from geometry.language.algebra.expressions import Evaluator
from geometry.language.document.schema import MATRICES, ScenarioBlock, StageBlock
from geometry.language.lowering.dependence import Scope
from geometry.language.syntax.lines import parse


def with_cases_that_apply(block: StageBlock, scope: Scope) -> StageBlock:
    for number, case in enumerate(block.cases, 1):
        with scope.notes.checking((*scope.place, Item("case", number))):
            holds = Evaluator(scope.constants).loops.holds(parse(case.condition, "condition"))
            for key in (key for key in MATRICES if holds and getattr(case, key) is not None):
                if getattr(block, key) is not None:
                    raise InputError(f"{key} is given twice for one stage", "Give conditions that exclude one another")
                block = replace(block, **{key: getattr(case, key)})
    return block


def with_scenarios_that_apply(block: StageBlock, scope: Scope) -> StageBlock:
    """Each of the others keeps its place, with probability 0."""
    if all(scenario.condition is None for scenario in block.scenarios):
        return block
    kept = {}
    for number, scenario in enumerate(block.scenarios, 1):
        with scope.notes.checking((*scope.place, Item("scenario", number), "if")):
            if scenario.condition is None or Evaluator(scope.constants).loops.holds(
                parse(scenario.condition, "condition")
            ):
                kept[number] = scenario
    if all(scenario.probability is None for scenario in kept.values()):
        kept = {number: replace(scenario, probability=Fraction(1, len(kept))) for number, scenario in kept.items()}
    numbers = range(1, len(block.scenarios) + 1 if kept else 0)
    return replace(block, scenarios=[kept.get(number, ScenarioBlock(probability=0)) for number in numbers])
