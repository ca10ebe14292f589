from fractions import Fraction

import pytest

from geometry.drawing.paper.five_laws import standard_laws
from geometry.drawing.scene.primitives import Line, Marker
from geometry.drawing.views.comparison import laws_scene
from tests.drawing.samples import engine_of, of_kind, rounded


def test_the_kinks_stay_under_every_law():
    scene = laws_scene(standard_laws(engine_of("paper-example").instance))
    assert len(scene.legend) == 6
    for colour, _ in scene.legend:
        assert rounded(kink.position[:1] for kink in of_kind(scene, Marker, colour=colour)) == {
            (-0.5,),
            (0,),
            (0.5,),
            (1,),
        }


def test_laws_over_many_variables_are_compared_by_draws():
    scene = laws_scene(standard_laws(engine_of("lands").instance))
    assert [name.endswith("(16 draws)") for _, name in scene.legend] == [False] + [True] * 5


def test_the_differences_are_those_of_the_values():
    engines = standard_laws(engine_of("paper-example").instance)
    scene, own = laws_scene(engines, is_relative=True), engines["this law"].cost_to_go()
    for (colour, _), engine in zip(scene.legend, engines.values(), strict=True):
        (line,) = of_kind(scene, Line, colour=colour)
        assert len(line.points) == 5
        for x, gap in line.points:
            assert gap == pytest.approx(float(engine.cost_to_go()([Fraction(x)]) - own([Fraction(x)])), abs=1e-9)


def test_a_slice_that_meets_the_first_stage_in_one_point_is_still_drawn():
    engine = engine_of("stage 1\nvariables a, b\n0 <= a, b <= 6\nstage 2\nvariables y\nmin y\ny >= a\na + b >= 7")
    assert laws_scene({"only": engine}, x=(6, 1)).framed
