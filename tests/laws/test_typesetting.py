"""Laws in LaTeX, as they were typed."""

from fractions import Fraction as F

import pytest

from geometry.laws.registry import typesetter
from tests.laws.examples import affine, box, product


@pytest.mark.parametrize(
    ("table", "latex"),
    [
        ([1, F(3, 10)], r"(1,\, 0.3)"),
        (box(["-R"] * 2, ["R"] * 2), r"\mathcal{U}\left([-R,\, R]^{2}\right)"),
        (box([0, 2], [1, 2]), r"\mathcal{U}\left([0,\, 1] \times \{2\}\right)"),
        ({"law": "Normal", "mean": "m", "std": 2}, r"\mathcal{N}\left(m,\, \sigma = 2\right)"),
        ({"law": "exponential", "rate": 2}, r"\operatorname{Exp}\left(\text{rate} = 2\right)"),
        ({"law": "laplace", "rate": "a", "centre": 1}, r"\text{density} \propto e^{-a\, \lVert c - 1 \rVert_1}"),
        ({"law": "discrete", "points": [2], "probabilities": ["1 - p"]}, r"(1 - p)\,\delta_{2}"),
        ({"law": "discrete", "points": [1], "probabilities": ["2 (1 - p)"]}, r"2 (1 - p)\,\delta_{1}"),
        (product([1], affine(0, 2, [3])), r"\delta_{1} \otimes \left[0 + 2\, \delta_{3}\right]"),
    ],
)
def test_latex(table, latex):
    assert typesetter(str).law(table) == latex


def test_long_lists_end_in_dots():
    assert typesetter(str).law({"law": "discrete", "points": list(range(1000))}).endswith(r"\delta_{7} + \dots")
