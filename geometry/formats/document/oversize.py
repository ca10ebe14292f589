"""Refuses a long TOML or JSON text that is past a limit, by counting its tables and commas without parsing it.

Parsing takes about a second for each megabyte, and counting a twentieth of that.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

from geometry.errors import ChambersError
from geometry.limits import (
    MAX_ATOMS,
    MAX_CELLS,
    MAX_NESTING,
    MAX_PARAMETERS,
    MAX_ROWS,
    MAX_SCENARIOS,
    MAX_STAGES,
    MAX_VARIABLES,
    check,
    too_deep,
)

# A shorter text is parsed soon enough, and its errors then have their exact place.
LONG_TEXT = 2**20
# The limit on the list or table after each key, and what its items are called.
_ROWS, _ATOMS = (MAX_ROWS, "rows in a matrix"), (MAX_ATOMS, "points or numbers in a list")
_LIMITS = {
    "stage": (MAX_STAGES, "[[stage]] tables"),
    "parameters": (MAX_PARAMETERS, "parameters"),
    "variables": (MAX_VARIABLES, "variables"),
    "constraints": (2 * MAX_ROWS, "lines of constraints"),
    "scenario": (MAX_SCENARIOS, "scenarios listed in a stage"),
    "~": (MAX_SCENARIOS, "values of a random name"),
    **dict.fromkeys(("A", "B", "b"), _ROWS),
    **dict.fromkeys(("points", "probabilities", "vertices", "components", "weights", "cost"), _ATOMS),
}
_STAGE = re.compile(r"(?m)^[ \t]*+\[\[[ \t]*+stage[ \t]*+\]\]")
_SCENARIO = re.compile(r"(?m)^[ \t]*+\[\[[ \t]*+stage\.scenario[ \t]*+\]\]")
_PARAMETERS = re.compile(r"(?m)^[ \t]*+\[parameters\](?:\n(?![ \t]*+\[[\[a-z]).*)*+")
_ASSIGNMENT = re.compile(r"(?m)^(?=[^\n=]*+=)")


def refuse_oversize(text: str, strings: str) -> None:
    """`strings` is the regular expression of a text in quotation marks."""
    if len(text) < LONG_TEXT:
        return
    # Only words are kept of what is in quotation marks, since they may be keys. Each line keeps its number.
    bare = re.sub(rf'(?s)"\w*+"(?!")|({strings}|#[^\n]*)', _emptied, text) if re.search("[\"'#]", text) else text
    starts = [match.start() for match in _STAGE.finditer(bare)]
    check(len(starts), MAX_STAGES, "[[stage]] tables", "Use a shorter horizon")
    scenarios = [len(_SCENARIO.findall(bare, start, end)) for start, end in pairwise([*starts, len(bare)])]
    check(max(scenarios, default=0), *_LIMITS["scenario"], "Use fewer")
    if section := _PARAMETERS.search(bare):
        check(len(_ASSIGNMENT.findall(section[0])), *_LIMITS["parameters"], "Write them as lists")
    try:
        check_lists(bare)
    except ChambersError as error:
        raise error.within("", bare.count("\n", 0, error.extent[0]) + 1 if error.extent else None) from None


def _emptied(match: re.Match[str]) -> str:
    return match[0] if match[1] is None else '""' * (match[1][0] != "#") + "\n" * match[1].count("\n")


def check_lists(bare: str, is_notation: bool = False) -> None:
    """Check the length of each long list in a text that has no comments, and no brackets or commas in strings."""
    for start, count in _long_lists(bare):
        before = re.search(r'(?:(matrix|vector)\s+)?(\w+)"?\s*[=:]\s*$|(~)\s*$', bare[max(start - 60, 0) : start])
        key = (before[2] or before[3]) if before else ""
        limit, what = _LIMITS.get(key, (MAX_CELLS, "items in a list"))
        # A parameter may be called A or cost, and be longer. It starts its line, and comes before the stages.
        is_parameter = not re.search(r"(?im)^\s*+\[*+stage|\"stage\"", bare[:start]) or (
            is_notation and before and not before[1] and key in ("A", "B", "b", "cost", "stage", "variables")
        )
        try:
            check(
                count,
                *(
                    (MAX_CELLS, "items in a list")
                    if is_parameter and key not in ("stage", "parameters")
                    else (limit, what)
                ),
                "Use fewer",
            )
        except ChambersError as error:
            raise error.marking(start, start + 1) from None


def _long_lists(bare: str) -> Iterator[tuple[int, int]]:
    """The position of each bracket that holds more items than the least limit, and how many it holds."""
    import numpy as np

    letters = np.frombuffer(bare.encode("ascii", "replace"), np.uint8)
    opens, closes, commas = (np.flatnonzero(np.isin(letters, list(signs))) for signs in (b"[{", b"]}", b","))
    if len(opens) != len(closes):
        return
    open_depths = np.arange(1, len(opens) + 1) - np.searchsorted(closes, opens)
    close_depths = np.searchsorted(opens, closes) - np.arange(len(closes))
    comma_depths = np.searchsorted(opens, commas) - np.searchsorted(closes, commas)
    if open_depths.max(initial=0) > 3 * MAX_NESTING:
        raise too_deep()
    for depth in range(1, open_depths.max(initial=0) + 1):
        starts, ends, inner = opens[open_depths == depth], closes[close_depths == depth], commas[comma_depths == depth]
        if len(starts) != len(ends):
            return
        counts = np.searchsorted(inner, ends) - np.searchsorted(inner, starts)
        for index in np.flatnonzero(counts >= min(limit for limit, _ in _LIMITS.values())):
            has_last = bool(bare[inner[np.searchsorted(inner, ends[index]) - 1] + 1 : ends[index]].strip())
            yield int(starts[index]), int(counts[index]) + has_last
