"""Newton's method on one face of the first stage. It only proposes points: the cuts at them prove the rest."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

from geometry.polyhedra.integer_algebra import Point, Row, dot, echelon, integral, kernel

_ITERATIONS = 7
# Points lie on a lattice that is finer than the goal. Second derivatives come from slopes this many steps apart,
# which rounding cannot blur.
_SPACING = 2**20


def surround_optimum(x: Point, rows: Sequence[Row], goals: Point, slope_at: Callable[[Point], Point | None]) -> None:
    """Ask for slopes close around the minimum on the face of x, well within each variable's goal.

    It gives up if the function is not smooth there, or if the minimum is off the face.
    """
    lines = kernel((row[:-1] for row in rows if not dot(row, (*x, 1))), len(x))
    if not all(goal for line in lines for goal, entry in zip(goals, line) if entry):
        return
    axes = [_within(line, goals) for line in lines]

    def slopes(steps: Sequence[Fraction]) -> list[Fraction] | None:
        point = tuple(entry + dot(steps, [axis[j] for axis in axes]) for j, entry in enumerate(x))
        slope = slope_at(point) if all(dot(row, (*point, 1)) <= 0 for row in rows) else None
        return [dot(slope, axis) for axis in axes] if slope else None

    steps, last = [Fraction(0)] * len(axes), None
    for _ in range(_ITERATIONS):
        found = [slopes(each) for each in (steps, *_neighbours(steps, _SPACING))]
        change = _newton_step([each for each in found if each is not None]) if None not in found else None
        size = max(map(abs, change or ()), default=Fraction(0))
        if change is None or (last is not None and size > last):
            return
        steps, last = [Fraction(round(step + more)) for step, more in zip(steps, change)], size
        if size < _SPACING:
            for each in (*_neighbours(steps, 4), *_neighbours(steps, -4)):
                slopes(each)
            return


def _within(line: Sequence[int], goals: Point) -> Point:
    """The direction, at a length that is a power of 2 and moves each variable by under a hundredth of its goal."""
    length = min(goal / abs(entry) for goal, entry in zip(goals, line) if entry) / 128
    scale = Fraction(2) ** (length.numerator.bit_length() - length.denominator.bit_length())
    return tuple(scale * entry for entry in line)


def _neighbours(steps: Sequence[Fraction], distance: int) -> list[list[Fraction]]:
    return [[step + distance * (i == j) for j, step in enumerate(steps)] for i in range(len(steps))]


def _newton_step(slopes: Sequence[Sequence[Fraction]]) -> list[Fraction] | None:
    """From the slopes at a point and at its neighbours, the step to where they would be 0; None if none is unique."""
    own, *others = slopes
    solved = echelon(integral([*((other[j] - g) / _SPACING for other in others), g]) for j, g in enumerate(own))
    if sorted(solved) != list(range(len(own))):
        return None
    return [Fraction(-solved[j][-1], solved[j][j]) for j in range(len(own))]
