"""Edits of a text, as `replace` in assets/web/editor/model.js takes them. Offsets count code points."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

Json = dict[str, Any]


def edit(start: int, end: int, text: str, selected: str = "") -> Json:
    """Put `text` in place of a span. Its last `selected` is then selected, to be typed over."""
    if not selected:
        return {"start": start, "end": end, "text": text}
    first = text.rindex(selected)
    return {"start": start, "end": end, "text": text, "select": [first, first + len(selected)]}


def edited(text: str, edits: Iterable[Json]) -> str:
    """The text that the browser will have once it has made these edits."""
    parts, done = [], 0
    for one in sorted(edits, key=lambda one: one["start"]):
        parts += [text[done : one["start"]], one["text"]]
        done = one["end"]
    return "".join(parts) + text[done:]


def line_start(text: str, offset: int) -> int:
    return text.rfind("\n", 0, offset) + 1


def line_end(text: str, offset: int) -> int:
    return len(text) if (end := text.find("\n", offset)) < 0 else end


def indentation(text: str, offset: int) -> str:
    """The spaces that begin the line of an offset."""
    line = text[line_start(text, offset) : line_end(text, offset)]
    return line[: len(line) - len(line.lstrip())]
