"""Refuses a long text of the notation that is past a limit, by counting its lines without reading them."""

from __future__ import annotations

import re
from itertools import pairwise

from geometry.errors import ChambersError
from geometry.language.document.oversize import (
    LONG_TEXT,
    ROWS,
    VALUES,
    check_expression,
    check_lists,
    check_scenario_counts,
)
from geometry.language.notation.lines import Text
from geometry.limits import MAX_PARAMETERS, MAX_ROWS, MAX_STAGES, MAX_VARIABLES, check

# Each starts with a line break, for which the search is quick.
_STAGE = re.compile(r"(?i)\n[ \t]*+stages?[ \t]*+[0-9](?![^\n]*[<>=~])")
_SCENARIO = re.compile(r"(?i)\n[ \t]*+scenario\b(?=[^\n<>]*+(?:\n|\Z))()")
_PARAMETER = re.compile(r"\n[ \t]*+\w++[ \t]*+=()")
_VARIABLES = re.compile(r"(?i)\n[ \t]*+variables?[ \t]([\w, \t]*+)(?=\n|\Z)")
# A line that neither starts nor ends like the inside of a list.
_STATEMENT = re.compile(r"\n[ \t]*+(?![][)}\s]|\Z).++(?<![,(\[{\s])()")
_LIMITS = {"~": VALUES, **{f"{word} {key}": ROWS for word in ("matrix", "vector") for key in "ABb"}}


def refuse_oversize(text: Text) -> None:
    if len(text.algebra) < LONG_TEXT:
        return
    algebra = f"\n{text.algebra}"
    starts = [match.start() for match in _STAGE.finditer(algebra)]
    check(len(starts), MAX_STAGES, "lines that start stages", "Use a shorter horizon")
    head = starts[0] if starts else len(algebra)
    check(len(_PARAMETER.findall(algebra, 0, head)), MAX_PARAMETERS, "parameters", "Write them as lists")
    counts = []
    for start, end in pairwise([0, *starts, len(algebra)]):
        try:
            counts.append(len(_SCENARIO.findall(algebra, start, end)))
            check_scenario_counts(counts)
            _check_stage(algebra[start:end], counts[-1])
        except ChambersError as error:
            raise error.marking(start, start + 5) from None
    check_lists(text.algebra, _LIMITS)


def _check_stage(lines: str, scenarios: int) -> None:
    names = " ".join(_VARIABLES.findall(lines)).replace(",", " ").split()
    check(len(names), MAX_VARIABLES, "variables", "Use fewer")
    # A scenario that runs over several lines may be counted twice.
    others = len(_STATEMENT.findall(lines)) - 2 * scenarios
    check(others, 3 * MAX_ROWS, "or more " * bool(scenarios) + "lines in a stage", "Use fewer constraints")
    for line in re.findall(rf"\n(?![ \t]*+scenario)[^\n]{{{LONG_TEXT},}}", lines):
        check_expression(line)
