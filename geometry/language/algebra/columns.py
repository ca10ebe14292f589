"""The variables that a stage's lines may mention, with their columns: its own, the previous stage's, and older ones."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from geometry.language.algebra.names import NO_FAMILIES, Families, Family

# The position of the values that `initial` gives. Stages have theirs from 0.
START = -1


class Reach(NamedTuple):
    """A name as it was `lag` stages ago, or without a lag, in the latest stage that has it."""

    name: str
    lag: int | None


class Calendar:
    """The positions of the stages that have each variable, random name and family, in rising order.

    An index in t names a stage only if it `reads_time`. For the `timed` names, which were declared like x[t], so does
    any other index beyond those of their family.
    """

    def __init__(self, timed: Collection[str] = (), reads_time: bool = True) -> None:
        self.timed, self.reads_time = timed, reads_time
        self.variables: dict[str, list[int]] = {}
        self.random_names: dict[str, list[int]] = {}
        self.families: dict[str, list[tuple[int, Family]]] = {}
        self.initial: Collection[str] = ()

    def add(self, positions: range, variables: Iterable[str], random_names: Iterable[str], families: Families) -> None:
        for known, names in ((self.variables, variables), (self.random_names, random_names)):
            for name in names:
                known.setdefault(name, []).extend(positions)
        for stem, family in families.items():
            self.families.setdefault(stem, []).append((positions.start, family))

    def latest(self, name: str, before: int, is_random: bool = False) -> int | None:
        """The last position before this one at which the name has a value."""
        positions = (self.random_names if is_random else self.variables).get(name, [])
        index = bisect_left(positions, before)
        return positions[index - 1] if index else START if name in self.initial and not is_random else None

    def family(self, stem: str, before: int) -> Family:
        """The family as it was last declared, or else its members that have an initial value."""
        declared = self.families.get(stem, [])
        if index := bisect_left(declared, before, key=lambda pair: pair[0]):
            return declared[index - 1][1]
        return {key: name for _, family in declared[:1] for key, name in family.items() if name in self.initial}


class Columns:
    """`drawn` are the stage's random names, and `number` is t, if the stage's lines can mention it.

    A name from before the previous stage gets a further column when it is first mentioned.
    """

    def __init__(
        self,
        variables: Sequence[str] = (),
        previous: Sequence[str] = (),
        families: Families = NO_FAMILIES,
        previous_families: Families = NO_FAMILIES,
        calendar: Calendar | None = None,
        position: int = 0,
        number: int | None = None,
    ) -> None:
        self.variables, self.previous = tuple(variables), tuple(previous)
        self.families, self.previous_families = families, previous_families
        self.calendar, self.position, self.number = calendar or Calendar(), position, number
        self.own = {name: index for index, name in enumerate(variables)}
        self.earlier = {name: len(variables) + index for index, name in enumerate(previous)}
        self.visible = self.earlier | self.own
        self.drawn: Collection[str] = ()
        self.drawn_families: Families = NO_FAMILIES
        # The numbers of all the stages that are written alike with this one.
        self.run = range(0)
        self.reaches: dict[Reach, int] = {}

    @property
    def width(self) -> int:
        return len(self.variables) + len(self.previous) + len(self.reaches)

    def reach(self, name: str, lag: int | None) -> int:
        return self.reaches.setdefault(Reach(name, lag), self.width)


NO_COLUMNS = Columns()
