from fractions import Fraction as F

import pytest

from geometry.drawing import catalogue
from geometry.drawing.catalogue import draw, opening_views
from geometry.drawing.direct.costs import opening_cost
from geometry.drawing.explorer.slices import height_at
from geometry.drawing.scene.primitives import Line, Marker
from tests.drawing.samples import AIRLINE, INVENTORY, explorer_of, of_kind, rounded

BAKERY = """
stage 1
  variables bake
  0 <= bake <= 200
stage 2
  variables sold, left
  maximize 5 sold + left
  sold + left = bake
  0 <= sold <= 60
  left >= 0
"""


@pytest.fixture(scope="module")
def airline():
    return explorer_of(AIRLINE)


def test_the_costs_decide_what_opens(airline):
    assert opening_views(explorer_of("paper-example")) == ("coupling", "fiber", "fan", "value")
    assert opening_views(airline) == ("total", "scenarios", "fiber", "policy")
    assert airline.default_point() == (120, 40) and opening_cost(airline) == (100, 350)


def test_each_scenario_has_its_name_and_its_own_gain_and_v_is_their_mean(airline):
    scene = draw(airline, "scenarios", [120, 30])
    curves = {name: of_kind(scene, Line, colour=colour)[0].points for colour, name in scene.legend}
    for eco in (100, 150, 175):
        low, high = 100 * min(eco, 150) + 3500, 100 * eco + 350 * 30
        heights = {name: height_at(curve, eco) for name, curve in curves.items()}
        assert heights == pytest.approx({"low": low, "high": high, "V": 0.3 * low + 0.7 * high})
    assert catalogue.table(airline, "scenarios", [120, 30]).rows == (
        ("low", "3/10", "15500", "(120, 10)"),
        ("high", "7/10", "22500", "(120, 30)"),
    )
    assert draw(airline, "fiber", [120, 30]).title.endswith("low")


def test_the_level_line_is_that_of_the_true_fares(airline):
    [line] = of_kind(draw(airline, "fiber", [120, 30]), Line, dashed=True)
    assert [100 * se + 350 * sb for se, sb in line.points] == pytest.approx([15500] * 2)


def test_before_the_last_stage_the_level_line_counts_the_future():
    explorer = explorer_of(INVENTORY)
    scene, future = draw(explorer, "fiber", [5, 0]), explorer.engine.cost_to_go(3)
    assert scene.axes == ("q", "hold")
    best, lines = explorer.function.in_scenario(0)([5, 0]), of_kind(scene, Line, dashed=True)
    assert len(lines) > 1
    # After a demand of 2 the stock is 3, and so back = hold − 3.
    for q, hold in (point for line in lines for point in line.points):
        assert 2 * q + hold + 4 * (hold - 3) + float(future([F(q), 3])) == pytest.approx(float(best))


def test_the_inventory_opens_on_its_base_stock_rule():
    explorer = explorer_of(INVENTORY)
    assert draw(explorer, "policy", explorer.default_point()).axes == ("prev(q + I)", "q")


def test_a_given_start_has_no_total_and_shows_the_rule_of_its_first_stage():
    explorer = explorer_of("backlog")
    assert "total" not in catalogue.available(explorer) and explorer.default_point() == (2,)
    assert explorer.evaluate((F(2),)).value == explorer.engine.solve().value
    assert "corners of stage 1" in draw(explorer, "policy", [2]).caption


def test_the_far_tail_of_a_count_is_out_of_view():
    text = "stage 1\nvariables x >= 0\nminimize x\nstage 2\nd ~ poisson(8)\nminimize 4 max(d - x, 0)"
    low, high = explorer_of(text).range_of(0)
    assert low == 0 and 16 < high < 32


def test_a_segment_is_drawn_on_one_axis_under_its_gain():
    scene = draw(explorer_of(BAKERY), "fiber", [100])
    [curve] = of_kind(scene, Line, colour="body")
    assert scene.axes == ("sold", "gain") and rounded(curve.points) == {(0, 100), (60, 340)}


def test_a_budget_that_must_be_spent_makes_the_total_a_curve():
    explorer = explorer_of(AIRLINE.replace("<= 200", "= 200"))
    scene = draw(explorer, "total", explorer.default_point())
    [best] = of_kind(scene, Marker, symbol="diamond")
    assert scene.axes == ("eco", "total") and best.position == pytest.approx((120, 22850))
    assert best.pick == ("120", "40")
