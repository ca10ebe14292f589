"""Independent blocks of coordinates are integrated apart, unless a row ties them together."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import prod
from typing import Any

from geometry.laws.measure import Integral
from geometry.polyhedra.integer_algebra import Row


def tied(blocks: Sequence[range], rows: Sequence[Row]) -> list[list[int]]:
    """The classes of blocks that the rows connect, each sorted."""
    groups = [{index} for index in range(len(blocks))]
    for row in rows:
        met = {index for index, block in enumerate(blocks) if any(row[block.start : block.stop])}
        groups = [*(group for group in groups if not group & met), met.union(*(g for g in groups if g & met))]
    return [sorted(group) for group in groups]


def factored_integral(
    blocks: Sequence[range],
    groups: Sequence[Sequence[int]],
    rows: Sequence[Row],
    joint: Callable[[Sequence[int], list[Row]], Integral],
) -> Integral:
    """The product of the integrals that `joint` gives for each group, from the rows on that group's axes."""
    axes = [[axis for index in group for axis in blocks[index]] for group in groups]
    shares = [
        joint(group, [(*(row[axis] for axis in own), row[-1]) for row in rows if any(row[axis] for axis in own)])
        for group, own in zip(groups, axes)
    ]
    masses = [share.mass for share in shares]
    moment: list[Any] = [None] * blocks[-1].stop
    for index, (own, share) in enumerate(zip(axes, shares)):
        others = prod(masses[:index] + masses[index + 1 :])
        for axis, entry in zip(own, share.moment):
            moment[axis] = entry * others if entry else entry
    error = sum(share.error for share in shares)
    if error:
        error *= max(1.0, *(abs(float(entry)) for share in shares for entry in share.moment))
    return Integral(prod(masses), tuple(moment), error)
