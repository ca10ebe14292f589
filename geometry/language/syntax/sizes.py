"""A quick count of a text's statements, which refuses an oversized one before it is cut into tokens."""

from __future__ import annotations

import re
from collections.abc import Iterator

from geometry.errors import LimitError
from geometry.language.syntax.tokens import VERBATIM
from geometry.limits import MAX_ALL_SCENARIOS, MAX_ATOMS, MAX_PARAMETERS, MAX_ROWS, MAX_SCENARIOS, MAX_STAGES, check

_ROW = re.compile(
    r"(?i)(?:(?P<stage>stages?[ \t]*[0-9][^<>=~≤≥\n]*$)|(?P<prose>(?:title|description|warning)[ \t]*:|[#%\\]|//|--)"
    r"|(?P<scenario>scenario\b)|(?P<parameter>\w++[ \t]*+=)|\S).*",
    re.MULTILINE,
)
_BRACKETS = re.compile(r"[][(){}]")


def check_sizes(text: str) -> None:
    stages = parameters = all_scenarios = scenarios = others = items = 0
    for row, kind in _rows(text):
        try:
            items = items + 1 if kind == "item" else 0
            if kind == "item":
                check(items, MAX_ATOMS, "or more points or numbers in a list", "Use fewer")
            elif kind == "stage":
                stages, scenarios, others = stages + 1, 0, 0
                check(stages, MAX_STAGES, "or more lines that start stages", "Use a shorter horizon")
            elif kind == "scenario":
                scenarios, all_scenarios = scenarios + 1, all_scenarios + 1
                check(scenarios, MAX_SCENARIOS, "or more scenarios listed in a stage", "Use fewer")
                check(all_scenarios, MAX_ALL_SCENARIOS, "or more scenarios listed in all the stages", "Use fewer")
            else:
                others += 1
                parameters += not stages and kind == "parameter"
                check(others, 3 * MAX_ROWS, "or more lines in a stage", "Use fewer constraints")
                check(parameters, MAX_PARAMETERS, "or more parameters", "Write them as lists")
        except LimitError as error:
            raise error.marking(row.start(), row.start() + len(row[0].split(maxsplit=1)[0])) from None


def _rows(text: str) -> Iterator[tuple[re.Match[str], str | None]]:
    """The rows that start a statement, and as an "item" each that ends an entry of the outermost open bracket."""
    depth = 0
    for row in _ROW.finditer(text):
        kind, words = row.lastgroup, row[0]
        if kind == "prose":
            continue
        if kind == "stage" or not depth:
            depth = 0
            yield row, kind
        if kind != "stage" and (brackets := _BRACKETS.findall(VERBATIM.sub("", words))):
            depth = max(depth + 2 * sum(map(brackets.count, "([{")) - len(brackets), 0)
        if depth == 1 and words.endswith(","):
            yield row, "item"
