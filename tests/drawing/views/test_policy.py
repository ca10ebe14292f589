from fractions import Fraction as F

import pytest

from geometry.drawing.scene.primitives import Label, Line
from geometry.drawing.scene.tracing import traced_corners
from geometry.drawing.views.policy import PolicyView, policy_scene
from tests.drawing.samples import explorer_of, of_kind

STOCK = """
stage 1
  variables level
  0 <= level <= 10
  minimize level
stages 2..4
  d ~ {1, 3}
  variables level, q, short
  minimize q + level/10 + 5 short
  level = prev(level) + q + short - d
  short >= d - prev(level)
  level, q, short >= 0
"""


def test_tracing_finds_kinks_exactly_and_jumps_closely():
    def function(at):
        return None if at > 9 else max(F(22, 7) - at, 0) + (at > F(61, 9))

    ((start, kink, jump, end),) = traced_corners(function, F(0), F(10))
    assert (start, kink) == ((0, F(22, 7), F(22, 7)), (F(22, 7), 0, 0))
    assert jump == (pytest.approx(61 / 9, abs=1e-3), 0, 1) and end.at == pytest.approx(9, abs=1e-3)


def test_a_base_stock_level_is_a_labelled_corner():
    # A shortage costs 5 and a unit held 1/10, so the stock is topped up to the largest demand.
    explorer = explorer_of(STOCK, 3, 0)
    scene = policy_scene(explorer, explorer.default_point())
    assert scene.axes[0] == "prev(level)" and [name for _, name in scene.legend][-1] == "stage 4"
    scene = PolicyView(explorer).scene((F(2),), "q")
    assert "4" in [label.text for label in of_kind(scene, Label)]
    assert {(1, 3), (4, 0)} <= {point for line in of_kind(scene, Line, hover="stages 2, 3") for point in line.points}


def test_a_price_threshold_is_a_jump():
    view = PolicyView(explorer_of("newsvendor"))
    assert [axis.name for axis in view.axes] == ["order", "price", "refund", "demand"]
    price, demand = (view.scene((F(6),), "sold", view.axes[index]) for index in (1, 3))
    # The mean refund is 1.
    assert [label.text for label in of_kind(price, Label)] == ["≈ 1"] and len(price.legend) == 3
    assert of_kind(demand, Line)[0].points == ((3, 3), (5, 5), (7, 6))
    assert view.table((F(6),)).rows[-1] == ("demand = 7", "6", "0")
