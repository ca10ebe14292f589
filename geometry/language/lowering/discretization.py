"""Where a continuous law cannot be solved as it is, and the equally likely values that can stand for it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from geometry.errors import InputError
from geometry.language.algebra.declarations import stems_in
from geometry.language.algebra.names import stems_of
from geometry.language.algebra.numbers import names_in
from geometry.language.document.from_data import as_document
from geometry.language.document.law_tables import is_discrete
from geometry.language.document.schema import Document, FiniteValues, RandomNames, StageBlock
from geometry.language.lowering.mentions import in_rows
from geometry.language.syntax.spellings import loose
from geometry.text.phrases import quoted


class ContinuousConstraintError(InputError):
    """A continuous name is where it cannot be solved, such as in A. With `discretize`, it can."""


_OFFER = (
    "Add discretize = 10 to its law to replace it by that many equally likely values; every answer is then marked as "
    "approximate"
)


def multiplies_own_variable(name: str) -> ContinuousConstraintError:
    return ContinuousConstraintError(
        f"{quoted(name)} has a continuous law and multiplies a variable of its own stage in a constraint. The stage's "
        "value is then not piecewise affine in it, so its mean cannot be found exactly",
        _OFFER,
    )


def in_objective_too(names: Sequence[str]) -> ContinuousConstraintError:
    return ContinuousConstraintError(
        f"{_drawn(names)} has a continuous law and appears in both the objective and a constraint, whose continuous "
        "names must be independent",
        _OFFER if len(names) == 1 else "Draw them on separate lines, or give them finitely many values together",
    )


def under_risk(names: Sequence[str], why: str) -> ContinuousConstraintError:
    remedy = "Give them finitely many values together, or draw them on separate lines with discretize = 10"
    return ContinuousConstraintError(f"{_drawn(names)} has a continuous law {why}", remedy if names[1:] else _OFFER)


def _drawn(names: Sequence[str]) -> str:
    return f"the draw of {', '.join(names[:6])}" if len(names) > 1 else quoted(names[0])


def discretized(given: Document | Mapping[str, Any], count: int) -> Document:
    """The document in which every continuous name of a constraint takes this many values."""
    document = as_document(given)
    return replace(document, stages=tuple(_discretized(stage, count) for stage in document.stages))


def _discretized(stage: StageBlock, count: int) -> StageBlock:
    words = names_in(in_rows(stage))
    stems = words | {stem for word in words for stem in stems_of(word)}

    def coarse(draw: RandomNames) -> RandomNames:
        names = {word for name in stems_in(draw.names) for word in (loose(name), *stems_of(name))}
        is_mentioned = not names.isdisjoint(stems if "[" in draw.names else words)
        if isinstance(draw.law, FiniteValues) or is_discrete(draw.law):
            return draw
        return replace(draw, discretize=count) if is_mentioned or draw.discretize is not None else draw

    scenarios = tuple(replace(block, random=tuple(map(coarse, block.random))) for block in stage.scenarios)
    return replace(stage, random=tuple(map(coarse, stage.random)), scenarios=scenarios)
