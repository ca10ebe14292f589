"""Refuses a long text of the notation that is past a limit, by counting its lines without reading them."""

from __future__ import annotations

import re
from itertools import pairwise

from geometry.errors import ChambersError
from geometry.formats.document.oversize import LONG_TEXT, check_lists
from geometry.formats.notation.lines import STAGE_LINE, Text
from geometry.limits import MAX_PARAMETERS, MAX_ROWS, MAX_STAGES, MAX_VARIABLES, check, check_scenarios

_SCENARIO = re.compile(r"(?im)^[ \t]*+scenario\b(?=[^\n<>]*+$)")
# Lines that are surely one statement each, and not the inside of a bracket.
_CONSTRAINT = re.compile(
    r"(?im)^(?![ \t]*+(?:scenario|matrix|vector)\b)(?=[^\n~]*+$)(?=[^\n<>]*+[<>]|[^\n=]*+=.*[\w]$)"
)
_PARAMETER = re.compile(r"(?m)^(?=[ \t]*+\w++[ \t]*+=)")
_VARIABLES = re.compile(r"(?im)^[ \t]*+variables?[ \t]([\w, \t]*+)$")


def refuse_oversize(text: Text) -> None:
    algebra = text.algebra
    if len(algebra) < LONG_TEXT:
        return
    starts = [match.start() for match in STAGE_LINE.finditer(algebra)]
    check(len(starts), MAX_STAGES, "or more stages", "Use a shorter horizon")
    head = starts[0] if starts else len(algebra)
    check(len(_PARAMETER.findall(algebra, 0, head)), MAX_PARAMETERS, "parameters", "Write them as lists")
    for start, end in pairwise([*starts, len(algebra)]):
        try:
            check_scenarios(len(_SCENARIO.findall(algebra, start, end)), is_whole="~" not in algebra[start:end])
            check(len(_CONSTRAINT.findall(algebra, start, end)), MAX_ROWS, "or more rows in a stage", "Use fewer")
            names = " ".join(_VARIABLES.findall(algebra, start, end)).replace(",", " ").split()
            check(len(names), MAX_VARIABLES, "variables", "Use fewer")
        except ChambersError as error:
            raise error.marking(start, algebra.find("\n", start)) from None
    check_lists(algebra, is_notation=True)
