"""The tail is shaded where the definition puts it, and no view of a problem with risk fails."""

from fractions import Fraction as F
from pathlib import Path

import pytest

import geometry
from geometry.drawing import catalogue
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.report.pictures import totals_scene
from geometry.drawing.scene.primitives import Face, Label, Marker

CASES = Path(__file__).parents[2] / "cases" / "risk"


def explorer_of(name):
    return Explorer(geometry.load(CASES / f"{name}.slp")._engine)


def tail_items(explorer, view, x, kind):
    return [a for a in catalogue.draw(explorer, view, x).moving if a.tag == "tail" and isinstance(a, kind)]


def area(face):
    return abs(sum(a * d - b * c for (a, b), (c, d) in zip(face.points, (*face.points[1:], face.points[0])))) / 2


@pytest.mark.parametrize("x", [F(-1, 4), F(1, 4), F(2)])
def test_the_shade_on_the_fan_is_a_quarter_of_the_square_and_holds_the_highest_costs(x):
    explorer = explorer_of("paper-example")
    faces, (tail,) = tail_items(explorer, "fan", [x], Face), explorer.tails((x,))
    assert sum(map(area, faces)) == pytest.approx(1)
    vertices = explorer.function.fiber([x]).vertices
    for cost in (point for face in faces for point in face.points):
        assert min(cost[0] * y1 + cost[1] * y2 for y1, y2 in vertices) >= tail.value_at_risk - 1e-9


def test_the_shade_on_the_partition_ends_at_the_quantile():
    faces = tail_items(explorer_of("vendor"), "partition", [220], Face)
    assert max(at for face in faces for at, _ in face.points) == pytest.approx(150 + 2000**0.5)


def test_the_worst_scenario_is_ringed():
    explorer = explorer_of("farmer-worst")
    (ring,) = tail_items(explorer, "scenarios", explorer.default_point(), Marker)
    assert "0.8" in ring.hover or "4/5" in ring.hover


def test_the_totals_show_the_value_at_risk_and_cvar():
    scene = totals_scene(geometry.load(CASES / "farmer-mean-and-tail.slp").report())
    assert {"VaR", "CVaR"} <= {item.text.split()[0] for item in scene.moving if isinstance(item, Label)}


@pytest.mark.parametrize("name", ["paper-example", "vendor", "farmer-mean-and-tail", "nested"])
def test_every_view_that_is_offered_is_drawn(name):
    explorer = explorer_of(name)
    x = explorer.default_point()
    for view in catalogue.available(explorer, catalogue.GENERAL_VIEWS):
        assert catalogue.draw(explorer, view, x).title, view
    assert all(table.rows for table in catalogue.first_pages(explorer, x).values())
