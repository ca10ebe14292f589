"""The values of a document's parameters, which may use one another in any order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from geometry.errors import InputError, at
from geometry.language.algebra.names import Constant, flattened
from geometry.language.algebra.numbers import parse_constant
from geometry.language.document.from_data import as_named_value
from geometry.language.document.python_values import plain
from geometry.language.document.schema import Document, Value
from geometry.language.document.shapes import as_table, key_place
from geometry.language.lowering.notes import Notes
from geometry.language.lowering.sets import as_set, is_set, keyed, members_in, split_key
from geometry.language.syntax.spellings import declared_name, loose, plain_text
from geometry.language.syntax.tree import Node
from geometry.limits import MAX_CELLS, MAX_PARAMETERS, check
from geometry.text.phrases import quoted, suggestion


def with_parameters(document: Document, replaced: Mapping[str, Any] | None) -> Document:
    """The document with these values in place of the parameters of the same name."""
    if not replaced:
        return document
    with at("parameters"):
        given = dict(document.parameters)
        keys = {key.partition("[")[0].strip(): key for key in given} | {plain_text(key).strip(): key for key in given}
        for key, value in as_table(plain(replaced)).items():
            name = declared_name(key)
            if name not in keys:
                raise InputError(f"unknown parameter {quoted(name)}", suggestion(name, keys) or "Declare it first")
            with at(name):
                given[keys[name]] = as_named_value(value)
    return replace(document, parameters=given)


def parameter_values(parameters: Mapping[str, Value]) -> dict[str, Constant]:
    """The values, or else an error that carries all the mistakes."""
    notes = Notes()
    with notes.raising():
        return noted_parameter_values(parameters, notes)


def noted_parameter_values(parameters: Mapping[str, Value], notes: Notes) -> dict[str, Constant]:
    """The values of the parameters that have no mistake, and each member of a set as its own value."""
    keys: dict[str, str] = {}
    with notes.checking(("parameters",)):
        check(len(parameters), MAX_PARAMETERS, "parameters", "Write the numbers in place, or as lists")
    known = {
        name for key in parameters for name in (key.partition("[")[0].strip(), plain_text(key), loose(plain_text(key)))
    }
    parameters = {key: as_set(value, known) for key, value in parameters.items()}
    sets = {key for key, value in parameters.items() if is_set(value)}
    members = {word: key for key, value in parameters.items() for word in members_in(value, known)}
    for key in parameters:
        with notes.checking(("parameters", key_place(key))):
            name = split_key(key, sets)[0]
            if name in members:
                raise InputError(f"{quoted(name)} is both a parameter and a member of {members[name]}", "Rename one")
            if name in keys:
                raise InputError(f"{quoted(name)} is given twice", "Give it once")
            keys[name] = key
    values = _Values({**dict.fromkeys(keys), **{word: word for word in members}})
    for first in keys:
        # A stack in place of recursion, since a chain of parameters may be a thousand long.
        waiting = [first] if values.is_pending(first) else []
        while waiting:
            name = waiting[-1]
            try:
                with notes.checking(("parameters", key_place(keys[name])), [name]):
                    values.known[name] = _value(
                        name, split_key(keys[name], sets)[1], parameters[keys[name]], values, waiting
                    )
            except _Needs as need:
                waiting.append(need.name)
            else:
                if values.is_pending(waiting.pop()):
                    del values.known[name]
    return {name: values[name] for name in values}


def _value(name: str, over: Sequence[Node], given: Value, values: _Values, waiting: list[str]) -> Constant:
    try:
        value = keyed(parse_constant(given, values), over, values)
    except _Needs as need:
        if need.name in waiting:
            raise InputError(f"{quoted(name)} is defined by itself", "Give it a number") from None
        raise
    # A list of lists can name another many times, and so be far larger than its text.
    count = sum(1 for _ in islice(flattened(value), MAX_CELLS + 1))
    check(count, MAX_CELLS, "or more numbers in a list", "Use fewer")
    return value


class _Needs(Exception):
    """A parameter was asked for before it had its value."""

    def __init__(self, name: str) -> None:
        self.name = name


class _Values(Mapping[str, Constant]):
    """The parameters so far. One that is still to be evaluated is None in `known`."""

    def __init__(self, known: dict[str, Constant | None]) -> None:
        self.known = known

    def is_pending(self, name: str) -> bool:
        return name in self.known and self.known[name] is None

    def __getitem__(self, name: str) -> Constant:
        value = self.known[name]
        if value is None:
            raise _Needs(name)
        return value

    def __contains__(self, name: object) -> bool:
        return name in self.known

    def __iter__(self) -> Iterator[str]:
        return iter(self.known)

    def __len__(self) -> int:
        return len(self.known)
