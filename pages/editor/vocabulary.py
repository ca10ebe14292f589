"""The words that the editor completes, from the tables of the notation and of the laws."""

from __future__ import annotations

from typing import Any

from geometry.language.syntax.expressions import CALLS
from geometry.language.syntax.statements import INNER_WORDS, KEYWORDS, PROSE
from geometry.laws.calls import forms_of
from geometry.laws.family import Family
from geometry.laws.registry import families


def _law(family: Family) -> dict[str, Any]:
    name = family.call_name or family.name
    return {
        "name": name,
        "spellings": [name, family.name, *family.aliases],
        "usage": forms_of(family)[0],
        "keys": list(family.keys),
        "needsKeys": not family.positional,
    }


def vocabulary() -> dict[str, Any]:
    """What assets/web/editor/suggestions.js chooses from."""
    # Of several spellings, the one that names the statement comes first, and then the one written in full.
    openers = sorted(KEYWORDS, key=lambda word: (word != KEYWORDS[word], -len(word)))
    return {
        "openers": [*openers, *(f"{word}:" for word in PROSE)],
        "keywords": INNER_WORDS,
        "functions": sorted(CALLS),
        "measures": ["cvar(tail = ", "cvar(level = ", "mean", "worst"],
        "laws": list(map(_law, families())),
    }
