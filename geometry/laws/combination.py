"""A cost that is affine in independent random quantities: from those to its law, and back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

from geometry.laws.factors import Factors
from geometry.laws.law import Law
from geometry.laws.placement import identity
from geometry.laws.registry import build_law, canonical, family
from geometry.polyhedra.integer_algebra import Rational


def joint_law(laws: Sequence[Law]) -> Law:
    """The law of independent blocks of coordinates, in order. Boxes join into one box, and Gaussians into one."""
    return laws[0] if len(laws) == 1 else build_law({"law": "product", "components": list(laws)})


def affine_image(laws: Sequence[Law], offset: Sequence[Rational], matrix: Sequence[Sequence[Rational]]) -> Law:
    """The law of offset + matrix·u, where u follows `joint_law(laws)`. A law that no row uses is left out.

    >>> price = build_law({"law": "uniform", "lower": 0, "upper": 6})
    >>> cost = affine_image([price, price], [0, 0, 1], [[1, 0], [-1, 0], [0, 0]])
    >>> cost.dimension, cost.parts[0].measure.dimension
    (3, 1)
    """
    ends = pairwise(accumulate((law.dimension for law in laws), initial=0))
    blocks = [(law, range(start, stop)) for law, (start, stop) in zip(laws, ends)]
    used = [(law, axes) for law, axes in blocks if any(row[axis] for row in matrix for axis in axes)]
    if not used:
        return build_law(list(offset))
    joint = joint_law([law for law, _ in used])
    rows = [[row[axis] for _, axes in used for axis in axes] for row in matrix]
    if not any(offset) and tuple(map(tuple, rows)) == identity(joint.dimension):
        return joint
    return build_law({"law": "affine", "offset": list(offset), "matrix": rows, "of": joint})


def split_law(table: Any, size: int) -> Factors:
    """A cost of `size` coordinates as offset + matrix·(independent laws). The table's entries may be text.

    >>> split_law({"law": "uniform", "lower": [0, "k"], "upper": ["top", "k"]}, 2)
    Factors(offset=[0, 'k'], matrix=[[1], [0]], laws=[({'law': 'uniform', 'lower': 0, 'upper': 'top'}, 1)])
    """
    if not isinstance(table, Mapping):
        return Factors.of_coordinates(table if isinstance(table, list | tuple) else [table])
    table = canonical(table)
    found = family(table["law"]).split(table, size)
    return found if found and len(found.offset) == size else Factors.whole(table, size)
