"""The stated limits on a law."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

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


@contextmanager
def in_floats() -> Iterator[None]:
    """For work that an exact law of any size must do in floating point, such as being drawn or sampled."""
    try:
        yield
    except OverflowError:
        cause = "the numbers of this law are too large or too small for floating point, which pictures and samples use"
        raise LimitError(cause, "Change the unit of cost") from None
