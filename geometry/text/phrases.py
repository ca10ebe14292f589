"""Parts of sentences: quotations, counts and suggestions."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal


def quoted(value: object) -> str:
    """A short mention of something that the user gave."""
    if not isinstance(value, str):
        kinds = {bool: "true or false", list: "a list", dict: "a table", type(None): "nothing"}
        return kinds.get(type(value), "a number" if hasattr(value, "denominator") else f"a {type(value).__name__}")
    shown = value if len(value) <= 60 else f"{value[:57]}…"
    return "“" + "".join(letter if letter.isprintable() else f"<U+{ord(letter):04X}>" for letter in shown) + "”"


def quoted_list(names: Iterable[str]) -> str:
    """The first few names in quotation marks, with commas between them."""
    listed = list(names)
    return ", ".join(map(quoted, listed[:6])) + (", …" if len(listed) > 6 else "")


def suggestion(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """A remedy that offers the nearest known name, or else lists a few."""
    from difflib import get_close_matches

    names = list(dict.fromkeys(known))
    folded = {other.lower(): other for other in reversed(names[:5000])}
    if nearest := get_close_matches(name.lower()[:100], folded, n=1, cutoff=0.5):
        return f"Did you mean {quoted(folded[nearest[0]])}?"
    listed = ", ".join(names[:12]) + (", …" if len(names) > 12 else "")
    return otherwise or (f"Use one of: {listed}" if names else "")


def counted(count: int, one: str, many: str = "") -> str:
    """As in "1 vertex" and "1,200 vertices"."""
    digits = f"{count:,}" if count < 10**15 else f"about {Decimal(count):.1e}".replace("e+", "e")
    return f"{digits} {one if count == 1 else many or one + 's'}"
