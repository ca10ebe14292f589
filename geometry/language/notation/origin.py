"""From the place of a mistake in the document to its line and columns in the notation."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

from geometry.errors import ChambersError, Item, Place, together
from geometry.language.document.one_line import call_arguments, finite_items, list_items
from geometry.language.notation.lines import Text
from geometry.language.syntax.pieces import Piece
from geometry.language.syntax.spellings import typed_extent
from geometry.laws.registry import family, law_name


class Site(NamedTuple):
    """Where a part of the document was written.

    `words` are the pieces whose text the document holds, and `value` is a list or a law that has parts of its own.
    """

    whole: Piece
    words: Sequence[Piece] = ()
    value: Piece | None = None


class Sites:
    """The site of each part of a document. `headings` are the lines that start its stage blocks."""

    def __init__(self, text: Text) -> None:
        self.text = text
        self.at: dict[Place, Site] = {}
        self.headings: list[str] = []

    def located(self, error: ChambersError) -> ChambersError:
        """The mistakes in the order of the text."""
        each = [one if one.span else self.marked(one, *self._stretch(one)) for one in error.each()]
        return together(sorted(each, key=lambda one: one.span.start if one.span else 0))

    def marked(self, error: ChambersError, start: int, end: int) -> ChambersError:
        placed = copy(error)
        placed.span = self.text.span(start, end)
        placed.line = placed.span.line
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
        (whole, words, value), steps = self.at[path[:length]], path[length:]
        if value and (steps or not words):
            inner, is_reached = _descended(value, steps)
            whole, words = inner if steps else whole, [inner] * is_reached
        elif steps:
            words = ()
        if error.extent and words and not any('"' in piece.text for piece in words):
            return _within(words, *error.extent) or (whole.start, whole.end)
        return whole.start, whole.end


def _within(words: Sequence[Piece], start: int, end: int) -> tuple[int, int] | None:
    """A stretch of an expression, in the text that spells it with other spaces, line breaks and typography."""
    joined = " ".join(piece.words for piece in words)
    first, last = (len("".join(joined[:offset].split())) for offset in typed_extent(joined, start, end))
    offsets = [at for piece in words for at in range(piece.start, piece.end) if not piece.source[at].isspace()]
    return (offsets[first], offsets[last - 1] + 1) if first < last <= len(offsets) else None


def _descended(piece: Piece, steps: Place) -> tuple[Piece, bool]:
    """The part of a list or a law that the steps lead to, and whether all of them could be followed."""
    items: Sequence[Piece | None] | None = None
    for step in steps:
        inner = None
        if step in ("values", "probabilities") and (pairs := finite_items(piece)):
            items = [pair[step == "probabilities"] for pair in pairs]
            continue
        if isinstance(step, str):
            inner = _argument(piece, step)
        else:
            holder = _argument(piece, "components") if step.noun == "component" else piece
            items = items or (holder and list_items(holder)) or [piece]
            inner = items[step.number - 1] if step.number <= len(items) else None
        if inner is None or inner.is_empty:
            return piece, False
        piece, items = inner, None
    return piece, items is None


def _argument(piece: Piece, key: str) -> Piece | None:
    name, arguments = call_arguments(piece) or ("", [])
    if not law_name(name):
        return None
    own = family(name)
    for position, (typed, argument) in enumerate(arguments):
        known = typed or "".join(own.positional[position : position + 1])
        if key in (known, own.key_aliases.get(known)):
            return argument
    return None
