"""Finitely many costs."""

from __future__ import annotations

from typing import Any

from geometry.errors import InputError
from geometry.laws import fields
from geometry.laws.factors import listed
from geometry.laws.family import Family, Kind
from geometry.laws.fields import Table
from geometry.laws.law import Law, discrete_law
from geometry.laws.probabilities import Warn
from geometry.laws.scipy_stats import scipy_numbers, scipy_parameters
from geometry.laws.typesetting import Typesetter


class DiscreteFamily(Family):
    name = "discrete"
    aliases = ("empirical", "finite")
    description = "Finitely many values, each with its probability."
    example = {"law": name, "points": [[1], [2], [4]], "probabilities": ["1/4", "1/2", "1/4"]}
    keys = {"points": Kind.MATRIX, "probabilities": Kind.VECTOR}
    is_finite = True
    key_aliases = {"values": "points"}
    sizing_keys = ("points",)
    scipy_names = ("rv_discrete(values=…)",)

    def build(self, table: Table, size: int, warn: Warn) -> Law:
        points = fields.matrix(table, "points")
        return Law(discrete_law(points, fields.chances(table, "probabilities", len(points), warn)).parts, table)

    def latex(self, table: Table, tex: Typesetter) -> str:
        return tex.weighted_sum(table.get("probabilities"), listed(table.get("points", [])))

    def from_scipy(self, frozen: Any) -> dict[str, Any]:
        # It is complete without being frozen. Freezing it can only shift it.
        finite, shifts = (frozen.dist, scipy_parameters(frozen)[0]) if hasattr(frozen, "dist") else (frozen, [0])
        points = [[value + shift for shift in shifts] for value in scipy_numbers(finite.xk, "values")]
        if len(shifts) > 1:
            raise InputError("a finite law is shifted by an array", "Give one number", "loc")
        return {"law": self.name, "points": points, "probabilities": scipy_numbers(finite.pk, "values")}
