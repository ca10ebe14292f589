"""The numbers of a document that can be swept: its parameters, and the entries of those that are plain lists."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from geometry.errors import InputError
from geometry.language.algebra.names import flattened
from geometry.language.algebra.numbers import parse_number
from geometry.language.document.schema import Document, Value
from geometry.language.lowering.parameters import parameter_values
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import quoted, suggestion

# A number with its sign, unless it is a key before a colon.
_LITERAL = re.compile(r"(?<![\w.])(?>[-−]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?:/\d+)?%?)(?!\s*:)")


class Sweepable(NamedTuple):
    """A `parameter`, or the entry at this `place` among all its `entries`. `key` is how the document spells it."""

    parameter: str
    key: str
    entries: tuple[Fraction, ...]
    place: int | None = None

    @property
    def value(self) -> Fraction:
        return self.entries[self.place or 0]

    def respelled(self, text: str, value: Fraction) -> str | None:
        """The text of the parameter's value, with this number changed. None if its entries are not plain numbers."""
        if self.place is None:
            return coefficient_text(value)
        return _with_literal(text, self.place, value) if _literals(text) == self.entries else None

    def applied(self, document: Document, value: Fraction) -> Document:
        changed = value if self.place is None else _with_entry(document.parameters[self.key], self.place, value)
        return replace(document, parameters={**document.parameters, self.key: changed})


def _literals(given: Value) -> tuple[Fraction, ...]:
    if isinstance(given, int | Fraction | str):
        return tuple(map(parse_number, _LITERAL.findall(coefficient_text(given))))
    return tuple(literal for entry in given for literal in _literals(entry))


def _with_literal(text: str, place: int, value: Fraction) -> str:
    start, end = list(_LITERAL.finditer(text))[place].span()
    return text[:start] + coefficient_text(value) + text[end:]


def _with_entry(given: Value, place: int, value: Fraction) -> Value:
    if isinstance(given, int | Fraction | str):
        return _with_literal(coefficient_text(given), place, value)
    entries = []
    for entry in given:
        count = len(_literals(entry))
        entries.append(_with_entry(entry, place, value) if 0 <= place < count else entry)
        place -= count
    return entries


def _sweepables(document: Document) -> Iterator[tuple[str, Sweepable]]:
    for (name, constant), (key, given) in zip(
        parameter_values(document.parameters).items(), document.parameters.items()
    ):
        pairs = list(flattened(constant))
        entries = tuple(entry for _, entry in pairs if isinstance(entry, Fraction))
        if isinstance(constant, Fraction):
            yield name, Sweepable(name, key, entries)
        elif len(entries) == len(pairs) and _literals(given) == entries:
            for place, (indices, _) in enumerate(pairs):
                yield f"{name}[{', '.join(map(str, indices))}]", Sweepable(name, key, entries, place)


def sweepables_of(document: Document) -> dict[str, Sweepable]:
    """By names such as price, price[2] or price[wheat]. The parameters come before the entries of lists."""
    return dict(sorted(_sweepables(document), key=lambda pair: pair[1].place is not None))


def sweepable_named(document: Document, name: str) -> Sweepable:
    found = {key.replace(" ", ""): number for key, number in sweepables_of(document).items()}
    if number := found.get(name.replace(" ", "")):
        return number
    if entry := next((key for key, number in found.items() if number.parameter == name.strip()), None):
        raise InputError(f"{quoted(name)} is a list", f"Name one entry, as in {entry}")
    remedy = suggestion(name, found) or "Give the number a name above the first stage, as in price = 3"
    raise InputError(f"there is no parameter {quoted(name)} that is a number", remedy)
