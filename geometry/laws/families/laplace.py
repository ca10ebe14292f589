"""The density in proportion to exp(−rate·‖c − center‖₁), one of the five laws of the paper's Table 2."""

from __future__ import annotations

import math
from fractions import Fraction

from geometry.laws import fields
from geometry.laws.families.exponential import Exponential
from geometry.laws.families.product import independent
from geometry.laws.family import Family, Kind
from geometry.laws.fields import Table
from geometry.laws.law import Law, Part
from geometry.laws.limits import check_dimension
from geometry.laws.placement import ONE, ZERO, identity
from geometry.laws.probabilities import Warn
from geometry.laws.quantiles import rounded_slice_means
from geometry.laws.typesetting import Typesetter
from geometry.polyhedra.polyhedron import Polyhedron

STANDARD = Exponential(Polyhedron.space(1), (ZERO,), folded=(0,))


class LaplaceFamily(Family):
    name = "laplace"
    aliases = ("laplacian",)
    description = "A peak at the center, with an exponential tail on each side."
    example = {"law": name, "rate": 1, "center": [3]}
    keys = {"rate": Kind.NUMBER, "center": Kind.VECTOR, "dimension": Kind.NUMBER}
    key_aliases = {"centre": "center"}
    sizing_keys = ("center",)

    def build(self, table: Table, size: int, warn: Warn) -> Law:
        check_dimension(size)
        scale = 1 / fields.scalar(table, "rate", zero_allowed=False)
        part = Part(ONE, fields.shift(table, "center", size), identity(size, scale), independent([STANDARD] * size))
        return Law((part,), table)

    def latex(self, table: Table, tex: Typesetter) -> str:
        return tex.density(rf"e^{{-{tex.factor(table.get('rate', 1))}\, \lVert {tex.centred(table)} \rVert_1}}")

    def slice_means(self, table: Table, count: int) -> list[Fraction]:
        rate = fields.scalar({**table, "rate": fields.single(table, "rate")}, "rate", zero_allowed=False)
        center = fields.single(table, "center", 0)
        return [center + value / rate for value in rounded_slice_means(_moment_below_quantile, count)]


def _moment_below_quantile(p: float) -> float:
    tail = min(p, 1 - p)
    return tail * (math.log(2 * tail) - 1) if tail else 0.0
