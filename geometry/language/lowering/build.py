"""A document to a checked Instance.

The place of an error is a path into the document, such as "stage 2, constraint 3" or "stage 2, scenario 1, cost,
covariance". It counts from 1, and it counts stage blocks, whatever their `repeat`.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

from geometry.errors import ChambersError, InputError, Item, Place
from geometry.language.algebra.declarations import stems_in
from geometry.language.algebra.loops import check_terms
from geometry.language.algebra.names import Columns, Names
from geometry.language.algebra.numbers import names_in, parse_count
from geometry.language.document.from_data import as_document
from geometry.language.document.schema import Document, StageBlock
from geometry.language.lowering.cut_tails import TailCheck
from geometry.language.lowering.dependence import Scope
from geometry.language.lowering.notes import Notes
from geometry.language.lowering.parameters import noted_parameter_values, with_parameters
from geometry.language.lowering.scenarios import outside_objective
from geometry.language.lowering.stages import StageBuilder
from geometry.language.lowering.transitions import check_regime_names, check_rows_cover
from geometry.language.lowering.variables import Variables, noted_variables
from geometry.language.syntax.spellings import loose
from geometry.limits import MAX_ALL_SCENARIOS, MAX_STAGES, check
from geometry.model.instance import Instance, Stage
from geometry.text.phrases import quoted


def build_instance(given: Document | Mapping[str, Any], parameters: Mapping[str, Any] | None = None) -> Instance:
    """The instance of a document, or of the keys of an instance file. `parameters` replace those of the same name.

    An error carries all the mistakes that were found, with their lines if the document knows its `origin`.
    """
    document = with_parameters(as_document(given), parameters)
    notes = Notes([*document.warnings, *document.cautions])
    try:
        with notes.raising():
            constants = noted_parameter_values(document.parameters, notes)
            stages = _stages(document.stages, constants, notes)
    except ChambersError as error:
        raise (document.origin.located(error) if document.origin else error) from None
    return Instance(
        stages,
        sense=document.sense,
        title=document.title,
        description=document.description,
        parameters={name: value for name, value in constants.items() if isinstance(value, Fraction)},
        approximate=document.approximate or notes.approximate,
        warnings=tuple(notes.warnings),
        discretized=tuple(notes.discretized),
    )


def stage_numbers(document: Document) -> list[range]:
    """The numbers of each block's stages, in a document that builds."""
    notes = Notes(())
    return _numbers(document.stages, noted_parameter_values(document.parameters, notes), notes)


def _numbers(blocks: Sequence[StageBlock], parameters: Names, notes: Notes) -> list[range]:
    """The numbers of each block's stages."""
    ranges: list[range] = []
    following, is_sure = 1, True
    for index, block in enumerate(blocks, 1):
        numbers, was_sure, is_sure = range(following, following + 1), is_sure, False
        with notes.checking((Item("stage", index), "repeat")):
            if block.numbers is None:
                numbers = range(following, following + parse_count(block.repeat, parameters))
            else:
                first, last = (parse_count(end, parameters) for end in block.numbers)
                if last < first:
                    raise InputError(f"the stages run backwards, from {first} to {last}", "Write it like stages 2..5")
                numbers = range(first, last + 1)
                if was_sure and first != following:
                    cause = f"stage {following} should come here, and this is stage {first}"
                    raise InputError(cause, "Number the stages in order, from 1")
            is_sure = True
        ranges.append(numbers)
        following = numbers.stop
    horizons = list(accumulate(numbers.stop - numbers.start for numbers in ranges))
    with notes.checking((Item("stage", bisect_right(horizons, MAX_STAGES) + 1), "repeat")):
        check(max(horizons, default=0), MAX_STAGES, "stages", "Use a shorter horizon")
    return ranges


def _uses_stage_number(block: StageBlock) -> bool:
    """Whether the block mentions t, and does not declare it."""
    own = [[part.objective, *(draw.names for draw in part.random)] for part in (block, *block.scenarios)]
    scenarios = [[part.probability, dict(part.values)] for part in block.scenarios]
    families = [text for text in block.variables if "[" in text]
    random = (name for part in (block, *block.scenarios) for draw in part.random for name in stems_in(draw.names))
    is_declared = "t" in block.variables or "t" in random or any("t" in part.values for part in block.scenarios)
    return not is_declared and "t" in names_in([families, own, scenarios, outside_objective(block)])


