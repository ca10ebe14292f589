"""The list of the kinds of law, and the questions that the rest of the library asks about a law's table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from importlib import import_module
from typing import TYPE_CHECKING, Any

from geometry.errors import InputError, Item, LimitError, at
from geometry.laws import fields
from geometry.laws.family import Family, Kind
from geometry.laws.fields import Table, is_list, is_number
from geometry.laws.law import Law, discrete_law
from geometry.laws.limits import MAX_MAGNITUDE, MAX_NESTING
from geometry.laws.probabilities import Warn
from geometry.text.phrases import counted, quoted, suggestion

if TYPE_CHECKING:
    from geometry.laws.marginal import Marginal

# The module of each law, in the order of the editor's menu. One is imported when it is first used.
MODULES = {
    "discrete": "geometry.laws.families.discrete",
    "uniform": "geometry.laws.families.uniform",
    "triangular": "geometry.laws.families.triangular",
    "exponential": "geometry.laws.families.exponential",
    "laplace": "geometry.laws.families.laplace",
    "gaussian": "geometry.laws.families.gaussian",
    "ball": "geometry.laws.families.ball",
    "sphere": "geometry.laws.families.sphere",
    "mixture": "geometry.laws.families.mixture",
    "product": "geometry.laws.families.product",
    "affine": "geometry.laws.families.affine",
    "density": "geometry.laws.families.density.family",
}


def families() -> list[Family]:
    return [import_module(module).FAMILY for module in MODULES.values()]


def law_name(typed: str) -> str | None:
    """The registry's name for a law that was typed in any case or by an alias, or None if there is no such law.

    >>> law_name("Normal"), law_name("price")
    ('gaussian', None)
    """
    name = " ".join(typed.lower().replace("_", " ").split())
    if name in MODULES:
        return name
    return next((known for known in MODULES if name in family(known).aliases), None)


def family(typed: Any) -> Family:
    """The family that has this name or alias."""
    if not isinstance(typed, str):
        raise InputError(f"the name of a law is text, not {quoted(typed)}", f"Use one of: {', '.join(MODULES)}", "law")
    name = typed if typed in MODULES else law_name(typed)
    if name is None:
        known = [*MODULES, *(alias for other in families() for alias in other.aliases)]
        raise InputError(f"unknown law {quoted(typed)}", suggestion(typed, known), "law")
    return import_module(MODULES[name]).FAMILY


def canonical(table: Table) -> dict[str, Any]:
    """The table with its law and its own keys under their main names. A key given under two names keeps both."""
    if "law" not in table:
        raise InputError("the law has no name", f'Add law = "…", with one of {", ".join(MODULES)}', "law")
    own = family(table["law"])
    names = {alias: key for alias, key in own.key_aliases.items() if key not in table}
    return {names.get(key, key): value for key, value in table.items()} | {"law": own.name}


def check_keys(table: Table) -> None:
    """Refuse a key of a canonical table that its family does not have."""
    own = family(table["law"])
    for key in table:
        if key in own.key_aliases:
            raise InputError(f"{key} is another name for {own.key_aliases[key]}", "Give only one of them", key)
        if key != "law" and key not in own.keys:
            raise InputError(f'the {own.name} law has no key "{key}"', suggestion(str(key), own.keys), str(key))


def build_law(table: Any, dimension: int | None = None, *, warn: Warn = None) -> Law:
    """The law of a list (a fixed cost) or of a table whose numbers are Fractions.

    `dimension` is the number of coordinates expected, when it is known.

    >>> build_law({"law": "uniform", "lower": [0, 2], "upper": [1, 2]}).mean
    (Fraction(1, 2), Fraction(2, 1))
    """
    law = build_nested(_checked(table, MAX_NESTING), dimension, warn)
    if not law.is_rational:
        _check_magnitudes(law)
    return law


def _checked(table: Any, depth: int) -> Any:
    """The canonical table, once it and the laws inside it are known to have only their families' keys."""
    if isinstance(table, Law) or is_list(table) or is_number(table):
        return table
    if not isinstance(table, Mapping):
        raise InputError("this is neither a list of costs nor a law", 'Write [1, 2] or { law = "uniform", … }')
    if not depth:
        raise LimitError(f"laws are nested more than {MAX_NESTING} deep", "Flatten the mixtures and products")
    table = canonical(table)
    own = family(table["law"])
    check_keys(table)
    for key, kind in own.keys.items():
        if kind is Kind.LAW:
            inner = fields.required(table, key)
            with at(key):
                table[key] = _checked(inner, depth - 1)
        elif kind is Kind.LAWS:
            components = table[key] = fields.entries(table, key)
            for index, component in enumerate(components):
                with at(Item("component", index + 1)):
                    components[index] = _checked(component, depth - 1)
    return table


