"""What a kind of law declares, so that files, pictures and the editor can use it without knowing its name."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import Enum
from fractions import Fraction
from typing import Any, ClassVar

from geometry.errors import InputError, at
from geometry.laws import fields
from geometry.laws.factors import Factors
from geometry.laws.fields import Table
from geometry.laws.integration.intervals import End
from geometry.laws.law import Law
from geometry.laws.limits import check_dimension
from geometry.laws.marginal import Marginal
from geometry.laws.probabilities import Warn
from geometry.laws.truncation import truncated
from geometry.laws.typesetting import Typesetter


class Kind(Enum):
    """What a key holds. A lone number also stands for a vector or a matrix with one entry."""

    NUMBER = "number"
    VECTOR = "vector"
    MATRIX = "matrix"
    # A number, or "inf".
    NORM = "norm"
    FORMULA = "formula"
    # A law's table, or a list of numbers for a fixed cost.
    LAW = "law"
    LAWS = "laws"


class Family(ABC):
    """One value of `law = "…"`. It has a file in families/, and a line in registry.py.

    A *table* is a law as an instance file spells it, with Fractions for numbers.
    """

    name: str
    # Other names that people type, in lower case.
    aliases: ClassVar[tuple[str, ...]] = ()
    # One plain sentence, and a valid table as it would be typed, for the editor's Insert menu.
    description: ClassVar[str]
    example: ClassVar[Table]
    keys: Mapping[str, Kind]
    key_aliases: Mapping[str, str] = {}
    # As a call, like normal(0, 1): its name if that is not `name`, and the keys that may be given by position.
    call_name: ClassVar[str] = ""
    positional: ClassVar[tuple[str, ...]] = ()
    # If there are none: a reason, and the sets of keys to suggest instead of the example's.
    why_keywords: ClassVar[str] = ""
    keyword_forms: tuple[tuple[str, ...], ...] = ()
    # The keys whose length gives the number of coordinates. The first is asked for when there is none.
    sizing_keys: ClassVar[tuple[str, ...]] = ()
    # Whether the LaTeX is a single symbol with its arguments, which needs no brackets inside another law.
    is_symbol: ClassVar[bool] = False
    # Whether the law has finitely many values, so that in a constraint each makes a scenario.
    is_finite: bool = False
    # The names in scipy.stats that `from_scipy` reads.
    scipy_names: ClassVar[tuple[str, ...]] = ()
    # The class of this law in one dimension, if SMPS has a keyword for it.
    marginal: ClassVar[type[Marginal] | None] = None

    def __init__(self) -> None:
        # Unless the law has a `lower` and an `upper` of its own, those keys condition it on an interval.
        self.takes_ends = "lower" not in self.keys
        if self.takes_ends:
            self.keys = {**self.keys, "lower": Kind.NUMBER, "upper": Kind.NORM}
            self.key_aliases = {"min": "lower", "max": "upper", **self.key_aliases}

    def dimension(self, table: Table) -> tuple[int | None, str]:
        """The number of coordinates and the key that fixes it, or None if the law takes it from its place."""
        if "dimension" in table:
            size = table["dimension"]
            if not fields.is_number(size) or size < 1 or size.denominator != 1:
                raise InputError("this is not a whole number above 0", "Write it like dimension = 2", "dimension")
            with at("dimension"):
                check_dimension(size)
            return int(size), "dimension"
        for key in self.sizing_keys:
            if key in table:
                is_matrix = self.keys[key] is Kind.MATRIX
                return len(fields.matrix(table, key)[0] if is_matrix else fields.vector(table, key)), key
        if self.sizing_keys and "dimension" not in self.keys:
            fields.required(table, self.sizing_keys[0])
        return None, ""

    @abstractmethod
    def build(self, table: Table, size: int, warn: Warn) -> Law:
        """Check a table that has only this family's keys, and make its law on ℝ^size."""

    def conditioned(self, table: Table, low: End, high: End, warn: Warn) -> Law:
        """The law of a table of one coordinate, given that it is between two ends."""
        return truncated(self.build(table, 1, warn), low, high)

    @abstractmethod
    def latex(self, table: Table, tex: Typesetter) -> str:
        """The law as it was typed: entries may be text such as "-R", and keys may be missing."""

    def split(self, table: Table, size: int) -> Factors | None:
        """The law as it was typed, as an affine image of simpler independent laws, if it is one."""
        return None

    def from_scipy(self, frozen: Any) -> dict[str, Any]:
        """The table of a frozen law that has one of `scipy_names`."""
        raise NotImplementedError

    def marginals(self, table: Table, size: int | None) -> list[Marginal] | None:
        """The law of each coordinate, if they are independent and SMPS can spell them all."""
        return None

    def slice_means(self, table: Table, count: int) -> list[Fraction] | None:
        """The means of a law of one coordinate on `count` intervals of equal probability, if it has a formula."""
        return None
