"""The variables that a stage block declares, with its families written out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from geometry.errors import ChambersError, InputError, Place
from geometry.language.algebra.declarations import add_members, declared, stems_in
from geometry.language.algebra.names import NO_NAMES, Families, Key, Names
from geometry.language.lowering.notes import Notes
from geometry.language.syntax.tree import Typed
from geometry.limits import MAX_VARIABLES, check
from geometry.text.phrases import quoted


class Variables(NamedTuple):
    names: tuple[str, ...]
    families: Families


def declared_variables(listed: Sequence[str], constants: Names = NO_NAMES) -> tuple[str, ...]:
    """The names, or else an error that carries all the mistakes."""
    notes = Notes()
    with notes.raising():
        return noted_variables(listed, constants, notes, ()).names


def noted_variables(listed: Sequence[str], constants: Names, notes: Notes, stage: Place) -> Variables:
    """The variables whose declaration has no mistake. The mistakes go to the notes."""
    place = (*stage, "variables")
    names: dict[str, None] = {}
    families: dict[str, dict[Key, str]] = {}
    with notes.checking(place):
        check(len(listed), MAX_VARIABLES, "or more " * any("." in text for text in listed) + "variables", "Use fewer")
    for number, text in enumerate(listed, 1):
        try:
            passes = declared(text, constants)
            for name in (name for one in passes for name in one.names):
                if name in names:
                    raise InputError(f"{quoted(name)} is declared twice", "Declare it once")
                names[name] = None
            check(len(names), MAX_VARIABLES, "or more " * (number < len(listed)) + "variables", "Use fewer")
            add_members(families, passes)
        except ChambersError as error:
            if isinstance(text, Typed):
                error.marking(text.node.start, text.node.end)
            else:
                error.extent = (number, number + 1)
            notes.add(error.within(place))
            notes.excuse(stems_in(text))
    return Variables(tuple(names), families)
