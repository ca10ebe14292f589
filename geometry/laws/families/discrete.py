"""Finitely many costs."""

from __future__ import annotations

from geometry.laws import fields
from geometry.laws.family import Family, Kind
from geometry.laws.fields import Table
from geometry.laws.law import Law, discrete_law
from geometry.laws.probabilities import Warn
from geometry.laws.typesetting import Typesetter


class DiscreteFamily(Family):
    name = "discrete"
    aliases = ("empirical", "finite")
    description = "Finitely many values, each with its probability."
    example = {"law": name, "points": [[1], [2], [4]], "probabilities": ["1/4", "1/2", "1/4"]}
    keys = {"points": Kind.MATRIX, "probabilities": Kind.VECTOR}
    sizing_keys = ("points",)

    def build(self, table: Table, size: int, warn: Warn) -> Law:
        points = fields.matrix(table, "points")
        return Law(discrete_law(points, fields.chances(table, "probabilities", len(points), warn)).parts, table)

    def latex(self, table: Table, tex: Typesetter) -> str:
        return tex.weighted_sum(table.get("probabilities"), tex.entries(table.get("points", [])))


FAMILY = DiscreteFamily()
