"""The comments of a TOML instance file, each with the part of the document that it is about."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from geometry.errors import ChambersError, Item, Place
from geometry.language.document.error_lines import DataText
from geometry.language.document.from_data import as_document
from geometry.language.document.scanner import Path, Scanner, is_json
from geometry.language.document.schema import Comment, Document
from geometry.language.document.shapes import key_place
from geometry.text.escaping import one_line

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


def attached(comments: Sequence[Comment], places: Sequence[Place]) -> tuple[dict[int, list[str]], dict[int, str]]:
    """The comments above and beside each of these places, by its index. Those of the file's end come after the last.

    Each goes with the first place that is nearest to its own.
    """
    first_within: dict[Place, int] = {}
    for index, place in enumerate(places if comments else ()):
        for length in range(len(place) + 1):
            first_within.setdefault(place[:length], index)
    above: dict[int, list[str]] = {}
    beside: dict[int, str] = {}
    for place, text, is_trailing in comments:
        known = next(place[:length] for length in range(len(place), -1, -1) if place[:length] in first_within)
        index = first_within[known] if place else len(places)
        # After a title, only "# " starts a comment.
        if is_trailing and place and index not in beside and known == places[index] and text.startswith("# "):
            beside[index] = f"  {one_line(text)}"
        else:
            above.setdefault(index, []).append(one_line(text))
    return above, beside


def with_comments(toml: str, comments: Sequence[Comment]) -> str:
    """A TOML text that has no string of several lines, with the comments put in."""
    if not comments:
        return toml
    found = [(tuple(_place(path)), line) for path, line in Scanner(toml).paths()]
    above, beside = attached(comments, [place for place, _ in found])
    lines = toml.split("\n")
    before: dict[int, list[str]] = {}
    for index in sorted(above):
        before.setdefault(found[index][1] if index < len(found) else len(lines), []).extend(above[index])
    for index in sorted(beside):
        lines[found[index][1] - 1] += beside[index]
    for number, texts in before.items():
        line = lines[number - 1]
        indent = line[: len(line) - len(line.lstrip())]
        lines[number - 1] = "".join(f"{indent}{text}\n" for text in texts) + line
    return "\n".join(lines)


def _place(path: Path) -> Iterator[str | Item]:
    for before, step, following in zip([None, *path], path, [*path[1:], 0]):
        is_name = before in ("parameters", "initial", "random", "values")
        if isinstance(step, str) and step in _NOUNS and not is_name and isinstance(following, int):
            yield Item(_NOUNS[step], following + 1)
        elif isinstance(step, str):
            # A cost is printed as an objective.
            yield "objective" if step == "cost" and not is_name else key_place(step)
