"""The exact volume and first moment of the unit cube cut by a few rows, by Lawrence's sum over the vertices.

For a linear f that is constant on no edge, a simple polytope of dimension n has the volume
Σ f(v)ⁿ |det(edges at v)| / (n! Π −f(edge)), and its moment is the gradient in f of the like sum for ∫ f. All the
vertices of one simplex basis have the same edges up to sign, so the faces of the cube are never listed. Ties are
broken by moving the rows lexicographically, which leaves the limit as it is.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, count
from math import factorial, prod
from operator import mul
from random import Random
from typing import Any, NamedTuple

from gmpy2 import gcd, mpq, mpz

from geometry.laws.integration.solid_angles import fraction
from geometry.laws.measure import Integral
from geometry.polyhedra.integer_algebra import Row, unit


class Basis(NamedTuple):
    """A tableau in integers: scale·x[basic[r]] + Σ rows[r][j]·x[j] = rows[r][-1], over the j that are not basic.

    The variables are the cube's coordinates, then a slack for each row. The last row is that of f.
    """

    rows: list[list[int]]
    basic: list[int]
    scale: int


def cut_cube_integral(size: int, rows: Sequence[Row]) -> Integral:
    """∫ 1 and ∫ x over the points of [0, 1]^size that satisfy the rows."""
    tableau = [[*row[:-1], *unit(len(rows), index), -row[-1]] for index, row in enumerate(rows)]
    for attempt in count():
        # Every f gives the same sum, unless it is constant on an edge.
        random = Random(attempt)
        objective = [random.getrandbits(18 + attempt) for _ in range(size)] + [0] * (len(rows) + 1)
        start = Basis([*tableau, objective], list(range(size, size + len(rows))), 1)
        try:
            terms = [term for basis in _bases(start, size) if (term := _term(basis, size))]
            break
        except ZeroDivisionError:
            continue
    if not terms:
        return Integral.zero(size)
    *sums, below = _total(terms)
    *moment, mass = (fraction(mpq(entry, below * factorial(size + 1))) for entry in sums)
    return Integral(mass, tuple(moment))


def _bases(start: Basis, size: int) -> Iterator[Basis]:
    """Every basis once: for each set of tight rows, each independent set of as many coordinates."""

    def extend(basis: Basis, waiting: tuple[int, ...], first: int) -> Iterator[Basis]:
        if not waiting:
            yield basis
            return
        for column in range(first, size - len(waiting) + 1):
            for row in waiting:
                if basis.rows[row][column]:
                    yield from extend(_pivot(basis, row, column), tuple(r for r in waiting if r != row), column + 1)
                    break

    for number in range(min(size, len(start.basic)) + 1):
        for tight in combinations(range(len(start.basic)), number):
            yield from extend(start, tight, 0)


def _pivot(basis: Basis, index: int, column: int) -> Basis:
    rows, basic, old = basis
    own = rows[index] if rows[index][column] > 0 else [-entry for entry in rows[index]]
    scale = own[column]
    pivoted = [
        own if r == index else [(scale * x - factor * y) // old for x, y in zip(row, own)]
        for r, row in enumerate(rows)
        for factor in [row[column]]
    ]
    return Basis(pivoted, [*basic[:index], column, *basic[index + 1 :]], scale)


def _corners(basis: Basis, size: int, free: list[int]) -> list[tuple[int, int]]:
    """The feasible ways to put the `free` coordinates at 0 or 1: scale·f there, and the mask of those at 1.

    Each way is one integer, whose fields hold the mask, every basic variable's distance to its bounds, and f. A
    field's top bit is set when that bound holds, so one addition makes a corner and one comparison tests it.
    """
    rows, basic, scale = basis
    width = (max((sum(map(abs, row)) for row in rows[:-1]), default=0) + scale).bit_length() + 1
    place, guard, origin, places = 1 << len(free), 0, 0, []
    for row, variable in zip(rows, basic):
        # Moving the rows lexicographically moves this variable off a bound, up or down.
        rises = next(filter(None, row[size:-1])) > 0
        own, room = place, place << width
        guard += own << width - 1
        origin -= own * (not rises)
        if variable < size:
            guard += room << width - 1
            origin += room * (scale - rises)
            own, place = own - room, room
        places.append(own)
        place <<= width
    places.append(place)
    columns = list(zip(*rows))
    packed = [guard + origin + sum(map(mul, columns[-1], places))]
    for bit, column in enumerate(free):
        step = (1 << bit) - sum(map(mul, columns[column], places))
        packed += [corner + step for corner in packed]
    shift, mask = place.bit_length() - 1, (1 << len(free)) - 1
    return [(corner >> shift, corner & mask) for corner in packed if corner & guard == guard]


def _term(basis: Basis, size: int) -> list[Any] | None:
    """What the vertices of a basis add to (size + 1)! times the moment and the volume, then the denominator."""
    rows, basic, scale = basis
    others = [column for column in range(size + len(basic)) if column not in basic]
    free = [column for column in others if column < size]
    corners = _corners(basis, size, free)
    if not corners:
        return None
    powers = [(-(f**size) if mask.bit_count() & 1 else f**size, mask) for f, mask in corners]
    volume, higher = sum(power for power, _ in powers), sum(power * f for (power, _), (f, _) in zip(powers, corners))
    slopes = mpz(prod(rows[-1][column] for column in others))
    factor = slopes * (size + 1)
    # The sums that the moment has along each variable that is not basic. The basic ones follow from the tableau.
    along = [higher * (slopes // rows[-1][column]) for column in others]
    for bit in range(len(free)):
        along[bit] += factor * sum([power for power, mask in powers if mask >> bit & 1])
    moment = {column: total * scale for column, total in zip(free, along)}
    for row, variable in zip(rows, basic):
        if variable < size:
            moment[variable] = row[-1] * factor * volume - sum([row[c] * total for c, total in zip(others, along)])
    return [*(moment[axis] for axis in range(size)), factor * volume * scale, (scale * slopes) ** 2]


def _total(terms: list[list[Any]]) -> list[Any]:
    """The sum of vectors that each end in their denominator. Adding in pairs keeps the long numbers for last."""
    if len(terms) == 1:
        return terms[0]
    left, right = _total(terms[: len(terms) // 2]), _total(terms[len(terms) // 2 :])
    common = gcd(left[-1], right[-1])
    s, t = right[-1] // common, left[-1] // common
    return [*(s * x + t * y for x, y in zip(left[:-1], right)), s * left[-1]]
