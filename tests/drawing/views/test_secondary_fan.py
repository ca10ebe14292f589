from fractions import Fraction as F

from geometry.drawing.scene.primitives import Face
from tests.drawing.samples import explorer_of, of_kind, scenes_of


def test_x_crosses_a_wall_as_its_image_changes_cone():
    explorer = explorer_of("dual")
    lit = [of_kind(scenes_of(explorer, [x])["secondary"], Face, colour="plane") for x in (0, F(2, 3), 1, 2, 3)]
    assert list(map(len, lit)) == [1, 2, 1, 1, 1]
    assert lit[0] != lit[2] == lit[3] != lit[4]
