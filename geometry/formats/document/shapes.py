"""What the readers share to refuse well: quotations, nearest names and checks of shape."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from geometry.errors import InputError
from geometry.text.phrases import quoted, suggestion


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
