"""A law as it was typed, taken apart into independent random quantities. Its entries may be text such as "-R"."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from geometry.errors import ChambersError
from geometry.laws.fields import is_list
from geometry.text.numbers import read_literal


class Factors(NamedTuple):
    """The cost is offset + matrix·u, where u has an independent block for each (table, dimension) in `laws`."""

    offset: list[Any]
    matrix: list[list[Any]]
    laws: list[tuple[Any, int]]

    @classmethod
    def whole(cls, table: Any, size: int) -> Factors:
        """A law that is not taken apart."""
        return cls([0] * size, [[int(i == j) for j in range(size)] for i in range(size)], [(table, size)])

    @classmethod
    def of_coordinates(cls, coordinates: Sequence[Any]) -> Factors:
        """Independent coordinates, each a fixed entry or the table of a law."""
        return cls.stacked([cls.whole(c, 1) if isinstance(c, Mapping) else cls([c], [[]], []) for c in coordinates])

    @classmethod
    def stacked(cls, blocks: Sequence[Factors]) -> Factors:
        """Independent blocks of coordinates, in order."""
        widths = [sum(size for _, size in block.laws) for block in blocks]
        matrix, before, total = [], 0, sum(widths)
        for block, width in zip(blocks, widths):
            matrix += [[0] * before + row + [0] * (total - before - width) for row in block.matrix]
            before += width
        laws = [law for block in blocks for law in block.laws]
        return cls([entry for block in blocks for entry in block.offset], matrix, laws)


def listed(value: Any) -> list[Any]:
    """A list, which a lone entry also stands for."""
    return list(value) if is_list(value) else [value]


def literal(entry: Any) -> Any:
    """The number that an entry plainly is, such as "1/2", and otherwise the entry."""
    try:
        number = read_literal(entry.strip()) if isinstance(entry, str) else None
    except ChambersError:
        return entry
    return entry if number is None else number
