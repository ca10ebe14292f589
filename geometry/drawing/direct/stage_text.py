"""The part of a text in the notation that states one stage."""

from __future__ import annotations

from dataclasses import replace

from geometry.language.lowering.build import build_instance
from geometry.language.lowering.horizon import stage_numbers
from geometry.language.notation.reader import read_notation
from geometry.language.notation.source_map import Statement, source_map
from geometry.model.instance import Instance, RowSource, Scenario


class StageText:
    """A stage of the `instance`, from 1, and one of its scenarios, from 0, in a text that has no mistake."""

    def __init__(self, text: str, instance: Instance, stage: int, scenario: int) -> None:
        self.text, self.stage, self.scenario, self.source = text, stage, scenario, source_map(text)
        self._number, ranges = instance.number(stage), stage_numbers(read_notation(text))
        self.block = next(index for index, numbers in enumerate(ranges) if self._number in numbers)
        self._count = self._number - ranges[self.block].start + 1
        # Later stages decide what this one carries. Otherwise they need not be built.
        self._needs_later_stages = instance.first_stage != 1 or any(one.hidden for one in instance.stages)

    def scenario_of(self, text: str) -> Scenario | None:
        """The scenario under a slightly different text, if it is still there."""
        document = read_notation(text)
        if not self._needs_later_stages and not document.initial:
            block = document.stages[self.block]
            if block.numbers:
                block = replace(block, numbers=(block.numbers[0], self._number))
            last = replace(block, repeat=1 if block.numbers else self._count)
            document = replace(document, stages=(*document.stages[: self.block], last))
        stages = build_instance(document).stages
        scenarios = stages[self.stage - 1].scenarios if self.stage <= len(stages) else ()
        return scenarios[self.scenario] if self.scenario < len(scenarios) else None

    def statements(self, *kinds: str) -> list[Statement]:
        return [each for each in self.source.statements if each.stage == self.block and each.kind in kinds]

    def lines(self, *kinds: str) -> list[int]:
        return [line for each in self.statements(*kinds) for line in _lines(each)]

    def lines_of(self, source: RowSource) -> list[int]:
        """Where a row was typed. One that has a key and no line comes from the matrices."""
        if source.line is None:
            return self.lines("matrix") if source.key else []
        own = self.statements("constraint", "variables", "objective", "scenario")
        return [line for each in own if source.line in _lines(each) for line in _lines(each)]


def _lines(statement: Statement) -> range:
    return range(statement.span.line, statement.span.end_line + 1)
