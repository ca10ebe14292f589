"""Parts of a stage that depend on random names. Each is computed once for each value of the names that it mentions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from copy import copy
from fractions import Fraction
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from geometry.errors import ChambersError, InputError, Place, place_text, together
from geometry.language.algebra.names import Key, Names, stems_of
from geometry.language.algebra.numbers import names_in
from geometry.language.document.schema import ScenarioBlock
from geometry.language.lowering.cut_tails import CutTail
from geometry.language.lowering.notes import Notes
from geometry.language.syntax.spellings import loose
from geometry.text.phrases import quoted

if TYPE_CHECKING:
    from geometry.language.lowering.draws import Draw

T = TypeVar("T")


class Outcome(NamedTuple):
    """One outcome of a stage. The names with finitely many values have theirs, and the others have their `laws`.

    `block` is the scenario that it belongs to, and `place` says where that is in the stage.
    """

    probability: Fraction
    values: dict[str, Fraction]
    laws: Mapping[str, Draw]
    block: ScenarioBlock
    place: Place
    name: str
    after: Mapping[str, Fraction] = MappingProxyType({})


class Scope:
    """The constants and random names of the stage block at `place`. Warnings call the block by its `label`."""

    def __init__(self, constants: Names, notes: Notes, place: Place, label: Place) -> None:
        self.constants, self.notes, self.place, self.label = constants, notes, place, label
        self.random_names: dict[str, Place] = {}
        self.cut_tails: dict[CutTail, Place] = {}
        self.families: dict[str, dict[Key, str]] = {}
        self._by_word: dict[str, list[str]] = {}

    def declare(self, name: str, place: Place, stem: str = "", key: Key = ()) -> None:
        """A member of a family has its stem and its indices."""
        if name not in self.random_names:
            self.random_names[name] = place
            for word in {loose(name), *stems_of(name), loose(stem or name)}:
                self._by_word.setdefault(word, []).append(name)
            if key:
                self.families.setdefault(stem, {})[key] = name

    def mentioned(self, given: Any) -> list[str]:
        """The random names that a part of a document may use. A family's name stands for all its members."""
        words = sorted(names_in(given)) if self._by_word else []
        return list(dict.fromkeys(name for word in words for name in self._by_word.get(word, ())))

    def warn(self, place: Place) -> Callable[[str], None]:
        return self.notes.about(self.label + place)

    def refuse(self, error: ChambersError, place: Place = ()) -> None:
        self.notes.add(error.within(self.place + place))

    def explained(self, error: ChambersError, outcome: Outcome) -> ChambersError:
        """A random name that has no value here is not unknown: say why it has none."""
        names = self._by_word.get(loose(error.unknown_name), [])
        absent = [name for name in names if name not in outcome.values]
        if not absent or self.notes.is_excused(error.unknown_name):
            return error
        explained = self.no_value(absent[0], outcome)
        explained.path, explained.extent = explained.path or error.path, error.extent
        return explained

    def no_value(self, name: str, outcome: Outcome) -> ChambersError:
        if name in outcome.laws:
            remedy = "Use it in the objective, give the law in the cost key, or give it finitely many values"
            return InputError(f"{quoted(name)} has a continuous law, and a number is needed here", remedy)
        if not outcome.place or self.random_names[name][0] == "random":
            cause = f"the values of one random name cannot depend on another, such as {quoted(name)}"
            return InputError(cause, "Draw them together, as in a, b ~ {(1, 2), (3, 4)}, or use scenarios")
        return InputError(
            f"{quoted(name)} has no value in {place_text(outcome.place)}", "Add it to that scenario's values"
        )


class Dependent(Generic[T]):
    """The value of `compute` in an outcome, or None once it has had a mistake, which is noted at `place`."""

    def __init__(self, scope: Scope, given: Any, place: Place, compute: Callable[[Names], T]) -> None:
        self.scope, self.place, self.compute = scope, place, compute
        self.names = scope.mentioned(given)
        self._known: dict[tuple[tuple[int, int] | None, ...], T] = {}
        self._has_failed = False
        # The cause of a mistake that is there whatever the random names are.
        self.general_cause = ""

    def __call__(self, outcome: Outcome) -> T | None:
        # A pair of integers is much quicker to hash than a Fraction.
        values = outcome.values
        key = tuple([values[name].as_integer_ratio() if name in values else None for name in self.names])
        result = self._known.get(key)
        if result is None and not self._has_failed:
            try:
                result = self._known[key] = self.compute({**self.scope.constants, **outcome.values})
            except ChambersError as error:
                self.fail(together([self._in_outcome(one, outcome) for one in error.each()]))
        return result

    def check_drawn(self, names: Iterable[str], outcome: Outcome) -> None:
        """The random names that were left without a value must have a law in this outcome."""
        for name in names:
            if name not in outcome.laws and not self.scope.notes.is_excused(name):
                self.fail(self.scope.no_value(name, outcome))

    def fail(self, error: ChambersError) -> None:
        self._has_failed = True
        self.scope.refuse(error, self.place)

    def _in_outcome(self, error: ChambersError, outcome: Outcome) -> ChambersError:
        if error.unknown_name:
            return self.scope.explained(error, outcome)
        if error.cause == self.general_cause or not outcome.name or outcome.values.keys().isdisjoint(self.names):
            return error
        placed = copy(error)
        placed.cause = f"{error.cause.rstrip('.')}, in the scenario {quoted(outcome.name)}"
        return placed
