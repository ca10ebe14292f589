from geometry.drawing.paper.five_laws import standard_laws
from geometry.drawing.scene.primitives import Marker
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
