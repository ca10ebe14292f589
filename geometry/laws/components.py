"""A family whose laws hold other laws: a mixture, a product or an affine image."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from geometry.errors import Item, at
from geometry.laws.family import Family
from geometry.laws.fields import Table
from geometry.laws.law import Law
from geometry.laws.limits import check_parts
from geometry.laws.placement import identity
from geometry.laws.probabilities import Warn
from geometry.laws.tables import Tables


class Composite(Family):
    """It is given the `tables` that answer for the laws inside, and so needs no list of the other families."""

    def __init__(self, tables: Tables) -> None:
        super().__init__()
        self.tables = tables

    def component_dimensions(self, table: Table) -> list[int | None]:
        sizes = []
        for number, component in enumerate(table["components"], 1):
            with at(Item("component", number)):
                sizes.append(self.tables.stated_dimension(component)[0])
        return sizes

    def build_components(self, table: Table, sizes: Sequence[int | None], warn: Warn) -> tuple[list[Law], Table]:
        """The law of each component, and the table with any ready-made Law among them spelt out."""
        laws, count = [], 0
        for number, (component, size) in enumerate(zip(table["components"], sizes), 1):
            with at(Item("component", number)):
                laws.append(self.tables.build(component, size, warn))
            count += len(laws[-1].parts)
            check_parts(count)
        return laws, {**table, "components": list(map(self.nested_table, laws, table["components"]))}

    def nested_table(self, law: Law, given: Any) -> Any:
        """The table of a nested law. One that was built apart must keep the dimension that it was built with."""
        table = law.table
        if isinstance(given, Law) and isinstance(table, Mapping) and self.tables.stated_dimension(table)[0] is None:
            if "dimension" in self.tables.family(table["law"]).keys:
                return {**table, "dimension": Fraction(law.dimension)}
            return {"law": "affine", "matrix": [list(row) for row in identity(law.dimension)], "of": table}
        return table
