"""The stages whose risk measure cannot be solved as they are written, or weighs nothing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from geometry.errors import InputError, Place
from geometry.language.lowering.discretization import under_risk
from geometry.language.lowering.stages import StageBuilder
from geometry.language.lowering.start import is_random
from geometry.model.instance import Stage
from geometry.text.phrases import quoted

# What is cut from an endless count is so light that it does not show in the mean of a tail of this size either.
_LEAST_TAIL_OF_COUNT = Fraction(1, 10**6)
_LATER = "under risk, which only the stage after the first decision can have"
_BOTH = "in the cost, and another is in the constraints. Under risk that cannot be solved: the tail is no polyhedron"
_AFTER = "in a constraint, after a stage that has one under risk"


def check_risk(stages: Sequence[Stage], builders: Sequence[StageBuilder], has_start: bool) -> None:
    """`stages` are the user's. The mistakes go to the builders' notes."""
    is_after_curved, seen = False, set()
    for position, (stage, builder) in enumerate(zip(stages, builders), 1 + has_start):
        if (key := (id(stage), min(position, 3))) in seen:
            continue
        seen.add(key)
        if is_after_curved:
            _refuse_laws(stage, builder, _AFTER, in_cost=False)
        if stage.risk.is_mean:
            continue
        _check_that_it_draws(stage, builder, position)
        _check_small_tail(stage, builder)
        if position > 2:
            _refuse_laws(stage, builder, _LATER)
        elif stage.has_random_rows or not all(scenario.cost.is_discrete for scenario in stage.scenarios):
            is_after_curved = True
            _refuse_laws(stage, builder, _BOTH, only_with_rows=True)


def _refuse_laws(
    stage: Stage, builder: StageBuilder, why: str, in_cost: bool = True, only_with_rows: bool = False
) -> None:
    for scenario, draft in zip(stage.scenarios, builder.drafts):
        rows = scenario.random_rows
        names = set(rows.names if rows and not only_with_rows else ())
        if in_cost and not scenario.cost.is_discrete and (rows or not only_with_rows):
            if not scenario.objective:
                error = InputError(f"there is a continuous law {why}", "Give the cost a discrete law")
                builder.scope.refuse(error, draft.place)
            names.update(scenario.objective.names if scenario.objective else ())
        for draw, law in draft.laws.items():
            if law and not law.is_discrete and not names.isdisjoint(draw.names):
                builder.scope.refuse(under_risk(draw.names, why), draw.place)


def _check_that_it_draws(stage: Stage, builder: StageBuilder, position: int) -> None:
    """In a run of stages, some may well draw nothing."""
    if is_random(stage) or len(builder.columns.run) > 1:
        return
    if position == 1:
        cause = "nothing is drawn in the first stage, so it has no outcomes to weigh"
        builder.scope.refuse(InputError(cause, "Move the measure to the stage that draws"), builder.risk_place)
    else:
        builder.scope.warn(())("nothing is drawn in this stage, so its risk measure changes nothing.")


def _check_small_tail(stage: Stage, builder: StageBuilder) -> None:
    size, scope = stage.risk.tails[-1].size, builder.scope
    for what, place in _cut_counts(stage, builder) if size < _LEAST_TAIL_OF_COUNT else ():
        cause = f"{what} is cut where its values no longer show in a mean, and this risk measure looks further"
        scope.refuse(InputError(cause, "Bound its law with lower = … and upper = …, or use a larger tail"), place)
    sliced = [name for name in scope.notes.discretized if name in scope.random_names]
    if sliced and size * len({scenario.values.get(sliced[0]) for scenario in stage.scenarios}) < 1:
        scope.warn(())(f"the tail is smaller than one value of {quoted(sliced[0])}, which hides how bad it gets.")


def _cut_counts(stage: Stage, builder: StageBuilder) -> Iterator[tuple[str, Place]]:
    yield from ((quoted(tail.name), place) for tail, place in builder.scope.cut_tails.items())
    for scenario, draft in zip(stage.scenarios, builder.drafts):
        if scenario.cost.cut_rays and not scenario.objective:
            yield "the law of the cost", draft.place
