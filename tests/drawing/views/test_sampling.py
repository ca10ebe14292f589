from fractions import Fraction as F

from geometry.drawing.scene.primitives import Marker
from geometry.drawing.views.sampling import decisions_table, error_scene, sampled_scene
from tests.drawing.samples import engine_of, of_kind


def test_no_rival_beats_the_exact_decision():
    engine = engine_of("paper-example")
    exact, sampled, mean = decisions_table(engine, 7, seed=1).rows
    assert exact[1:] == ("0", "−5/12", "−5/12", "0") and mean[1:] == ("−1/2", "−1/4", "−1/4", "1/6")
    assert sampled[2].startswith("≈") and F(sampled[4]) >= 0
    assert len(of_kind(sampled_scene(engine, 7, seed=1), Marker, symbol="diamond")) == 3
    few, many = (marker.position[1] for marker in of_kind(error_scene(engine, (4, 200), 4), Marker, colour="body"))
    assert many < few
