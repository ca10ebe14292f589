"""The optimum and the first decision as a parameter varies."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from geometry.api.notebook import Solution
from geometry.engine import Engine
from geometry.errors import at
from geometry.language.document.from_data import as_document
from geometry.language.document.schema import Document
from geometry.language.lowering.build import build_instance
from geometry.language.lowering.sweepable import sweepable_named
from geometry.text.numbers import coefficient_text


@dataclass(frozen=True)
class SweepPoint:
    """The `solution` when the swept `parameter` has this value.

    >>> import geometry
    >>> (point,) = geometry.load("assets/gallery/13-textbook-newsvendor.slp").sweep("price", [3])
    >>> point.parameter, float(point.solution.value)
    (Fraction(3, 1), 75.0)
    """

    parameter: Fraction
    solution: Solution


def evenly_spaced(low: Fraction, high: Fraction, count: int) -> list[Fraction]:
    return [low + (high - low) * Fraction(step, max(count - 1, 1)) for step in range(count)]


def swept(
    engine: Engine,
    typed: Document | Mapping[str, Any],
    name: str,
    values: Iterable[Fraction],
    limits: tuple[float | None, float | None],
) -> list[SweepPoint]:
    """The problem is built again at each value of a parameter, and solved with the options of `engine`."""
    document, points = as_document(typed), []
    number = sweepable_named(document, name)
    for value in values:
        with at(f"at {name} = {coefficient_text(value)}"):
            instance = build_instance(number.applied(document, value))
            points.append(SweepPoint(value, Solution.of(engine.on(instance).solve(*limits), instance)))
    return points
