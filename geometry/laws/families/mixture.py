"""One of several laws, drawn by weight."""

from __future__ import annotations

from dataclasses import replace

from geometry.laws import fields
from geometry.laws.components import Composite
from geometry.laws.factors import listed
from geometry.laws.family import Kind
from geometry.laws.fields import Table
from geometry.laws.law import Law
from geometry.laws.probabilities import Warn
from geometry.laws.typesetting import Typesetter


class MixtureFamily(Composite):
    name = "mixture"
    description = "One of several laws, drawn by weight, such as a usual price and a rare spike."
    example = {
        "law": name,
        "weights": ["9/10", "1/10"],
        "components": [{"law": "uniform", "lower": 0, "upper": 2}, {"law": "uniform", "lower": 5, "upper": 6}],
    }
    keys = {"weights": Kind.VECTOR, "components": Kind.LAWS}

    def dimension(self, table: Table) -> tuple[int | None, str]:
        return next((size for size in self.component_dimensions(table) if size is not None), None), "components"

    def build(self, table: Table, size: int, warn: Warn) -> Law:
        laws, spelt = self.build_components(table, [size] * len(table["components"]), warn)
        weights = fields.chances(table, "weights", len(laws), warn)
        parts = (replace(part, weight=w * part.weight) for w, law in zip(weights, laws) if w for part in law.parts)
        drawn = [law for weight, law in zip(weights, laws) if weight]
        rays = tuple({ray: None for law in drawn for ray in law.cut_rays})
        return Law(tuple(parts), spelt, any(law.is_rounded for law in drawn), rays)

    def latex(self, table: Table, tex: Typesetter) -> str:
        return tex.weighted_sum(table.get("weights"), listed(table.get("components", [])))
