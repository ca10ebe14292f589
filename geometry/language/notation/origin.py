"""From the place of a mistake in the document to its line and columns in the notation."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

from geometry.caching import cached_property
from geometry.errors import ChambersError, Item, Place, Span, together
from geometry.language.document.from_tree import as_call
from geometry.language.syntax.tree import Node
from geometry.laws.registry import family, law_name


class Text:
    """A text that can tell the line and the column of an offset."""

    def __init__(self, text: str) -> None:
        self.text = text

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    def line(self, offset: int) -> int:
        return bisect_right(self._line_starts, offset)

    def span(self, start: int, end: int) -> Span:
        line, end_line = self.line(start), self.line(end)
        column, end_column = start - self._line_starts[line - 1], end - self._line_starts[end_line - 1]
        return Span(start, end, line, column + 1, end_line, end_column + 1)


class Site(NamedTuple):
    """Where a part of the document was written. `value` is a list or a law in it, which has parts of its own."""

    start: int
    end: int
    value: Node | None = None


class Sites:
    """The site of each part of a document. `headings` are the lines that start its stage blocks."""

    def __init__(self, text: Text) -> None:
        self.text = text
        self.at: dict[Place, Site] = {}
        self.headings: list[str] = []

    def add(self, place: Place, whole: Node, value: Node | None = None) -> Place:
        self.at.setdefault(place, Site(whole.start, whole.end, value))
        return place

    def located(self, error: ChambersError) -> ChambersError:
        """The mistakes in the order of the text."""
        each = [one if one.span else self.marked(one, *self._stretch(one)) for one in error.each()]
        return together(sorted(each, key=lambda one: one.span.start if one.span else 0))

    def marked(self, error: ChambersError, start: int, end: int) -> ChambersError:
        placed = copy(error)
        placed.span = self.text.span(start, end)
        placed.line = placed.span.line
        if error.extent != (start, end):
            placed.rewrite = None
        first = error.path[0] if error.path else None
        # A document counts its blocks, but the reader sees the stages' own numbers. The line says the rest.
        if isinstance(first, Item) and first.number <= len(self.headings):
            placed.path = (self.headings[first.number - 1],)
        elif first == "stage":
            placed.path = ()
        return placed

    def _stretch(self, error: ChambersError) -> tuple[int, int]:
        path = error.path
        length = next((length for length in range(len(path), 0, -1) if path[:length] in self.at), 0)
        if not length:
            return 0, 0
        (start, end, value), steps = self.at[path[:length]], path[length:]
        # The extent of an expression in quotation marks, or of one that Python gave, is not one of this text.
        if error.extent and start <= error.extent[0] and error.extent[1] <= end:
            return error.extent
        return _descended(value, steps)[3:5] if value and steps else (start, end)


def _descended(node: Node, steps: Place) -> Node:
    """The part of a list or a law that the steps lead to, as far as they can be followed."""
    items: Sequence[Node] = ()
    for step in steps:
        if step in ("values", "probabilities") and node.kind in ("set", "list"):
            items = [item.children[step != "values"] if item.kind == "pair" else item for item in node.children]
            continue
        if isinstance(step, str):
            inner = _argument(node, step)
        else:
            holder = _argument(node, "components") if step.noun == "component" else node
            items = items or (holder.children if holder and holder.kind in ("list", "group") else [node])
            inner = items[step.number - 1] if step.number <= len(items) else None
        if inner is None:
            break
        node, items = inner, ()
    return node


def _argument(node: Node, key: str) -> Node | None:
    name, arguments = as_call(node) or ("", ())
    if not law_name(name):
        return None
    own = family(name)
    for position, argument in enumerate(arguments):
        is_named = argument.kind == "keyword"
        known = argument.text if is_named else "".join(own.positional[position : position + 1])
        if key in (known, own.key_aliases.get(known)):
            return argument.children[0] if is_named else argument
    return None
