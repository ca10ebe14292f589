from fractions import Fraction as F

import pytest

from geometry.drawing.catalogue import draw
from geometry.drawing.scene.primitives import Face, Line, Marker
from tests.drawing.samples import explorer_of, of_kind

HIDDEN_VARIABLES = """format = 1
[[stage]]
variables = ["stock", "cheap", "dear"]
constraints = ["stock = cheap + dear", "0 <= cheap <= 2", "0 <= dear <= 4"]
cost = [0, 1, 3]
[[stage]]
variables = ["sold"]
constraints = ["0 <= sold <= stock", "sold <= 5"]
cost = [-2]
"""


def graph_points(scene):
    """The vertices of the curve or of the surface."""
    items = [*of_kind(scene, Face, solid=True), *of_kind(scene, Line, colour="body")]
    return {point for item in items for point in item.points}


@pytest.mark.parametrize("name", ["paper-example", "thin-chamber", "two-states", "three-states"])
def test_a_click_lands_inside_the_chamber_that_was_clicked(name):
    explorer = explorer_of(name)
    faces = of_kind(draw(explorer, "value", explorer.default_point()), Face)
    assert len(faces) == len({face.pick for face in faces}) >= 4
    for face in faces:
        [cell] = explorer.function.complex.containing(list(map(F, face.pick)))
        assert explorer.home.colours[cell] == face.colour


@pytest.mark.parametrize(("name", "third"), [("three-states", F(5, 2)), ("three-states", F(3)), ("farmer", F(250))])
def test_over_three_states_the_surface_is_the_slice_of_v_through_x(name, third):
    explorer = explorer_of(name)
    scene = draw(explorer, "value", (*explorer.default_point()[:2], third))
    assert scene.axes[2] == "V" and len(graph_points(scene)) > 6
    for first, second, height in graph_points(scene):
        assert height == pytest.approx(float(explorer.function([F(first), F(second), third])))


@pytest.mark.parametrize("name", ["paper-example", "newsvendor", "two-states", "farmer", "portfolio", HIDDEN_VARIABLES])
def test_the_optimum_is_the_best_point_of_the_total(name):
    explorer = explorer_of(name)
    scene, sign = draw(explorer, "total", explorer.default_point()), explorer.function.sign
    [diamond] = of_kind(scene, Marker, symbol="diamond")
    best = sign * min(sign * point[-1] for point in graph_points(scene))
    assert best == pytest.approx(diamond.position[-1]) == pytest.approx(float(explorer.engine.solve().value))


def test_the_total_buys_the_other_first_variables_at_their_best():
    explorer = explorer_of(HIDDEN_VARIABLES)
    assert graph_points(draw(explorer, "total", [1])) == {(0, 0), (2, -2), (5, 1), (6, 4)}
    assert of_kind(draw(explorer, "total", [7]), Marker, symbol="cross")
