from fractions import Fraction as F
from random import Random

import pytest

from geometry.drawing.catalogue import draw
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.knowledge import Effort
from geometry.drawing.scene.primitives import Line
from tests.drawing.explorer.test_every_view import random_engine
from tests.drawing.samples import INVENTORY, engine_of, explorer_of, of_kind, rounded

TWO_SUPPLIERS = """
stage 1
  variables cheap, dear
  minimize cheap + 3 dear
  0 <= cheap <= 2
  0 <= dear <= 3
stage 2
  variables short
  minimize 5 short
  short >= 4 - cheap - 2 dear
  short >= 0
"""


def test_a_fixed_state_is_no_axis():
    explorer = explorer_of(INVENTORY)
    scene = draw(explorer, "value", explorer.default_point())
    assert scene.axes == ("q", "V₂") and "Slice" not in scene.caption
    assert "Slice at I = 1" in draw(explorer, "value", [3, 1]).caption


def test_stock_and_order_are_drawn_as_their_sum():
    explorer = explorer_of(INVENTORY, 3)
    scene = draw(explorer, "value", [4, -1])
    assert scene.axes == ("q + I", "V₃") and scene == draw(explorer, "value", [0, 3])
    for line in of_kind(scene, Line, colour="body"):
        for total, height in line.points:
            assert height == pytest.approx(float(explorer.function([2, F(total) - 2])))


def test_the_total_over_a_sum_takes_the_cheapest_way_to_reach_it():
    explorer = explorer_of(TWO_SUPPLIERS)
    scene = draw(explorer, "total", explorer.default_point())
    assert scene.axes[0] == "cheap + 2 dear" and explorer.default_point() == (4, 0)
    points = [point for line in of_kind(scene, Line, colour="body") for point in line.points]
    assert {(0, 20), (2, 12), (4, 5)} <= rounded(points)


def test_bounds_reach_a_sum_that_no_single_state_can():
    exact, explorer = engine_of(INVENTORY).cost_to_go(3), explorer_of(INVENTORY, 3, effort=Effort(1e-3))
    low, high = explorer.evaluate(explorer.state([5, 1])).bounds
    assert low - 1e-6 <= exact([5, 1]) <= high + 1e-6 and high - low < 5


def test_gathering_changes_neither_the_value_nor_the_fiber():
    folded = 0
    for seed in range(30):
        explorer = Explorer(random_engine(rng := Random(seed), 4, 2))
        x = [F(rng.randint(-4, 4), 2) for _ in explorer.function.states]
        gathered = explorer.state(x)
        assert explorer.function(gathered) == explorer.function(x)
        assert explorer.function.fiber(gathered) == explorer.function.fiber(x)
        folded += bool(explorer.coordinates.folded)
    assert folded > 10
