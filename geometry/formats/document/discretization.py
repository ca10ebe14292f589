"""A continuous law in a constraint: why it is refused, and the equally likely values that can stand for it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from geometry.errors import InputError, at
from geometry.formats.algebra.numbers import Names, parse_count
from geometry.formats.document.from_data import as_document
from geometry.formats.document.law_tables import evaluated
from geometry.formats.document.schema import Document, Entry, FiniteValues, LawTable, RandomNames
from geometry.laws.registry import slice_means
from geometry.limits import MAX_DISCRETIZATION, check
from geometry.text.phrases import quoted


class ContinuousConstraintError(InputError):
    """A constraint has a continuous law. `discretized` gives a document that approximates it."""


def continuous_constraint(name: str) -> ContinuousConstraintError:
    return ContinuousConstraintError(
        f"{quoted(name)} has a continuous law and appears in a constraint. V is then curved in general, not "
        "polyhedral, as Examples 1 and 2 of the paper show, so no finite set of scenarios gives it exactly",
        "Add discretize = 10 to its table to replace it by that many equally likely values; every answer is then "
        "marked as approximate",
    )


def discretized(given: Document | Mapping[str, Any], count: int) -> Document:
    """The document in which every continuous random name takes this many values."""

    def coarse(draw: RandomNames) -> RandomNames:
        return draw if isinstance(draw.law, FiniteValues) else replace(draw, discretize=count)

    document = as_document(given)
    stages = tuple(replace(stage, random=tuple(map(coarse, stage.random))) for stage in document.stages)
    return replace(document, stages=stages)


def conditional_means(table: LawTable, discretize: Entry, names: Names) -> list[Fraction]:
    """The mean of a law on each of `discretize` intervals of equal probability."""
    with at("discretize"):
        count = parse_count(discretize, names)
        check(count, MAX_DISCRETIZATION, "values", "Use fewer")
    return slice_means(evaluated(table, names), count)
