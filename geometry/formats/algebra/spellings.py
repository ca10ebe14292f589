"""Typographic forms, reduced to the plain ones: ≤, −, ·, ½, y₁, y[1], odd spaces."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from geometry.errors import InputError
from geometry.limits import MAX_NAME_LENGTH, check
from geometry.text.phrases import quoted

NAME = r"[^\W\d]\w*"

_FORMS = {
    "<=": "≤⩽≦",
    ">=": "≥⩾≧",
    "!=": "≠",
    "-": "−–—‐‑‒﹣",
    "*": "·×⋅∙•∗",
    "/": "÷⁄∕",
    "|": "∣│",
    "||": "‖∥",
    "inf": "∞",
    "": "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad",
}
_SIGNS = {ord(form): plain for plain, forms in _FORMS.items() for form in forms}
_VULGAR = re.compile(r"(?:(?<![\w.])([0-9]{1,30})\s?)?([¼-¾⅐-⅞])")
_INDEX = re.compile(r"(?<=\w)(?:\[([\w, ]{1,60})\]|_\{([\w, ]{1,60})\})")


def _vulgar(match: re.Match[str]) -> str:
    fraction = unicodedata.normalize("NFKC", match[2])
    return f"({match[1]}+{fraction})" if match[1] else f"({fraction})"


def _index(match: re.Match[str]) -> str:
    parts = [part.strip() for part in (match[1] or match[2]).split(",")]
    if not all(parts) or any(" " in part for part in parts):
        return match[0]
    joined = parts[0].isdigit() and match.string[match.start() - 1].isalpha()
    return ("" if joined else "_") + "_".join(parts)


def plain_text(text: str) -> str:
    """The same expression, in the characters of a keyboard."""
    if not text.isascii():
        # These come first, since Unicode's own normal form would turn 10² into 102 and 1½ into 11/2.
        text = _VULGAR.sub(_vulgar, text)
        text = re.sub("[⁺⁻⁰¹²³⁴-⁹]+", r"^(\g<0>)", text)
        text = re.sub("(?<=[|‖∥0-9])[₀-₉]", r"_\g<0>", text)
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    return _INDEX.sub(_index, text) if "[" in text or "{" in text else text


def loose(name: str) -> str:
    """The name with no underscore before its index, so that y_1 and y1 compare equal."""
    return re.sub(r"(?<=[^\W\d_])_(?=\d)", "", name) if "_" in name else name


def declared_name(given: str) -> str:
    """The name of a variable or constant, in its plain form."""
    check(len(given), MAX_NAME_LENGTH, "characters in a name", "Shorten it")
    name = plain_text(given).strip()
    if not re.fullmatch(NAME, name):
        raise InputError(f"{quoted(given)} is not a name", "Use letters, digits and _, and start with a letter")
    return name


def safe_names(names: Iterable[str], taken: Iterable[str] = (), ascii_only: bool = False) -> list[str]:
    """Distinct names that can be declared, each as near to the given one as can be, and none of them taken."""
    used = set(taken)
    suffixes: dict[str, int] = {}
    safe = []
    for given in names:
        stem = re.sub(r"\W+", "_", plain_text(given[:200]), flags=re.ASCII if ascii_only else 0).strip("_")[:200]
        name = stem = stem if re.fullmatch(NAME, stem) and plain_text(stem) == stem else f"v{_ascii(stem)}"
        while name in used:
            suffixes[stem] = suffixes.get(stem, 1) + 1
            name = f"{stem}_{suffixes[stem]}"
        used.add(name)
        safe.append(name)
    return safe


def _ascii(text: str) -> str:
    return re.sub(r"\W", "", text, flags=re.ASCII)
