import pytest

from geometry.drawing.catalogue import draw
from geometry.drawing.scene.primitives import Face
from tests.drawing.samples import area, explorer_of, of_kind


@pytest.mark.parametrize("name", ["skew-box", "newsvendor", "portfolio"])
def test_the_painted_share_of_a_uniform_law_is_the_probability(name):
    explorer = explorer_of(name)
    x = explorer.default_point()
    painted = {face.colour: area(face.points) for face in of_kind(draw(explorer, "fan", x), Face) if not face.hover}
    shares = {colour: size / sum(painted.values()) for colour, size in painted.items()}
    vertices = [vertex for vertex in explorer.at(x).vertices if vertex.probability]
    assert shares == pytest.approx({vertex.colour: float(vertex.probability) for vertex in vertices})


def test_an_upright_law_gives_up_equal_scales_and_says_so():
    stage = "stage 1\nvariables x\nstage 2\nvariables a, b\nmax p*a + q*b\na, b >= 0\na + b <= x\n"
    for top, is_equal in ((3, True), (9, False)):
        scene = draw(explorer_of(f"{stage}p ~ uniform(1, 3)\nq ~ uniform(1, {top})"), "fan", [1])
        assert (scene.equal, "scales differ" not in scene.caption) == (is_equal, is_equal)
