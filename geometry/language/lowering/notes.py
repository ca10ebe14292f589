"""What is said about a document while it is built: its warnings, and all of its mistakes at once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

from geometry.errors import ChambersError, LimitError, Place, place_text, together
from geometry.language.algebra.functions import DIGITS
from geometry.language.algebra.names import stems_of
from geometry.language.algebra.remarks import heard_by
from geometry.language.syntax.spellings import loose
from geometry.limits import MAX_MISTAKES


class _GiveUp(Exception):
    """Ends the building, past a limit or after very many mistakes. The mistakes are in the notes."""


class Notes:
    def __init__(self, warnings: Iterable[str] = ()) -> None:
        self.warnings = dict.fromkeys(warnings)
        self.approximate = False
        self.discretized: dict[str, None] = {}
        self.mistakes: dict[object, ChambersError] = {}
        self._is_rounded = False
        self._excused: set[str] = set()

    def about(self, place: Place) -> Callable[[str], None]:
        """A function that gives a warning at this place."""
        return lambda text: self.warnings.setdefault(f"{place_text(place)}: {text}")

    def caution(self, words: str) -> None:
        self.warnings.setdefault(words)

    def round(self, what: str) -> None:
        if not self._is_rounded:
            self.caution(f"{what} is irrational, and is rounded to {DIGITS} digits, so every answer is approximate.")
        self.approximate = self._is_rounded = True

    def excuse(self, names: Iterable[str]) -> None:
        """These names have a mistake in their declaration, so their uses are not reported as unknown."""
        self._excused.update(map(loose, names))

    def is_excused(self, name: str) -> bool:
        return bool(name) and not self._excused.isdisjoint([loose(name), *stems_of(loose(name))])

    def add(self, error: ChambersError) -> None:
        """A mistake that is met again, in another scenario or copy of a stage, is kept once."""
        for one in error.each():
            if not self.is_excused(one.unknown_name):
                self.mistakes.setdefault((one.path, one.extent), one)
        if isinstance(error, LimitError) or len(self.mistakes) >= MAX_MISTAKES:
            raise _GiveUp

    @contextmanager
    def checking(self, place: Place, declaring: Iterable[str] = ()) -> Iterator[None]:
        """A mistake inside is noted at this place, and the work goes on after the block."""
        try:
            yield
        except ChambersError as error:
            self.add(error.within(place))
            self.excuse(declaring)

    @contextmanager
    def raising(self) -> Iterator[None]:
        """After the block, the mistakes that were noted are raised together."""
        with suppress(_GiveUp), heard_by(self):
            yield
        if self.mistakes:
            raise together(list(self.mistakes.values()))
