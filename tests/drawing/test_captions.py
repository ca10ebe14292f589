from fractions import Fraction as F

import pytest

from geometry.drawing import captions
from geometry.drawing.report.words import stated
from geometry.engine import Amount
from geometry.text.numbers import Enclosed


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (F(108390), "= 108390"),
        (F(1, 4), "= 1/4 = 0.25"),
        (F(-5, 12), "= −5/12 ≈ −0.416667"),
        (F(10**30 + 1, 3 * 10**29), "≈ 3.33333"),
        (F(123456789, 200), "= 617283.945"),
        (F(901, 2), "= 450.5"),
        (F(243, 7), "≈ 34.7143 (243/7)"),
        (0.25, "≈ 0.25"),
    ],
)
def test_a_value_has_a_decimal_and_only_a_rounded_one_is_marked(value, text):
    assert captions.with_decimal(value) == text


def test_a_column_has_fractions_or_decimals_and_never_both():
    assert captions.abridged(["1/3", "125/288 x"]) == ["1/3", "125/288 x"]
    assert captions.abridged(["(1/3, −1000001/3000000)", "1/4 x"]) == ["(≈0.333333, ≈−0.333334)", "0.25 x"]
    assert captions.abridged(["1/2", "≈ 0.3"]) == ["0.5", "≈ 0.3"]


def test_the_middle_of_a_wide_interval_is_not_given_as_a_value():
    wide, close = Enclosed(72.5, (0.0, 145.0)), Enclosed(105.3571, (105.3568, 105.3573))
    assert (captions.reading("V", wide), captions.reading("V", close)) == ("V ≈ 0 to 150", "V ≈ 105.357")
    assert stated(Amount(72.5, (0.0, 145.0), "estimate")) == "0 to 145"
