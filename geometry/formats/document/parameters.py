"""The values of a document's parameters, which may use one another in any order."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import Any

from geometry.errors import InputError, at
from geometry.formats.algebra.numbers import names_in, parse_number
from geometry.formats.algebra.spellings import declared_name, loose
from geometry.formats.document.python_values import plain
from geometry.formats.document.schema import Document, Entry
from geometry.formats.document.shapes import as_entry, as_table, key_place
from geometry.limits import MAX_PARAMETERS, check
from geometry.text.phrases import quoted, suggestion


def with_parameters(document: Document, replaced: Mapping[str, Any] | None) -> Document:
    """The document with these values in place of the parameters of the same name."""
    if not replaced:
        return document
    with at("parameters"):
        given = _declared(document.parameters)
        for key, value in as_table(plain(replaced)).items():
            name = declared_name(key)
            if name not in given:
                raise InputError(f"unknown parameter {quoted(name)}", suggestion(name, given) or "Declare it first")
            with at(name):
                given[name] = as_entry(value)
    return replace(document, parameters=given)


def parameter_values(parameters: Mapping[str, Entry]) -> dict[str, Fraction]:
    values: dict[str, Fraction] = {}
    with at("parameters"):
        given = _declared(parameters)
        for name in _in_order_of_need(given):
            with at(name):
                values[name] = parse_number(given[name], values)
    return {name: values[name] for name in given}


def _declared(parameters: Mapping[str, Entry]) -> dict[str, Entry]:
    check(len(parameters), MAX_PARAMETERS, "parameters", "Write the numbers in place")
    given: dict[str, Entry] = {}
    for key, value in parameters.items():
        with at(key_place(key)):
            name = declared_name(key)
            if name in given:
                raise InputError(f"{quoted(name)} is given twice", "Give it once")
            given[name] = value
    return given


def _in_order_of_need(given: Mapping[str, Entry]) -> list[str]:
    declared = {loose(name): name for name in given}
    needs = {name: [declared[word] for word in sorted(names_in(given[name])) if word in declared] for name in given}
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        name = error.args[1][0]
        raise InputError(f"{quoted(name)} is defined by itself", "Give it a number", name) from None
