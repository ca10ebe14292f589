from fractions import Fraction as F

from geometry.drawing.catalogue import draw
from geometry.drawing.scene.primitives import Face, Line
from tests.drawing.samples import explorer_of, of_kind, rounded


def test_a_clip_is_neither_a_facet_nor_an_edge():
    scene = draw(explorer_of("paper-example"), "coupling", [0])
    painted = [face for face in of_kind(scene, Face, colour="body") if face.opacity]
    assert len(painted) == 6 and all(len({point[0] for point in face.points}) > 1 for face in painted)
    arrows = of_kind(scene, Line, colour="body", arrow=True)
    assert rounded(line.points[-1][1:] for line in arrows) == {(1, 0), (0, 1), (-1, 0), (0, -1)}


def test_the_backdrop_tells_slices_apart():
    explorer = explorer_of("three-states")
    keys = {draw(explorer, "coupling", (1, 1, third)).backdrop for third in (F(-1, 5), F(-2, 5), F(1, 5))}
    assert len(keys) == 3