def stated_dimension(table: Any) -> tuple[int | None, str]:
    """The number of coordinates that a checked table fixes by itself, if any, and the key that fixes it."""
    if isinstance(table, Law):
        return table.dimension, ""
    if not isinstance(table, Mapping):
        return len(fields.as_vector(table)), ""
    return family(table["law"]).dimension(table)


def build_nested(table: Any, dimension: int | None, warn: Warn) -> Law:
    """`build_law` for a table inside another, whose keys were checked with the outer one's."""
    stated, key = stated_dimension(table)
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
    return family(table["law"]).build(table, size, warn)


def _check_magnitudes(law: Law) -> None:
    """Laws that are integrated in floating point must fit in it."""
    placed = (entry for part in law.parts for entry in _numbers((part.offset, part.matrix)))
    supports = {id(part.measure): part.measure.support for part in law.parts}.values()
    corners = (Fraction(x, ray[-1]) for support in supports for ray in support.cone.rays if ray[-1] for x in ray)
    tiny = any(0 < abs(number) * MAX_MAGNITUDE < 1 for number in _numbers(law.table))
    if tiny or any(abs(number) > MAX_MAGNITUDE for number in (*_numbers(law.table), *placed, *corners)):
        cause = "this law is integrated in floating point, so its numbers must be 0 or from 1e-100 to 1e100 in size"
        raise LimitError(cause, "Change the unit of cost")


def _numbers(value: Any) -> Iterator[Fraction]:
    if is_number(value):
        yield value
    elif is_list(value) or isinstance(value, Mapping):
        for entry in value.values() if isinstance(value, Mapping) else value:
            yield from _numbers(entry)


def slice_means(table: Any, count: int) -> list[Fraction]:
    """The values that `discretize` gives a law of one coordinate: its means on `count` equally likely intervals.

    >>> slice_means({"law": "uniform", "lower": 0, "upper": 4}, 2)
    [Fraction(1, 1), Fraction(3, 1)]
    """
    if not isinstance(table, Mapping):
        raise InputError("this is not a continuous law", 'Write it like { law = "uniform", lower = 0, upper = 1 }')
    table = _checked(table, MAX_NESTING)
    return family(table["law"]).slice_means(table, count)


def marginals(table: Any, size: int | None = None) -> list[Marginal] | None:
    """The laws of the coordinates of a built law's table, if they are independent and SMPS can spell them all."""
    if isinstance(table, Mapping):
        return family(table["law"]).marginals(table, size)
    from geometry.laws.families.uniform import Interval

    return [Interval(cost, cost) for cost in fields.as_vector(table)]


def marginal_classes() -> dict[str, type[Marginal]]:
    """The continuous laws of SMPS, by the keyword of their INDEP section."""
    return {own.marginal.keyword: own.marginal for own in families() if own.marginal}


def table_of_marginals(coordinates: Sequence[Any]) -> Any:
    """The table of independent coordinates, each a marginal, a number or the text of one."""
    from geometry.laws.marginal import Marginal

    classes = {type(coordinate) for coordinate in coordinates if isinstance(coordinate, Marginal)}
    if len(classes) > 1:
        return {"law": "product", "components": [table_of_marginals([coordinate]) for coordinate in coordinates]}
    return classes.pop().joint_table(coordinates) if classes else list(coordinates)
