"""The same numbers, vectors and matrices in the many forms in which Python users hold them."""

from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy as np
import sympy
from scipy import sparse

INTEGER_TYPES = (np.int8, np.uint8, np.int16, np.uint16, np.int32, np.uint32, np.int64, np.uint64)


def _types_holding(numbers):
    """The numpy types in which all these rationals print as themselves."""
    kinds = []
    if all(number.denominator == 1 for number in numbers):
        kinds += [k for k in INTEGER_TYPES if all(np.iinfo(k).min <= n <= np.iinfo(k).max for n in numbers)]
    return kinds + [k for k in (np.float32, np.float64) if all(Fraction(str(k(float(n)))) == n for n in numbers)]


def _cast(kind, number):
    return kind(int(number) if kind in INTEGER_TYPES else float(number))


def number_form(rng, number):
    above, below = number.numerator, number.denominator
    forms = [Fraction(number), sympy.Rational(above, below), gmpy2.mpq(above, below), np.array(Fraction(number))]
    forms.append(Fraction(np.int64(above), np.int64(below)))
    for kind in _types_holding([number]):
        forms += [_cast(kind, number), np.array(_cast(kind, number))]
        if kind is np.float64:
            forms += [float(number), Decimal(str(float(number)))]
    return rng.choice(forms)


def _array(rng, numbers):
    kind = rng.choice([*_types_holding(numbers), object])
    return np.array([Fraction(n) if kind is object else _cast(kind, n) for n in numbers], kind)


def vector_form(rng, numbers):
    entries, array = [number_form(rng, number) for number in numbers], _array(rng, numbers)
    return rng.choice([entries, tuple(entries), iter(entries), array, array[:, None], sympy.Matrix(numbers)])


def matrix_form(rng, rows):
    if not rows:
        return rng.choice([[], (), np.array([])])
    array = _array(rng, [number for row in rows for number in row]).reshape(len(rows), -1)
    listed = [rng.choice([[number_form(rng, number) for number in row], _array(rng, row)]) for row in rows]
    forms = [listed, tuple(listed), iter(listed), array, array, sympy.Matrix(rows)]
    return rng.choice(forms if array.dtype == object else [*forms, sparse.csr_array(array)])
