"""The uniform law on a Euclidean sphere. Its measure is in ball.py, whose formulas start from the sphere's."""

from __future__ import annotations

from fractions import Fraction

from geometry.laws import fields
from geometry.laws.families.ball import Ball
from geometry.laws.family import Family, Kind
from geometry.laws.fields import Table
from geometry.laws.law import Law, Part, atom
from geometry.laws.limits import check_dimension
from geometry.laws.placement import ONE, identity
from geometry.laws.probabilities import Warn
from geometry.laws.typesetting import Typesetter


class SphereFamily(Family):
    name = "sphere"
    description = "Uniform on a circle or a sphere: a random direction, at a fixed distance from the center."
    example = {"law": name, "radius": 1, "center": [2, 2]}
    keys = {"radius": Kind.NUMBER, "center": Kind.VECTOR, "dimension": Kind.NUMBER}
    key_aliases = {"centre": "center"}
    sizing_keys = ("center",)
    is_symbol = True

    def build(self, table: Table, size: int, warn: Warn) -> Law:
        check_dimension(size)
        radius, center = fields.scalar(table, "radius", zero_allowed=True), fields.shift(table, "center", size)
        if size == 1:
            return Law(tuple(atom((center[0] + side * radius,), Fraction(1, 2)) for side in (-1, 1)), table)
        part = Part(ONE, center, identity(size, radius), Ball(size, hollow=True)) if radius else atom(center)
        return Law((part,), table)

    def latex(self, table: Table, tex: Typesetter) -> str:
        radius = tex.value(table.get("radius", 1))
        return tex.call(r"\mathcal{U}", rf"\{{\lVert {tex.centred(table)} \rVert_{{2}} = {radius}\}}")
