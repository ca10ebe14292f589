"""The checks that a typed formula is a density. They look at many points, and cannot look at all."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from geometry.errors import InputError, LimitError
from geometry.laws.families.density.formula import Tree, evaluate, subtrees
from geometry.laws.families.density.measure import Density
from geometry.laws.limits import MAX_MAGNITUDE
from geometry.polyhedra.integer_algebra import Point

POINTS = 20_000


def typed_density(tree: Tree, lower: Point, upper: Point, names: Sequence[str]) -> Density:
    """The measure, unless the formula is undefined or negative somewhere, 0 everywhere, or not integrable."""
    numbers = [*lower, *upper, *(node for node in subtrees(tree) if not isinstance(node, tuple))]
    if max(map(abs, numbers)) > MAX_MAGNITUDE:
        raise LimitError("a density and its box cannot have numbers above 1e100", "Change the unit of cost")
    _check_values(tree, np.array(lower, dtype=float), np.array(upper, dtype=float), names)
    measure = Density(tree, lower, upper)
    if measure.branches:
        # Where the formula is plainly 0 on most of the box, cubature should look only at the rest.
        columns = list(zip(*measure.support.vertices))
        measure = Density(tree, tuple(map(min, columns)), tuple(map(max, columns)))
    (*_, total), error = measure.whole if measure.branches else ([0], 0.0)
    if not total > 0:
        raise InputError("the density is 0 on the whole box", "Move the box to where the formula is positive")
    if not measure.is_rational and not error < 0.02 * total < np.inf:
        cause = "the density is not integrable on the box, or is too rough for its integral to be found"
        raise InputError(cause, "Keep the box away from where the formula blows up, or closer round its peak")
    return measure


def _check_values(tree: Tree, lower: np.ndarray, upper: np.ndarray, names: Sequence[str]) -> None:
    """Look all over the box and close to its faces, then close in on the lowest value."""
    generator = np.random.default_rng(0)
    centre, radius, largest = np.full(len(lower), 0.5), 0.55, 0.0
    for count in [POINTS, *[POINTS // 50] * 12]:
        # Unequal margins keep the points off the diagonals, where a singularity may lie.
        margins = 2.0**-30 * generator.uniform(1, 2, (count, len(lower)))
        shares = (centre + radius * generator.uniform(-1, 1, margins.shape)).clip(margins, 1 - margins)
        points = lower + (upper - lower) * shares
        values = evaluate(tree, points)
        finite = np.isfinite(values)
        largest = max(largest, (abs(values[finite]) / count).sum())
        index = int(np.where(finite, values, -np.inf).argmin())
        where = ", ".join(f"{name} = {entry:.6g}" for name, entry in zip(names, points[index].round(8) + 0.0))
        if np.isnan(values[index]):
            raise InputError(f"the density is not defined at {where}", "Shrink the box, or use abs or max(0, …)")
        if not finite[index] or largest > 1e200:
            raise InputError(f"the density is not finite at {where}", "Shrink the box, or scale the formula down")
        if values[index] < -1e-12 * largest:
            raise InputError(f"the density is negative at {where}", "Shrink the box, or write max(0, …)")
        centre, radius = shares[index], radius / 4
