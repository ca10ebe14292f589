"""What a name can stand for: a constant, a list, a variable, or a family of variables such as y[1..3]."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from types import MappingProxyType

from geometry.errors import InputError
from geometry.language.syntax.spellings import loose
from geometry.text.phrases import quoted, suggestion

Constant = Fraction | tuple["Constant", ...]
Names = Mapping[str, Constant]
NO_NAMES: Names = MappingProxyType({})
# The members of each family that was declared with brackets.
Families = Mapping[str, Sequence[str]]
NO_FAMILIES: Families = MappingProxyType({})


class Columns:
    """The variables that a stage's constraints may mention: its own, and then the previous stage's."""

    def __init__(
        self,
        variables: Sequence[str] = (),
        previous: Sequence[str] = (),
        families: Families = NO_FAMILIES,
        previous_families: Families = NO_FAMILIES,
    ) -> None:
        self.variables, self.previous = tuple(variables), tuple(previous)
        self.families, self.previous_families = families, previous_families
        self.own = {name: index for index, name in enumerate(variables)}
        self.earlier = {name: len(variables) + index for index, name in enumerate(previous)}
        self.visible = self.earlier | self.own


NO_COLUMNS = Columns()


def member_name(stem: str, indices: Iterable[int]) -> str:
    """y[2] is y2, and y[2, 3] is y2_3."""
    return stem + ("" if stem[-1].isalpha() else "_") + "_".join(map(str, indices))


def members_among(stem: str, names: Iterable[str]) -> list[str]:
    """Those of the names that are the stem with an index, as y1 and y_2 are for y."""
    return list(filter(re.compile(rf"{re.escape(stem)}_?\d[\d_]*").fullmatch, names))


def stems_of(name: str) -> list[str]:
    """Each stem that the name could be a member of: y2_3 is y[2, 3] or y2[3]."""
    tail = len(name.rstrip("0123456789_"))
    return [name[:end] for end in range(max(tail, 1), len(name)) if end == tail or name[end] == "_"]


def flattened(value: Constant, indices: tuple[int, ...] = ()) -> Iterator[tuple[tuple[int, ...], Fraction]]:
    """Each number in a list, with its indices from 1."""
    if isinstance(value, tuple):
        for index, entry in enumerate(value, 1):
            yield from flattened(entry, (*indices, index))
    else:
        yield indices, value


def resolve(name: str, *scopes: Mapping[str, object]) -> str:
    """The declared name that a typed one stands for."""
    if any(name in scope for scope in scopes):
        return name
    known = dict.fromkeys(other for scope in scopes for other in scope)
    key = loose(name)
    alike = [other for other in known if loose(other) == key]
    if len(alike) == 1:
        return alike[0]
    raise unknown_name(name, list(known))


def unknown_name(name: str, known: Sequence[str], remedy: str = "") -> InputError:
    if name.lower() == "nan":
        return InputError("NaN is not a number", "Fill in the missing value")
    if name.lower() in ("inf", "infinity"):
        return InputError("every number must be finite", "Leave out an infinite bound")
    if not known:
        remedy = "Write a number, or declare a parameter"
    declare = "Declare it as a variable of this stage or the previous one, or as a parameter before the stages"
    # The stage's number is known everywhere, and is near to every short word.
    remedy = remedy or suggestion(name, [other for other in known if other != "t"], declare)
    return InputError(f"unknown name {quoted(name)}", remedy).marking(unknown_name=name)
