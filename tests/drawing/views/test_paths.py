from geometry.drawing.scene.primitives import Face
from geometry.drawing.views.paths import paths_scenes
from geometry.engine import simulate
from tests.drawing.samples import engine_of, of_kind


def test_the_histogram_holds_every_path():
    engine = engine_of("buy-then-sell")
    scenes = paths_scenes(engine, simulate(engine, 40))
    assert list(scenes) == ["total", "stock", "bought", "sold"]
    assert sum(bar.points[2][1] for bar in of_kind(scenes["total"], Face)) == 40
