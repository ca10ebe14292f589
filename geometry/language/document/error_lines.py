"""From the place of an error to its line in the TOML or JSON text."""

from __future__ import annotations

from typing import NamedTuple

from geometry.errors import ChambersError, Place, together
from geometry.language.document.scanner import Path, Scanner

# The key that holds each kind of item. Rows, entries and points follow their key, which is a step of its own.
_KEYS = {
    "stage": "stage",
    "scenario": "scenario",
    "case": "case",
    "constraint": "constraints",
    "component": "components",
}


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
