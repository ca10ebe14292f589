"""A density that is typed as a formula, on a box."""

from __future__ import annotations

from typing import Any

from geometry.errors import InputError, at
from geometry.laws import fields
from geometry.laws.families.density.formula import Formula, substitute, subtrees
from geometry.laws.family import Family, Kind
from geometry.laws.fields import Table
from geometry.laws.law import Law, Part, atom
from geometry.laws.limits import MAX_DENSITY_DIMENSION, check_dimension
from geometry.laws.placement import ONE, box_chart
from geometry.laws.probabilities import Warn
from geometry.laws.typesetting import Typesetter
from geometry.text.phrases import counted


class DensityFamily(Family):
    name = "density"
    description = "Any density that you type as a formula in c1, c2, …, on a box; it is scaled to total 1."
    example = {"law": name, "formula": "c1 * (4 - c1)", "lower": [0], "upper": [4]}
    keys = {"formula": Kind.FORMULA, "lower": Kind.VECTOR, "upper": Kind.VECTOR}
    sizing_keys = ("lower",)

    def build(self, table: Table, size: int, warn: Warn) -> Law:
        # The measure needs numpy, which listing the laws must not load.
        from geometry.laws.families.density.checks import typed_density

        formula = fields.required(table, "formula")
        lower, upper = fields.bounds(table, size)
        with at("lower"):
            check_dimension(sum(low < high for low, high in zip(lower, upper)), MAX_DENSITY_DIMENSION)
        free, offset, matrix = box_chart(lower, upper)
        with at("formula"):
            _check_variables(formula, size)
            if not free:
                return Law((atom(offset),), table)
            coordinates: list[Any] = [("variable", free.index(i)) if i in free else lower[i] for i in range(size)]
            tree = substitute(formula.tree, coordinates)
            low, high = (tuple(corner[axis] for axis in free) for corner in (lower, upper))
            measure = typed_density(tree, low, high, [f"c{axis + 1}" for axis in free])
        return Law((Part(ONE, offset, matrix, measure),), table)

    def latex(self, table: Table, tex: Typesetter) -> str:
        return tex.density(rf"{tex.value(table.get('formula', 1))} \text{{ on }} {tex.box(table)}")


def _check_variables(formula: Any, size: int) -> None:
    if not isinstance(formula, Formula):
        raise InputError("this is not a formula", 'Write it like "exp(-c1) * (1 + c2)"')
    for node in subtrees(formula.tree):
        if isinstance(node, tuple) and node[0] == "variable" and not 0 <= node[1] < size:
            cause = f"the formula uses c{node[1] + 1}, but the cost has {counted(size, 'coordinate')}"
            raise InputError(cause, f"Use c1 to c{size}" if size > 1 else "Use c1 only")
