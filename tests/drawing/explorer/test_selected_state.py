from fractions import Fraction as F

from geometry.drawing.catalogue import draw
from geometry.drawing.scene.primitives import Line
from tests.drawing.samples import explorer_of, of_kind


def test_infinite_values_are_explained():
    outside = draw(explorer_of("paper-example"), "value", [F(-3, 5)])
    assert "x ≥ −1/2" in outside.caption and of_kind(outside, Line, colour="alert")[0].points[0][0] == -0.5
    falling = draw(explorer_of("unbounded-below"), "fiber", [1])
    [(start, end)] = [line.points for line in of_kind(falling, Line, colour="alert")]
    assert "−∞" in falling.caption and end[0] > start[0] and end[1] == start[1]
