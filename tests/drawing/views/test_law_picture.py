from fractions import Fraction as F

from geometry.drawing.views.law import LawPicture
from geometry.laws.registry import build_law


def test_neither_an_infinite_peak_nor_a_counts_far_tail_takes_over_the_picture():
    assert LawPicture(build_law({"law": "gamma", "shape": F(1, 2), "scale": 1}), [0]).top < 10
    [(low, high)] = LawPicture(build_law({"law": "poisson", "mean": 60}), [0]).window.bounds()
    assert 25 < low < 45 and 75 < high < 100
