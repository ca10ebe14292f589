"""The comments of a TOML instance file, each with the part of the document that it is about."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator

from geometry.errors import Item
from geometry.formats.document.error_lines import Path, Scanner
from geometry.formats.document.schema import Comment
from geometry.formats.document.shapes import key_place

_NOUNS = {"stage": "stage", "scenario": "scenario", "constraints": "constraint"}


def toml_comments(text: str) -> tuple[Comment, ...]:
    """A comment belongs to what is on its line, or else to what comes next."""
    if "#" not in text:
        return ()
    scanner = Scanner(text)
    first_paths: dict[int, Path] = {}
    for path, line in scanner.paths():
        first_paths.setdefault(line, path)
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
