"""The optimum and the first decision as a parameter varies."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from geometry.api.notebook import Solution
from geometry.engine import Amount, Engine, Report, WorstTotals
from geometry.errors import at
from geometry.language.document.from_data import as_document
from geometry.language.document.schema import Document
from geometry.language.lowering.build import build_instance
from geometry.language.lowering.sweepable import sweepable_named
from geometry.model.instance import frontier_tail
from geometry.text.numbers import coefficient_text


@dataclass(frozen=True)
class SweepPoint:
    """The `solution` when the swept `parameter` has this value.

    If the sweep changes the weights of a risk measure, each point also has the `mean` of its total and its narrowest
    `tail`. Together they are the frontier between mean and risk.

    >>> import geometry
    >>> (point,) = geometry.load("assets/gallery/13-textbook-newsvendor.slp").sweep("price", [3])
    >>> point.parameter, float(point.solution.value)
    (Fraction(3, 1), 75.0)
    """

    parameter: Fraction
    solution: Solution
    mean: Amount | None = None
    tail: WorstTotals | None = None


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
    document, reports, points = as_document(typed), [], []
    number = sweepable_named(document, name)
    for value in values:
        with at(f"at {name} = {coefficient_text(value)}"):
            reports.append((value, Report(engine.on(build_instance(number.applied(document, value))), *limits)))
    size = frontier_tail([report.instance for _, report in reports])
    # Each engine is let go once it has answered.
    while reports:
        value, report = reports.pop(0)
        with at(f"at {name} = {coefficient_text(value)}"):
            frontier = () if size is None else (report.mean, report.tail(size))
            points.append(SweepPoint(value, Solution.of(report.solution, report.instance), *frontier))
    return points
