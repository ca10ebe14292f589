"""What a name can stand for: a constant, a list, a variable, or a family of variables such as y[1..3]."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from types import MappingProxyType
from typing import cast

from geometry.errors import InputError
from geometry.language.syntax.spellings import loose
from geometry.text.phrases import quoted, suggestion

# What picks a member of a list or a family: a whole number, or a member of a set of names.
Index = int | str
Key = tuple[Index, ...]
# A number, a member of a set, a list numbered from 1, or a table of values under their own indices.
Constant = Fraction | str | tuple["Constant", ...] | dict[Index, "Constant"]
Names = Mapping[str, Constant]
NO_NAMES: Names = MappingProxyType({})
# The names of the members of a family, under their indices.
Family = Mapping[Key, str]
Families = Mapping[str, Family]
NO_FAMILIES: Families = MappingProxyType({})


class Members(tuple[Constant, ...]):
    """A set of names or of numbers, in the order in which it was written."""

    __slots__ = ()


def as_index(value: Fraction | str) -> Index:
    """A fraction stays as it is. It can be the value of a loop's index, or of a table's, but picks no member."""
    return value if isinstance(value, str) else int(value) if value.denominator == 1 else cast(int, value)


def word_index(word: str) -> Index:
    return int(word) if word.isascii() and word.isdigit() and len(word) < 20 and str(int(word)) == word else word


def member_name(stem: str, indices: Iterable[Index]) -> str:
    """y[2] is y2, y[2, 3] is y2_3, and y[wheat] is y_wheat."""
    tail = "_".join(map(str, indices))
    return stem + ("" if stem[-1].isalpha() and not tail[:1].isalpha() else "_") + tail


def family_among(stem: str, names: Iterable[str]) -> Family:
    """The family that names such as y1 and y2 form, though they were declared one by one."""
    return {
        tuple(map(word_index, name[len(stem) :].lstrip("_").split("_"))): name for name in members_among(stem, names)
    }


def members_among(stem: str, names: Iterable[str]) -> list[str]:
    """Those of the names that are the stem with an index, as y1 and y_2 are for y."""
    return list(filter(re.compile(rf"{re.escape(stem)}_?\d[\d_]*").fullmatch, names))


def stems_of(name: str) -> list[str]:
    """Each stem that the name could be a member of: y2_3 is y[2, 3] or y2[3]."""
    tail = len(name.rstrip("0123456789_"))
    return [name[:end] for end in range(max(tail, 1), len(name)) if end == tail or name[end] == "_"]


def entries_of(listed: tuple[Constant, ...] | dict[Index, Constant]) -> Iterable[tuple[Index, Constant]]:
    return listed.items() if isinstance(listed, dict) else enumerate(listed, 1)


def flattened(value: Constant, indices: Key = ()) -> Iterator[tuple[Key, Fraction | str]]:
    """Each entry of a list or a table, with its indices."""
    if isinstance(value, tuple | dict):
        for index, entry in entries_of(value):
            yield from flattened(entry, (*indices, index))
    else:
        yield indices, value


def as_number(value: Fraction | str) -> Fraction:
    if isinstance(value, str):
        raise InputError(f"{quoted(value)} is a member of a set, and not a number", f"Use it as an index: y[{value}]")
    return value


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
    declare = "Declare it as a variable of this stage or an earlier one, or as a parameter before the stages"
    # The stage's number is known everywhere, and is near to every short word.
    remedy = remedy or suggestion(name, [other for other in known if other != "t"], declare)
    return InputError(f"unknown name {quoted(name)}", remedy).marking(unknown_name=name)
