from fractions import Fraction as F

import pytest

from geometry.drawing.scene.primitives import Face
from tests.drawing.samples import explorer_of, of_kind, scenes_of


def test_the_lifted_epigraph_has_the_next_value_for_its_floor():
    explorer = explorer_of("buy-then-sell")
    scenes, future = scenes_of(explorer, [F(5, 4)]), explorer.engine.cost_to_go(3)
    top = scenes["lifted"].bounds[2][1]
    corners = {p for face in of_kind(scenes["lifted"], Face, colour="body") for p in face.points if p[2] < top - 1e-9}
    assert len(corners) >= 8 and all(z == pytest.approx(float(future([F(y)]))) for _, y, z in corners)
    counts = [len({face.pick for face in of_kind(scenes[name], Face)}) for name in ("complex", "regions")]
    # The last cell of each, past a stock of 3, is out of the first stage's reach.
    assert counts == [len(explorer.function.complex) - 1, len(explorer.function.pieces) - 1] == [6, 5]
