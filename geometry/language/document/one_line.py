"""Lists and laws written on one line, such as [1, 2], {3: 1/4, 5: 3/4} and uniform(0, 6)."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from geometry.errors import ChambersError
from geometry.language.document.python_values import plain
from geometry.language.document.schema import Entry, FiniteValues, LawTable, RandomNames, Value
from geometry.language.syntax.lines import parse_expression
from geometry.language.syntax.tree import Typed
from geometry.laws.calls import call_of
from geometry.text.numbers import coefficient_text

_SIMPLE = re.compile(r"[\w .*/+^-]*\w")


def string_text(text: str) -> str:
    """The text in quotation marks, on one line."""
    letters = (letter if letter.isprintable() and letter not in '"\\' else json.dumps(letter)[1:-1] for letter in text)
    return f'"{"".join(letters)}"'


def entry_text(entry: Entry) -> str:
    """An expression that would not read back as one entry goes in quotation marks."""
    text = coefficient_text(entry)
    if not isinstance(entry, str) or isinstance(entry, Typed) or _SIMPLE.fullmatch(text):
        return text
    try:
        node = parse_expression(text)
    except ChambersError:
        return string_text(text)
    has_commas = node.kind == "range" and "," in text
    return text if text.isprintable() and node.kind != "string" and not has_commas else string_text(text)


def value_text(value: Any) -> str:
    """An entry, a list, or a law's table."""
    if isinstance(value, Mapping):
        return law_text(value)
    return f"[{', '.join(map(value_text, value))}]" if isinstance(value, list | tuple) else entry_text(value)


def law_text(table: LawTable, discretize: Entry | None = None) -> str:
    """The shortest call that gives a law's table.

    >>> law_text({"law": "gaussian", "mean": ["m"], "sd": [2]})
    'normal(m, 2)'
    """
    name, arguments, keywords = call_of(plain(table))
    if discretize is not None:
        keywords["discretize"] = discretize
    parts = [*map(value_text, arguments), *(f"{key} = {value_text(value)}" for key, value in keywords.items())]
    return f"{name}({', '.join(parts)})"


def draw_text(draw: RandomNames) -> str:
    """What comes after ~."""
    law = draw.law
    if not isinstance(law, FiniteValues):
        return law_text(law, draw.discretize)
    if isinstance(law.values, str):
        if law.probabilities is None:
            return law.values
        return law_text({"law": "discrete", "points": law.values, "probabilities": law.probabilities})
    items = [f"({value_text(value)[1:-1]})" if _is_tuple(value) else value_text(value) for value in law.values]
    if law.probabilities is not None:
        # Lists of unequal length are a mistake, which must still be there to see.
        pairs = zip_longest(items, map(entry_text, law.probabilities), fillvalue="")
        items = [f"{item}: {probability}" for item, probability in pairs]
    return f"{{{', '.join(items)}}}"


def _is_tuple(value: Value) -> bool:
    return isinstance(value, list | tuple) and len(value) > 1
