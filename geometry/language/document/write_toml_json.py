"""Documents as TOML and JSON text, laid out for people to read."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from geometry.errors import InputError
from geometry.language.document.comments import with_comments
from geometry.language.document.schema import Document
from geometry.language.document.to_data import as_data
from geometry.text.numbers import bit_size, coefficient_text
from geometry.text.phrases import quoted

_WIDTH = 100


def _string(text: str) -> str:
    """JSON's escapes are TOML's too."""
    whole = text.encode(errors="replace").decode()
    return json.dumps(whole, ensure_ascii=False).replace("\x7f", "\\u007f")


def _leaf(value: Any, is_toml: bool) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return _string(value)
    if not isinstance(value, int | Fraction):
        raise InputError(f"an instance file cannot hold {quoted(value)}", "Use numbers, text, lists and tables")
    text = coefficient_text(value)
    # Other programs read a long integer or a JSON decimal as a float, so those go in quotation marks.
    is_bare = bit_size(value) <= 53 and (value.denominator == 1 or (is_toml and "/" not in text))
    return text if is_bare else f'"{text}"'


def _key(key: str, is_toml: bool) -> str:
    if not is_toml:
        return f"{_string(key)}: "
    return f"{_bare(key)} = "


def _bare(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _string(key)


def _value(value: Any, is_toml: bool, indent: str = "") -> str:
    if isinstance(value, dict):
        items = [
            _key(key, is_toml) + _value(entry, is_toml, indent + "  " * (not is_toml)) for key, entry in value.items()
        ]
        if is_toml:
            return f"{{ {', '.join(items)} }}" if items else "{}"
        return _wrapped(items, "{}", indent, "")
    if not isinstance(value, list):
        return _leaf(value, is_toml)
    items = [_value(entry, is_toml, indent + "  ") for entry in value]
    if all(isinstance(entry, int | Fraction) for entry in value):
        return f"[{', '.join(items)}]"
    return _wrapped(items, "[]", indent, "," * is_toml)


def _wrapped(items: list[str], brackets: str, indent: str, last: str) -> str:
    if sum(map(len, items)) + 2 * len(items) + len(indent) <= _WIDTH:
        return brackets[0] + ", ".join(items) + brackets[1]
    return f"{brackets[0]}\n{indent}  " + f",\n{indent}  ".join(items) + f"{last}\n{indent}{brackets[1]}"


def _is_section(key: str, value: Any) -> bool:
    if key in ("stage", "scenario", "case"):
        return isinstance(value, list) and bool(value) and all(isinstance(entry, dict) for entry in value)
    return key in ("parameters", "initial", "random") and isinstance(value, dict)


def _toml_lines(table: Mapping[str, Any], path: str) -> Iterator[str]:
    sections = {key: value for key, value in table.items() if _is_section(key, value)}
    yield from (_key(key, True) + _value(value, True) for key, value in table.items() if key not in sections)
    for key, value in sorted(sections.items(), key=lambda section: isinstance(section[1], list)):
        for inner in value if isinstance(value, list) else [value]:
            yield f"\n[[{path}{key}]]" if isinstance(value, list) else f"\n[{path}{key}]"
            yield from _toml_lines(inner, f"{path}{key}.")


def to_toml(document: Document | Mapping[str, Any]) -> str:
    """The instance file, with the document's comments. Every number stays exact."""
    text = "\n".join(_toml_lines(as_data(document), "")) + "\n"
    return with_comments(text, document.comments) if isinstance(document, Document) else text


def to_json(document: Document | Mapping[str, Any]) -> str:
    """The JSON twin of the instance file. A number that is not a short integer is a string."""
    return _value(as_data(document), False) + "\n"
