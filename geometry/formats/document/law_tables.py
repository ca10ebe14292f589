"""The table of a law, for a cost or for random names: its shape as the registry declares it, and its numbers."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from geometry.errors import InputError, Item, at
from geometry.formats.algebra.density_formula import read_formula
from geometry.formats.algebra.numbers import Names, parse_number, parse_numbers
from geometry.formats.algebra.spellings import plain_text
from geometry.formats.document.schema import Cost, LawTable
from geometry.formats.document.shapes import as_entries, as_entry, as_list, as_table, refuse_file
from geometry.laws.family import Kind
from geometry.laws.law import Law
from geometry.laws.registry import build_law, canonical, family, law_name
from geometry.limits import MAX_ATOMS, check
from geometry.text.phrases import counted


def read_cost(given: Any) -> Cost:
    """A list of costs or a law, with its shape checked."""
    if isinstance(given, Law):
        return given
    if isinstance(given, dict):
        return read_law(given)
    refuse_file(given)
    if isinstance(given, str) and (name := law_name(given)):
        raise InputError("a law is a table", f'Write {{ law = "{name}", … }}')
    return as_entries(given if isinstance(given, list) else [given])


def read_law(given: Mapping[str, Any]) -> LawTable:
    """The table with its shape checked, and its law and keys under their main names."""
    table = canonical(given)
    own = family(table["law"])
    as_table(table, ("law", *own.keys, *own.key_aliases))
    return _mapped(table, _read_part, _read_numbers)


def _read_part(given: Any) -> Cost:
    if isinstance(given, Law | dict):
        return read_cost(given)
    return as_entries(given if isinstance(given, list) else [given])


def _read_numbers(given: Any, kind: Kind) -> Any:
    refuse_file(given)
    if not isinstance(given, list):
        return as_entry(given)
    check(len(given), MAX_ATOMS, "points or numbers in a list", "Use fewer samples")
    return _rows(given, as_entries)


def _rows(given: Any, read: Callable[[Any], Any]) -> list[Any]:
    """A vector, or each row of a matrix, through `read`."""
    if not any(isinstance(entry, list | tuple) for entry in given):
        return list(read(given))
    rows = []
    for number, row in enumerate(given, 1):
        with at(Item("row", number)):
            rows.append(list(read(row)))
    return rows


def _mapped(table: LawTable, on_law: Callable[[Any], Any], on_numbers: Callable[[Any, Kind], Any]) -> dict[str, Any]:
    """The table with one function applied to each law inside it, and another to each of its other values."""
    own = family(table["law"])
    result = {"law": own.name}
    for key, value in table.items():
        if key == "law":
            continue
        kind = own.keys[own.key_aliases.get(key, key)]
        if kind is Kind.LAWS:
            result[key] = _components(key, value, on_law)
        else:
            with at(key):
                result[key] = on_law(value) if kind is Kind.LAW else on_numbers(value, kind)
    return result


def _components(key: str, given: Any, on_law: Callable[[Any], Any]) -> Any:
    with at(key):
        check(len(as_list(given, "laws")), MAX_ATOMS, "components", "Use fewer")
    components = []
    for number, component in enumerate(given, 1):
        with at(Item("component", number)):
            components.append(on_law(component))
    return components


def evaluated(given: Cost, names: Names) -> Any:
    """The table or the list, with a Fraction for each entry."""
    if isinstance(given, Law):
        return given.table
    if not isinstance(given, Mapping):
        return list(parse_numbers(given, names))
    return _mapped(given, lambda part: evaluated(part, names), lambda value, kind: _value(value, kind, names))


def _value(given: Any, kind: Kind, names: Names) -> Any:
    if kind is Kind.FORMULA:
        return read_formula(given, names)
    if kind is Kind.NORM and isinstance(given, str) and plain_text(given).strip(" +").lower() in ("inf", "infinity"):
        return "inf"
    if isinstance(given, list | tuple):
        return _rows(given, lambda row: parse_numbers(row, names))
    return parse_number(given, names)


def build_cost(given: Cost, dimension: int, names: Names, warn: Callable[[str], None]) -> Law:
    if not isinstance(given, Law):
        return build_law(evaluated(given, names), dimension, warn=warn)
    if given.dimension != dimension:
        cause = f"the law has {counted(given.dimension, 'coordinate')}, for {counted(dimension, 'variable')}"
        raise InputError(cause, "Give a cost for each variable")
    return given
