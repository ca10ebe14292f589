"""The comments of a TOML instance file, each with the part of the document that it is about."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from geometry.errors import ChambersError, Item
from geometry.formats.document.error_lines import DataText, Path, Scanner
from geometry.formats.document.from_data import as_document
from geometry.formats.document.read_toml_json import is_json
from geometry.formats.document.schema import Comment, Document
from geometry.formats.document.shapes import key_place

_NOUNS = {"stage": "stage", "scenario": "scenario", "constraints": "constraint"}


def document_in(text: str, data: Mapping[str, Any]) -> Document:
    """The document of the data that a text spells, with the text's comments. Its mistakes will be given their lines."""
    origin = DataText(text)
    try:
        document = as_document(data)
    except ChambersError as error:
        raise origin.located(error) from None
    return replace(document, comments=_comments(text), origin=origin)


def _comments(text: str) -> tuple[Comment, ...]:
    """A comment belongs to what is on its line, or else to what comes next."""
    if "#" not in text or is_json(text):
        return ()
    scanner, last = Scanner(text), text.count("\n", 0, text.rfind("#")) + 1
    first_paths: dict[int, Path] = {}
    for path, line in scanner.paths():
        first_paths.setdefault(line, path)
        if line > last:
            break
    lines = sorted(first_paths)
    comments = []
    for line, words in scanner.comments:
        index = bisect_left(lines, line)
        if index == len(lines):
            comments.append(Comment((), words.rstrip()))
        else:
            comments.append(Comment(tuple(_place(first_paths[lines[index]])), words.rstrip(), lines[index] == line))
    return tuple(comments)


def _place(path: Path) -> Iterator[str | Item]:
    for before, step, following in zip([None, *path], path, [*path[1:], 0]):
        is_name = before in ("parameters", "random", "values")
        if isinstance(step, str) and step in _NOUNS and not is_name and isinstance(following, int):
            yield Item(_NOUNS[step], following + 1)
        elif isinstance(step, str):
            # A cost is printed as an objective.
            yield "objective" if step == "cost" and not is_name else key_place(step)
