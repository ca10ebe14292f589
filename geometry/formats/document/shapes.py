"""What the readers share to refuse well: quotations, nearest names and checks of shape."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from geometry.errors import InputError


def quoted(value: object) -> str:
    """A short mention of something that the user gave."""
    if not isinstance(value, str):
        kinds = {bool: "true or false", list: "a list", dict: "a table", type(None): "nothing"}
        return kinds.get(type(value), "a number" if hasattr(value, "denominator") else f"a {type(value).__name__}")
    shown = value if len(value) <= 60 else f"{value[:57]}…"
    return "“" + "".join(letter if letter.isprintable() else f"<U+{ord(letter):04X}>" for letter in shown) + "”"


def suggestion(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """A remedy that offers the nearest known name, or else lists a few."""
    from difflib import get_close_matches

    names = list(dict.fromkeys(known))
    folded = {other.lower(): other for other in reversed(names[:5000])}
    if nearest := get_close_matches(name.lower()[:100], folded, n=1, cutoff=0.5):
        return f"Did you mean {quoted(folded[nearest[0]])}?"
    listed = ", ".join(names[:12]) + (", …" if len(names) > 12 else "")
    return otherwise or (f"Use one of: {listed}" if names else "")


def as_table(value: Any, keys: Collection[str] | None = None) -> Mapping[str, Any]:
    """The value, which must be a table, with no other keys than these."""
    if not isinstance(value, Mapping):
        raise InputError(f"expected a table of keys and values, and found {quoted(value)}", "Write { key = value }")
    for key in value:
        if keys is not None and key not in keys:
            raise InputError(f"unknown key {quoted(key)}", suggestion(key, keys), key_place(key))
    return value


def as_list(value: Any, of: str = "values") -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"expected a list of {of}, and found {quoted(value)}", "Write it in square brackets")
    return value


def as_text(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected text, and found {quoted(value)}", "Put it in quotation marks")
    return value


def key_place(key: str) -> str:
    """A key as a part of a place, which commas separate."""
    return quoted(key)[1:-1].replace(",", " ")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
