"""A walk through TOML or JSON that knows its lines, and that can stop at the first list which is past a limit."""

from __future__ import annotations

import re
from collections.abc import Iterator

from geometry.errors import LimitError
from geometry.limits import (
    MAX_ALL_SCENARIOS,
    MAX_ATOMS,
    MAX_CELLS,
    MAX_PARAMETERS,
    MAX_ROWS,
    MAX_SCENARIOS,
    MAX_STAGES,
    MAX_VARIABLES,
    check,
)

Path = tuple[str | int, ...]
# A string that is never closed still matches, or else each of its quotation marks would start a new search.
STRINGS = r'"""(?>(?:[^"\\]++|\\.|"(?!""))*)"{0,5}|"(?>(?:[^"\\\n]++|\\.)*)"?|' + r"'''.*?(?:'{3,5}|\Z)|'[^'\n]*+'?"
_TOKEN = re.compile(rf"{STRINGS}|#[^\n]*|[][{{}}=:,\n]|[^][{{}}=:,\s\"'#]+", re.DOTALL)
# A shorter text is parsed soon enough, and its errors then have their exact place.
_LONG_TEXT = 2**20
_ANY_LIST = (MAX_ATOMS, "points or numbers in a list")
_LISTS = {
    "stage": (MAX_STAGES, "[[stage]] tables"),
    "variables": (MAX_VARIABLES, "variables"),
    "constraints": (2 * MAX_ROWS, "lines of constraints"),
    "scenario": (MAX_SCENARIOS, "scenarios listed in a stage"),
    **dict.fromkeys(("A", "B", "b"), (MAX_ROWS, "rows in a matrix")),
}


def is_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "//", "/*"))


def check_sizes(text: str) -> None:
    """Python's parsers read a file to its end, at about a megabyte a second, so a long one is counted first."""
    parameters = scenarios = names = cells = 0
    for path, line in Scanner(text).paths() if len(text) >= _LONG_TEXT else ():
        key, last = ("", "", *path)[-2:]
        is_own_name = path[:1] == ("parameters",) or path[-3:-2] in (("values",), ("random",))
        try:
            if isinstance(last, int):
                limit, what = _ANY_LIST if is_own_name else _LISTS.get(str(key), _ANY_LIST)
                check(last + 1, limit, f"or more {what}", "Use fewer")
                scenarios += key == "scenario"
                check(scenarios, MAX_ALL_SCENARIOS, "or more scenarios listed in all the stages", "Use fewer")
                cells += path[0] == "parameters" and isinstance(key, int)
                check(cells, MAX_CELLS, "or more numbers in a list", "Use fewer")
            elif key == "parameters":
                parameters, cells = parameters + 1, 0
                check(parameters, MAX_PARAMETERS, "or more parameters", "Write them as lists")
            else:
                names = names + 1 if key == "random" else names * ("random" in path[:-1])
                check(names, MAX_ROWS, "or more random names in a stage", "Use fewer")
        except LimitError as error:
            raise error.within("", line) from None


class Scanner:
    """Walks valid TOML or JSON, and gives the line of each key and each entry of a list."""

    def __init__(self, text: str) -> None:
        self.text, self.line = text, 1
        self.comments: list[tuple[int, str]] = []
        self.tokens = self._tokens()

    def _tokens(self) -> Iterator[str]:
        for match in _TOKEN.finditer(self.text):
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
