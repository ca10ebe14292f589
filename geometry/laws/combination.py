"""A cost that is affine in independent random quantities: from those to its law, and back."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise

from geometry.laws.law import Law
from geometry.laws.placement import identity
from geometry.laws.registry import build_law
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
