"""The image offset + matrix·u of another law. The matrix may have any shape and rank."""

from __future__ import annotations

from fractions import Fraction

from geometry.errors import InputError, at
from geometry.laws import fields
from geometry.laws.components import Composite
from geometry.laws.factors import Factors, listed
from geometry.laws.families.uniform import Interval
from geometry.laws.family import Kind
from geometry.laws.fields import Table
from geometry.laws.law import Law
from geometry.laws.marginal import Marginal
from geometry.laws.probabilities import Warn
from geometry.laws.typesetting import Typesetter
from geometry.polyhedra.integer_algebra import dot
from geometry.text.phrases import counted


class AffineFamily(Composite):
    name = "affine"
    description = "An offset plus a matrix times another law, so that several quantities share a few random factors."
    example = {"law": name, "offset": [1, 0], "matrix": [[1], [2]], "of": {"law": "uniform", "lower": 0, "upper": 1}}
    keys = {"offset": Kind.VECTOR, "matrix": Kind.MATRIX, "of": Kind.LAW}

    def dimension(self, table: Table) -> tuple[int | None, str]:
        return len(fields.matrix(table, "matrix")), "matrix"

    def build(self, table: Table, size: int, warn: Warn) -> Law:
        matrix = fields.matrix(table, "matrix")
        offset = fields.shift(table, "offset", size)
        with at("of"):
            stated = self.tables.stated_dimension(table["of"])[0]
            law = self.tables.build(table["of"], len(matrix[0]) if stated is None else None, warn)
        if law.dimension != len(matrix[0]):
            cause = f"it has {counted(len(matrix[0]), 'column')}, but of has {counted(law.dimension, 'coordinate')}"
            raise InputError(cause, "Give a row for each cost and a column for each coordinate of u", "matrix")
        parts = tuple(part.mapped(offset, matrix) for part in law.parts)
        rays = tuple(tuple(dot(row, ray) for row in matrix) for ray in law.cut_rays)
        return Law(parts, {**table, "of": self.nested_table(law, table["of"])}, law.is_rounded, rays)

    def latex(self, table: Table, tex: Typesetter) -> str:
        offset, matrix = tex.value(table.get("offset", 0)), tex.matrix(table.get("matrix", 1))
        return rf"{offset} + {matrix}\, {tex.nested(table.get('of', []))}"

    def split(self, table: Table, size: int) -> Factors | None:
        rows, offset = list(map(listed, listed(table.get("matrix", [])))), listed(table.get("offset", [0] * size))
        if "of" not in table or len(rows) != size or len(set(map(len, rows))) != 1:
            return None
        inner = self.tables.split(table["of"], len(rows[0]))
        # Entries may be text, so two maps cannot be composed.
        is_plain = inner[:2] == Factors.whole(None, len(rows[0]))[:2]
        return Factors(offset, rows, inner.laws if is_plain else [(table["of"], len(rows[0]))])

    def marginals(self, table: Table, size: int | None) -> list[Marginal] | None:
        matrix = fields.matrix(table, "matrix")
        inner = self.tables.marginals(table["of"], len(matrix[0]))
        if inner is None or any(sum(map(bool, line)) > 1 for line in [*matrix, *zip(*matrix)]):
            return None
        return [
            next((law.mapped(shift, scale) for scale, law in zip(row, inner) if scale), Interval(shift, shift))
            for shift, row in zip(fields.shift(table, "offset", len(matrix)), matrix)
        ]

    def slice_means(self, table: Table, count: int) -> list[Fraction]:
        shift, scale = fields.single(table, "offset", 0), fields.single(table, "matrix", 1)
        with at("of"):
            return [shift + scale * value for value in self.tables.slice_means(table["of"], count)]
