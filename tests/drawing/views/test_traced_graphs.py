from fractions import Fraction as F

import pytest

import geometry
from geometry.drawing import catalogue
from geometry.drawing.catalogue import available, draw
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.knowledge import Effort
from geometry.drawing.explorer.slices import height_at
from geometry.drawing.scene.primitives import Face, Label, Line
from geometry.drawing.views.curve import OPTIMISTIC, PESSIMISTIC, curve_along
from geometry.engine import Engine
from geometry.errors import InputError
from geometry.language.notation.checking import check_text
from tests.drawing.samples import ROOT, engine_of, of_kind

VENDOR = ROOT / "assets/gallery/13-textbook-newsvendor.slp"
TWO_SHORTFALLS = """
stage 1
  variables x[1..2]
  minimize x1 + x2
  0 <= x <= 3
stage 2
  a ~ uniform(0, 2)
  b ~ uniform(0, 3)
  variables y[1..2]
  minimize 4 y1 + 6 y2
  y >= 0
  x1 + y1 >= a
  x2 + y2 >= b
"""
# The larger of x and two uniform draws has the mean (2 + x³)/3.
RUNNING_MAXIMUM = """
stage 1
  variables x
  minimize -x/4
  0 <= x <= 1
stage 2
  u ~ uniform(0, 1)
  variables x
  x >= prev(x)
  u <= x <= 1
stage 3
  u ~ uniform(0, 1)
  variables y
  minimize y
  y >= x
  y >= u
"""


def typed(text, **keys):
    return Explorer(Engine(check_text(text).instance), **keys)


@pytest.fixture(scope="module")
def vendor():
    return typed(VENDOR.read_text(encoding="utf-8"))


def vendors_value(order):
    sold = order if order < 50 else order - (order - 50) ** 2 / 200 if order < 150 else 100
    return order + 4 * sold


def test_the_vendors_curve_is_the_textbooks_and_the_finite_model_touches_it_from_above(vendor):
    for order in (70, 110):
        scene = draw(vendor, "value", [order])
        [curve], [model] = of_kind(scene, Line, colour="body"), of_kind(scene, Line, colour=PESSIMISTIC)
        assert len(curve.points) > 20
        for at, height in curve.points:
            assert height == pytest.approx(vendors_value(at)) and height_at(model.points, at) > height - 1e-9
        assert height_at(model.points, order) == pytest.approx(vendors_value(order))
        assert [at for at, _ in model.points[1:-1]] == pytest.approx([(50 + order) / 2, (order + 150) / 2])


def test_the_partition_splits_the_demand_at_the_order_and_its_cells_keep_their_colours(vendor):
    table = catalogue.table(vendor, "partition", [70])
    assert table.rows == (("[50, 70]", "1/5", "60", "(60, 10)"), ("[70, 150]", "4/5", "110", "(70, 0)"))
    assert (
        catalogue.table(vendor, "partition", [20]).colours + catalogue.table(vendor, "partition", [180]).colours
        == table.colours[::-1]
    )
    scene = draw(vendor, "partition", [70])
    assert scene.axes == ("demand", "density")
    assert {label.text for label in of_kind(scene, Label)} == {"70", "p = 1/5", "p = 4/5"}


def test_the_total_is_highest_at_the_critical_quantile(vendor):
    [curve] = of_kind(draw(vendor, "total", [70]), Line, colour="body")
    assert max(curve.points, key=lambda point: point[1]) == pytest.approx((125, 262.5), abs=1)


def test_the_marginal_value_falls_from_the_price_to_the_refund(vendor):
    [line] = of_kind(draw(vendor, "slope", [70]), Line)
    for at, slope in line.points:
        assert slope == pytest.approx(5 - 4 * min(max(at - 50, 0), 100) / 100, abs=0.1)


def test_a_surface_has_the_values_of_its_closed_form():
    explorer = typed(TWO_SHORTFALLS)
    scene = draw(explorer, "value", [1, 1])
    points = {point for face in of_kind(scene, Face) for point in face.points}
    assert len(points) > 150 and scene.axes == ("x₁", "x₂", "V")
    for first, second, height in points:
        assert height == pytest.approx(max(2 - first, 0) ** 2 + (3 - second) ** 2, abs=0.04)
    assert [row[1] for row in catalogue.table(explorer, "partition", [1, 1]).rows] == ["1/6", "1/3", "1/6", "1/3"]


def test_with_more_stages_the_two_functions_enclose_the_closed_form_and_close_in():
    gaps = []
    for effort in (Effort(0.1), None):
        explorer = typed(RUNNING_MAXIMUM, effort=effort)
        scene = draw(explorer, "value", [F(1, 2)])
        [below], [above] = (of_kind(scene, Line, colour=colour) for colour in (OPTIMISTIC, PESSIMISTIC))
        for at in (0, 0.2, 0.5, 0.77, 1):
            assert height_at(below.points, at) - 1e-9 <= (2 + at**3) / 3 <= height_at(above.points, at) + 1e-9
        gaps.append(height_at(above.points, 0.5) - height_at(below.points, 0.5))
    assert gaps[1] < min(gaps[0], 1e-3)


@pytest.mark.parametrize(("name", "stage"), [("buy-then-sell", 2), ("hydro", 3), ("two-states", 2)])
def test_bounds_enclose_a_function_that_can_also_be_found_exactly(name, stage):
    explorer = Explorer(engine_of(name), stage, effort=Effort(0.01, None, 7))
    x, exact = explorer.default_point(), engine_of(name).cost_to_go(stage)
    optimistic, pessimistic = curve_along(explorer, 0, x).profile
    assert optimistic and draw(explorer, "gap", x).title
    for line, side in ((optimistic, 1), (pessimistic, -1)):
        for at, height in line:
            assert side * exact.sign * (exact([F(at).limit_denominator(10**9), *x[1:]]) - height) > -1e-6


def test_an_infeasible_state_says_which_quantity_makes_it_so():
    explorer = typed(TWO_SHORTFALLS.replace("y >= 0", "0 <= y <= 1"))
    assert explorer.readout((F(0), F(3)))["isInfinite"]
    for name in set(available(explorer)) - {"policy"}:
        assert " a " in draw(explorer, name, [0, 3]).caption


def test_a_curved_function_is_plotted_and_saved_and_says_which_views_it_has(tmp_path):
    V = geometry.load(VENDOR).cost_to_go()
    assert V.plot("partition", at=70).layout.xaxis.title.text == "demand"
    assert "finite model" in V.save(tmp_path / "value.tex").read_text(encoding="utf-8")
    assert "V(150) = 550" in V.save(tmp_path / "views.html").read_text(encoding="utf-8")
    with pytest.raises(InputError, match=r"V is curved.*value, total, policy, partition"):
        V.plot("fan")
