"""Values from before the previous stage. Each stage between carries such a value in a hidden variable."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from geometry.errors import InputError
from geometry.language.algebra.columns import START, Calendar, Columns, Reach
from geometry.language.lowering.start import Initial
from geometry.limits import MAX_VARIABLES, check
from geometry.text.phrases import quoted


class Slot(NamedTuple):
    """A name as it is at one position. From START down, it has an initial `value`."""

    name: str
    position: int
    value: Fraction | None = None


class Layout(NamedTuple):
    """The hidden variables that a stage carries, and where its rows find the values of the stage before.

    `carried` has a name for each, and the previous stage's column that it copies, or else the random name that it
    keeps. `reached` has the column for each `Reach`. The previous stage has `before` columns in all.
    """

    carried: tuple[tuple[str, int | str], ...]
    reached: tuple[int | None, ...]
    before: int


def _has(positions: Sequence[int], position: int) -> bool:
    index = bisect_left(positions, position)
    return index < len(positions) and positions[index] == position


class History:
    """`columns` are those of each position, and `first` is the number of the first stage."""

    def __init__(self, calendar: Calendar, columns: Sequence[Columns], initial: Initial, first: int) -> None:
        self.calendar, self.columns, self.initial, self.first = calendar, columns, initial, first
        self._carried: dict[int, set[Slot]] = {position: set() for position in range(START, len(columns))}
        self._reached: dict[tuple[int, Reach], Slot] = {}
        self._order = {name: index for index, name in enumerate(calendar.variables | calendar.random_names)}

    def need(self, position: int, reach: Reach) -> Slot:
        """The stage at this position mentions the value, so the stages since it was set must carry it."""
        slot = self._reached[position, reach] = self._slot(position, reach)
        for holder in range(position - 1, max(slot.position, START) - 1, -1):
            if slot in self._carried[holder] or self._is_own(slot, holder):
                break
            self._carried[holder].add(slot)
            check(
                len(self._carried[holder]), MAX_VARIABLES, "or more values to carry through a stage", "Use shorter lags"
            )
        return slot

    def _is_own(self, slot: Slot, position: int) -> bool:
        return slot.position == position > START and slot.name in self.columns[position].own

    def _slot(self, position: int, reach: Reach) -> Slot:
        name, calendar = reach.name, self.calendar
        source = calendar.latest(name, position) if reach.lag is None else position - reach.lag
        assert source is not None
        if any(_has(known.get(name, ()), source) for known in (calendar.variables, calendar.random_names)):
            return Slot(name, source)
        values, number = self.initial.get(name, {}), source + self.first
        value = values.get(number, values.get(None))
        is_known_before = any(
            known.get(name, [source])[0] < source for known in (calendar.variables, calendar.random_names)
        )
        if value is not None and not is_known_before:
            return Slot(name, min(source, START), value)
        if is_known_before:
            cause = f"stage {number} has no variable {quoted(name)}"
            raise InputError(cause, f"Declare it there too, or write {name} alone for its latest value")
        where = "the previous stage has" if reach.lag == 1 and position else f"at stage {number} there is"
        remedy = f"Give it a first value before the stages, as in initial {name} = 0"
        error = MissingInitialValue(f"{where} no variable {quoted(name)}", remedy)
        error.name = name
        raise error

    def slots(self, position: int) -> list[Slot]:
        """What the stage at this position carries: the latest values first."""
        return sorted(self._carried[position], key=lambda slot: (-slot.position, self._order[slot.name]))

    def name(self, slot: Slot, position: int) -> str:
        """As the lines of the stage at this position would write it."""
        ago = position - slot.position
        is_latest = self.calendar.latest(slot.name, position + 1) == slot.position
        return slot.name if is_latest or not ago else f"{slot.name}[t-{ago}]"

    def layout(self, position: int, helpers_before: int) -> Layout:
        own = self.columns[position - 1].own if position else {}
        kept = {slot: len(own) + index for index, slot in enumerate(self.slots(position - 1))}

        def column(slot: Slot) -> int:
            return kept[slot] if slot in kept else own[slot.name]

        carried = (
            (self.name(slot, position), slot.name if slot.position == position else column(slot))
            for slot in self.slots(position)
        )
        reached = (self._reached.get((position, reach)) for reach in self.columns[position].reaches)
        return Layout(
            tuple(carried), tuple(slot and column(slot) for slot in reached), len(own) + len(kept) + helpers_before
        )


class MissingInitialValue(InputError):
    """A lag goes back past the first stage that has the variable `name`."""

    name = ""
