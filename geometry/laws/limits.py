"""The stated limits on a law."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from geometry.errors import LimitError

MAX_NESTING = 16
MAX_PARTS = 20_000
MAX_DIMENSION = 50
MAX_DENSITY_DIMENSION = 8
MAX_VERTICES = 4096
MAX_MAGNITUDE = 10**100


def check_dimension(dimension: int | Fraction, limit: int = MAX_DIMENSION) -> None:
    if dimension > limit:
        cause = f"this law has more than {limit} random coordinates"
        raise LimitError(cause, "Fix some of the costs, or make them an affine image of fewer factors")


def check_vertices(count: int, what: str = "vertices") -> None:
    if count > MAX_VERTICES:
        cause = f"the support of this law has more than {MAX_VERTICES:,} {what}"
        remedy = "Fix some of the costs, or make them an affine image of fewer factors"
        raise LimitError(cause, f"{remedy}. For independent costs, `solve --tolerance 1e-3` needs no vertices")


def check_parts(count: int) -> None:
    if count > MAX_PARTS:
        raise LimitError(f"the law expands into more than {MAX_PARTS:,} parts", "Use fewer points or components")


def check_magnitudes(value: Any, may_be_tiny: bool = False) -> None:
    """The numbers of a law that is integrated in floating point must fit in it. `value` may nest lists and tables."""
    if isinstance(value, Mapping | list | tuple):
        for entry in value.values() if isinstance(value, Mapping) else value:
            check_magnitudes(entry, may_be_tiny)
    elif isinstance(value, int | Fraction) and value:
        if (0 if may_be_tiny else Fraction(1, MAX_MAGNITUDE)) <= abs(Fraction(value)) <= MAX_MAGNITUDE:
            return
        cause = "this law is integrated in floating point, so its numbers must be 0 or from 1e-100 to 1e100 in size"
        raise LimitError(cause, "Change the unit of cost")


@contextmanager
def in_floats() -> Iterator[None]:
    """For work that an exact law of any size must do in floating point, such as being drawn or sampled."""
    try:
        yield
    except OverflowError:
        cause = "the numbers of this law are too large or too small for floating point, which pictures and samples use"
        raise LimitError(cause, "Change the unit of cost") from None
