"""The table of a law, for a cost or for random names: its shape as the registry declares it, and its numbers."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from geometry.errors import InputError, Item, at
from geometry.language.algebra.density_formula import read_formula
from geometry.language.algebra.names import Constant, Names, as_number, entries_of
from geometry.language.algebra.numbers import parse_constant, parse_numbers
from geometry.language.document.schema import Cost, LawTable
from geometry.language.document.shapes import as_entries, as_entry, as_list, as_table, as_value, refuse_file
from geometry.language.syntax.spellings import plain_text
from geometry.laws.family import Kind
from geometry.laws.law import Law
from geometry.laws.registry import build_law, canonical, family, is_finite, law_name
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
    return as_value(given)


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


def is_discrete(table: LawTable) -> bool:
    return is_finite(table)


def evaluated(given: Cost, names: Names, coordinates: Sequence[str] = ()) -> Any:
    """The table or the list, with a Fraction for each entry. A formula may call its variables the `coordinates`."""
    if isinstance(given, Law):
        return given.table
    if not isinstance(given, Mapping):
        return list(parse_numbers(given, names))

    def numbers(value: Any, kind: Kind) -> Any:
        if kind is Kind.FORMULA:
            return read_formula(value, names, coordinates)
        if (
            kind is Kind.NORM
            and isinstance(value, str)
            and plain_text(value).strip(" +").lower() in ("inf", "infinity")
        ):
            return "inf"
        return as_lists(parse_constant(value, names))

    return _mapped(given, lambda part: evaluated(part, names), numbers)


def as_lists(value: Constant) -> Any:
    """A table gives its entries, in their order."""
    return [as_lists(entry) for _, entry in entries_of(value)] if isinstance(value, tuple | dict) else as_number(value)


def build_cost(given: Cost, dimension: int, names: Names, warn: Callable[[str], None]) -> Law:
    if not isinstance(given, Law):
        return build_law(evaluated(given, names), dimension, warn=warn)
    if given.dimension != dimension:
        cause = f"the law has {counted(given.dimension, 'coordinate')}, for {counted(dimension, 'variable')}"
        raise InputError(cause, "Give a cost for each variable")
    return given
