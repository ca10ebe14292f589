"""The numbers of the stages, and a builder for each run of stages that are alike."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

from geometry.errors import InputError, Item, Place
from geometry.language.algebra.columns import Calendar, Columns
from geometry.language.algebra.names import Names
from geometry.language.algebra.numbers import parse_count, parse_number
from geometry.language.document.schema import Document, Entry, StageBlock
from geometry.language.lowering.conditions import with_cases_that_apply, with_scenarios_that_apply
from geometry.language.lowering.dependence import Scope
from geometry.language.lowering.mentions import declares_t, lagged_names, mentions_t
from geometry.language.lowering.notes import Notes
from geometry.language.lowering.parameters import noted_parameter_values
from geometry.language.lowering.risk_objectives import with_risk_apart
from geometry.language.lowering.stages import StageBuilder
from geometry.language.lowering.variables import Variables, noted_variables
from geometry.limits import MAX_ALL_SCENARIOS, MAX_STAGES, check


def stage_numbers(document: Document) -> list[range]:
    """The numbers of each block's stages, in a document that builds."""
    notes = Notes(())
    with notes.raising():
        return _numbers(document, noted_parameter_values(document.parameters, notes), notes)


def _number(given: Entry, parameters: Names) -> int:
    return parse_count(given, parameters) if parse_number(given, parameters) else 0


def _numbers(document: Document, parameters: Names, notes: Notes) -> list[range]:
    """The numbers of each block's stages."""
    ranges: list[range] = []
    following, is_sure = document.first_stage, True
    for index, block in enumerate(document.stages, 1):
        numbers, was_sure, is_sure = range(following, following + 1), is_sure, False
        with notes.checking((Item("stage", index), "repeat")):
            if block.numbers is None:
                numbers = range(following, following + parse_count(block.repeat, parameters))
            else:
                first, last = (_number(end, parameters) for end in block.numbers)
                if last < first:
                    raise InputError(f"the stages run backwards, from {first} to {last}", "Write it like stages 2..5")
                numbers = range(first, last + 1)
                if was_sure and first != following:
                    cause = f"stage {following} should come here, and this is stage {first}"
                    raise InputError(cause, "Number the stages in order, from 1 or from 0")
            is_sure = True
        ranges.append(numbers)
        following = numbers.stop
    horizons = list(accumulate(numbers.stop - numbers.start for numbers in ranges))
    with notes.checking((Item("stage", bisect_right(horizons, MAX_STAGES) + 1), "repeat")):
        check(max(horizons, default=0), MAX_STAGES, "stages", "Use a shorter horizon")
    return ranges


def runs(
    document: Document, parameters: Names, calendar: Calendar, notes: Notes, one_each: bool = False
) -> Iterator[tuple[StageBuilder, int]]:
    """A builder for each run of equal stages, and the length of the run. The calendar learns their names.

    With `one_each`, every stage is a run of its own.
    """
    previous, position = Variables((), {}), 0
    sign, lagged = 1 if document.sense == "min" else -1, lagged_names(document.stages)
    for index, (block, numbers) in enumerate(zip(document.stages, _numbers(document, parameters, notes)), 1):
        place: Place = (Item("stage", index),)
        label: Place = (Item("stage", numbers.start),) if block.numbers else place
        is_numbered = "t" not in parameters and (bool(calendar.timed) or mentions_t(block)) and not declares_t(block)
        with notes.checking((*place, "variables")):
            _check_not_empty(block)
        risk_place: Place = ("objective" if block.risk is None else "risk",)
        try:
            block = with_risk_apart(block)
        except InputError as error:
            notes.add(error.within((*place, "objective")))
            block = replace(block, objective="0")
        t = numbers.start
        while t < numbers.stop:
            constants = {"t": Fraction(t), **parameters} if is_numbered else parameters
            own = noted_variables(block.variables, constants, notes, place)
            # The first copy differs from the others if it follows a stage with other variables.
            count = numbers.stop - t if own == previous and position and not (is_numbered or one_each) else 1
            number = t if is_numbered else None
            columns = Columns(own.names, previous.names, own.families, previous.families, calendar, position, number)
            columns.run = numbers
            scope = Scope(constants, notes, place, label)
            with notes.checking(place):
                applied = with_scenarios_that_apply(with_cases_that_apply(block, scope), scope)
                builder = StageBuilder(applied, columns, scope, sign, lagged, len(numbers) if is_numbered else 1)
                builder.check_names(parameters)
                builder.risk_place = risk_place
                check(
                    builder.randomness.count * builder.siblings,
                    MAX_ALL_SCENARIOS,
                    "scenarios in these stages",
                    "Use fewer",
                )
                yield builder, count
            calendar.add(
                range(position, position + count), own.names, scope.random_names, {**scope.families, **own.families}
            )
            previous, t, position = own, t + count, position + count


def _check_not_empty(block: StageBlock) -> None:
    has_rows = block.constraints or block.b or block.objective or block.random or block.scenarios
    if not block.variables and (block.cost or not has_rows):
        remedy = "Name them on a line that starts with the word variables"
        raise InputError("the stage has no variables", remedy).marking(is_unfinished=True)
