"""Floating point leaves out the far tails of a law. The exact domains and the checks count them."""

from __future__ import annotations

from fractions import Fraction

from geometry.laws.measure import Measure

# The probability that is left out.
TAIL = 1e-15


def bulk_ends(measure: Measure) -> tuple[Fraction, Fraction]:
    """The interval that holds a law on the line, but for its tails."""
    (low,), (high,) = measure.bulk(TAIL).vertices
    return low, high
