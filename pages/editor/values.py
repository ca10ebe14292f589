"""Parts of a document as the text of a field, and back. What is not a number is kept as typed, to be refused later."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from geometry.errors import ChambersError
from geometry.formats.csv.tables import read_matrix
from geometry.text.numbers import coefficient_text, read_literal

Path = tuple[str | int, ...]

_WORD = re.compile(r"[-+−]?[\w./]+")


class Spelling(NamedTuple):
    """`read` gives None for a key that should be left out."""

    show: Callable[[Any], str]
    read: Callable[[str], Any]


def value_at(document: Any, path: Path) -> Any:
    """None if there is nothing there."""
    for step in path:
        if isinstance(document, dict):
            document = document.get(step)
        elif isinstance(document, list) and isinstance(step, int) and step < len(document):
            document = document[step]
        else:
            return None
    return document


def assign(document: Any, path: Path, value: Any) -> None:
    """Set what is at the path, or with None remove it."""
    *steps, last = path
    parent = value_at(document, tuple(steps))
    if parent is None and steps and isinstance(last, str) and value is not None:
        assign(document, tuple(steps), {last: value})
    elif isinstance(parent, dict) and value is None:
        parent.pop(last, None)
    elif isinstance(parent, dict):
        parent[last] = value
    elif isinstance(parent, list) and isinstance(last, int) and last < len(parent):
        parent[last : last + 1] = [] if value is None else [value]


def literal(entry: Any) -> Fraction | None:
    """The value of a number that is written out, as opposed to an expression."""
    if isinstance(entry, int | Fraction):
        return Fraction(entry)
    try:
        return read_literal(entry.strip().replace("−", "-")) if isinstance(entry, str) else None
    except ChambersError:
        return None


def show_entry(entry: Any) -> str:
    if isinstance(entry, int | Fraction) and not isinstance(entry, bool):
        return coefficient_text(entry)
    return "" if entry is None else show_vector(entry) if isinstance(entry, list) else str(entry)


def read_entry(text: str) -> Any:
    text = text.strip()
    value = literal(text)
    return value if value is not None and coefficient_text(value) == text else text or None


def split(text: str) -> list[str]:
    """At commas outside brackets, or else at the spaces between plain numbers and names."""
    text = text.strip()
    if re.fullmatch(r"\[[^][]*\],?|\([^()]*,[^()]*\),?", text):
        text = text.rstrip(",")[1:-1]
    if re.search("[\t;]", text):
        return [part.strip() for part in re.split("[\t;]", text.rstrip(";"))]
    if all(map(_WORD.fullmatch, text.split())):
        return text.split()
    parts, depth = [""], 0
    for letter in text.rstrip(","):
        depth += (letter in "([{") - (letter in ")]}")
        if letter == "," and not depth:
            parts.append("")
        else:
            parts[-1] += letter
    return [part.strip() for part in parts]


def show_vector(value: Any) -> str:
    return ", ".join(map(show_entry, value)) if isinstance(value, list) else show_entry(value)


def _read_row(text: str) -> list[Any]:
    return ["" if (entry := read_entry(part)) is None else entry for part in split(text)]


def _pasted(text: str) -> list[list[Any]] | None:
    """A spreadsheet's cells, which may have decimal commas. A line of names is never taken for headings."""
    try:
        return read_matrix(text) if re.search("[\t;]", text) and not re.search(r"[^\W\deE]", text) else None
    except ChambersError:
        return None


def read_rows(text: str) -> list[list[Any]] | None:
    return _pasted(text) or [_read_row(line) for line in text.splitlines() if line.strip()] or None


def read_vector(text: str) -> list[Any] | None:
    return [entry for row in read_rows(text) or [] for entry in row] or None


def show_rows(value: Any) -> str:
    return "\n".join(map(show_vector, value)) if isinstance(value, list) else show_entry(value)


def _show_pairs(separator: str) -> Callable[[Any], str]:
    def show(value: Any) -> str:
        pairs = value.items() if isinstance(value, dict) else ()
        return separator.join(f"{name} = {show_entry(entry)}" for name, entry in pairs)

    return show


def read_pairs(text: str) -> dict[str, Any] | None:
    """A name that is given twice gets a space after it, so that the document refuses it by name."""
    pairs: dict[str, Any] = {}
    for item in re.split(r"[\n;]|,(?=\s*[^\W\d]\w*\s*=)", text):
        name, _, given = (part.strip() for part in item.partition("="))
        while name in pairs:
            name += " "
        if item.strip():
            pairs[name] = "" if (entry := read_entry(given)) is None else entry
    return pairs or None


def read_names(text: str) -> list[str]:
    return [name for part in split(text) for name in re.split(r"\s+(?![^[]*\])", part) if name]


TEXT = Spelling(show_entry, lambda text: text.strip() or None)
NAMES = Spelling(show_vector, read_names)
NUMBER = Spelling(show_entry, read_entry)
VECTOR = Spelling(show_vector, read_vector)
MATRIX = Spelling(show_rows, read_rows)
PAIRS = Spelling(_show_pairs(", "), read_pairs)
