"""From the table that spells a law to the law: its keys, its dimension, and the laws made of other laws."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from math import prod
from typing import Any

from geometry.errors import InputError, LimitError, at
from geometry.laws import elementary, fields
from geometry.laws.fields import Table, is_list, is_number
from geometry.laws.law import Law, discrete_law
from geometry.laws.limits import MAX_MAGNITUDE, MAX_NESTING, MAX_PARTS, check_dimension
from geometry.laws.probabilities import Warn
from geometry.text.phrases import counted, suggestion

# The keys of each law, beside "law" itself.
LAW_KEYS: dict[str, tuple[str, ...]] = {
    "discrete": ("points", "probabilities"),
    "uniform": ("lower", "upper", "vertices", "G", "h"),
    "exponential": ("rays", "theta"),
    "laplace": ("rate", "center", "dimension"),
    "gaussian": ("covariance", "mean"),
    "ball": ("norm", "radius", "center", "dimension"),
    "sphere": ("radius", "center", "dimension"),
    "mixture": ("weights", "components"),
    "product": ("components",),
    "affine": ("offset", "matrix", "of"),
    "density": ("formula", "lower", "upper"),
}


def build_law(table: Any, dimension: int | None = None, *, warn: Warn = None) -> Law:
    """The law of a list (a deterministic cost) or of a table whose numbers are Fractions.

    `dimension` is the number of coordinates expected, when it is known.
    """
    _check_keys(table, MAX_NESTING)
    law = _build(table, dimension, warn)
    if not law.is_rational:
        _check_magnitudes(law)
    return law


def _check_keys(table: Any, depth: int) -> None:
    if isinstance(table, Law) or is_list(table) or is_number(table):
        return
    if not isinstance(table, Mapping):
        raise InputError("this is neither a list of costs nor a law", 'Write [1, 2] or { law = "uniform", … }')
    if not depth:
        raise LimitError(f"laws are nested more than {MAX_NESTING} deep", "Flatten the mixtures and products")
    name = table.get("law")
    if name is None:
        raise InputError("the law has no name", f'Add law = "…", with one of {", ".join(LAW_KEYS)}', "law")
    if not isinstance(name, str) or name not in LAW_KEYS:
        raise InputError(f'there is no law called "{name}"', suggestion(str(name), LAW_KEYS), "law")
    for key in table:
        if key != "law" and key not in LAW_KEYS[name]:
            raise InputError(f'the {name} law has no key "{key}"', suggestion(str(key), LAW_KEYS[name]), str(key))
    if name in ("mixture", "product"):
        for number, component in enumerate(fields.entries(table, "components"), 1):
            with at(f"component {number}"):
                _check_keys(component, depth - 1)
    if name == "affine":
        inner = fields.required(table, "of")
        with at("of"):
            _check_keys(inner, depth - 1)


def _stated_dimension(table: Any) -> tuple[int | None, str]:
    """The number of coordinates that a table fixes by itself, and the key that fixes it."""
    if isinstance(table, Law):
        return table.dimension, ""
    if not isinstance(table, Mapping):
        return len(fields.as_vector(table)), ""
    if "components" in table:
        sizes = []
        for number, component in enumerate(table["components"], 1):
            with at(f"component {number}"):
                sizes.append(_stated_dimension(component)[0])
        known = [size for size in sizes if size is not None]
        if table["law"] == "mixture":
            return next(iter(known), None), "components"
        return sum(known) if known == sizes else None, "components"
    if "dimension" in table:
        size = table["dimension"]
        if not is_number(size) or size < 1 or size.denominator != 1:
            raise InputError("this is not a whole number above 0", "Write it like dimension = 2", "dimension")
        with at("dimension"):
            check_dimension(size)
        return int(size), "dimension"
    for key in LAW_KEYS[table["law"]]:
        if key in table and key in ("points", "vertices", "G", "rays", "covariance"):
            return len(fields.matrix(table, key)[0]), key
        if key in table and key in ("lower", "center"):
            return len(fields.vector(table, key)), key
        if key in table and key == "matrix":
            return len(fields.matrix(table, key)), key
    if table["law"] == "uniform" and "h" not in table and "upper" not in table:
        raise InputError("the uniform law has no support", "Give lower and upper, or vertices, or G and h", "lower")
    if "dimension" not in LAW_KEYS[table["law"]]:
        sizing = ("G",) if "h" in table else ("points", "lower", "rays", "covariance", "matrix")
        fields.required(table, next(key for key in sizing if key in LAW_KEYS[table["law"]]))
    return None, ""


def _build(table: Any, dimension: int | None, warn: Warn) -> Law:
    stated, key = _stated_dimension(table)
    size = dimension if stated is None else stated
    if size is None:
        raise InputError("the number of coordinates of this law is ambiguous", "Add dimension = … or a center to it")
    if dimension is not None and size != dimension:
        cause = f"the cost has {counted(size, 'coordinate')}, not {dimension}"
        raise InputError(cause, "Give one coordinate for each variable, in their order", key)
    if isinstance(table, Law):
        return table
    if not isinstance(table, Mapping):
        return discrete_law([fields.as_vector(table)], [Fraction(1)])
    if table["law"] == "discrete":
        points = fields.matrix(table, "points")
        return Law(discrete_law(points, fields.chances(table, "probabilities", len(points), warn)).parts, table)
    if table["law"] == "sphere" and size == 1:
        radius, (center,) = fields.scalar(table, "radius", zero_allowed=True), fields.shift(table, "center", 1)
        return Law(discrete_law([(center - radius,), (center + radius,)], [Fraction(1, 2)] * 2).parts, table)
    if table["law"] in _COMPOUND:
        return _COMPOUND[table["law"]](table, size, warn)
    return Law((elementary.BUILDERS[table["law"]](table, size),), table)


def _components(table: Table, sizes: list[int | None], warn: Warn) -> list[Law]:
    laws, count = [], 0
    for number, (component, size) in enumerate(zip(table["components"], sizes), 1):
        with at(f"component {number}"):
            laws.append(_build(component, size, warn))
        count += len(laws[-1].parts)
        _check_parts(count)
    return laws


def _spelling(law: Law, given: Any) -> Any:
    """The table of a nested law. One that was built apart must keep the dimension that it was built with."""
    if isinstance(given, Law) and isinstance(law.table, Mapping) and _stated_dimension(law.table)[0] is None:
        if "dimension" in LAW_KEYS[law.table["law"]]:
            return {**law.table, "dimension": Fraction(law.dimension)}
        return {"law": "affine", "matrix": [list(row) for row in elementary.identity(law.dimension)], "of": law.table}
    return law.table


def _mixture(table: Table, size: int, warn: Warn) -> Law:
    laws = _components(table, [size] * len(table["components"]), warn)
    weights = fields.chances(table, "weights", len(laws), warn)
    parts = (replace(part, weight=w * part.weight) for w, law in zip(weights, laws) if w for part in law.parts)
    return Law(tuple(parts), {**table, "components": list(map(_spelling, laws, table["components"]))})


def _product(table: Table, size: int, warn: Warn) -> Law:
    from geometry.laws.families.product import independent_parts

    sizes = [_stated_dimension(component)[0] for component in table["components"]]
    left, unknown = size - sum(filter(None, sizes)), sizes.count(None)
    if left < unknown and unknown:
        raise InputError(f"the components have more than {counted(size, 'coordinate')}", "Remove some", "components")
    if unknown in (1, left):
        sizes = [left // unknown if known is None else known for known in sizes]
    laws = _components(table, sizes, warn)
    with at("components"):
        _check_parts(prod(len(law.parts) for law in laws))
        parts = independent_parts([law.parts for law in laws])
    return Law(parts, {**table, "components": list(map(_spelling, laws, table["components"]))})


def _affine(table: Table, size: int, warn: Warn) -> Law:
    matrix = fields.matrix(table, "matrix")
    offset = fields.shift(table, "offset", size)
    with at("of"):
        stated = _stated_dimension(table["of"])[0]
        law = _build(table["of"], len(matrix[0]) if stated is None else None, warn)
    if law.dimension != len(matrix[0]):
        cause = f"it has {counted(len(matrix[0]), 'column')}, but of has {counted(law.dimension, 'coordinate')}"
        raise InputError(cause, "Give a row for each cost and a column for each coordinate of u", "matrix")
    parts = tuple(elementary.mapped(part, offset, matrix) for part in law.parts)
    return Law(parts, {**table, "of": _spelling(law, table["of"])})


_COMPOUND = {"mixture": _mixture, "product": _product, "affine": _affine}


def _check_parts(count: int) -> None:
    if count > MAX_PARTS:
        raise LimitError(f"the law expands into more than {MAX_PARTS:,} parts", "Use fewer points or components")


def _check_magnitudes(law: Law) -> None:
    """Laws that are integrated in floating point must fit in it."""
    placed = (entry for part in law.parts for entry in _numbers((part.offset, part.matrix)))
    tiny = any(0 < abs(number) * MAX_MAGNITUDE < 1 for number in _numbers(law.table))
    if tiny or any(abs(number) > MAX_MAGNITUDE for number in (*_numbers(law.table), *placed)):
        cause = "this law is integrated in floating point, so its numbers must be 0 or from 1e-100 to 1e100 in size"
        raise LimitError(cause, "Change the unit of cost")


def _numbers(value: Any) -> Iterator[Fraction]:
    if is_number(value):
        yield value
    elif is_list(value) or isinstance(value, Mapping):
        for entry in value.values() if isinstance(value, Mapping) else value:
            yield from _numbers(entry)
