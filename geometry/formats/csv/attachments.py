"""The CSV files that an instance file on disk names in place of a matrix or a cost."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from geometry.errors import ChambersError, InputError, Item, Place, at
from geometry.formats.storage.decoding import read_bytes
from geometry.language.algebra.names import Names
from geometry.language.document.from_data import listed_variables, named_entries
from geometry.language.document.shapes import is_file_name, key_place
from geometry.language.lowering.parameters import parameter_values
from geometry.language.lowering.variables import declared_variables
from geometry.limits import check_size
from geometry.text.phrases import quoted


class _Mention(NamedTuple):
    """`table[key]` names a file, whose columns belong to the `variables`, as the stage lists them."""

    place: Place
    table: dict[str, Any]
    key: str
    variables: Any


def _tables(given: Any) -> Iterator[tuple[int, dict[str, Any]]]:
    """The tables in a list, numbered from 1. Anything else is skipped here, and refused when the document is built."""
    listed = enumerate(given if isinstance(given, list) else [], 1)
    return ((number, table) for number, table in listed if isinstance(table, dict))


def attach(document: dict[str, Any], folder: Path) -> None:
    """Replace each file name in the table of an instance file by the numbers in that file."""
    mentions = list(_mentions(document))
    paths = []
    for mention in mentions:
        with at(mention.place):
            paths.append(_beside(folder, mention.table[mention.key].strip()))
    check_size(sum(os.path.getsize(path) for path in paths if os.path.isfile(path)))
    for (place, table, key, listed), path in zip(mentions, paths):
        with at(place):
            parameters = parameter_values(named_entries(document.get("parameters", {})))
            variables = declared_variables(listed_variables(listed), parameters)
            name = table[key]
            table[key], warnings = _numbers(key, name, read_bytes(path), variables, parameters)
        if warnings and isinstance(known := document.setdefault("warnings", []), list):
            known += [f"in {key_place(name)}, {warning}" for warning in warnings]


def _mentions(document: dict[str, Any]) -> Iterator[_Mention]:
    previous: Any = []
    for number, stage in _tables(document.get("stage")):
        scenarios = [((Item("scenario", index),), table) for index, table in _tables(stage.get("scenario"))]
        for place, table in [((), stage), *scenarios]:
            for key in ("A", "B", "b", "cost"):
                if is_file_name(table.get(key)):
                    variables = previous if key == "B" and previous else stage.get("variables", [])
                    yield _Mention((Item("stage", number), *place, key), table, key, variables)
        previous = stage.get("variables", [])


def _beside(folder: Path, name: str) -> Path:
    try:
        path = (folder / name).resolve()
        is_inside = path.is_relative_to(folder.resolve())
    except (OSError, ValueError, RuntimeError):
        is_inside = False
    if not is_inside:
        raise InputError(f"{quoted(name)} is outside the instance file's folder", "Move it there, or to a subfolder")
    return path


def _numbers(key: str, name: str, data: bytes, variables: tuple[str, ...], parameters: Names) -> tuple[Any, list[str]]:
    from geometry.formats.csv.tables import read_matrix, read_samples

    warnings: list[str] = []
    try:
        if key == "cost":
            return read_samples(data, variables, warnings), warnings
        rows = read_matrix(data, parameters, 1 if key == "b" else len(variables), warnings)
    except ChambersError as error:
        where = ", ".join(filter(None, [key_place(name), f"line {error.line}" if error.line else "", error.place]))
        raise type(error)(f"in {where}: {error.cause}", error.remedy) from None
    return rows[0] if key == "b" and len(rows) == 1 else rows, warnings
