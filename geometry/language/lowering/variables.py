"""The variables that a stage block declares, with its families written out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from geometry.errors import ChambersError, InputError, Place
from geometry.language.algebra.declarations import declared, stems_in
from geometry.language.algebra.names import NO_NAMES, Names
from geometry.language.lowering.notes import Notes
from geometry.language.syntax.tree import Typed
from geometry.limits import MAX_VARIABLES, check
from geometry.text.phrases import quoted


class Variables(NamedTuple):
    names: tuple[str, ...]
    families: dict[str, list[str]]


def declared_variables(listed: Sequence[str], constants: Names = NO_NAMES) -> tuple[str, ...]:
    """The names, or else an error that carries all the mistakes."""
    notes = Notes()
    with notes.raising():
        return noted_variables(listed, constants, notes, ()).names


def noted_variables(listed: Sequence[str], constants: Names, notes: Notes, stage: Place) -> Variables:
    """The variables whose declaration has no mistake. The mistakes go to the notes."""
    place = (*stage, "variables")
    stems: dict[str, str] = {}
    with notes.checking(place):
        if not listed:
            remedy = "Name them on a line that starts with the word variables"
            raise InputError("the stage has no variables", remedy).marking(is_unfinished=True)
        check(len(listed), MAX_VARIABLES, "or more " * any("." in text for text in listed) + "variables", "Use fewer")
    for number, text in enumerate(listed, 1):
        try:
            for name, stem in (pair for one in declared(text, constants) for pair in zip(one.names, one.stems)):
                if name in stems:
                    raise InputError(f"{quoted(name)} is declared twice", "Declare it once")
                stems[name] = stem
            check(len(stems), MAX_VARIABLES, "or more " * (number < len(listed)) + "variables", "Use fewer")
        except ChambersError as error:
            if isinstance(text, Typed):
                error.marking(text.node.start, text.node.end)
            else:
                error.extent = (number, number + 1)
            notes.add(error.within(place))
            notes.excuse(stems_in(text))
    families: dict[str, list[str]] = {}
    for name, stem in stems.items():
        if stem:
            families.setdefault(stem, []).append(name)
    return Variables(tuple(stems), families)
