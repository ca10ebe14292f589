from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
import sympy

from geometry.arguments import as_flag, as_integer, as_matrix, as_number, as_vector
from geometry.errors import InputError, LimitError

TENTHS = [
    0.1,
    "1/10",
    Decimal("0.1"),
    np.float16(0.1),
    np.float32(0.1),
    np.longdouble("0.1"),
    np.array(0.1, np.float32),
    np.array(Fraction(1, 10)),
    Fraction(np.int8(1), np.int8(10)),
    sympy.Rational(1, 10),
    sympy.Float("0.1"),
    gmpy2.mpq(1, 10),
]
ONES = [True, np.True_, np.uint8(1), np.array(1), sympy.Integer(1), gmpy2.mpz(1), gmpy2.mpfr(1), 1.0, Decimal("1E0")]
NO_NUMBERS = [np.nan, np.inf, np.float32("-inf"), Decimal("NaN"), sympy.oo, sympy.nan, gmpy2.mpfr("inf"), None, 1j, "x"]
NO_NUMBERS += [sympy.sqrt(2), sympy.Symbol("x"), np.ma.masked, np.datetime64("2020-01-01"), np.timedelta64(3, "ns")]


@pytest.mark.parametrize(("forms", "expected"), [(TENTHS, Fraction(1, 10)), (ONES, 1)])
def test_every_kind_of_number_becomes_pythons_own(forms, expected):
    for given in forms:
        number = as_number(given, "x")
        assert number == expected and type(number.numerator) is type(number.denominator) is int, repr(given)


@pytest.mark.parametrize("given", NO_NUMBERS, ids=repr)
def test_what_is_no_finite_rational_is_refused_at_its_place(given):
    with pytest.raises(InputError) as caught:
        as_matrix([[1, 2], [3, given]], "A")
    assert caught.value.place == "A[1][1]"


def test_a_huge_exponent_is_a_limit_and_is_not_expanded():
    with pytest.raises(LimitError):
        as_number(Decimal("1e999999999"), "x")


@pytest.mark.parametrize(
    "given",
    [{1, 2}, {0: 1, 1: 2}, b"ab", np.eye(2), np.ones((2, 1, 1)), [[1, 2]], [1], np.ma.array([1, 2], mask=[0, 1])],
    ids=repr,
)
def test_a_vector_needs_an_order_one_axis_and_the_right_length(given):
    with pytest.raises(InputError):
        as_vector(given, "x", 2)


@pytest.mark.parametrize("given", [3, [1, 2], np.ones(2), np.array(1), [[1, 2], [3]], np.ones((2, 2, 2)), "12", None])
def test_a_matrix_needs_rows_of_one_length(given):
    with pytest.raises(InputError):
        as_matrix(given, "A")


@pytest.mark.parametrize("given", [True, np.True_, "1", 1.5, -1, 3, 10**5000, np.nan, None, [1]], ids=type)
def test_an_index_is_a_whole_number_in_range(given):
    with pytest.raises(InputError, match="from 0 to 2"):
        as_integer(given, "axis", 0, 2)


def test_text_is_not_taken_for_true():
    assert as_flag(np.True_, "approximate") is True and as_flag(0, "approximate") is False
    with pytest.raises(InputError):
        as_flag("no", "approximate")
