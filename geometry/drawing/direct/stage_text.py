"""The part of a text in the notation that states one stage."""

from __future__ import annotations

from dataclasses import replace

from geometry.caching import cached_property
from geometry.language.lowering.build import build_instance
from geometry.language.lowering.horizon import stage_numbers
from geometry.language.notation.reader import read_notation
from geometry.language.notation.source_map import Statement, source_map
from geometry.language.syntax.spellings import keyboard_text
from geometry.language.syntax.tree import words_of
from geometry.model.instance import Scenario


class StageText:
    """A stage, from 1, and one of its scenarios, from 0, in a text that has no mistake."""

    def __init__(self, text: str, stage: int, scenario: int) -> None:
        self.text, self.stage, self.scenario, self.source = text, stage, scenario, source_map(text)
        ranges = stage_numbers(read_notation(text))
        self.block = next(index for index, numbers in enumerate(ranges) if stage in numbers)
        self._count = stage - ranges[self.block].start + 1

    def scenario_of(self, text: str) -> Scenario | None:
        """The scenario under a slightly different text, if it is still there. Later stages are not built."""
        document = read_notation(text)
        block = document.stages[self.block]
        if block.numbers:
            block = replace(block, numbers=(block.numbers[0], self.stage))
        blocks = (*document.stages[: self.block], replace(block, repeat=1 if block.numbers else self._count))
        scenarios = build_instance(replace(document, stages=blocks)).stages[-1].scenarios
        return scenarios[self.scenario] if self.scenario < len(scenarios) else None

    def statements(self, *kinds: str) -> list[Statement]:
        return [each for each in self.source.statements if each.stage == self.block and each.kind in kinds]

    def lines(self, *kinds: str) -> list[int]:
        return [line for each in self.statements(*kinds) for line in _lines(each)]

    @cached_property
    def _constraints(self) -> list[tuple[str, Statement]]:
        return [(_compact(words_of(self.text, *each.span[:2])), each) for each in self.statements("constraint")]

    def lines_of(self, label: str) -> list[int]:
        """Where the row with this label was typed. A row that no constraint states comes from the matrices."""
        whole, chain = _compact(label), _compact(label.rpartition(" for ")[0])
        found = [each for words, each in self._constraints if words.endswith(whole) and _is_lead(words[: -len(whole)])]
        found = found or [each for words, each in self._constraints if chain and f"{chain}for" in words]
        return [line for each in found for line in _lines(each)] or self.lines("matrix")


def _compact(words: str) -> str:
    return "".join(keyboard_text(words).split())


def _is_lead(words: str) -> bool:
    """Whether these words can come before a constraint without being part of it."""
    return words.rstrip(":").lower() in ("", "subjectto", "s.t.")


def _lines(statement: Statement) -> range:
    return range(statement.span.line, statement.span.end_line + 1)
