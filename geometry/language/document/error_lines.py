"""From the place of an error to its line in the TOML or JSON text."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from geometry.errors import ChambersError, Place, together
from geometry.language.document.read_toml_json import TOKEN, is_json

Path = tuple[str | int, ...]
# The key that holds each kind of item. Rows, entries and points follow their key, which is a step of its own.
_KEYS = {"stage": "stage", "scenario": "scenario", "constraint": "constraints", "component": "components"}


def path_of(place: Place) -> Path:
    """The keys and indices that lead to a place: constraint 3 of stage 2 is ("stage", 1, "constraints", 2)."""
    path: list[str | int] = []
    for step in place:
        if isinstance(step, str):
            path.append(step)
        else:
            path += [_KEYS[step.noun], step.number - 1] if step.noun in _KEYS else [step.number - 1]
    return tuple(path)


def located(error: ChambersError, text: str) -> ChambersError:
    """The error, with the line of the longest part of its place that the text spells."""
    if error.others:
        return together([located(one, text) for one in error.each()])
    if error.line:
        return error
    wanted = path_of(error.path)
    found, best = None, 0
    for path, line in Scanner(text).paths():
        if len(path) > best and path == wanted[: len(path)]:
            found, best = line, len(path)
            if path == wanted:
                break
    return error.within("", found)


class DataText(NamedTuple):
    """The origin of a document that was read from TOML or JSON."""

    text: str

    def located(self, error: ChambersError) -> ChambersError:
        return located(error, self.text)


class Scanner:
    """Walks valid TOML or JSON, and gives the line of each key and each entry of a list."""

    def __init__(self, text: str) -> None:
        self.text, self.line = text, 1
        self.comments: list[tuple[int, str]] = []
        self.tokens = self._tokens()

    def _tokens(self) -> Iterator[str]:
        for match in TOKEN.finditer(self.text):
            if match[0][0] == "#":
                self.comments.append((self.line, match[0]))
            elif match[0] != "\n":
                yield match[0]
            self.line += match[0].count("\n")

    def _key(self, token: str) -> tuple[str, ...]:
        """The dotted key that starts with this token, up to the sign that ends it."""
        parts: list[str] = []
        while token and token not in "=:]":
            parts += [token.strip("\"'")] if token[0] in "\"'" else filter(None, token.strip("“”").split("."))
            token = next(self.tokens, "")
        return tuple(parts)

    def paths(self) -> Iterator[tuple[Path, int]]:
        if is_json(self.text):
            yield from self._value((), next(self.tokens, ""))
        table: Path = ()
        counts: dict[Path, int] = {}
        for token in self.tokens:
            if token == "[":
                table = self._header(counts)
                yield table, self.line
            elif token != "]":
                yield from self._value(table + self._key(token), next(self.tokens, ""))

    def _header(self, counts: dict[Path, int]) -> Path:
        token = next(self.tokens, "")
        keys = self._key(next(self.tokens, "") if token == "[" else token)
        path: Path = ()
        for depth, key in enumerate(keys, 1):
            path += (key,)
            if token == "[" and depth == len(keys):
                counts[path] = counts.get(path, -1) + 1
            if path in counts:
                path += (counts[path],)
        return path

    def _value(self, path: Path, token: str) -> Iterator[tuple[Path, int]]:
        yield path, self.line
        if token.startswith(('"""', "'''")):
            skipped = token[3:4] == "\n"
            yield from (((*path, index), self.line + skipped + index) for index in range(token.count("\n") + 1))
        elif token in ("[", "{") and len(path) < 100:
            index = 0
            while (inner := next(self.tokens, "]")) not in ("]", "}"):
                if inner == ",":
                    index += 1
                elif token == "[":
                    yield from self._value((*path, index), inner)
                else:
                    yield from self._value(path + self._key(inner), next(self.tokens, ""))
