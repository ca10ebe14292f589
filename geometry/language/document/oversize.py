"""Refuses a long TOML or JSON text that is past a limit, by counting its tables and commas without parsing it.

Parsing takes about a second for each megabyte, and counting a tenth of that.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from geometry.errors import ChambersError
from geometry.limits import (
    MAX_ALL_SCENARIOS,
    MAX_ATOMS,
    MAX_NESTING,
    MAX_PARAMETERS,
    MAX_ROWS,
    MAX_SCENARIOS,
    MAX_STAGES,
    MAX_TOKENS,
    MAX_VARIABLES,
    check,
    too_deep,
)

# A shorter text is parsed soon enough, and its errors then have their exact place.
LONG_TEXT = 2**20
# The limit on the list or table that follows a key, and what its items are called.
Limits = Mapping[str, tuple[int, str]]
ROWS = (MAX_ROWS, "rows in a matrix")
VALUES = (MAX_SCENARIOS, "values of a random name")
_ANY_LIST = (MAX_ATOMS, "points or numbers in a list")
_TOP_LIMITS = {"stage": (MAX_STAGES, "[[stage]] tables"), "parameters": (MAX_PARAMETERS, "parameters")}
_STAGE_LIMITS = {
    "variables": (MAX_VARIABLES, "variables"),
    "constraints": (2 * MAX_ROWS, "lines of constraints"),
    "scenario": (MAX_SCENARIOS, "scenarios listed in a stage"),
    "random": (MAX_ROWS, "random names in a stage"),
    **dict.fromkeys(("A", "B", "b"), ROWS),
}
_STAGE = re.compile(r"\[\[[ \t]*+stage[ \t]*+\]\]")
_SCENARIO = re.compile(r"\[\[[ \t]*+stage\.scenario[ \t]*+\]\]")
_SECTION = re.compile(r"\n\[(parameters|stage\.random)\](?>(?:\n(?![ \t]*+\[\[?[a-z]).*)*)")
_PARAMETERS = re.compile(r'\n\[parameters\](?>(?:\n(?![ \t]*+\[\[[a-z]).*)*)|parameters"?\s*+[=:]\s*+\{[^{}]*+')
_KEY = re.compile(r'(?:(?:matrix|vector)\s+)?\w+(?="?\s*[=:]\s*$)|~(?=\s*$)')


def refuse_oversize(text: str, strings: str) -> None:
    """`strings` is the regular expression of a text in quotation marks."""
    if len(text) < LONG_TEXT:
        return
    # Only words are kept of what is in quotation marks, since they may be keys. Each line keeps its number.
    bare = re.sub(rf'(?s)"\w*+"(?!")|({strings}|#[^\n]*)', _emptied, text)
    starts = [match.start() for match in _STAGE.finditer(bare)]
    check(len(starts), *_TOP_LIMITS["stage"], "Use a shorter horizon")
    check_scenario_counts([len(_SCENARIO.findall(bare, start, end)) for start, end in pairwise([*starts, len(bare)])])
    for section in _SECTION.finditer(f"\n{bare}"):
        limit = _TOP_LIMITS["parameters"] if section[1] == "parameters" else _STAGE_LIMITS["random"]
        check(len(re.findall(r"\n[^\n=\[{]*+=", section[0])), *limit, "Use fewer")
    # A parameter may be called A, or variables.
    parameters = _PARAMETERS.search(f"\n{bare}") if "parameters" in bare else None
    try:
        check_lists(bare, _TOP_LIMITS | _STAGE_LIMITS, range(*parameters.span()) if parameters else range(0))
    except ChambersError as error:
        raise error.within("", bare.count("\n", 0, error.extent[0]) + 1 if error.extent else None) from None


def check_scenario_counts(counts: Sequence[int]) -> None:
    check(max(counts, default=0), *_STAGE_LIMITS["scenario"], "Use fewer")
    check(sum(counts), MAX_ALL_SCENARIOS, "scenarios listed in all the stages", "Use fewer")


def check_expression(text: str) -> None:
    """A long line that holds no list is one expression."""
    if "{" not in text and "[[" not in text and text.count(",") < MAX_TOKENS:
        check(text.count("+") + text.count("*"), MAX_TOKENS, "or more symbols in one expression", "Use matrices")


def _emptied(match: re.Match[str]) -> str:
    string = match[1]
    if string is None:
        return match[0]
    if len(string) > LONG_TEXT and string[0] != "#":
        _check_string(string, match.string[max(match.start() - 40, 0) : match.start()])
    return '""' * (string[0] != "#") + "\n" * string.count("\n")


def _check_string(string: str, before: str) -> None:
    lines = string.count("\n") + string.count("\\n")
    if re.search(r'constraints"?\s*[=:]\s*$', before) and lines:
        check(lines + 1, *_STAGE_LIMITS["constraints"], "Use fewer")
    elif not lines and not re.search(r'(title|description)"?\s*[=:]\s*$', before):
        check_expression(string)
        check_lists(f"~{string[1:-1]}", {"~": VALUES})


def check_lists(bare: str, limits: Limits, parameters: range = range(0)) -> None:
    """Check each long list of a text that has no comments or strings. The keys within `parameters` are any names."""
    for start, count in _long_lists(bare):
        key = _KEY.search(bare[max(start - 60, 0) : start])
        is_key = key is not None and (start not in parameters or key[0] == "parameters")
        limit, what = limits.get(" ".join(key[0].split()), _ANY_LIST) if key and is_key else _ANY_LIST
        # A table has a limit only under some keys.
        if bare[start] == "[" or (limit, what) != _ANY_LIST:
            try:
                check(count, limit, what, "Use fewer")
            except ChambersError as error:
                raise error.marking(start, start + 1) from None


def _long_lists(bare: str) -> Iterator[tuple[int, int]]:
    """The position of each bracket that holds more items than the least limit, and how many it holds."""
    import numpy as np

    letters = np.frombuffer(bare.encode("ascii", "replace"), np.uint8)
    opens, closes, commas = (np.flatnonzero((letters == a) | (letters == b)) for a, b in (b"[{", b"]}", b",,"))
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
        for index in np.flatnonzero(counts >= min(MAX_STAGES, MAX_PARAMETERS)):
            has_last = bool(bare[inner[np.searchsorted(inner, ends[index]) - 1] + 1 : ends[index]].strip())
            yield int(starts[index]), int(counts[index]) + has_last
