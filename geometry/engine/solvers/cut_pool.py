"""What runs of the cutting planes on one V₂ can share, when only their first stages differ."""

from __future__ import annotations

from fractions import Fraction

from geometry.engine.accuracy import Accuracy
from geometry.engine.query import Query
from geometry.polyhedra.integer_algebra import Generator, Row, products


class CutPool:
    def __init__(self) -> None:
        self.query = Query()
        self.cuts: dict[Row, Accuracy] = {}

    def deepest(self, generator: Generator) -> Row | None:
        """A wall of the domain that the generator (x, z, w) is beyond; or else the cut that is highest above it."""
        violated = [(row, value) for row, value in zip(self.cuts, products(self.cuts, generator)) if value > 0]
        if not violated:
            return None
        return max(violated, key=lambda pair: (not pair[0][-2], Fraction(pair[1], -pair[0][-2] or 1)))[0]
