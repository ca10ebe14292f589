"""Checks that a value in a file is a table, a list, a text or a number."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any

from geometry.errors import InputError, Item, at
from geometry.language.algebra.numbers import not_a_number
from geometry.language.document.schema import Entry, Value
from geometry.language.syntax.tree import Typed
from geometry.text.phrases import quoted, suggestion

_ENTRY_TYPES = frozenset({int, Fraction, str, Typed})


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


def as_entry(value: Any) -> Entry:
    if type(value) not in _ENTRY_TYPES:
        raise not_a_number(value)
    return value


def as_entries(value: Any) -> list[Entry]:
    entries = as_list(value, "numbers")
    if not _ENTRY_TYPES.issuperset(map(type, entries)):
        for number, entry in enumerate(entries, 1):
            with at(Item("entry", number)):
                as_entry(entry)
    return entries


def as_value(value: Any) -> Value:
    """An entry, or a list that may nest."""
    if not isinstance(value, list):
        return as_entry(value)
    if not _ENTRY_TYPES.issuperset(map(type, value)):
        for number, entry in enumerate(value, 1):
            with at(Item("row" if isinstance(entry, list) else "entry", number)):
                as_value(entry)
    return value


def is_file_name(value: Any) -> bool:
    return isinstance(value, str) and value.strip().lower().endswith((".csv", ".tsv"))


def refuse_file(value: Any) -> None:
    if is_file_name(value):
        raise InputError(
            f"only an instance read from disk can name a file, such as {quoted(value)}, for its A, B, b or cost",
            "Paste the numbers instead, or upload the output of chambers export --to toml",
        )


def key_place(key: str) -> str:
    """A user's key as a step of a place: short and printable."""
    return quoted(key)[1:-1]
