"""Any law of one quantity in scipy.stats, as scipy_NAME with scipy's own parameters."""

from __future__ import annotations

from typing import Any

from geometry.laws import fields
from geometry.laws.families.univariate.distribution import generator_of, is_count
from geometry.laws.families.univariate.family import Standard, Univariate, positive
from geometry.laws.family import Kind
from geometry.laws.fields import Table
from geometry.laws.placement import ONE
from geometry.laws.scipy_stats import PREFIX, scipy_parameters


class ByScipyName(Univariate):
    def __init__(self, name: str) -> None:
        generator = generator_of(name)
        self._name, self._shapes = name, (generator.shapes or "").replace(",", " ").split()
        self.name, self.symbol, self.is_finite = PREFIX + name, name.replace("_", r"\_"), is_count(generator)
        self.keys = dict.fromkeys((*self._shapes, "loc", *(() if self.is_finite else ("scale",))), Kind.NUMBER)
        self.keyword_forms = (tuple(self.keys),)
        super().__init__()

    def standard(self, table: Table) -> Standard:
        shapes = tuple(fields.single(table, key) for key in self._shapes)
        scale = positive(table, "scale") if "scale" in table else ONE
        return Standard(self._name, shapes, scale, fields.single(table, "loc", 0))

    def from_scipy(self, frozen: Any) -> dict[str, Any]:
        coordinates = zip(*scipy_parameters(frozen, *self._shapes))
        tables = [{"law": self.name, **dict(zip(self.keyword_forms[0], numbers))} for numbers in coordinates]
        return tables[0] if len(tables) == 1 else {"law": "product", "components": tables}