def _builders(blocks: Sequence[StageBlock], parameters: Names, notes: Notes) -> Iterator[tuple[StageBuilder, int]]:
    """A builder for each run of equal stages, and the length of the run."""
    previous = Variables((), {})
    for index, (block, numbers) in enumerate(zip(blocks, _numbers(blocks, parameters, notes)), 1):
        place: Place = (Item("stage", index),)
        label: Place = (Item("stage", numbers.start),) if block.numbers else place
        is_numbered = "t" not in parameters and _uses_stage_number(block)
        t = numbers.start
        while t < numbers.stop:
            constants = {"t": Fraction(t), **parameters} if is_numbered else parameters
            own = noted_variables(block.variables, constants, notes, place)
            # The first copy differs from the others if it follows a stage with other variables.
            count = numbers.stop - t if own == previous and not is_numbered else 1
            columns = Columns(own.names, previous.names, own.families, previous.families)
            with notes.checking(place):
                scope = Scope(constants, notes, place, label)
                builder = StageBuilder(block, columns, scope, len(numbers) if is_numbered else 1)
                builder.check_names(parameters)
                check(
                    builder.randomness.count * builder.siblings,
                    MAX_ALL_SCENARIOS,
                    "scenarios in these stages",
                    "Use fewer",
                )
                yield builder, count
            previous, t = own, t + count


def _stages(blocks: Sequence[StageBlock], parameters: Names, notes: Notes) -> tuple[Stage, ...]:
    # The limits are checked before any stage is built.
    builders = list(_builders(blocks, parameters, notes))
    # A block that is built twice only because of the stage before it counts once.
    distinct = {(builder.scope.place, builder.scope.constants.get("t")): builder for builder, _ in builders}.values()
    if distinct:
        with notes.checking(max(distinct, key=lambda builder: builder.randomness.count).scope.place):
            scenarios = sum(builder.randomness.count for builder in distinct)
            check(scenarios, MAX_ALL_SCENARIOS, "scenarios in all the stages", "Use fewer, or use repeat")
        with notes.checking(max(distinct, key=lambda builder: builder.terms).scope.place):
            check_terms(sum(builder.terms for builder in distinct), " in all the stages")
    check_regime_names(blocks, notes)
    _warn_of_hidden_draws([builder for builder, _ in builders], parameters)
    built: list[tuple[Stage, StageBlock, Place]] = []
    for position, (builder, count) in enumerate(builders):
        with notes.checking(builder.scope.place):
            if stage := builder.build():
                if not position and builder.scope.place == (Item("stage", 1),):
                    _check_deterministic(stage, builder.block)
                built += [(stage, builder.block, builder.scope.place)] * count
    if not notes.mistakes and any(scenario.after for block in blocks for scenario in block.scenarios):
        check_rows_cover(built, notes)
    stages = tuple(stage for stage, _, _ in built)
    if not notes.mistakes:
        _check_cut_tails(stages, [builder.scope for builder, count in builders for _ in range(count)])
    return stages


def _check_cut_tails(stages: Sequence[Stage], scopes: Sequence[Scope]) -> None:
    tails = TailCheck(stages)
    for index, scope in enumerate(scopes):
        for tail, place in scope.cut_tails.items():
            with scope.notes.checking(scope.place + place):
                for warning in tails.warnings(index, tail):
                    scope.warn(place)(warning)


def _warn_of_hidden_draws(builders: Sequence[StageBuilder], parameters: Names) -> None:
    """A random name lasts for its own stage, after which a parameter of the same name shows again."""
    drawn: set[str] = set()
    for builder in builders:
        own = builder.scope.random_names.keys()
        for name in sorted(name for name in drawn - own if loose(name) in builder.words):
            builder.scope.warn(())(
                f"{quoted(name)} is the parameter here, and not the value that an earlier stage drew. To use that "
                "value, keep it in a variable."
            )
        drawn |= own & parameters.keys()


def _check_deterministic(stage: Stage, block: StageBlock) -> None:
    remedy = "Move what is random to stage 2"
    if len(stage.scenarios) > 1 or stage.has_random_rows:
        raise InputError("stage 1 is deterministic", remedy, "random" if block.random else "scenario")
    cost = stage.scenarios[0].cost
    if stage.scenarios[0].objective:
        raise InputError("the objective of stage 1 is deterministic", remedy, "objective")
    if not cost.is_discrete or len(cost.parts) > 1:
        raise InputError("the cost of stage 1 is deterministic", f"Give a list of numbers. {remedy}", "cost")
