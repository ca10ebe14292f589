"""A law of one coordinate that two numbers describe, which is the only continuous law that SMPS can hold."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar


@dataclass(frozen=True)
class Marginal(ABC):
    """`first` and `second` are the two numbers on a line of the section INDEP `keyword`."""

    first: Fraction
    second: Fraction
    keyword: ClassVar[str]
    # What the two numbers are, as in "its two ends".
    meaning: ClassVar[str]

    @property
    @abstractmethod
    def is_valid(self) -> bool:
        """Whether the two numbers describe a law."""

    @property
    @abstractmethod
    def mean(self) -> Fraction: ...

    @property
    def is_constant(self) -> bool:
        """Whether it is a fixed number, which needs no line."""
        return False

    @abstractmethod
    def mapped(self, shift: Fraction, scale: Fraction) -> Marginal:
        """The law of shift + scale·c."""

    @classmethod
    @abstractmethod
    def joint_table(cls, coordinates: Sequence[Any]) -> dict[str, Any]:
        """The table of independent coordinates, each a marginal of this class, a number or the text of one."""
