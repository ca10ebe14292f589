from fractions import Fraction as F
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from geometry.errors import InputError
from geometry.language.algebra.numbers import parse_number, parse_point
from geometry.language.algebra.row_text import lines_of_rows
from geometry.text.numbers import format_number
from tests.formats.helpers import rows, rows_of_lines


@pytest.mark.parametrize(
    ("typed", "clean"),
    [
        ("y₁ − 2·y₂ ≤ ½", ["y1 - 2*y2 <= 1/2"]),
        ("y_1 + 2×y[2] ≥ y_{1}/4", ["3/4*y1 + 2*y2 >= 0"]),
        ("y1 == x", ["y1 <= x", "y1 >= x"]),
        ("y1\u00a0=<\u202f1½", ["y1 <= 1.5"]),
        ("y1 => 10⁻²", ["y1 >= 0.01"]),
        ("||y||_1 <= 1", ["|y1| + |y2| <= 1"]),
        ("‖y‖₁ ⩽ 1", ["abs(y1) + ABS(y2) <= 1"]),
        ("||y||_inf <= x", ["-x <= y1 <= x", "-x <= y2 <= x"]),
        ("‖(y1 - 1, y2)‖_∞ <= 2", ["|y1 - 1|, |y2| <= 2"]),
        ("0 <= y1, y2 <= 1", ["0 <= y1 <= 1", "0 <= y2 <= 1"]),
        ("y1 >= 0, y2 >= 1", ["y1 >= 0", "y2 >= 1"]),
        ("y1 <= x, y2 <= 2x", ["y1 <= x", "y2 <= 2x"]),
        ("0 <= y1, 1 <= y2", ["y1 >= 0", "y2 >= 1"]),
        ("1/2y1 + 2(y2 - x) <= -2^2", ["0.5*y1 + 2*y2 - 2*x <= -4"]),
        ("2|y1| + 3|y2| <= 1  # a diamond", ["|2*y1| + |3*y2| <= 1", "", "# nothing"]),
        ("y1 <= prev(x)", ["y1 <= x"]),
    ],
)
def test_typed_forms_give_the_rows_of_the_clean_form(typed, clean):
    assert rows(typed) == rows(*clean)


def test_rows_have_the_sign_of_the_definition():
    assert rows("2y1 - y2 >= R*x + 1", parameters={"R": "3/2"}) == [(-2, 1, F(3, 2), -1)]


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("|y1 - x| + 2|y2| <= 3", lambda a, b, x: abs(a - x) + 2 * abs(b) <= 3),
        ("max(y1, |y2|, 1) <= min(x, 2 - y1)", lambda a, b, x: max(a, abs(b), 1) <= min(x, 2 - a)),
        ("1 - |y1|/2 >= -min(y2, x)", lambda a, b, x: 1 - F(abs(a), 2) >= -min(b, x)),
        ("-2*max(y1, y2) >= |x| - 4", lambda a, b, x: -2 * max(a, b) >= abs(x) - 4),
    ],
)
def test_expanded_rows_describe_the_typed_set(text, holds):
    expanded = rows(text)
    for a, b, x in product(range(-3, 4), repeat=3):
        assert all(p * a + q * b + r * x <= bound for p, q, r, bound in expanded) == holds(a, b, x)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("y1 < 1", "strict"),
        ("y1 ≠ 1", "convex"),
        ("y1*y2 <= 1", "product of variables"),
        ("1/y1 <= 1", "division by a variable"),
        ("y1² <= 1", "power"),
        ("|y1| >= 1", "not convex"),
        ("|y1| = 1", "not convex"),
        ("|y1| - |y2| <= 1", "not convex"),
        ("yy1 <= 1", "Did you mean “y1”"),
        ("Y2 <= 1", "Did you mean “y2”"),
        ("y1 <= NaN", "NaN"),
        ("y1 <= ∞", "finite"),
        ("y1 <= 1/(2 - 2)", "division by zero"),
        ("y1 <= 1,5", "decimal comma"),
        ("0,5y1 <= 1", "decimal comma"),
        ("y1 <= 1 000", "operator"),
        ("y1 <= 1/2R", "1/\\(2a\\)"),
        ("2e1 <= y1", "one number or a multiple"),
        ("y1, y2 <= 1, 2", "two lists"),
        ("||y||_2 <= 1", "not a polyhedron"),
        ("||y1|| <= 1", "which it is"),
        ("y1 <= sin(2)", "rational"),
        ("y1 + y2", "compares nothing"),
        ("(y1 <= 1", "unexpected"),
        ("|y1 <=", "unexpected"),
        ("y1 <= __import__('os').getpid()", "unexpected character"),
    ],
)
def test_what_is_ambiguous_or_unsupported_is_named(text, words):
    with pytest.raises(InputError, match=words) as caught:
        rows("", text, parameters={"R": 1, "e1": 1})
    assert caught.value.place == "stage 2, constraint 2"
    assert caught.value.remedy


@given(st.lists(st.lists(st.fractions(max_denominator=50), min_size=5, max_size=5), max_size=4))
def test_lines_and_rows_stay_in_step(matrix):
    names = ["y", "e"], ["y", "max"]
    A, B, b = [row[:2] for row in matrix], [row[2:4] for row in matrix], [row[4] for row in matrix]
    assert [[*row.A, *row.B, row.b] for row in rows_of_lines(lines_of_rows(A, B, b, *names), *names)] == matrix


def test_entries_of_a_table_may_be_expressions():
    lines = lines_of_rows([["R", "-R/2"]], [["0"]], ["R + 1"], ["u", "v"], ["x"])
    (row,) = rows_of_lines(lines, ["u", "v"], ["x"], {"R": F(4)})
    assert row[:3] == ((4, -2), (0,), 5)


def test_numbers_are_exact():
    assert [parse_number(given) for given in ("0.1", 0.1, "1e-12", " −⅔ ")] == [
        F(1, 10),
        F(1, 10),
        F(1, 10**12),
        F(-2, 3),
    ]
    huge = F(7**9000, 3**11000)
    assert parse_number(format_number(huge)) == huge
    assert [format_number(n) for n in (F(-7, 24), 0.1234564, float("inf"))] == ["-7/24", "≈ 0.123456", "+inf"]


def test_points_by_position_and_by_name():
    variables, states = ["buy", "stock", "y1"], [1, 2]
    assert parse_point("1/4,-2,3", variables, states) == {0: F(1, 4), 1: -2, 2: 3}
    assert parse_point("(½, −2)", variables, states) == {1: F(1, 2), 2: -2}
    assert parse_point("y_1=1, stock=3", variables, states) == {1: 3, 2: 1}
    for text, words in [("1", "1 coordinate"), ("stock=3", "y1"), ("stok=1", "stock"), ("y1=1,y1=2", "twice")]:
        with pytest.raises(InputError, match=words):
            parse_point(text, variables, states)
