"""The laws inside a mixture, a product or an affine image."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from geometry.errors import Item, at
from geometry.laws.fields import Table
from geometry.laws.law import Law
from geometry.laws.limits import check_parts
from geometry.laws.placement import identity
from geometry.laws.probabilities import Warn
from geometry.laws.registry import build_nested, family, stated_dimension


def component_dimensions(table: Table) -> list[int | None]:
    sizes = []
    for number, component in enumerate(table["components"], 1):
        with at(Item("component", number)):
            sizes.append(stated_dimension(component)[0])
    return sizes


def build_components(table: Table, sizes: Sequence[int | None], warn: Warn) -> tuple[list[Law], Table]:
    """The law of each component, and the table with any ready-made Law among them spelt out."""
    laws, count = [], 0
    for number, (component, size) in enumerate(zip(table["components"], sizes), 1):
        with at(Item("component", number)):
            laws.append(build_nested(component, size, warn))
        count += len(laws[-1].parts)
        check_parts(count)
    return laws, {**table, "components": list(map(nested_table, laws, table["components"]))}


def nested_table(law: Law, given: Any) -> Any:
    """The table of a nested law. One that was built apart must keep the dimension that it was built with."""
    if isinstance(given, Law) and isinstance(law.table, Mapping) and stated_dimension(law.table)[0] is None:
        if "dimension" in family(law.table["law"]).keys:
            return {**law.table, "dimension": Fraction(law.dimension)}
        return {"law": "affine", "matrix": [list(row) for row in identity(law.dimension)], "of": law.table}
    return law.table
