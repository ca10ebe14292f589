"""The `cost` of a stage or scenario, from its spelling in a document to a law."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from geometry.errors import InputError, Item, at
from geometry.formats.algebra.density_formula import read_formula
from geometry.formats.algebra.numbers import Names, parse_number, parse_numbers
from geometry.formats.algebra.spellings import plain_text
from geometry.formats.document.shapes import as_entries, as_table, as_text, key_place, refuse_file
from geometry.laws.law import Law
from geometry.laws.registry import LAW_KEYS, build_law
from geometry.limits import MAX_ATOMS, check
from geometry.text.phrases import counted, quoted, suggestion

_ALIASES = {
    "normal": "gaussian",
    "gauss": "gaussian",
    "multivariate normal": "gaussian",
    "laplacian": "laplace",
    "empirical": "discrete",
    "finite": "discrete",
}
_KEY_ALIASES = {"centre": "center", "θ": "theta"}


def law_name(table: Mapping[str, Any]) -> str:
    """The name of a table's law, as the catalogue spells it."""
    if "law" not in table:
        raise InputError("the table does not name its law", 'Add a key such as law = "uniform"')
    with at("law"):
        name = " ".join(as_text(table["law"]).lower().replace("_", " ").split())
    return _ALIASES.get(name, name)


def is_finite_table(table: Mapping[str, Any]) -> bool:
    return "law" not in table or law_name(table) == "discrete"


def read_law(table: Mapping[str, Any]) -> dict[str, Any]:
    return {**table, "law": law_name(table)}


def read_cost(given: Any) -> Any:
    refuse_file(given)
    if isinstance(given, str) and (name := law_name({"law": given})) in LAW_KEYS:
        raise InputError("a law is a table", f'Write {{ law = "{name}", … }}')
    if isinstance(given, Law | dict):
        return given
    return as_entries(given if isinstance(given, list) else [given])


def build_cost(given: Any, dimension: int, names: Names, warn: Callable[[str], None]) -> Law:
    if isinstance(given, Law):
        if given.dimension != dimension:
            raise InputError(
                f"the law has {counted(given.dimension, 'coordinate')}, for {counted(dimension, 'variable')}",
                "Give a cost for each variable",
            )
        return given
    return build_law(_resolved(given, names), dimension, warn=warn)


def _resolved(given: Any, names: Names) -> Any:
    """The table of a law, with Fractions for numbers."""
    if isinstance(given, Law):
        return given.table
    if not isinstance(given, dict):
        return list(parse_numbers(given if isinstance(given, list | tuple) else [given], names))
    table: dict[str, Any] = {"law": law_name(given)}
    with at("law"):
        if table["law"] not in LAW_KEYS:
            raise InputError(f"unknown law {quoted(given['law'])}", suggestion(table["law"], [*LAW_KEYS, "normal"]))
    keys = LAW_KEYS[table["law"]]
    for typed, value in as_table(given, ("law", *keys, *(k for k, to in _KEY_ALIASES.items() if to in keys))).items():
        key = typed if _KEY_ALIASES.get(typed) in given else _KEY_ALIASES.get(typed, typed)
        if key == "components" and isinstance(value, list):
            check(len(value), MAX_ATOMS, "components", "Use fewer")
            table[key] = []
            for number, component in enumerate(value, 1):
                with at(Item("component", number)):
                    table[key].append(_resolved(component, names))
        elif key != "law":
            with at(key_place(key)):
                table[key] = _field(key, value, names)
    return table


def _field(key: str, value: Any, names: Names) -> Any:
    if key == "of":
        return _resolved(value, names)
    if key == "formula":
        return read_formula(value, names)
    if key == "norm" and isinstance(value, str) and plain_text(value).strip().lower() in ("inf", "+inf", "infinity"):
        return "inf"
    return _numbers(value, names)


def _numbers(value: Any, names: Names) -> Fraction | list[Any]:
    refuse_file(value)
    if not isinstance(value, list | tuple):
        return parse_number(value, names)
    check(len(value), MAX_ATOMS, "points or numbers in a list", "Use fewer samples")
    if not any(isinstance(entry, list | tuple) for entry in value):
        return list(parse_numbers(value, names))
    rows = []
    for number, row in enumerate(value, 1):
        with at(Item("row", number)):
            rows.append(list(parse_numbers(row, names)))
    return rows
