from fractions import Fraction as F

import pytest

from geometry.drawing.scene.primitives import Face
from geometry.drawing.views.backward_step import stage_scenes
from tests.drawing.samples import explorer_of, of_kind


def test_the_lifted_epigraph_has_the_next_value_for_its_floor():
    explorer = explorer_of("buy-then-sell")
    scenes, future = stage_scenes(explorer, [F(5, 4)]), explorer.engine.cost_to_go(3)
    top = scenes["lifted"].bounds[2][1]
    corners = {p for face in of_kind(scenes["lifted"], Face, colour="body") for p in face.points if p[2] < top - 1e-9}
    assert len(corners) == 8 and all(z == pytest.approx(float(future([F(y)]))) for _, y, z in corners)
    counts = [len({face.pick for face in of_kind(scenes[name], Face)}) for name in ("complex", "regions")]
    assert counts == [len(explorer.function.complex), len(explorer.function.pieces)] == [7, 6]
