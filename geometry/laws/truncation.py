"""A law of one coordinate, conditioned on an interval."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from geometry.errors import InputError
from geometry.laws.integration.intervals import End
from geometry.laws.law import Law, Part
from geometry.laws.measure import Number
from geometry.laws.probabilities import no_mass


def truncated(law: Law, low: End, high: End) -> Law:
    """Each part is conditioned by itself, and weighted by its mass in the interval. An atom on an end is kept."""
    if any(part.measure.dimension > 1 for part in law.parts):
        raise InputError("lower and upper cannot cut a sum of several random quantities", "Cut each of them instead")
    kept = [(part, Fraction(mass)) for part, mass in (_between(part, low, high) for part in law.parts) if mass]
    if not kept:
        raise no_mass()
    total = sum(part.weight * mass for part, mass in kept)
    parts = tuple(replace(part, weight=part.weight * mass / total) for part, mass in kept)
    is_rounded = law.is_rounded or (len(parts) > 1 and not all(part.measure.is_rational for part in parts))
    rays = tuple(ray for ray in law.cut_rays if (high if ray[0] > 0 else low) is None)
    return replace(law, parts=parts, is_rounded=is_rounded, cut_rays=rays)


def _between(part: Part, low: End, high: End) -> tuple[Part, Number]:
    """The part conditioned on the interval, and the share of it that lies there."""
    (offset,), (row,) = part.offset, part.matrix
    if not any(row):
        return part, Fraction((low is None or low <= offset) and (high is None or offset <= high))
    from geometry.laws.tabulated import LEAST_MASS, floats, tabulated

    ends = [None if end is None else (end - offset) / row[0] for end in (low, high)]
    first, last = ends if row[0] > 0 else reversed(ends)
    mass = float(part.measure.masses(*floats(first, last)))
    if not mass > LEAST_MASS:
        return part, Fraction(0)
    return replace(part, measure=tabulated(part.measure, first, last).checked()), mass
