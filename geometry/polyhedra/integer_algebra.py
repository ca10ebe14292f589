"""Linear algebra on tuples of integers.

The innermost loops of all the geometry are here. Spelling out their short cases makes them about three times faster.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import compress
from math import gcd, lcm
from operator import mul
from typing import Any

# Any tuple of integers. The names after it say what one stands for, and cost nothing at run time.
Vector = tuple[int, ...]
# (a₁, …, a_d, a₀): the inequality a·x + a₀ ≤ 0.
Row = Vector
# (x₁, …, x_d, w): the point x/w if w > 0, and the direction x if w = 0.
Generator = Vector
# (x₁, …, x_d): a direction, without the 0 of its generator.
Ray = Vector
# A set of rows, or of generators: bit i is set when number i belongs to it.
Mask = int
Point = tuple[Fraction, ...]
Rational = int | Fraction


def dot(a: Iterable[Any], b: Iterable[Any]) -> Any:
    """The dot product, over the length of the shorter vector."""
    return sum(map(mul, a, b))


def products(rows: Iterable[Vector], vector: Vector) -> list[int]:
    """The dot product of each row with a vector of the same length."""
    size = len(vector)
    if size == 3:
        x, y, z = vector
        return [a * x + b * y + c * z for a, b, c in rows]
    if size == 4:
        x, y, z, w = vector
        return [a * x + b * y + c * z + d * w for a, b, c, d in rows]
    if size == 2:
        x, y = vector
        return [a * x + b * y for a, b in rows]
    if size > 8 and (zeros := vector.count(0)) > size // 2:
        # Bounds and unit directions make most entries of a long vector 0.
        entries = [entry for entry in vector if entry]
        if size - zeros > 3:
            return [sum(map(mul, compress(row, vector), entries)) for row in rows]
        (i, j, k, *_), (x, y, z, *_) = [*compress(range(size), vector), 0, 0, 0], [*entries, 0, 0, 0]
        return [row[i] * x + row[j] * y + row[k] * z for row in rows]
    return [sum(map(mul, row, vector)) for row in rows]


def primitive(vector: Sequence[int]) -> Vector:
    """The shortest integer vector with the same direction."""
    divisor = gcd(*vector)
    return tuple([entry // divisor for entry in vector]) if divisor > 1 else tuple(vector)


def integral(vector: Iterable[Rational]) -> Vector:
    """The shortest integer vector with the direction of a rational one."""
    entries = list(vector)
    scale = lcm(*[entry.denominator for entry in entries])
    return primitive([entry.numerator * (scale // entry.denominator) for entry in entries])


def homogeneous(point: Iterable[Rational]) -> Generator:
    """The generator of a point."""
    return integral([*point, 1])


def affine(generator: Generator) -> Point:
    """The point of a generator whose last entry is not zero."""
    return tuple([Fraction(entry, generator[-1]) for entry in generator[:-1]])


def negated(vector: Vector) -> Vector:
    return tuple([-entry for entry in vector])


def unit(size: int, index: int) -> Vector:
    """The vector of length `size` that is 1 at `index` and 0 elsewhere."""
    return (0,) * index + (1,) + (0,) * (size - index - 1)


def mix(s: int, a: Vector, t: int, b: Vector) -> Vector:
    """The primitive vector along s·a + t·b."""
    vector: Sequence[int]
    if len(a) == 3:
        vector = (s * a[0] + t * b[0], s * a[1] + t * b[1], s * a[2] + t * b[2])
    elif len(a) == 4:
        vector = (s * a[0] + t * b[0], s * a[1] + t * b[1], s * a[2] + t * b[2], s * a[3] + t * b[3])
    else:
        vector = [s * x + t * y for x, y in zip(a, b)]
    return primitive(vector)


def weighted_sum(terms: Iterable[tuple[Rational, Vector]], size: int) -> Generator:
    """The generator of the point Σ weight·vector, which has `size` coordinates."""
    nonzero = [term for term in terms if term[0]]
    if not nonzero:
        return unit(size + 1, size)
    scale = lcm(*[weight.denominator for weight, _ in nonzero])
    weights = tuple([weight.numerator * (scale // weight.denominator) for weight, _ in nonzero])
    return primitive([*products(zip(*[vector for _, vector in nonzero]), weights), scale])


def add_points(a: Generator, b: Generator, sign: int = 1) -> Generator:
    """The generator of a + b, or of a − b, for the generators of two points."""
    common = gcd(a[-1], b[-1])
    s, t = b[-1] // common, sign * a[-1] // common
    total = [s * x + t * y for x, y in zip(a, b)]
    total[-1] = s * a[-1]
    return primitive(total)


def members(mask: Mask) -> Iterator[int]:
    """The indices in a bit mask, in increasing order."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def zeros_mask(values: Iterable[int]) -> Mask:
    """The bit mask of the entries that are zero."""
    return sum([1 << index for index, value in enumerate(values) if not value])


def eliminate(row: Vector, basis: dict[int, Vector]) -> Vector:
    """A positive multiple of `row`, minus the combination of an echelon basis that clears its pivot columns."""
    for column, pivot in basis.items():
        if row[column]:
            row = mix(pivot[column], row, -row[column], pivot)
    return row


def echelon(rows: Iterable[Vector]) -> dict[int, Vector]:
    """The reduced row echelon form: primitive rows with positive pivots, by pivot column in increasing order."""
    basis: dict[int, Vector] = {}
    for given in rows:
        row = eliminate(given, basis)
        for column, entry in enumerate(row):
            if entry:
                row = primitive(row if entry > 0 else negated(row))
                for other, pivot in basis.items():
                    if pivot[column]:
                        basis[other] = mix(row[column], pivot, -pivot[column], row)
                basis[column] = row
                break
    return dict(sorted(basis.items()))


def kernel(rows: Iterable[Vector], size: int) -> list[Vector]:
    """A basis of the vectors of length `size` that are orthogonal to every row."""
    basis = echelon(rows)
    scale = lcm(*[row[column] for column, row in basis.items()])
    vectors = []
    for free in range(size):
        if free not in basis:
            vector = [0] * size
            vector[free] = scale
            for column, row in basis.items():
                vector[column] = -row[free] * (scale // row[column])
            vectors.append(primitive(vector))
    return vectors


def determinant(rows: Sequence[Sequence[int]]) -> int:
    """The determinant of a square integer matrix, by Bareiss's elimination."""
    matrix, previous, sign = list(rows), 1, 1
    if len(rows) == 2:
        (a, b), (c, d) = rows
        return a * d - b * c
    if len(rows) == 3:
        (a, b, c), (d, e, f), (g, h, i) = rows
        return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)
    if len(rows) == 4:
        (a, b, c, d), (e, f, g, h), (i, j, k, n), (p, q, r, s) = rows
        even = (a * f - b * e) * (k * s - n * r) + (a * h - d * e) * (j * r - k * q) + (b * g - c * f) * (i * s - n * p)
        odd = (a * g - c * e) * (j * s - n * q) + (b * h - d * f) * (i * r - k * p) - (c * h - d * g) * (i * q - j * p)
        return even - odd
    while matrix:
        index = next((index for index, row in enumerate(matrix) if row[0]), None)
        if index is None:
            return 0
        head, *tail = matrix.pop(index)
        matrix = [[(head * x - row[0] * y) // previous for x, y in zip(row[1:], tail)] for row in matrix]
        previous, sign = head, -sign if index % 2 else sign
    return sign * previous
