"""A document to a checked Instance.

The place of an error is a path into the document, such as "stage 2, constraint 3" or "stage 2, scenario 1, cost,
covariance". It counts from 1, and it counts stage blocks, whatever their `repeat`.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from geometry.errors import ChambersError, InputError, Place
from geometry.language import unsupported
from geometry.language.algebra.columns import START, Calendar
from geometry.language.algebra.declarations import restrictions_of
from geometry.language.algebra.loops import check_terms
from geometry.language.algebra.names import Names
from geometry.language.algebra.piecewise import ZERO
from geometry.language.document.from_data import as_document
from geometry.language.document.schema import Document
from geometry.language.lowering.assembly import Assembly
from geometry.language.lowering.cut_tails import TailCheck
from geometry.language.lowering.dependence import Scope
from geometry.language.lowering.history import History, Layout
from geometry.language.lowering.horizon import runs
from geometry.language.lowering.implied_variables import with_implied_variables
from geometry.language.lowering.leading_bounds import with_leading_bounds
from geometry.language.lowering.notes import Notes
from geometry.language.lowering.parameters import noted_parameter_values, with_parameters
from geometry.language.lowering.risk_checks import check_risk
from geometry.language.lowering.stages import StageBuilder
from geometry.language.lowering.start import (
    after_placeholder,
    initial_values,
    is_random,
    start_stage,
    with_start_as_numbers,
)
from geometry.language.lowering.time_indices import without_time_indices
from geometry.language.lowering.transitions import check_regime_names, check_rows_cover
from geometry.language.syntax.spellings import loose
from geometry.language.syntax.tree import Node, spelled
from geometry.limits import MAX_ALL_SCENARIOS, MAX_VARIABLES, check
from geometry.model.instance import Instance, Stage
from geometry.model.risk import MEAN
from geometry.text.phrases import quoted

Pinned = Sequence[Mapping[str, Fraction]]


def build_instance(
    given: Document | Mapping[str, Any], parameters: Mapping[str, Any] | None = None, pinned: Pinned = ()
) -> Instance:
    """The instance of a document, or of the keys of an instance file. `parameters` replace those of the same name.

    An error carries all the mistakes that were found, with their lines if the document knows its `origin`.
    `pinned` has, for each stage, values that replace those of its finite random names in every scenario. Every stage
    then takes the mean.
    """
    document = with_implied_variables(with_leading_bounds(with_parameters(as_document(given), parameters)))
    untimed, timed = without_time_indices(document)
    # Where x[t] can just as well be a name, x_t, it stays one: the files of format 1 mean that.
    if timed and not _has_start_or_bounds(document):
        with suppress(InputError):
            instance = _built(document, Calendar(reads_time=False), pinned)
            if instance.first_stage == 1:
                return instance
    try:
        return _built(untimed if timed else document, Calendar(timed), pinned)
    except ChambersError as error:
        raise (document.origin.located(error) if document.origin else error) from None


def _has_start_or_bounds(document: Document) -> bool:
    has_bounds = any(restrictions_of(text) for stage in document.stages for text in stage.variables)
    return has_bounds or bool(document.initial) or document.first_stage != 1


def _built(document: Document, calendar: Calendar, pinned: Pinned) -> Instance:
    notes = Notes([*document.warnings, *document.cautions])
    with notes.raising():
        constants = noted_parameter_values(document.parameters, notes)
        counted_runs = list(runs(document, constants, calendar, notes, bool(pinned)))
        distinct = [builder for builder, _ in counted_runs]
        # The limits are checked before any stage is read.
        _check_sizes(distinct, notes)
        check_regime_names(document.stages, notes)
        _warn_of_hidden_draws(distinct, constants)
        initial = calendar.initial = initial_values(document.initial, calendar, constants, document.first_stage, notes)
        for builder in distinct:
            with notes.checking(builder.scope.place):
                if not pinned:
                    builder.read_risk()
                builder.read(pinned[builder.columns.position] if pinned else {})
        builders = [builder for builder, count in counted_runs for _ in range(count)]
        history = History(calendar, [builder.columns for builder in builders], initial, document.first_stage)
        stages = _stages(builders, history, notes) if _is_whole(counted_runs) else []
        has_start = bool(stages) and is_random(stages[0])
        integers = _integers(builders, has_start, notes)
        if stages and not notes.mistakes:
            check_risk(stages, builders, has_start)
            stages = _with_start(stages, history, has_start)
            _check_stages(stages[1:] if has_start else stages, builders, notes)
    return Instance(
        tuple(stages),
        sense=document.sense,
        title=document.title,
        description=document.description,
        parameters={name: value for name, value in constants.items() if isinstance(value, Fraction)},
        approximate=document.approximate or notes.approximate,
        warnings=tuple(notes.warnings),
        integers=integers,
        discretized=tuple(notes.discretized),
        first_stage=document.first_stage - has_start,
    )


def _check_sizes(builders: Sequence[StageBuilder], notes: Notes) -> None:
    # A block that is read twice only because of the stage before it counts once.
    distinct = {(builder.scope.place, builder.columns.number): builder for builder in builders}.values()
    if distinct:
        with notes.checking(max(distinct, key=lambda builder: builder.randomness.count).scope.place):
            scenarios = sum(builder.randomness.count for builder in distinct)
            check(scenarios, MAX_ALL_SCENARIOS, "scenarios in all the stages", "Use fewer, or use repeat")
        with notes.checking(max(distinct, key=lambda builder: builder.terms).scope.place):
            check_terms(sum(builder.terms for builder in distinct), " in all the stages")


def _is_whole(counted_runs: Sequence[tuple[StageBuilder, int]]) -> bool:
    """Whether no stage is missing before the last one, as it is after some mistakes."""
    position = 0
    for builder, count in counted_runs:
        if builder.columns.position != position:
            return False
        position += count
    return True


def _stages(builders: Sequence[StageBuilder], history: History, notes: Notes) -> list[Stage]:
    """The stage at each position. There is none at all if one has a mistake."""
    reaches = {builder: list(builder.reaches()) for builder in dict.fromkeys(builders)}
    for position, builder in enumerate(builders):
        for reach, place, node in reaches[builder]:
            try:
                history.need(position, reach)
            except ChambersError as error:
                builder.scope.refuse(error.marking(node.start, node.end), place)
    known: dict[tuple[StageBuilder, Layout], Stage | None] = {}
    stages = []
    for position, builder in enumerate(builders):
        layout = history.layout(position, len(builders[position - 1].helpers) if position else 0)
        if (builder, layout) not in known:
            known[builder, layout] = None
            with notes.checking(builder.scope.place):
                assembly = Assembly(builder.columns, builder.scope, layout, builder.helpers)
                check(len(assembly.variables), MAX_VARIABLES, "variables, with those for lags and for max", "Use fewer")
                known[builder, layout] = assembly.stage(builder.drafts, builder.risk) if builder.drafts else None
        stages.append(known[builder, layout])
    kept = {source for _, layout in known for _, source in layout.carried if isinstance(source, str)}
    for builder in reaches:
        builder.randomness.warn_of_unused_names(kept)
    return [stage for stage in stages if stage] if all(stages) else []


def _with_start(stages: list[Stage], history: History, has_start: bool) -> list[Stage]:
    slots = history.slots(START)
    values = [slot.value or ZERO for slot in slots]
    if not has_start:
        return [replace(with_start_as_numbers(stages[0], values), risk=MEAN), *stages[1:]]
    names = [history.name(slot, START) for slot in slots]
    start = start_stage(names, values, sum(slot.position < START for slot in slots))
    return [start, stages[0] if slots else after_placeholder(stages[0]), *stages[1:]]


def _integers(builders: Sequence[StageBuilder], has_start: bool, notes: Notes) -> tuple[int, ...]:
    later = dict.fromkeys(builders if has_start else builders[1:])
    for builder in later:
        for column, line, node in builder.integers():
            error = unsupported.later_integer(builder.columns.variables[column]).marking(node.start, node.end)
            if relaxed := _relaxed(line.text, node, line.place):
                error.offering("Allow fractions", node.start, node.end, relaxed)
            notes.add(error.within(builder.scope.place + line.place))
    return tuple(sorted({column for builder in builders[:1] for column, _, _ in builder.integers()}))


def _relaxed(text: str, domain: Node, place: Place) -> str:
    """A declaration of whole numbers without that word, if it is so simple."""
    typed, names = spelled(text, domain), spelled(text, domain.children[0])
    if domain.text == "integer" and place == ("variables",):
        return re.sub(r"(?i)[, ]*(?:\band )?\bintegers?\b", "", typed).strip()
    return f"0 <= {names} <= 1" if domain.text == "binary" and len(typed) <= len(f"{names} binary") else ""


def _check_stages(stages: Sequence[Stage], builders: Sequence[StageBuilder], notes: Notes) -> None:
    if any(stage.is_dependent for stage in stages):
        check_rows_cover([(stage, one.block, one.scope.place) for stage, one in zip(stages, builders)], notes)
    if not notes.mistakes:
        _check_cut_tails(stages, [builder.scope for builder in builders])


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
