import math
from fractions import Fraction as F

from geometry.drawing.catalogue import draw, first_pages
from geometry.drawing.scene.primitives import Marker
from tests.drawing.samples import explorer_of, of_kind


def test_hover_has_exact_numbers_and_the_constraints_as_typed():
    hovers = [marker.hover for marker in of_kind(draw(explorer_of("paper-example"), "fiber", [F(1, 3)]), Marker)]
    assert any("(1/3, 1/3)" in hover and "y1 <= x" in hover and "y2 <= x" in hover for hover in hovers)
    gaussian = first_pages(explorer_of("gaussian-shifted"), [F(1, 3)])["cells"]
    assert all(row[1].startswith("≈") and "≈" not in row[3] for row in gaussian.rows)


def test_a_flat_fiber_is_drawn_in_its_plane_or_else_seen_from_the_front():
    text = "stage 1\nvariables x\nx = 3\nstage 2\nvariables a, b, c\na, b, c >= 0\na + b + c = x"
    assert draw(explorer_of(text), "fiber", [3]).axes == ("a", "b")
    explorer = explorer_of(text, decision_axes=[0, 1, 2])
    eye = draw(explorer, "fiber", [3]).eye
    assert sum(eye) / math.sqrt(3) > 0.9 * math.hypot(*eye)
