from fractions import Fraction as F

import pytest

from geometry.drawing import captions


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (F(108390), "= 108390"),
        (F(1, 4), "= 1/4 = 0.25"),
        (F(-5, 12), "= −5/12 ≈ −0.416667"),
        (F(10**30 + 1, 3 * 10**29), "≈ 3.33333"),
        (F(123456789, 200), "= 617283.945"),
        (0.25, "≈ 0.25"),
    ],
)
def test_a_value_has_a_decimal_and_only_a_rounded_one_is_marked(value, text):
    assert captions.with_decimal(value) == text


def test_long_fractions_in_a_text_become_decimals():
    assert captions.abridged("(1/3, −1000001/3000000) + 1234567/1000 x") == "(1/3, ≈−0.333334) + 1234.567 x"
