import random
from fractions import Fraction as F

import pytest

from geometry.drawing.explorer.slices import Slice, envelope, height_at, traced
from geometry.drawing.scene.viewport import Window
from geometry.engine import Cut, Evaluation


@pytest.mark.parametrize("sign", [1, -1])
def test_an_envelope_is_the_extreme_of_its_lines(sign):
    generator = random.Random(sign)
    for _ in range(200):
        lines = [(generator.randint(-4, 4), generator.randint(-6, 6)) for _ in range(generator.randint(1, 7))]
        corners = envelope(lines, -2, 3, sign)
        assert (corners[0][0], corners[-1][0]) == (-2, 3)
        for at in (-2, -1.3, 0, 0.5, 2.9, 3):
            assert height_at(corners, at) == pytest.approx(sign * max(sign * (a * at + b) for a, b in lines))


@pytest.mark.parametrize("points", [3, 6, 40])
def test_a_traced_profile_encloses_the_function_and_ends_with_its_domain(points):
    def evaluate(x):
        if x[0] < F(-2, 3):
            return Evaluation(float("inf"), cut=Cut((F(-3), F(0)), F(2)))
        return Evaluation(value := x[0] ** 2 + x[1], (2 * x[0], F(1)), bounds=(value, value))

    below, above = traced(evaluate, Slice((0,), (F(0), F(5)), Window((F(-2),), (F(2),))), 1, points)
    assert below[0][0] == above[0][0] == pytest.approx(-2 / 3) and len(above) <= points
    for at in (step / 10 for step in range(-6, 21)):
        assert height_at(below, at) - 1e-9 <= at**2 + 5 <= height_at(above, at) + 1e-9
        assert height_at(above, at) - height_at(below, at) < 9 / (points - 1) ** 2
